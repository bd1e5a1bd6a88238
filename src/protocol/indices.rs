//! Lists of distinct row or column indices.

pub fn sorted(indices: &[usize]) -> Vec<usize> {
    let mut sorted = indices.to_vec();
    sorted.sort_unstable();
    sorted
}

/// The places of `indices`, from that of the least to that of the greatest.
pub fn ascending(indices: &[usize]) -> Vec<usize> {
    let mut places: Vec<usize> = (0..indices.len()).collect();
    places.sort_unstable_by_key(|&place| indices[place]);
    places
}

/// The indices below `len` that are not in `taken`, in increasing order.
pub fn others(taken: &[usize], len: usize) -> Vec<usize> {
    let mut free = vec![true; len];
    taken.iter().for_each(|&index| free[index] = false);
    (0..len).filter(|&index| free[index]).collect()
}
