//! Limits on shapes and memory, checked before the allocation that they guard.

use std::fs;

use crate::error::Error;

/// The most rows or columns. It keeps indices in 32 bits and every message under 4 GiB.
pub(crate) const MAX_DIMENSION: usize = 1 << 26;

/// Requests below this are not worth a look at the system's counters.
const ALWAYS_GRANTED: u128 = 32 << 20;

/// Holds a shape that `name` states against [`MAX_DIMENSION`].
pub(crate) fn shape(name: &str, rows: u64, cols: u64) -> Result<(usize, usize), Error> {
    if rows.max(cols) > MAX_DIMENSION as u64 {
        return Err(Error::Limit(format!(
            "{name}: {rows} × {cols} is past the limit of {MAX_DIMENSION} rows or columns"
        )));
    }
    Ok((rows as usize, cols as usize))
}

/// Refuses `job`, a noun phrase, if `bytes` more will not fit in memory.
pub(crate) fn memory(bytes: u128, job: impl FnOnce() -> String) -> Result<(), Error> {
    if bytes <= ALWAYS_GRANTED {
        return Ok(());
    }
    let available = available_memory();
    if bytes <= available {
        return Ok(());
    }
    let (job, needed, available) = (job(), in_units(bytes), in_units(available));
    Err(Error::Limit(format!(
        "{job} needs {needed} of memory, past the limit of the {available} available"
    )))
}

/// The least of what the machine, the control group and `ulimit -v` leave.
fn available_memory() -> u128 {
    let machine = counter("/proc/meminfo", "MemAvailable:").map(|kib| kib << 10);
    let address_space = counter("/proc/self/limits", "Max address space").map(|limit| {
        limit.saturating_sub(counter("/proc/self/status", "VmSize:").unwrap_or(0) << 10)
    });
    // Where the system tells nothing, only what no machine has is refused.
    let ceiling = (isize::MAX as u128).min(1 << 44);
    [machine, group_memory(), address_space]
        .into_iter()
        .flatten()
        .fold(ceiling, u128::min)
}

/// What the control group and its parents allow, less what this process holds.
fn group_memory() -> Option<u128> {
    let groups = fs::read_to_string("/proc/self/cgroup").ok()?;
    let group = groups.lines().find_map(|line| line.strip_prefix("0::"))?;
    let limit = std::path::Path::new(group)
        .ancestors()
        .filter_map(|group| counter(&format!("/sys/fs/cgroup{}/memory.max", group.display()), ""))
        .min()?;
    Some(limit.saturating_sub(counter("/proc/self/status", "VmRSS:")? << 10))
}

/// The number that follows `key` in a file of the kernel's.
fn counter(path: &str, key: &str) -> Option<u128> {
    let text = fs::read_to_string(path).ok()?;
    let rest = text.lines().find_map(|line| line.strip_prefix(key))?;
    rest.split_whitespace().next()?.parse().ok()
}

fn in_units(bytes: u128) -> String {
    match bytes {
        ..1_000_000_000 => format!("{} MB", bytes / 1_000_000),
        1_000_000_000..1_000_000_000_000 => format!("{:.1} GB", bytes as f64 / 1e9),
        _ => format!("{:.1} TB", bytes as f64 / 1e12),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_shape_is_refused_just_past_the_limit() {
        let most = MAX_DIMENSION as u64;
        assert_eq!(shape("a", most, 1).unwrap(), (MAX_DIMENSION, 1));
        assert!(matches!(shape("a", most + 1, 1), Err(Error::Limit(_))));
        assert!(matches!(shape("a", 0, most + 1), Err(Error::Limit(_))));
    }

    #[test]
    fn a_job_too_large_says_what_it_needs() {
        let error = memory(50_000_000_000_000, || "this job".into()).unwrap_err();
        assert!(error.to_string().starts_with("this job needs 50.0 TB"));
    }
}
