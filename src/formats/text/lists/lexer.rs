//! What stands between the brackets of nested lists: space, comments, and numbers as the systems
//! spell them.

use crate::error::Error;
use crate::formats::numeral::Numeral;
use crate::formats::text::scanner::{MAX_TOKEN_BYTES, Scanner};

/// Passes white space, comments, colour escapes, and the rules in Sage's subdivided matrices.
#[inline]
pub(super) fn skip(text: &mut Scanner<'_>) -> Result<(), Error> {
    loop {
        match text.peek() {
            Some(b' ') => text.advance(1),
            Some(b'0'..=b'9' | b',' | b'-' | b']') => return Ok(()),
            _ => return skip_rare(text),
        }
    }
}

fn skip_rare(text: &mut Scanner<'_>) -> Result<(), Error> {
    loop {
        text.skip_space();
        match text.ahead(4) {
            [b'[', b'+', b'+', b'+', ..] => return Err(text.error("cut short: `[+++]` stands for lines that PARI left out; save the matrix with write")),
            [b'#', ..] | [b'/', b'/', ..] | [b'\\', b'\\', ..] => text.skip_line(),
            // A line that goes on, and Magma's `\[1, 2]`.
            [b'\\', b'\n' | b'\r' | b'[', ..] => text.advance(1),
            [b'(', b'*', ..] => skip_comment(text)?,
            [b'\x1b', b'[', ..] => skip_run(text, 2, b"0123456789;", "m")?,
            [b'[', b'-' | b'+', b'-' | b'+' | b']', ..] => skip_run(text, 1, b"-+", "]")?,
            _ => return Ok(()),
        }
    }
}

fn skip_comment(text: &mut Scanner<'_>) -> Result<(), Error> {
    text.advance(2);
    while !text.eat(b"*)") {
        if text.peek().is_none() {
            return Err(text.expected("`*)`"));
        }
        if !text.eat_line_end() {
            text.advance(1);
        }
    }
    Ok(())
}

/// Passes `start` bytes, then any of `bytes`, then `end`.
fn skip_run(text: &mut Scanner<'_>, start: usize, bytes: &[u8], end: &str) -> Result<(), Error> {
    text.advance(start);
    while text.peek().is_some_and(|byte| bytes.contains(&byte)) {
        text.advance(1);
    }
    expect(text, end)
}

pub(super) fn expect(text: &mut Scanner<'_>, mark: &str) -> Result<(), Error> {
    if text.eat(mark.as_bytes()) {
        Ok(())
    } else {
        Err(text.expected(&format!("`{mark}`")))
    }
}

/// Reads a number, using `spelt` as scratch.
pub(super) fn numeral(text: &mut Scanner<'_>, spelt: &mut Vec<u8>) -> Result<Numeral, Error> {
    let place = text.place();
    spelt.clear();
    while spelt.len() < MAX_TOKEN_BYTES {
        let token = text.token();
        spelt.extend_from_slice(token);
        let len = token.len();
        text.advance(len);
        if spelt.ends_with(b"\\") && text.eat_line_end() {
            // A long integer broken across lines.
            spelt.pop();
            text.skip_blanks();
        } else if matches!(text.ahead(3), [b' ', b'E', b'-' | b'+' | b'0'..=b'9', ..])
            && spelt.contains(&b'.')
        {
            // PARI's `1.00 E-30`.
            text.advance(1);
        } else {
            break;
        }
    }
    if spelt.is_empty() {
        return Err(text.expected("a number"));
    }
    // Mathematica's 1.5`20.*^3 is 1.5e3, known to 20 digits.
    if let Some(start) =
        memchr::memchr2(b'`', b'*', spelt).filter(|_| spelt.len() < MAX_TOKEN_BYTES)
    {
        let precision = spelt[start..]
            .iter()
            .take_while(|byte| b"`.0123456789".contains(byte))
            .count();
        match spelt[start + precision..] {
            [] => spelt.truncate(start),
            [b'*', b'^', ..] => drop(spelt.splice(start..start + precision + 2, [b'e'])),
            _ => {}
        }
    }
    text.respelt(spelt, place)
}
