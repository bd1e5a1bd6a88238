//! `--memory`, a cap on the whole process, as a budget for what the library counts.

use std::fs;

use anyhow::{Context as _, Result, ensure};

use super::console;

/// What the process comes to hold besides what it starts with: more of its code, stacks, small
/// buffers, and what the allocator keeps.
const UNCOUNTED: u64 = 10 << 20;

/// One part of a cap in so many is left for freed blocks that the threads will soon want again.
const KEPT_SHARE: u64 = 32;

/// What it starts with, where the system does not tell.
const AT_START: u64 = 8 << 20;

/// Bytes, or a number with K, M, G or T for a power of 1024, as `ulimit` and Slurm have them.
pub fn parse_size(text: &str) -> Result<u64> {
    let text = text.trim().to_ascii_uppercase();
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let is_unit = |prefix: &&str| {
        let rest = unit.strip_prefix(prefix);
        matches!(rest, Some("" | "B")) || !prefix.is_empty() && rest == Some("IB")
    };
    let power = ["", "K", "M", "G", "T"].iter().position(is_unit);
    let (number, power) = (number.trim().parse::<f64>().ok().zip(power))
        .context("give a size such as 400M or 12G")?;
    let bytes = number * 1024f64.powi(power as i32);
    ensure!(bytes >= 1.0, "give a size above 0, such as 400M or 12G");
    Ok(bytes as u64)
}

/// The budget that keeps resident memory within `cap`.
pub fn budget(cap: u64) -> u64 {
    let own = resident().unwrap_or(AT_START) + UNCOUNTED;
    if cap < 2 * own {
        console::remark(&format!(
            "warning: the program itself may take {} MiB, so it may pass a --memory below {} MiB",
            own.div_ceil(1 << 20),
            (2 * own).div_ceil(1 << 20)
        ));
    }
    cap - (own + cap / KEPT_SHARE).min(cap / 2)
}

fn resident() -> Option<u64> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let line = status
        .lines()
        .find_map(|line| line.strip_prefix("VmRSS:"))?;
    Some(line.split_whitespace().next()?.parse::<u64>().ok()? << 10)
}

/// Left to itself, glibc keeps freed blocks of up to 32 MB, which the budget takes to be gone. Under
/// a `cap` it may keep only short ones: giving back even those makes each next one cost page faults.
/// Each thread keeps its own, and 0 `threads` are one for each core.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code)]
pub fn return_freed_blocks(cap: u64, threads: usize) {
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    let threads = if threads == 0 { cores() } else { threads };
    let longest = (cap / KEPT_SHARE / 2 / threads as u64).clamp(1 << 20, 4 << 20) as i32;
    // SAFETY: these set two numbers of the allocator, under its own lock.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, longest);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 2 * longest);
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn return_freed_blocks(_cap: u64, _threads: usize) {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_in_powers_of_1024() {
        let sizes = [
            ("1000", 1000),
            ("7B", 7),
            ("64k", 64 << 10),
            ("400M", 400 << 20),
            ("400 MB", 400 << 20),
            ("1.5GiB", 3 << 29),
            ("2T", 2 << 40),
        ];
        for (text, bytes) in sizes {
            assert_eq!(parse_size(text).unwrap(), bytes, "{text}");
        }
        for text in [
            "", "M", "0", "-1G", "1X", "1iB", "1e9", "inf", "NaN", "1,5G", "1GG",
        ] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }
}
