//! The count of the bytes that a context holds, kept by the allocations themselves.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::{Context, system};
use crate::error::Error;

/// So much is granted before the system's counters are first read, which small jobs never do.
const GRANTED_UNSEEN: u64 = 4 << 20;

/// The counters are read again for a request of this size, and after this much growth.
const RECHECK_BYTES: u64 = 32 << 20;

/// Left free for what is not counted: stacks, and allocations whose size has a fixed bound.
const MARGIN: u64 = 16 << 20;

/// A budget may count on so much room without looking again.
pub(super) const RELIED_ON: u64 = MARGIN + RECHECK_BYTES;

pub(super) struct Budget {
    limit: u64,
    held: AtomicU64,
    /// The system was last seen to have room for this many bytes held.
    known_to_fit: AtomicU64,
}

impl Default for Budget {
    fn default() -> Self {
        Self::new(u64::MAX)
    }
}

impl Budget {
    pub fn new(limit: u64) -> Self {
        Self {
            limit,
            held: AtomicU64::new(0),
            known_to_fit: AtomicU64::new(GRANTED_UNSEEN),
        }
    }

    pub fn held(&self) -> u64 {
        self.held.load(Relaxed)
    }

    #[inline]
    fn take(&self, bytes: u128) -> Result<u64, Error> {
        if bytes >= RECHECK_BYTES.into() {
            self.require_room(bytes, self.held())?;
        }
        // It is small, or there is room for it, so it fits a word.
        let bytes = bytes as u64;
        let before = self.held.fetch_add(bytes, Relaxed);
        if before + bytes > self.limit.min(self.known_to_fit.load(Relaxed)) {
            (self.require_room(bytes.into(), before)).inspect_err(|_| self.release(bytes))?;
        }
        Ok(bytes)
    }

    #[inline]
    fn release(&self, bytes: u64) {
        self.held.fetch_sub(bytes, Relaxed);
    }

    #[cold]
    fn require_room(&self, bytes: u128, held: u64) -> Result<(), Error> {
        let in_budget = self.limit.saturating_sub(held);
        if bytes > in_budget.into() {
            return Err(shortage(bytes, in_budget, "the memory budget"));
        }
        let (in_system, cause) = system::room(held);
        let in_system = in_system.saturating_sub(MARGIN);
        if bytes > in_system.into() {
            return Err(shortage(bytes, in_system, cause));
        }
        // Only half of the rest, as other threads and processes allocate meanwhile.
        let spare = ((in_system - bytes as u64) / 2).min(RECHECK_BYTES);
        (self.known_to_fit).store(held + bytes as u64 + spare, Relaxed);
        Ok(())
    }
}

fn shortage(needed: u128, left: u64, cause: &str) -> Error {
    let (needed, left) = (in_units(needed), in_units(left.into()));
    Error::out_of_memory(&format!(
        "it needs {needed} more, past the limit of the {left} that {cause} leaves"
    ))
}

/// The allocator's refusal of what the counters had room for.
pub(super) fn refused(needed: u128) -> Error {
    let needed = in_units(needed);
    Error::out_of_memory(&format!(
        "it needs {needed} more, past the limit of what the system gives"
    ))
}

pub(crate) fn in_units(bytes: u128) -> String {
    match bytes {
        ..1_000_000 => format!("{} kB", bytes.div_ceil(1000)),
        1_000_000..1_000_000_000 => format!("{} MB", bytes / 1_000_000),
        1_000_000_000..1_000_000_000_000 => format!("{:.1} GB", bytes as f64 / 1e9),
        _ => format!("{:.1} TB", bytes as f64 / 1e12),
    }
}

/// Bytes that count against a budget until this is dropped.
///
/// A [`Buffer`](super::Buffer) has its own. Take one directly only for memory that another crate
/// allocates, such as the digits of long numbers.
pub(crate) struct Charge {
    budget: Arc<Budget>,
    bytes: u64,
}

impl Charge {
    #[inline]
    pub fn add(&mut self, bytes: u128) -> Result<(), Error> {
        self.bytes += self.budget.take(bytes)?;
        Ok(())
    }

    /// Gives back all but `bytes`.
    #[inline]
    pub fn lower_to(&mut self, bytes: u64) {
        if bytes < self.bytes {
            self.budget.release(self.bytes - bytes);
            self.bytes = bytes;
        }
    }

    pub fn bytes(&self) -> u64 {
        self.bytes
    }
}

/// Counts the copy even past the limit: `Clone` has no way to refuse.
impl Clone for Charge {
    fn clone(&self) -> Self {
        self.budget.held.fetch_add(self.bytes, Relaxed);
        Self {
            budget: self.budget.clone(),
            bytes: self.bytes,
        }
    }
}

impl Drop for Charge {
    #[inline]
    fn drop(&mut self) {
        self.lower_to(0);
    }
}

impl Context {
    /// The bytes that a plan may count on. With no budget that is half of what the system has, as
    /// the files that the plan reads again and again are best cached.
    pub(crate) fn memory_room(&self) -> u64 {
        let (limit, held) = (self.budget.limit, self.budget.held());
        let in_system = system::room(held).0.saturating_sub(MARGIN);
        match limit {
            u64::MAX => in_system / 2,
            limit => limit.saturating_sub(held).min(in_system),
        }
    }

    #[inline]
    pub(crate) fn no_charge(&self) -> Charge {
        let budget = self.budget.clone();
        Charge { budget, bytes: 0 }
    }

    pub(crate) fn charge(&self, bytes: u128) -> Result<Charge, Error> {
        let mut charge = self.no_charge();
        charge.add(bytes)?;
        Ok(charge)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_budget_is_met_exactly_and_freed_by_a_drop() {
        let cx = Context::new().with_memory(1000);
        let mut charge = cx.charge(600).unwrap();
        assert!(matches!(cx.charge(401), Err(Error::Limit(_))));
        charge.add(400).unwrap();
        assert_eq!(cx.memory_held(), 1000);
        drop(charge);
        assert_eq!(cx.memory_held(), 0);
    }

    #[test]
    fn a_request_that_no_machine_meets_says_what_it_needs() {
        for (bytes, needs) in [(50_000_000_000_000, "needs 50.0 TB"), (1 << 100, " TB")] {
            let error = Context::new().charge(bytes).err().unwrap().to_string();
            assert!(error.contains(needs), "{error}");
        }
    }
}
