//! KT128 (RFC 9861), with no customization string.

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod avx512;

use k12::{ExtendableOutput, Kt128, Update};

pub(crate) fn hash(message: &[u8]) -> [u8; 32] {
    #[cfg(target_arch = "x86_64")]
    if let Some(output) = avx512::hash(message) {
        return output;
    }
    hash_with_k12(message)
}

/// The `k12` crate takes four leaves at once, which is all that AVX2 has room for.
fn hash_with_k12(message: &[u8]) -> [u8; 32] {
    let mut hasher = Kt128::default();
    hasher.update(message);
    let mut output = [0; 32];
    hasher.finalize_xof_into(&mut output);
    output
}

#[cfg(test)]
mod tests {
    use rand_core::RngCore;

    use super::*;
    use crate::field::Coins;

    #[test]
    fn agrees_with_k12_around_every_chunk_and_block() {
        let mut message = vec![0; 259 * 8192];
        Coins::new(b"kt128").fill_bytes(&mut message);
        // From 256 leaves on, their count takes a second byte.
        let chunks = (0..=26).chain(255..=258).map(|chunks| chunks * 8192);
        let edges = chunks.flat_map(|len: usize| len.saturating_sub(2)..=len + 2);
        let last_blocks = (0..=340).chain(8060..8070).map(|tail| 3 * 8192 + tail);
        for len in edges.chain(last_blocks) {
            let part = &message[1..][..len];
            assert_eq!(hash(part), hash_with_k12(part), "{len} bytes");
        }
    }
}
