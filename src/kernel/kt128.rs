//! KT128 (RFC 9861), with no customization string.

use k12::{ExtendableOutput, Kt128, Update};

pub(crate) fn hash(message: &[u8]) -> [u8; 32] {
    let mut hasher = Kt128::default();
    hasher.update(message);
    let mut output = [0; 32];
    hasher.finalize_xof_into(&mut output);
    output
}
