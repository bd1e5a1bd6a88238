//! Whether a table's points and commas are decimal marks, or set off thousands.

use super::cells::Cells;
use crate::error::{Error, Place};
use crate::formats::Format;
use crate::formats::notes::quoted;
use crate::formats::numeral::Numeral;

/// What the cells with one kind of mark have shown.
#[derive(Default)]
struct Mark {
    first: Option<(Place, String)>,
    /// Whether one of them can only be a decimal.
    is_decimal: bool,
}

impl Mark {
    fn see(&mut self, cells: &Cells<'_>, at: usize) {
        self.first
            .get_or_insert_with(|| (cells.place, quoted(&cells.cell)));
        let (whole, decimals) = (&cells.cell[..at], &cells.cell[at + 1..]);
        let digits = whole.iter().skip_while(|byte| !byte.is_ascii_digit());
        let may_group = (1..=3).contains(&digits.clone().count())
            && digits.take(1).all(|&digit| digit != b'0')
            && decimals.len() == 3
            && decimals.iter().all(u8::is_ascii_digit);
        self.is_decimal |= !may_group;
    }

    fn doubt(&self) -> Option<&(Place, String)> {
        self.first.as_ref().filter(|_| !self.is_decimal)
    }
}

#[derive(Default)]
pub(super) struct Marks {
    point: Mark,
    comma: Mark,
}

impl Marks {
    /// The number in the cell just read.
    #[inline]
    pub fn numeral(&mut self, cells: &mut Cells<'_>) -> Result<Numeral, Error> {
        let mark = cells
            .cell
            .iter()
            .position(|&byte| byte == b'.' || byte == b',');
        let comma = mark.filter(|&at| cells.cell[at] == b',');
        match (mark, comma) {
            (_, Some(at)) => {
                self.comma.see(cells, at);
                let written = cells.cell.clone();
                cells.cell[at] = b'.';
                if !Numeral::is_well_formed(&cells.cell) {
                    cells.cell = written;
                }
            }
            (Some(at), None) if !self.point.is_decimal => self.point.see(cells, at),
            _ => {}
        }
        let numeral = cells.text.respelt(&cells.cell, cells.place)?;
        if let (Some((_, point)), Some((_, comma))) = (&self.point.first, &self.comma.first) {
            let cause = format!(
                "the table has both {point} and {comma}, so one of the marks may set off thousands; save it with one decimal mark and no grouping"
            );
            return Err(cells.text.error_at(cells.place, cause));
        }
        Ok(numeral)
    }

    /// Refuses a table of this shape whose marks have two readings.
    pub fn settle(
        &self,
        cells: &Cells<'_>,
        chosen: Option<Format>,
        (rows, cols): (usize, usize),
    ) -> Result<(), Error> {
        let refuse = |(place, shown): &(Place, String), readings: &str| {
            Err(cells
                .text
                .error_at(*place, format!("{shown} may be {readings}")))
        };
        let semicolons = cells.separator == b';';
        if chosen == Some(Format::CsvDecimalComma) {
            let point = self.point.first.as_ref();
            return point.map_or(Ok(()), |cell| refuse(cell, "grouped in thousands, since the decimal mark is a comma; save it with no grouping"));
        }
        if let Some(cell) = self
            .point
            .doubt()
            .filter(|_| semicolons && chosen.is_none())
        {
            return refuse(
                cell,
                "a decimal (--format csv) or grouped in thousands (save it with no grouping)",
            );
        }
        if let Some(cell) = self.comma.doubt().filter(|_| !semicolons) {
            return refuse(
                cell,
                "a decimal (--format csv-decimal-comma) or grouped in thousands (save it with no grouping)",
            );
        }
        match &self.comma.first {
            Some(cell) if cols == 1 || rows == 1 && semicolons => refuse(
                cell,
                "a decimal (--format csv-decimal-comma) or two entries (write a row a line, with commas alone)",
            ),
            Some((_, shown)) => {
                cells.text.note(format!(
                    "read the comma in numbers such as {shown} as a decimal mark"
                ));
                Ok(())
            }
            None => Ok(()),
        }
    }
}
