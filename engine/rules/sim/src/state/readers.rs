//! Which formulas read each input, so that after a change only those are evaluated again.

use bindery_rules::VariableId;

use super::values::{Folded, Input, Values};
use super::worklist::{OrderedWorklist, Worklist};
use crate::program::Program;
use crate::program::case::{Case, PairId, RateClass, Scope};
use crate::program::component::ComponentId;

/// Something that must be computed again when one of its inputs changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reader {
    Variable(VariableId),
    /// The rate of a rate class, and so its activity.
    Rate(u32),
    /// The number of embeddings of a rate class.
    Activity(u32),
    /// The condition of an intervention.
    Condition(u32),
}

/// The readers whose inputs have changed.
#[derive(Clone, Default)]
pub struct Stale {
    pub variables: OrderedWorklist,
    pub rates: Worklist,
    pub activities: Worklist,
    pub conditions: OrderedWorklist,
}

impl Stale {
    /// Marks these readers as out of date.
    #[inline(always)]
    pub fn mark(&mut self, readers: &[Reader]) {
        for &reader in readers {
            match reader {
                Reader::Activity(class) => self.activities.push(class),
                Reader::Variable(variable) => self.variables.push(variable.0),
                Reader::Rate(class) => self.rates.push(class),
                Reader::Condition(intervention) => self.conditions.push(intervention),
            }
        }
    }
}

/// The readers of each input.
#[derive(Clone, Default)]
pub struct Readers {
    of_component: Vec<Vec<Reader>>,
    /// It stays empty in the usual model, whose rates are all constant.
    of_ceiling: Vec<Vec<Reader>>,
    of_pair: Vec<Vec<Reader>>,
    of_tally: Vec<Vec<Reader>>,
    of_token: Vec<Vec<Reader>>,
    of_variable: Vec<Vec<Reader>>,
    of_time: Vec<Reader>,
    of_events: Vec<Reader>,
    of_null_events: Vec<Reader>,
    /// The variables that are kept up to date from event to event.
    is_followed: Vec<bool>,
}

impl Readers {
    /// No input has a reader yet.
    pub fn new(program: &Program, values: &Values) -> Self {
        Self {
            of_component: vec![Vec::new(); program.components.len()],
            of_pair: vec![Vec::new(); program.pairs.len()],
            of_tally: vec![Vec::new(); values.tallies.len()],
            of_token: vec![Vec::new(); values.tokens.len()],
            of_variable: vec![Vec::new(); values.formulas.len()],
            is_followed: vec![false; values.formulas.len()],
            ..Self::default()
        }
    }

    /// The readers of an input.
    #[inline]
    pub fn of(&self, input: Input) -> &[Reader] {
        match input {
            Input::Count(component) => &self.of_component[component.at()],
            Input::Tally(tally) => &self.of_tally[tally as usize],
            Input::Local(_) => &[],
            Input::Token(token) => &self.of_token[token.at()],
            Input::Variable(variable) => &self.of_variable[variable.at()],
            Input::Time => &self.of_time,
            Input::Events | Input::ClockTime => &self.of_events,
            Input::NullEvents => &self.of_null_events,
        }
    }

    /// The readers of the number of pairs within complexes.
    #[inline]
    pub fn of_pair(&self, pair: PairId) -> &[Reader] {
        &self.of_pair[pair.at()]
    }

    /// The readers of a component's ceiling.
    #[inline]
    pub fn of_ceiling(&self, component: ComponentId) -> &[Reader] {
        self.of_ceiling.get(component.at()).map_or(&[], |readers| readers)
    }

    /// Makes `reader` stale whenever the number that a rate class's rate is multiplied by changes.
    pub fn follow_embeddings(&mut self, case: &Case, class: RateClass, reader: Reader) {
        if let Some(pair) = case.pair {
            self.of_pair[pair.at()].push(reader);
        }
        for part in &case.parts {
            if class.is_thinned {
                self.of_ceiling.resize(self.of_component.len(), Vec::new());
                self.of_ceiling[part.component.at()].push(reader);
            } else if matches!(class.scope, Scope::Anywhere | Scope::Between) {
                self.add(Input::Count(part.component), reader);
            }
        }
    }

    fn add(&mut self, input: Input, reader: Reader) {
        let readers = match input {
            Input::Count(component) => &mut self.of_component[component.at()],
            Input::Tally(tally) => &mut self.of_tally[tally as usize],
            Input::Local(_) => return,
            Input::Token(token) => &mut self.of_token[token.at()],
            Input::Variable(variable) => &mut self.of_variable[variable.at()],
            Input::Time => &mut self.of_time,
            Input::Events | Input::ClockTime => &mut self.of_events,
            Input::NullEvents => &mut self.of_null_events,
        };
        if readers.last() != Some(&reader) {
            readers.push(reader);
        }
    }

    /// Keeps the variables of a formula up to date, and makes `reader` stale when an input changes.
    pub fn follow(&mut self, values: &Values, formula: &Folded, reader: Option<Reader>) {
        let mut unread = vec![(formula, reader)];
        while let Some((formula, reader)) = unread.pop() {
            formula.for_each_leaf(&mut |&input| {
                reader.into_iter().for_each(|reader| self.add(input, reader));
                if let Input::Variable(variable) = input
                    && !std::mem::replace(&mut self.is_followed[variable.at()], true)
                {
                    unread
                        .push((&values.formulas[variable.at()], Some(Reader::Variable(variable))));
                }
            });
        }
    }
}
