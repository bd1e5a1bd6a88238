//! Each claim straight from its definition, for tiny matrices of integers modulo p.

use crate::claim::{Side, Triangle};

#[derive(Clone, Debug, PartialEq)]
pub struct Tiny {
    pub p: i64,
    pub rows: usize,
    pub cols: usize,
    pub entries: Vec<i64>,
}

impl Tiny {
    pub fn all(p: i64, rows: usize, cols: usize) -> impl Iterator<Item = Self> {
        let len = (rows * cols) as u32;
        (0..p.pow(len)).map(move |code| {
            let entries = (0..len).map(|place| code / p.pow(place) % p).collect();
            Self {
                p,
                rows,
                cols,
                entries,
            }
        })
    }

    pub fn at(&self, row: usize, col: usize) -> i64 {
        self.entries[row * self.cols + col]
    }

    /// By expansion along the first row.
    pub fn minor(&self, rows: &[usize], cols: &[usize]) -> i64 {
        let Some((&row, rows)) = rows.split_first() else {
            return 1;
        };
        let term = |place: usize| {
            let rest = [&cols[..place], &cols[place + 1..]].concat();
            (-1i64).pow(place as u32) * self.at(row, cols[place]) * self.minor(rows, &rest)
        };
        (0..cols.len()).map(term).sum::<i64>().rem_euclid(self.p)
    }

    /// The size of the largest non-zero minor in the leading `rows` × `cols` block.
    pub fn rank(&self, rows: usize, cols: usize) -> usize {
        let subsets = |len: usize| {
            (0..1 << len).map(move |set| {
                (0..len)
                    .filter(|bit| set >> bit & 1 == 1)
                    .collect::<Vec<_>>()
            })
        };
        let pairs =
            subsets(rows).flat_map(|rows| subsets(cols).map(move |cols| (rows.clone(), cols)));
        let non_zero =
            pairs.filter(|(rows, cols)| rows.len() == cols.len() && self.minor(rows, cols) != 0);
        non_zero.map(|(rows, _)| rows.len()).max().unwrap()
    }

    pub fn row_profile(&self) -> Vec<usize> {
        (0..self.rows)
            .filter(|&i| self.rank(i + 1, self.cols) > self.rank(i, self.cols))
            .collect()
    }

    pub fn column_profile(&self) -> Vec<usize> {
        (0..self.cols)
            .filter(|&j| self.rank(self.rows, j + 1) > self.rank(self.rows, j))
            .collect()
    }

    pub fn rank_profile_matrix(&self) -> Vec<(usize, usize)> {
        let places = (0..self.rows).flat_map(|i| (0..self.cols).map(move |j| (i, j)));
        places
            .filter(|&(i, j)| {
                self.rank(i + 1, j + 1) + self.rank(i, j)
                    > self.rank(i + 1, j) + self.rank(i, j + 1)
            })
            .collect()
    }

    pub fn times(&self, right: &Self) -> Self {
        let entry = |at: usize| {
            (0..self.cols)
                .map(|s| self.at(at / right.cols, s) * right.at(s, at % right.cols))
                .sum::<i64>()
                % self.p
        };
        let entries = (0..self.rows * right.cols).map(entry).collect();
        Self {
            cols: right.cols,
            entries,
            ..*self
        }
    }

    /// This matrix times every invertible triangular one.
    pub fn equivalents(&self, side: Side, triangle: Triangle) -> Vec<Self> {
        let size = if side == Side::Left {
            self.rows
        } else {
            self.cols
        };
        let is_shaped = |t: &Self| {
            let beyond = |i, j| {
                if triangle == Triangle::Lower {
                    t.at(j, i)
                } else {
                    t.at(i, j)
                }
            };
            (0..size).all(|i| t.at(i, i) != 0 && (0..i).all(|j| beyond(i, j) == 0))
        };
        let apply = |t: Self| {
            if side == Side::Left {
                t.times(self)
            } else {
                self.times(&t)
            }
        };
        Self::all(self.p, size, size)
            .filter(is_shaped)
            .map(apply)
            .collect()
    }
}
