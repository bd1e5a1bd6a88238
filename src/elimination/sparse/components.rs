//! The parts of a matrix that share no row and no column.

use crate::matrix::Sparse;

/// The rows and the columns of one part, increasing.
#[derive(Clone, Default)]
pub(super) struct Part {
    pub rows: Vec<u32>,
    pub cols: Vec<u32>,
}

/// Each connected component with at least `large` rows and columns, and then all the others as one
/// part. `None` unless two are large. No row of `a` is empty.
pub(super) fn split(a: &Sparse, large: usize) -> Option<Vec<Part>> {
    let leaders = leaders(a);
    let row_leaders = || (0..a.rows()).map(|row| leaders[a.row(row).0[0] as usize] as usize);
    let mut shapes = vec![(0, 0); a.cols()];
    row_leaders().for_each(|leader| shapes[leader].0 += 1);
    (leaders.iter()).for_each(|&leader| shapes[leader as usize].1 += 1);
    let chosen: Vec<usize> = (0..a.cols())
        .filter(|&leader| shapes[leader].0.min(shapes[leader].1) >= large)
        .collect();
    if chosen.len() < 2 {
        return None;
    }
    let part = |leader| chosen.binary_search(&leader).unwrap_or(chosen.len());
    let mut parts = vec![Part::default(); chosen.len() + 1];
    (row_leaders().zip(0..)).for_each(|(leader, row)| parts[part(leader)].rows.push(row));
    (leaders.iter().zip(0..))
        .for_each(|(&leader, col)| parts[part(leader as usize)].cols.push(col));
    Some(parts)
}

/// For each column, the first of its component.
fn leaders(a: &Sparse) -> Vec<u32> {
    fn root(parents: &mut [u32], mut col: u32) -> u32 {
        while parents[col as usize] != col {
            parents[col as usize] = parents[parents[col as usize] as usize];
            col = parents[col as usize];
        }
        col
    }
    let mut parents: Vec<u32> = (0..a.cols() as u32).collect();
    for pair in (0..a.rows()).flat_map(|row| a.row(row).0.windows(2)) {
        let (left, right) = (root(&mut parents, pair[0]), root(&mut parents, pair[1]));
        parents[left.max(right) as usize] = left.min(right);
    }
    // A parent is left of its child, and so has its leader already.
    (0..a.cols()).for_each(|col| parents[col] = parents[parents[col] as usize]);
    parents
}
