//! How far the work has come, for the command's progress bar. Nothing else reads it.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

static PHASE: Mutex<Phase> = Mutex::new(Phase {
    serial: 0,
    name: "",
    total: 0,
});
static DONE: AtomicU64 = AtomicU64::new(0);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Phase {
    /// Tells a phase from an earlier one of the same name.
    pub serial: u64,
    pub name: &'static str,
    /// In any unit that is about proportional to time; 0 when unknown.
    pub total: u64,
}

pub(crate) fn begin(name: &'static str, total: u64) {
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
    DONE.fetch_add(work, Relaxed);
}

/// The phase, and how much of its total is done.
pub(crate) fn current() -> (Phase, u64) {
    let phase = PHASE.lock().unwrap_or_else(PoisonError::into_inner);
    (*phase, DONE.load(Relaxed))
}
