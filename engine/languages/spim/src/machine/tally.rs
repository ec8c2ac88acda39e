//! The running totals behind the plot's columns.

use bindery_base::diagnostic::Diagnostic;
use smallvec::SmallVec;

use super::store::Store;
use super::value::Value;
use crate::program::{ChannelName, Counted, DefinitionId, Program};
use crate::syntax::tree::Direction;

/// A sum of weights that keeps its rounding error, so that it does not drift.
#[derive(Clone, Copy, Default)]
struct Total {
    sum: f64,
    error: f64,
    terms: i64,
}

impl Total {
    #[inline]
    fn add(&mut self, copies: i64, weight: f64) {
        if weight == 0.0 {
            return;
        }
        self.terms = self.terms.wrapping_add(copies);
        let term = copies as f64 * weight;
        let sum = self.sum + term;
        let absorbed = sum - self.sum;
        self.error += (self.sum - (sum - absorbed)) + (term - absorbed);
        self.sum = sum;
        if self.terms == 0 {
            *self = Self::default();
        }
    }
}

/// The columns that count a process.
pub type Columns = SmallVec<[u32; 2]>;

/// The present value of each column.
pub struct Tally {
    /// For each column that counts a process, the number of instances.
    instances: Vec<i64>,
    /// For each channel name that is plotted, the totals of its outputs and inputs.
    offers: Vec<Option<[Total; 2]>>,
    /// For each definition, its columns with the arguments that they ask for.
    filters: Vec<Vec<(u32, Vec<Value>)>>,
}

impl Tally {
    /// All totals are 0. Fails if an argument of a plotted process cannot be computed.
    pub fn new(program: &Program, store: &Store) -> Result<Self, Diagnostic> {
        let mut offers = vec![None; program.channel_names.len()];
        let mut filters = vec![Vec::new(); program.definitions.len()];
        for (column, point) in program.points.iter().enumerate() {
            match &point.counted {
                Counted::Nothing => {}
                Counted::Channel(name, _) => offers[name.at()] = Some(Default::default()),
                Counted::Process(definition, arguments) => {
                    let arguments = arguments.iter().map(|argument| store.evaluate(argument, 0));
                    let arguments = arguments.collect::<Result<_, _>>()?;
                    filters[definition.at()].push((column as u32, arguments));
                }
            }
        }
        Ok(Self { instances: vec![0; program.points.len()], offers, filters })
    }

    /// The columns that count an instance whose frame starts with `arguments`.
    pub fn columns(&self, definition: DefinitionId, arguments: &[Value]) -> Columns {
        let agrees = |wanted: &[Value]| wanted.iter().zip(arguments).all(|(a, b)| a.equals(b));
        let filters = self.filters[definition.at()].iter();
        filters.filter(|(_, wanted)| agrees(wanted)).map(|(column, _)| *column).collect()
    }

    /// Adds copies of a process to the columns that count it.
    #[inline]
    pub fn count_instances(&mut self, columns: &Columns, change: i64) {
        for &column in columns {
            let count = &mut self.instances[column as usize];
            *count = count.saturating_add(change);
        }
    }

    /// Adds copies of a process that has these weights on a channel.
    #[inline]
    pub fn count_offers(&mut self, name: ChannelName, change: i64, output: f64, input: f64) {
        if let Some(totals) = &mut self.offers[name.at()] {
            totals[Direction::Output as usize].add(change, output);
            totals[Direction::Input as usize].add(change, input);
        }
    }

    /// The value of each column.
    pub fn row<'a>(&'a self, program: &'a Program) -> impl Iterator<Item = f64> + 'a {
        program.points.iter().zip(&self.instances).map(|(point, &instances)| match point.counted {
            Counted::Channel(name, direction) => {
                let total = self.offers[name.at()].unwrap_or_default()[direction as usize];
                total.sum + total.error
            }
            _ => instances as f64,
        })
    }
}
