//! Warnings about how a file was read.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The warnings about one file, each a sentence that starts with its name. Clones share them.
#[derive(Clone, Debug)]
pub(crate) struct Notes(Arc<(String, Mutex<Vec<String>>)>);

impl Notes {
    pub(super) fn about(name: &str) -> Self {
        Self(Arc::new((name.into(), Mutex::default())))
    }

    fn list(&self) -> MutexGuard<'_, Vec<String>> {
        self.0.1.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn add(&self, note: impl AsRef<str>) {
        self.list().push(format!("{}: {}", self.0.0, note.as_ref()));
    }

    /// The warnings raised since the last call.
    pub fn take(&self) -> Vec<String> {
        std::mem::take(&mut self.list())
    }
}

/// Bytes of a file as a message shows them: short, in backquotes, with no control character.
pub(super) fn quoted(bytes: &[u8]) -> String {
    const SHOWN: usize = 40;
    let text = String::from_utf8_lossy(&bytes[..bytes.len().min(4 * SHOWN + 4)]);
    let mut shown = String::from("`");
    for character in text.chars().take(SHOWN) {
        match character {
            '"' | '\'' | '\\' => shown.push(character),
            _ => shown.extend(character.escape_debug()),
        }
    }
    shown
        + if text.chars().count() > SHOWN {
            "…`"
        } else {
            "`"
        }
}
