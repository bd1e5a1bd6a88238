//! Elimination an entry at a time: the oracle for the blocked one.

use super::Pluq;
use crate::matrix::Dense;

/// Takes the rows in order, each with its leftmost non-zero entry as the pivot.
pub(crate) fn eliminate(a: &Dense) -> Pluq {
    let (field, m, n) = (a.field(), a.rows(), a.cols());
    let mut rest: Vec<Vec<u64>> = (0..m)
        .map(|i| (0..n).map(|j| a.get(i, j)).collect())
        .collect();
    let mut multipliers = vec![Vec::new(); m];
    let (mut rows, mut cols) = (Vec::new(), Vec::new());
    for i in 0..m {
        let Some(j) = rest[i].iter().position(|&entry| entry != 0) else {
            continue;
        };
        let (pivot_row, inverse) = (rest[i].clone(), field.inv(rest[i][j]));
        for below in i + 1..m {
            let multiplier = field.mul(rest[below][j], inverse);
            multipliers[below].push(multiplier);
            for (entry, &pivot_entry) in rest[below].iter_mut().zip(&pivot_row) {
                *entry = field.sub(*entry, field.mul(multiplier, pivot_entry));
            }
        }
        rows.push(i);
        cols.push(j);
    }
    let rank = rows.len();
    for (order, len) in [(&mut rows, m), (&mut cols, n)] {
        let others: Vec<usize> = (0..len).filter(|index| !order.contains(index)).collect();
        order.extend(others);
    }
    let lu = Dense::from_rows(field, m, n, |s, entries| {
        for (t, entry) in entries.iter_mut().enumerate() {
            *entry = *multipliers[rows[s]]
                .get(t)
                .unwrap_or(&rest[rows[s]][cols[t]]);
        }
    });
    Pluq {
        lu,
        rows,
        cols,
        rank,
    }
}
