//! The progress bar: on a terminal alone, and only once the work has taken a second.

use std::io::{self, IsTerminal};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressStyle};

use crate::progress::{self, Phase};

const DELAY: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(100);

static STATE: Mutex<State> = Mutex::new(State {
    stopped: false,
    drawn: None,
    batch: None,
});

struct State {
    stopped: bool,
    drawn: Option<ProgressBar>,
    /// Jobs that run side by side, and how many are done. Their own phases would flicker.
    batch: Option<(Phase, u64)>,
}

fn state() -> MutexGuard<'static, State> {
    STATE.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn start() {
    if io::stderr().is_terminal() {
        // The work can do without a bar.
        let _ = thread::Builder::new().spawn(follow);
    }
}

/// Removes the bar for good.
pub fn stop() {
    state().stop();
}

/// Like [`stop`], but does not wait for a line that is stuck in a full pipe.
#[cfg(unix)]
pub fn try_stop() {
    if let Ok(mut state) = STATE.try_lock() {
        state.stop();
    }
}

/// Runs `print` with the bar off the screen.
pub fn hidden<T>(print: impl FnOnce() -> T) -> T {
    let mut state = state();
    state.erase();
    print()
}

/// Shows a count of jobs from now on, in place of the library's phases.
pub fn begin_batch(name: &'static str, jobs: usize) {
    let mut state = state();
    let serial = state.batch.map_or(u64::MAX, |(phase, _)| phase.serial - 1);
    let total = jobs as u64;
    state.batch = Some((
        Phase {
            serial,
            name,
            total,
        },
        0,
    ));
}

pub fn finish_job() {
    if let Some((_, done)) = &mut state().batch {
        *done += 1;
    }
}

fn follow() {
    let started = Instant::now();
    let (mut serial, mut phase_started) = (0, started);
    loop {
        thread::sleep(TICK);
        let mut state = state();
        if state.stopped {
            return;
        }
        let (phase, done) = state.batch.unwrap_or_else(progress::current);
        if phase.serial != serial {
            (serial, phase_started) = (phase.serial, Instant::now() - TICK / 2);
        }
        if started.elapsed() >= DELAY {
            state.draw(phase, done, phase_started.elapsed());
        }
    }
}

impl State {
    fn draw(&mut self, phase: Phase, done: u64, spent: Duration) {
        let name = if phase.name.is_empty() {
            "reading"
        } else {
            phase.name
        };
        let done = done.min(phase.total);
        // The first hundredth says too little of the pace.
        let template = if done <= phase.total / 100 {
            format!("{name} {{spinner}} {} so far", HumanDuration(spent))
        } else {
            let left = spent.as_secs_f64() * (phase.total - done) as f64 / done as f64;
            let left = format!(
                "{} left",
                HumanDuration(Duration::from_secs(left.ceil() as u64))
            );
            format!("{name} [{{wide_bar}}] {{percent:>3}}% {left:16}")
        };
        // With the words in the template, one update draws a whole frame.
        let style = ProgressStyle::with_template(&template).expect("a phase's name has no braces");
        let bar = self.drawn.get_or_insert_with(ProgressBar::new_spinner);
        bar.set_style(style.progress_chars("=> "));
        bar.update(|bar| {
            bar.set_len(phase.total);
            bar.set_pos(done);
        });
    }

    fn stop(&mut self) {
        self.stopped = true;
        self.erase();
    }

    fn erase(&mut self) {
        if let Some(bar) = self.drawn.take() {
            bar.finish_and_clear();
        }
    }
}
