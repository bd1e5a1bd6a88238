//! The matrices that brackets alone make: lists of rows, `[1, 2; 3, 4]`, and Maple's `<…>`.

use super::plan::{Plan, not_an_entry};
use super::syntax::{Group, Kind, Node, Parser, Spacing};
use crate::error::{Error, Place};
use crate::formats::Format;
use crate::formats::notes::quoted;

/// Finds the matrix in a tree.
pub(super) struct Meaning<'a> {
    pub parser: Parser<'a>,
    /// The format that the user has named.
    pub chosen: Option<Format>,
}

/// A row or a column, and where it starts.
pub(super) type Line = (Place, Vec<Node>);

/// Whether `list` holds entries, and not lists.
pub(super) fn is_flat(list: &Group) -> bool {
    list.items.first().is_some_and(|item| {
        item.kind()
            .is_none_or(|kind| matches!(kind, Kind::Word(_) | Kind::Call(_)))
    })
}

impl Meaning<'_> {
    pub fn refuse<T>(&self, place: Place, cause: impl Into<String>) -> Result<T, Error> {
        Err(self.parser.text.error_at(place, cause))
    }

    /// The matrix that `node`, at `place`, stands for.
    pub fn matrix(&mut self, node: Node, place: Place) -> Result<Plan, Error> {
        let Node::Group(group) = node else {
            return self.refuse(place, "expected a matrix, found a number");
        };
        let (place, mut group) = (group.place, *group);
        match group.kind {
            Kind::List { open: b'<', .. } => self.angles(group),
            Kind::List { .. } if is_flat(&group) => self.single_row(group),
            Kind::List { .. } if group.items.is_empty() => {
                self.parser
                    .text
                    .note("an empty list does not show its shape, and is read as 0 × 0");
                self.rectangle(Vec::new())
            }
            Kind::List { .. } => self.rectangle(self.lines(group.items, place)?),
            Kind::Split { by } => self.split(group.items, by, place),
            Kind::Transposed => match group.items.remove(0) {
                Node::Group(list)
                    if is_flat(&list) && matches!(list.kind, Kind::List { open: b'[', .. }) =>
                {
                    Ok(self.rectangle(vec![(place, list.items)])?.transposed())
                }
                matrix => Ok(self.matrix(matrix, place)?.transposed()),
            },
            Kind::Call(name) => self.call(&name, group.items, place),
            Kind::Pair("!") => self.coercion(group.items, place),
            Kind::Word(word) => self.refuse(
                place,
                format!("expected a matrix, found {}", quoted(word.as_bytes())),
            ),
            _ => self.refuse(place, "expected a matrix"),
        }
    }

    /// A list of entries with nothing around it.
    fn single_row(&self, list: Group) -> Result<Plan, Error> {
        match list.kind {
            Kind::List { spacing: Spacing::Commas | Spacing::Lines, .. } if self.chosen.is_none() => self.refuse(
                list.place,
                "this list may be one row (--format lists), or all the entries of a matrix whose shape it \
                 does not give (put each row in brackets of its own)",
            ),
            _ => self.rectangle(vec![(list.place, list.items)]),
        }
    }

    /// The items of each of `nodes`, which must be plain lists.
    pub fn lines(&self, nodes: Vec<Node>, place: Place) -> Result<Vec<Line>, Error> {
        let line = |node| match node {
            Node::Group(list) => match &list.kind {
                Kind::List {
                    open: b'[' | b'(' | b'{',
                    ..
                } => Ok((list.place, list.items)),
                Kind::Transposed => self.refuse(
                    list.place,
                    "a column stands where a row belongs; PARI's Mat(…) makes a matrix of columns",
                ),
                Kind::Word(_) | Kind::Call(_) => Err(not_an_entry(&list, self.parser.text.name())),
                _ => self.refuse(list.place, "expected a row in brackets"),
            },
            _ => self.refuse(place, "this list holds both rows and numbers"),
        };
        nodes.into_iter().map(line).collect()
    }

    /// The matrix with these rows.
    pub fn rectangle(&self, rows: Vec<Line>) -> Result<Plan, Error> {
        let cols = rows.first().map_or(0, |row| row.1.len());
        if let Some((place, row)) = rows.iter().find(|row| row.1.len() != cols) {
            return self.refuse(
                *place,
                format!(
                    "the lists differ in length: the first has {cols} entries, and this has {}",
                    row.len()
                ),
            );
        }
        Ok(Plan::by_rows(
            (rows.len() as u64, cols as u64),
            rows.into_iter().map(|row| row.1).collect(),
        ))
    }

    /// Rows between `;`, or columns between `|`.
    fn split(&self, parts: Vec<Node>, by: u8, place: Place) -> Result<Plan, Error> {
        let mut lines = Vec::new();
        for part in parts {
            let Node::Group(mut part) = part else {
                continue;
            };
            if matches!(
                part.kind,
                Kind::List {
                    spacing: Spacing::Lines,
                    ..
                }
            ) {
                return self.refuse(
                    part.place,
                    "a line break in this row may end it or not; end each row with `;`",
                );
            }
            // A column of Maple's may have brackets of its own.
            if let (b'|', [Node::Group(column)]) = (by, &mut part.items[..])
                && matches!(column.kind, Kind::List { open: b'<', .. })
            {
                part.items = std::mem::take(&mut column.items);
            }
            lines.push((part.place, part.items));
        }
        if lines.iter().any(|line| line.1.is_empty()) {
            return self.refuse(place, "a row or a column of this matrix is empty");
        }
        let plan = self.rectangle(lines)?;
        Ok(if by == b'|' { plan.transposed() } else { plan })
    }

    /// Maple's column `<1, 2>`, or its stack of rows `<<1 | 2>, <3 | 4>>`.
    fn angles(&self, list: Group) -> Result<Plan, Error> {
        if is_flat(&list) {
            return Ok(self.rectangle(vec![(list.place, list.items)])?.transposed());
        }
        let is_single = |part: &Node| part.group().is_some_and(|part| part.items.len() == 1);
        let row = |node| match node {
            Node::Group(row)
                if row.kind == (Kind::Split { by: b'|' }) && row.items.iter().all(is_single) =>
            {
                Ok((
                    row.place,
                    row.items.into_iter().flat_map(Node::into_items).collect(),
                ))
            }
            _ => self.refuse(
                list.place,
                "Maple's block matrices are not read; print the result with lprint",
            ),
        };
        self.rectangle(list.items.into_iter().map(row).collect::<Result<_, _>>()?)
    }

    /// PARI's `Mat`, of a number, a row, a list of columns or any other matrix.
    pub fn mat(&mut self, node: Node, place: Place) -> Result<Plan, Error> {
        let is_column = |item: &Node| item.kind() == Some(&Kind::Transposed);
        match node {
            Node::Group(list) if matches!(list.kind, Kind::List { .. }) && is_flat(&list) => {
                self.rectangle(vec![(place, list.items)])
            }
            Node::Group(list)
                if matches!(list.kind, Kind::List { .. }) && list.items.iter().all(is_column) =>
            {
                let columns = list.items.into_iter().flat_map(Node::into_items).collect();
                Ok(self.rectangle(self.lines(columns, place)?)?.transposed())
            }
            Node::Group(_) => self.matrix(node, place),
            entry => Ok(Plan::by_rows((1, 1), vec![vec![entry]])),
        }
    }
}
