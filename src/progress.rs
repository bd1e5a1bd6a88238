//! How far the work has come, for the command's progress bar. Nothing else reads it.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

static PHASE: Mutex<Phase> = Mutex::new(Phase {
    serial: 0,
    name: "",
    total: 0,
});
static DONE: AtomicU64 = AtomicU64::new(0);
static COVERED: AtomicBool = AtomicBool::new(false);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Phase {
    /// Tells a phase from an earlier one of the same name.
    pub serial: u64,
    pub name: &'static str,
    /// In any unit that is about proportional to time; 0 when unknown.
    pub total: u64,
}

pub(crate) fn begin(name: &'static str, total: u64) {
    if COVERED.load(Relaxed) {
        return;
    }
    let mut phase = PHASE.lock().unwrap_or_else(PoisonError::into_inner);
    let serial = phase.serial + 1;
    *phase = Phase {
        serial,
        name,
        total,
    };
    DONE.store(0, Relaxed);
}

pub(crate) fn advance(work: u64) {
    if !COVERED.load(Relaxed) {
        DONE.fetch_add(work, Relaxed);
    }
}

/// Runs one step of a long phase, `done` into it, and hides the phases within that step.
pub(crate) fn covering<T>(
    name: &'static str,
    total: u64,
    done: u64,
    step: impl FnOnce() -> T,
) -> T {
    if current().0.name != name {
        begin(name, total);
    }
    DONE.store(done, Relaxed);
    COVERED.store(true, Relaxed);
    let outcome = step();
    COVERED.store(false, Relaxed);
    outcome
}

/// The phase, and how much of its total is done.
pub(crate) fn current() -> (Phase, u64) {
    let phase = PHASE.lock().unwrap_or_else(PoisonError::into_inner);
    (*phase, DONE.load(Relaxed))
}
