//! Where a Jacobian and its factors have entries. That is worked out once for all steps and runs.
//!
//! The unknowns are put in the approximate minimum degree order of `rsparse`, which keeps the factors
//! sparse. All patterns are in that order.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use rsparse::data::Sprs;

/// The most terms in a Jacobian that is worth storing.
const MAX_ENTRIES: usize = 10_000_000;

/// Complete factors are used up to so many multiplications for each entry of the matrix.
const CHEAP_WORK: f64 = 100.0;

/// Up to so many unknowns are left in their order.
const FEW_UNKNOWNS: usize = 8;

/// The entries of a square matrix, row by row. The whole diagonal is among them.
#[derive(Debug, Default)]
pub struct Pattern {
    /// The column of each entry. They rise within a row.
    pub columns: Vec<u32>,
    pub rows: Vec<Row>,
}

/// The places of a row's first entry, of its diagonal, and of the next row's first entry.
#[derive(Clone, Copy, Debug)]
pub struct Row {
    pub start: usize,
    pub diagonal: usize,
    pub end: usize,
}

impl Row {
    pub fn all(self) -> Range<usize> {
        self.start..self.end
    }

    /// The entries before the diagonal.
    pub fn lower(self) -> Range<usize> {
        self.start..self.diagonal
    }

    /// The entries after the diagonal.
    pub fn upper(self) -> Range<usize> {
        self.diagonal + 1..self.end
    }
}

impl Pattern {
    /// The pattern with these rows and columns, and the diagonal.
    fn new(size: usize, entries: impl Iterator<Item = (u32, u32)>) -> Self {
        let mut rows: Vec<Vec<u32>> = (0..size as u32).map(|index| vec![index]).collect();
        entries.for_each(|(row, column)| rows[row as usize].push(column));
        let mut pattern = Self { columns: Vec::new(), rows: Vec::with_capacity(size) };
        rows.iter_mut().for_each(|columns| pattern.push_row(columns));
        pattern
    }

    /// Removes every row.
    pub fn clear(&mut self) {
        self.columns.clear();
        self.rows.clear();
    }

    /// Adds a row, and leaves `columns` empty.
    pub fn push_row(&mut self, columns: &mut Vec<u32>) {
        columns.sort_unstable();
        columns.dedup();
        let start = self.columns.len();
        let diagonal = start + columns.partition_point(|&it| (it as usize) < self.rows.len());
        self.columns.append(columns);
        self.rows.push(Row { start, diagonal, end: self.columns.len() });
    }

    fn place(&self, row: u32, column: u32) -> u32 {
        let row = self.rows[row as usize];
        (row.start + self.columns[row.all()].partition_point(|&it| it < column)) as u32
    }

    /// The pattern with every entry that elimination fills in.
    pub fn filled(&self) -> Self {
        let size = self.rows.len();
        let mut filled = Self { columns: Vec::new(), rows: Vec::with_capacity(size) };
        // The last row in which each column has been met.
        let mut met = vec![u32::MAX; size];
        let (mut columns, mut pivots) = (Vec::new(), BinaryHeap::new());
        for (index, row) in (0..).zip(&self.rows) {
            let mut source = &self.columns[row.all()];
            loop {
                for &column in source {
                    if std::mem::replace(&mut met[column as usize], index) != index {
                        columns.push(column);
                        pivots.extend((column < index).then_some(Reverse(column)));
                    }
                }
                let Some(Reverse(pivot)) = pivots.pop() else { break };
                source = &filled.columns[filled.rows[pivot as usize].upper()];
            }
            filled.push_row(&mut columns);
        }
        filled
    }

    /// The sum over some entries of each value times the element of `vector` for its column.
    #[inline]
    pub fn dot(&self, entries: Range<usize>, values: &[f64], vector: &[f64]) -> f64 {
        let entries = self.columns[entries.clone()].iter().zip(&values[entries]);
        entries.map(|(&column, value)| value * vector[column as usize]).sum()
    }
}

/// The structure of the matrix `I - c J` of a system.
#[derive(Debug)]
pub struct Sparsity {
    /// The unknown of each row and column.
    pub(super) order: Vec<u32>,
    pub(super) matrix: Pattern,
    /// The place in the matrix of each term of the system's Jacobian.
    pub(super) places: Vec<u32>,
    /// The pattern of the complete factors, if they are cheap enough to use.
    pub(super) factors: Option<Pattern>,
}

impl Sparsity {
    /// Analyses a square matrix with terms at these rows and columns. Returns `None` if they are too
    /// many.
    pub fn new(size: usize, entries: impl Iterator<Item = (u32, u32)>) -> Option<Self> {
        let mut entries: Vec<(u32, u32)> = entries.take(MAX_ENTRIES + 1).collect();
        if entries.len() > MAX_ENTRIES {
            return None;
        }
        let (ranks, work) = analyse(size, &entries);
        let mut order = vec![0; size];
        (0..).zip(&ranks).for_each(|(unknown, &rank)| order[rank as usize] = unknown);
        for (row, column) in &mut entries {
            (*row, *column) = (ranks[*row as usize], ranks[*column as usize]);
        }
        let matrix = Pattern::new(size, entries.iter().copied());
        let is_cheap = work <= CHEAP_WORK * matrix.columns.len() as f64;
        Some(Self {
            order,
            places: entries.iter().map(|&(row, column)| matrix.place(row, column)).collect(),
            factors: is_cheap.then(|| matrix.filled()),
            matrix,
        })
    }
}

/// The rank of each unknown in the order of elimination, and a bound on the multiplications in it.
fn analyse(size: usize, entries: &[(u32, u32)]) -> (Vec<u32>, f64) {
    const MINIMUM_DEGREE: i8 = 0;
    if size <= FEW_UNKNOWNS {
        return ((0..size as u32).collect(), size.pow(3) as f64);
    }
    let mirrored = entries.iter().flat_map(|&(row, column)| [(row, column), (column, row)]);
    let Pattern { columns, rows } = Pattern::new(size, mirrored);
    let symmetric = Sprs {
        nzmax: columns.len(),
        m: size,
        n: size,
        p: [0].into_iter().chain(rows.iter().map(|row| row.end as isize)).collect(),
        i: columns.iter().map(|&column| column as usize).collect(),
        x: vec![1.0; columns.len()],
    };
    let found = rsparse::schol(&symmetric, MINIMUM_DEGREE);
    let heights = found.cp.windows(2).map(|ends| (ends[1] - ends[0]) as f64);
    let work = heights.map(|height| height * height).sum();
    let ranks = found.pinv.unwrap_or_else(|| (0..size as isize).collect());
    (ranks.into_iter().map(|rank| rank as u32).collect(), work)
}
