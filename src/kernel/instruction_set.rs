//! Which vector instructions the kernels may use.

use std::sync::LazyLock;

/// Each includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum InstructionSet {
    Portable,
    /// AVX2 with FMA and BMI2: Haswell, Zen and later.
    Avx2,
    /// AVX-512 F, BW, DQ, VL, VBMI, VNNI and IFMA, with GFNI: Ice Lake, Zen 4 and later.
    Avx512,
}

/// The best that the processor has, or a lesser one that `CERTIFY_KERNEL` names.
pub(crate) fn instruction_set() -> InstructionSet {
    static CHOSEN: LazyLock<InstructionSet> =
        LazyLock::new(|| detect().min(cap().unwrap_or(InstructionSet::Portable)));
    *CHOSEN
}

/// What `CERTIFY_KERNEL` allows; `None` if it names no instruction set.
pub(crate) fn cap() -> Option<InstructionSet> {
    match std::env::var_os("CERTIFY_KERNEL")
        .unwrap_or_default()
        .to_str()?
    {
        "portable" => Some(InstructionSet::Portable),
        "avx2" => Some(InstructionSet::Avx2),
        "avx512" | "" => Some(InstructionSet::Avx512),
        _ => None,
    }
}

impl InstructionSet {
    /// Every one that may run here.
    #[cfg(test)]
    pub fn available() -> impl Iterator<Item = Self> {
        [Self::Portable, Self::Avx2, Self::Avx512]
            .into_iter()
            .filter(|&set| set <= instruction_set())
    }
}

#[cfg(target_arch = "x86_64")]
fn detect() -> InstructionSet {
    macro_rules! has {
        ($($feature:tt),*) => { $(is_x86_feature_detected!($feature))&&* };
    }
    if !has!("avx2", "fma", "bmi2") {
        InstructionSet::Portable
    } else if has!("avx512f", "avx512bw", "avx512dq", "avx512vl")
        && has!("avx512vbmi", "avx512vnni", "avx512ifma", "gfni")
    {
        InstructionSet::Avx512
    } else {
        InstructionSet::Avx2
    }
}

#[cfg(not(target_arch = "x86_64"))]
fn detect() -> InstructionSet {
    InstructionSet::Portable
}
