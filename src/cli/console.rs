//! Lines of text for people and programs. All are escaped here, since any may quote a file.

use std::fmt::Write as _;
use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anyhow::{Context, Result};
use serde::Serialize;

use super::bar;

static QUIET: AtomicBool = AtomicBool::new(false);
static HAS_SHORTENED: AtomicBool = AtomicBool::new(false);

/// Whether to drop every later [`remark`].
pub fn set_quiet(is_quiet: bool) {
    QUIET.store(is_quiet, Relaxed);
}

/// A line of the result, on standard output.
pub fn print(line: &str) -> Result<()> {
    write_line(io::stdout(), escape(line)).context("standard output")
}

/// One line of JSON, on standard output.
pub fn print_json(value: &impl Serialize) -> Result<()> {
    let line = replace_controls(&serde_json::to_string(value)?, |control, line| {
        let _ = write!(line, "\\u{:04x}", u32::from(control));
    });
    write_line(io::stdout(), line).context("standard output")
}

/// A summary or a warning, on standard error.
pub fn remark(line: &str) {
    if !QUIET.load(Relaxed) {
        complain(line);
    }
}

/// What the readers skipped, assumed or doubted.
pub fn warn(warnings: Vec<String>) {
    for warning in warnings {
        remark(&format!("warning: {warning}"));
    }
}

/// An error or a rejection, on standard error.
pub fn complain(line: &str) {
    // There is nowhere left to report a failure; the exit status still tells the outcome.
    let _ = write_line(io::stderr(), escape(line));
}

fn write_line(mut stream: impl Write, mut line: String) -> io::Result<()> {
    line.push('\n');
    bar::hidden(|| {
        stream
            .write_all(line.as_bytes())
            .and_then(|()| stream.flush())
    })
}

/// `text` with nothing in it that could move the cursor, start a line or reorder one.
pub fn escape(text: &str) -> String {
    replace_controls(text, |control, text| text.extend(control.escape_default()))
}

fn replace_controls(text: &str, replace: impl Fn(char, &mut String)) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        let reorders = matches!(
            character,
            '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}'
        );
        if character.is_control() || reorders {
            replace(character, &mut safe);
        } else {
            safe.push(character);
        }
    }
    safe
}

/// A value for `stream`: whole for a program, and without its middle on a terminal if it is long.
pub fn fitted(value: String, stream: &impl IsTerminal) -> String {
    if stream.is_terminal() {
        shortened(value)
    } else {
        value
    }
}

/// A sentence with claims in it, such as `det = 8120`, each value as [`fitted`] gives it.
pub fn with_fitted_values(sentence: &str, stream: &impl IsTerminal) -> String {
    if stream.is_terminal() {
        with_shortened_values(sentence)
    } else {
        sentence.into()
    }
}

fn with_shortened_values(sentence: &str) -> String {
    let mut parts = sentence.split(" = ");
    let mut short = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        // A value has no space in it, but around the signs of a polynomial.
        let is_end = |&(at, _): &(usize, &str)| {
            !part[..at].ends_with([' ', '+', '-'])
                && !matches!(part.get(at..at + 3), Some(" + " | " - "))
        };
        let word = &part[..part
            .match_indices(' ')
            .find(is_end)
            .map_or(part.len(), |end| end.0)];
        let (value, rest) = part.split_at(word.trim_end_matches([',', ')']).len());
        short += &format!(" = {}{rest}", shortened(value.into()));
    }
    short
}

/// Tells how to see the rest, if a value has been shortened.
pub fn explain_shortening() {
    if HAS_SHORTENED.swap(false, Relaxed) {
        remark(
            "note: a terminal gets long values in short; a pipe, a file or --json gets them whole",
        );
    }
}

fn shortened(value: String) -> String {
    const LONGEST: usize = 120;
    const END: usize = 30;
    if value.len() <= LONGEST {
        return value;
    }
    HAS_SHORTENED.store(true, Relaxed);
    let head = &value[..value.floor_char_boundary(END)];
    let tail = &value[value.ceil_char_boundary(value.len() - END)..];
    // A list is cut between its items, so that no part of an index passes for an index.
    let head = head.rfind(',').map_or(head, |comma| &head[..=comma]);
    let tail = tail.find(',').map_or(tail, |comma| &tail[comma..]);
    // And a polynomial between its terms.
    let head = head.rfind(' ').map_or(head, |blank| &head[..=blank]);
    let tail = tail.find(' ').map_or(tail, |blank| &tail[blank..]);
    let left_out = value.len() - head.len() - tail.len();
    format!("{head}…({left_out} more characters)…{tail}")
}

/// `1 proof`, `2 proofs`.
pub fn count(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn controls_are_escaped_and_letters_are_not() {
        assert_eq!(
            escape("é\n\x1b[2J\u{9b}\u{202e}×"),
            r"é\n\u{1b}[2J\u{9b}\u{202e}×"
        );
    }

    #[test]
    fn a_sentence_loses_the_middle_of_its_values_and_of_nothing_else() {
        let (long, end) = ("7".repeat(121), "7".repeat(30));
        let sentence = |value| format!("(det = {value}, not det = {value}) over GF({long})");
        assert_eq!(
            with_shortened_values(&sentence(&long)),
            sentence(&format!("{end}…(61 more characters)…{end}"))
        );
    }

    #[test]
    fn a_long_polynomial_keeps_whole_terms() {
        let terms = Vec::from_iter((2..20).rev().map(|exponent| format!("1234*x^{exponent}")));
        assert_eq!(
            with_shortened_values(&format!("charpoly = {} - 7 over Q", terms.join(" + "))),
            "charpoly = 1234*x^19 + 1234*x^18 + …(159 more characters)… + 1234*x^3 + 1234*x^2 - 7 over Q"
        );
    }

    #[test]
    fn a_long_value_keeps_its_ends_and_whole_items() {
        assert_eq!(shortened("7".repeat(120)), "7".repeat(120));
        let end = "7".repeat(30);
        assert_eq!(
            shortened("7".repeat(121)),
            format!("{end}…(61 more characters)…{end}")
        );
        let list = format!("[{}]", ["1234567"; 20].join(","));
        assert_eq!(
            shortened(list),
            "[1234567,1234567,1234567,…(111 more characters)…,1234567,1234567,1234567]"
        );
    }
}
