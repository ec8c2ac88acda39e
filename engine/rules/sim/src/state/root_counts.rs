//! The number of roots of each paired component in each complex, in memory that is linear in the
//! number of roots.

use super::complexes::ComplexId;
use crate::program::Program;
use crate::program::component::ComponentId;

/// With no more paired components than this, every complex has a whole row.
const MAX_MATRIX_WIDTH: usize = 16;

/// A sparse row becomes a whole one once more than one count in so many is above 0.
const DENSE: usize = 8;

/// A table with a row for each complex and a column for each paired component.
#[derive(Clone)]
pub struct RootCounts {
    /// The column of each component.
    columns: Vec<u32>,
    width: usize,
    store: Store,
}

#[derive(Clone)]
enum Store {
    Matrix(Vec<u32>),
    Rows(Vec<Row>),
}

#[derive(Clone)]
enum Row {
    /// The columns whose count is above 0, in order, each with that count.
    Sparse(Vec<(u32, u32)>),
    Whole {
        counts: Box<[u32]>,
        above_zero: u32,
    },
}

impl RootCounts {
    /// All counts are 0.
    pub fn new(program: &Program) -> Self {
        let mut width = 0;
        let column = |pairs: &Vec<_>| {
            let column = width as u32;
            width += usize::from(!pairs.is_empty());
            column
        };
        let columns = program.pairs_of.iter().map(column).collect();
        let store = if width <= MAX_MATRIX_WIDTH {
            Store::Matrix(Vec::new())
        } else {
            Store::Rows(Vec::new())
        };
        Self { columns, width, store }
    }

    /// The number of roots of a component in a complex.
    #[inline(always)]
    pub fn get(&self, component: ComponentId, complex: ComplexId) -> u32 {
        let column = self.columns[component.at()];
        let count = match &self.store {
            Store::Matrix(counts) => {
                counts.get(complex.at() * self.width + column as usize).copied()
            }
            Store::Rows(rows) => rows.get(complex.at()).map(|row| row.get(column)),
        };
        count.unwrap_or(0)
    }

    /// Changes a count, and returns its values before and after.
    #[inline(always)]
    pub fn add(&mut self, component: ComponentId, complex: ComplexId, change: i32) -> [u32; 2] {
        let (column, width) = (self.columns[component.at()], self.width);
        let old = match &mut self.store {
            Store::Matrix(counts) => {
                counts.resize(counts.len().max((complex.at() + 1) * width), 0);
                add(&mut counts[complex.at() * width + column as usize], change)
            }
            Store::Rows(rows) => {
                if rows.len() <= complex.at() {
                    rows.resize(complex.at() + 1, Row::Sparse(Vec::new()));
                }
                rows[complex.at()].add(column, change, width)
            }
        };
        [old, old.wrapping_add_signed(change)]
    }
}

/// Changes a count, and returns its old value.
#[inline(always)]
fn add(count: &mut u32, change: i32) -> u32 {
    std::mem::replace(count, count.wrapping_add_signed(change))
}

impl Row {
    #[inline(always)]
    fn get(&self, column: u32) -> u32 {
        match self {
            Self::Whole { counts, .. } => counts[column as usize],
            Self::Sparse(entries) => {
                let place = entries.binary_search_by_key(&column, |entry| entry.0);
                place.map_or(0, |place| entries[place].1)
            }
        }
    }

    /// Changes a count, and returns its old value.
    fn add(&mut self, column: u32, change: i32, width: usize) -> u32 {
        match self {
            Self::Whole { counts, above_zero } => {
                let old = add(&mut counts[column as usize], change);
                *above_zero += u32::from(old == 0);
                *above_zero -= u32::from(counts[column as usize] == 0);
                if (*above_zero as usize) < width / (4 * DENSE) {
                    let entries = (0..).zip(counts.iter().copied());
                    *self = Self::Sparse(entries.filter(|entry| entry.1 > 0).collect());
                }
                old
            }
            Self::Sparse(entries) => {
                let place = entries.binary_search_by_key(&column, |entry| entry.0);
                let place = place.unwrap_or_else(|place| {
                    entries.insert(place, (column, 0));
                    place
                });
                let old = add(&mut entries[place].1, change);
                if entries[place].1 == 0 {
                    entries.remove(place);
                } else if entries.len() * DENSE > width {
                    let mut counts: Box<[u32]> = vec![0; width].into();
                    entries.iter().for_each(|&(column, count)| counts[column as usize] = count);
                    *self = Self::Whole { counts, above_zero: entries.len() as u32 };
                }
                old
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use bindery_base::random::Random;

    use super::*;

    #[test]
    fn a_row_keeps_its_counts_as_it_fills_and_empties() {
        const WIDTH: usize = 100;
        let (mut row, mut plain) = (Row::Sparse(Vec::new()), [0; WIDTH]);
        let mut random = Random::new(1, 0);
        for is_filling in [true, false, true, false] {
            for _ in 0..2000 {
                let column = random.below(WIDTH as u32);
                let count = &mut plain[column as usize];
                let change = if is_filling { 1 } else { -(*count as i32) };
                assert_eq!(row.add(column, change, WIDTH), add(count, change));
                assert!((0..).zip(plain).all(|(column, count)| row.get(column) == count));
            }
            assert_eq!(matches!(row, Row::Whole { .. }), is_filling);
        }
    }
}
