//! The number of roots of each paired component in each complex, in memory that is linear in the
//! number of roots.

use super::complexes::ComplexId;
use crate::program::Program;
use crate::program::component::ComponentId;

/// With no more paired components than this, every complex has a whole row of that length.
pub const ROW: usize = 16;

/// With no more than this, a row is made of blocks of counts, of which only some exist.
const MAX_BLOCKED_WIDTH: usize = 1024;
const BLOCK: usize = 32;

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
    Matrix(Vec<[u32; ROW]>),
    Blocks(Blocks),
    Rows(Vec<Row>),
}

/// Rows that are cut into blocks. The columns of one agent type are neighbours, so a small complex
/// needs few blocks.
#[derive(Clone)]
struct Blocks {
    /// The block at each place of each row. All blocks without a count above 0 are block 0.
    places: Vec<u32>,
    per_row: usize,
    counts: Vec<[u32; BLOCK]>,
    /// The sum of each block.
    sums: Vec<u32>,
    vacant: Vec<u32>,
}

impl Blocks {
    #[inline(always)]
    fn get(&self, column: usize, row: usize) -> Option<u32> {
        let block = *self.places.get(row * self.per_row + column / BLOCK)?;
        Some(self.counts[block as usize][column % BLOCK])
    }

    /// Changes a count, and returns its old value.
    #[inline(always)]
    fn add(&mut self, column: usize, row: usize, change: i32) -> u32 {
        let place = row * self.per_row + column / BLOCK;
        let block = match self.places.get(place) {
            Some(&block @ 1..) => block,
            _ => self.allocate(place),
        };
        if add(&mut self.sums[block as usize], change).wrapping_add_signed(change) == 0 {
            self.vacant.push(std::mem::take(&mut self.places[place]));
        }
        add(&mut self.counts[block as usize][column % BLOCK], change)
    }

    fn allocate(&mut self, place: usize) -> u32 {
        self.places.resize(self.places.len().max(place + 1), 0);
        self.places[place] = self.vacant.pop().unwrap_or_else(|| {
            self.counts.push([0; BLOCK]);
            self.sums.push(0);
            self.sums.len() as u32 - 1
        });
        self.places[place]
    }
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
        let mut paired: Vec<usize> =
            (0..program.pairs_of.len()).filter(|&it| !program.pairs_of[it].is_empty()).collect();
        paired.sort_by_key(|&it| program.components[it].nodes.first().map(|root| root.kind));
        let (mut columns, width) = (vec![0; program.pairs_of.len()], paired.len());
        paired.into_iter().zip(0..).for_each(|(component, column)| columns[component] = column);
        let store = match width {
            _ if width <= ROW => Store::Matrix(Vec::new()),
            _ if width <= MAX_BLOCKED_WIDTH => Store::Blocks(Blocks {
                places: Vec::new(),
                per_row: width.div_ceil(BLOCK),
                counts: vec![[0; BLOCK]],
                sums: vec![0],
                vacant: Vec::new(),
            }),
            _ => Store::Rows(Vec::new()),
        };
        Self { columns, width, store }
    }

    /// The number of roots of a component in a complex.
    #[inline(always)]
    pub fn get(&self, component: ComponentId, complex: ComplexId) -> u32 {
        let column = self.columns[component.at()];
        let count = match &self.store {
            Store::Matrix(counts) => counts.get(complex.at()).map(|row| row[column as usize % ROW]),
            Store::Blocks(blocks) => blocks.get(column as usize, complex.at()),
            Store::Rows(rows) => rows.get(complex.at()).map(|row| row.get(column)),
        };
        count.unwrap_or(0)
    }

    /// The column of each component and the rows of two complexes, if the rows are whole and exist.
    #[inline(always)]
    pub fn two_rows(
        &mut self,
        complexes: [ComplexId; 2],
    ) -> Option<(&[u32], [&mut [u32; ROW]; 2])> {
        let Store::Matrix(counts) = &mut self.store else { return None };
        Some((&self.columns, counts.get_disjoint_mut(complexes.map(ComplexId::at)).ok()?))
    }

    /// Changes a count, and returns its values before and after.
    #[inline(always)]
    pub fn add(&mut self, component: ComponentId, complex: ComplexId, change: i32) -> [u32; 2] {
        let (column, width) = (self.columns[component.at()], self.width);
        let old = match &mut self.store {
            Store::Matrix(counts) => {
                if counts.len() <= complex.at() {
                    counts.resize(complex.at() + 1, [0; ROW]);
                }
                add(&mut counts[complex.at()][column as usize % ROW], change)
            }
            Store::Blocks(blocks) => blocks.add(column as usize, complex.at(), change),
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
