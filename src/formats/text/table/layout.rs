//! Where in a table the entries stand: below which lines, and right of which columns.

use super::cells::{Cells, Kind};
use crate::error::{Error, Place};
use crate::formats::Format;
use crate::formats::notes::quoted;
use crate::formats::text::modulus;
use crate::formats::text::scanner::is_line_end;
use crate::limits;

/// The most lines of words above a table.
const MAX_TITLE_LINES: usize = 20;

/// What the first column holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Index {
    Entries,
    /// Labels, as long as each is a word.
    Words,
    /// Labels of any kind.
    Labels,
}

pub(super) struct Layout {
    /// The empty cells that start each line.
    pub margin: usize,
    pub has_header: bool,
    /// Whether there is a header, or a title that may be one without its corner.
    pub may_have_header: bool,
    pub index: Index,
    pub cols: usize,
}

/// A line that is not blank.
struct Line {
    number: u64,
    shown: String,
    mentions_modulus: bool,
    margin: usize,
    /// The cells from the first that is not empty to the last.
    len: usize,
    /// All the cells, the empty ones too.
    cells: usize,
    first: Kind,
    /// How many cells are numbers.
    numbers: usize,
    /// Whether the cells are integers that go up by one.
    counts: bool,
}

impl Line {
    fn read(cells: &mut Cells<'_>) -> Result<Option<Self>, Error> {
        while cells.next_line()? {
            let number = cells.text.line();
            let start = cells.text.until(256, is_line_end);
            let (shown, mentions_modulus) = (
                quoted(start),
                modulus::is_mentioned(&String::from_utf8_lossy(start)),
            );
            let mut line = Self {
                number,
                shown,
                mentions_modulus,
                margin: 0,
                len: 0,
                cells: 0,
                first: Kind::Empty,
                numbers: 0,
                counts: true,
            };
            let mut last: Option<u64> = None;
            for at in 0.. {
                limits::shape(cells.text.name(), 1, at as u64)?;
                cells.read()?;
                line.cells += 1;
                let kind = cells.kind();
                if kind != Kind::Empty {
                    if line.len == 0 {
                        (line.margin, line.first) = (at, kind);
                    }
                    line.len = at + 1 - line.margin;
                    line.numbers += usize::from(kind == Kind::Number);
                    let value = str::from_utf8(&cells.cell)
                        .ok()
                        .and_then(|text| text.parse().ok());
                    line.counts &=
                        value.is_some() && last.is_none_or(|last| last.checked_add(1) == value);
                    last = value;
                }
                if !cells.next_cell() {
                    break;
                }
            }
            if line.len > 0 {
                return Ok(Some(line));
            }
        }
        Ok(None)
    }

    fn end(&self) -> usize {
        self.margin + self.len
    }

    /// Whether this is a title or a header of words, given the line below it.
    fn is_words(&self, below: &Self) -> bool {
        let is_labelled_row =
            |line: &Self| line.first == Kind::Label && line.numbers + 1 == line.len;
        let is_header = self.margin > below.margin && self.end() == below.end();
        self.first == Kind::Label
            && (self.numbers == 0
                || is_header
                || self.len != below.len && !(is_labelled_row(self) && is_labelled_row(below)))
    }
}

impl Layout {
    /// Looks at the first lines, and stops at the first that holds entries.
    pub fn survey(cells: &mut Cells<'_>, chosen: Option<Format>) -> Result<Self, Error> {
        let (start, comments) = (cells.text.mark(), cells.comments);
        let mut lines: Vec<Line> = Vec::new();
        let mut titles = 0;
        while lines.len() < titles + 2 && titles < MAX_TITLE_LINES {
            let Some(line) = Line::read(cells)? else {
                break;
            };
            titles += usize::from(lines.get(titles).is_some_and(|above| above.is_words(&line)));
            lines.push(line);
        }
        let refuse = |cause: String| cells.text.error_at(Place::Whole, cause);
        let (layout, skipped) = Self::choose(&lines, titles, chosen).map_err(refuse)?;
        for (at, line) in lines[..skipped].iter().enumerate() {
            let what = if layout.has_header && at + 1 == skipped {
                "header"
            } else {
                "title"
            };
            let modulus = if line.mentions_modulus {
                "; no modulus is taken from it, --modulus gives one"
            } else {
                ""
            };
            cells.text.note(format!(
                "skipped the {what} on line {}, {}{modulus}",
                line.number, line.shown
            ));
        }
        if layout.index != Index::Entries {
            cells
                .text
                .note("skipped the first column, which holds row labels");
        }
        limits::shape(cells.text.name(), 1, layout.cols as u64)?;
        cells.text.rewind(start);
        cells.comments = comments;
        for _ in 0..skipped {
            Line::read(cells)?;
        }
        Ok(layout)
    }

    /// The layout, and how many of `lines` stand above the entries; the first `titles` are words.
    fn choose(
        lines: &[Line],
        titles: usize,
        chosen: Option<Format>,
    ) -> Result<(Self, usize), String> {
        let none = || {
            "there is no row of numbers in it; it is not a matrix in a format that is read"
                .to_string()
        };
        let (top, below) = (lines.get(titles).ok_or_else(none)?, lines.get(titles + 1));
        if let Some(header) = lines[..titles]
            .last()
            .filter(|header| header.len > top.len && header.cells == top.cells)
        {
            return Err(format!(
                "line {} has an empty cell below the header on line {}; write 0 where zero is meant",
                top.number, header.number
            ));
        }
        let wants_header = matches!(chosen, Some(Format::CsvHeader | Format::CsvHeaderIndex));
        let wants_index = matches!(chosen, Some(Format::CsvIndex | Format::CsvHeaderIndex));
        // An empty corner, above a column and left of a row, makes labels of both.
        let has_corner = |header: &Line, row: &Line| {
            header.margin == row.margin + 1 && header.end() == row.end()
        };
        let words = lines[..titles].last().filter(|header| {
            // R leaves the corner out.
            let may_lack_corner = wants_index || top.first == Kind::Label;
            header.end() == top.end() && header.margin <= top.margin + 1
                || may_lack_corner && header.len + 1 == top.len
        });
        let (header, row, skipped) = match (words, below) {
            (Some(header), _) => (Some(header), top, titles),
            (None, Some(below)) if wants_header => (Some(top), below, titles + 1),
            (None, None) if wants_header => return Err(none()),
            (None, Some(below)) if has_corner(top, below) => {
                if !top.counts && below.first != Kind::Label {
                    return Err(format!(
                        "line {} starts with an empty cell: it may be a header beside an index column \
                         (--format csv-header-index), or a row that lacks an entry",
                        top.number
                    ));
                }
                (Some(top), below, titles + 1)
            }
            (None, _) => (None, top, titles),
        };
        let is_labelled = |line: &Line| line.first == Kind::Label;
        let index = if wants_index || header.is_some_and(|header| has_corner(header, row)) {
            Index::Labels
        } else if is_labelled(row) && below.map_or(header.is_some(), is_labelled) {
            Index::Words
        } else {
            Index::Entries
        };
        let cols = row.len - usize::from(index != Index::Entries);
        if cols == 0 || row.numbers == 0 && is_labelled(row) {
            return Err(none());
        }
        Ok((
            Self {
                margin: row.margin,
                has_header: header.is_some(),
                may_have_header: header.is_some()
                    || lines[..titles]
                        .last()
                        .is_some_and(|title| title.len + 1 == row.len),
                index,
                cols,
            },
            skipped,
        ))
    }
}
