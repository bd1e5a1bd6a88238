//! Pivots that cause little fill, many at a time.

use super::triangle::Positions;
use crate::matrix::Sparse;

/// Pivots whose minor is diagonal, among those of low Markowitz cost: the product of the other
/// entries in the row and in the column, which bounds the fill.
pub(super) fn search(a: &Sparse) -> Positions {
    let heights = a.heights();
    let mut candidates: Vec<(u64, u32, u32)> = (0..a.rows())
        .filter_map(|row| {
            let columns = a.row(row).0;
            let col = *columns.iter().min_by_key(|&&col| heights[col as usize])?;
            let cost = (columns.len() as u64 - 1) * u64::from(heights[col as usize] - 1);
            Some((cost, row as u32, col))
        })
        .collect();
    candidates.sort_unstable();
    // A wider choice makes fewer rounds, and more fill.
    let low = candidates.get(candidates.len() / 32).map_or(0, |c| c.0);
    candidates.retain(|candidate| candidate.0 <= 3 * low + 4);

    let (mut is_pivot, mut in_pivot_row) = (vec![false; a.cols()], vec![false; a.cols()]);
    let mut positions = Positions::new();
    for (_, row, col) in candidates {
        let columns = a.row(row as usize).0;
        if !in_pivot_row[col as usize] && !columns.iter().any(|&col| is_pivot[col as usize]) {
            is_pivot[col as usize] = true;
            (columns.iter()).for_each(|&col| in_pivot_row[col as usize] = true);
            positions.push((row, col));
        }
    }
    positions
}
