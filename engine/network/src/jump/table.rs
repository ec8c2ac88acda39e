//! Draws events by one look-up, for as long as no amount or rate leaves its band.
//!
//! The bound on each propensity is cut into cells of one size, and a draw picks a cell. A cell that
//! lies below the propensity at the floors of the bands is accepted without any arithmetic.

use bindery_base::random::Random;

use super::scheme::Scheme;

/// One of the equal pieces of a bound.
#[derive(Clone, Copy)]
struct Cell {
    transition: u32,
    /// The number of cells of its transition that lie below it, or [`Cell::CERTAIN`].
    level: u32,
}

impl Cell {
    const CERTAIN: u32 = u32::MAX;
}

/// The cells of all transitions. It is empty while it is out of date.
#[derive(Default)]
pub(super) struct Table {
    cells: Vec<Cell>,
    cell_size: f64,
    /// The mean time between two draws.
    mean_wait: f64,
    /// The events that have been drawn without it since a band last moved.
    steady_events: usize,
}

impl Table {
    #[inline(always)]
    pub fn is_ready(&self) -> bool {
        !self.cells.is_empty()
    }

    /// Says that a band has moved.
    #[inline]
    pub fn clear(&mut self) {
        self.cells.clear();
        self.steady_events = 0;
    }

    /// Counts an event that is drawn without the table. Once those have cost more than filling it
    /// will, it is filled. `total` is the sum of the propensities at the ceilings.
    #[inline]
    pub fn count_event(&mut self, scheme: &Scheme, floors: &[f64], ceilings: &[f64], total: f64) {
        // So many cells that rounding each bound up to whole ones adds little.
        let cells = 128 + 16 * scheme.terms.len();
        self.steady_events += 1;
        if self.steady_events == cells / 8 && (total / cells as f64).is_normal() {
            self.fill(scheme, floors, ceilings, total / cells as f64);
        }
    }

    #[inline(never)]
    fn fill(&mut self, scheme: &Scheme, floors: &[f64], ceilings: &[f64], cell_size: f64) {
        for transition in 0..scheme.terms.len() {
            let [low, high] = [floors, ceilings].map(|slots| scheme.propensity(transition, slots));
            let (certain, count) = ((low / cell_size) as u32, (high / cell_size).ceil() as u32);
            self.cells.extend((0..count).map(|level| Cell {
                transition: transition as u32,
                level: if level < certain { Cell::CERTAIN } else { level },
            }));
        }
        self.cell_size = cell_size;
        self.mean_wait = 1.0 / (cell_size * self.cells.len() as f64);
    }

    /// The wait for the next event, and its transition.
    #[inline(always)]
    pub fn draw(&self, scheme: &Scheme, slots: &[f64], random: &mut Random) -> (f64, u32) {
        let mut wait = 0.0;
        loop {
            wait += random.exponential();
            let Cell { transition, level } =
                self.cells[random.below(self.cells.len() as u32) as usize];
            if level == Cell::CERTAIN
                || (f64::from(level) + random.uniform()) * self.cell_size
                    < scheme.propensity(transition as usize, slots)
            {
                return (wait * self.mean_wait, transition);
            }
        }
    }
}
