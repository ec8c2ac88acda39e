//! Who reads what, so that a change has only its own readers evaluated again.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use bindery_kappa_core::model::VariableId;

use super::values::{Folded, Input, Values};
use crate::program::Program;
use crate::program::case::PairId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reader {
    Variable(VariableId),
    /// The rate of a channel, and so its activity.
    Rate(u32),
    /// The number of embeddings of a channel.
    Activity(u32),
    /// The condition of an intervention.
    Condition(u32),
}

/// A set of indices that gives up its least first.
#[derive(Default)]
pub struct Worklist {
    queue: BinaryHeap<Reverse<u32>>,
    is_queued: Vec<bool>,
}

impl Worklist {
    pub fn push(&mut self, index: u32) {
        if self.is_queued.len() <= index as usize {
            self.is_queued.resize(index as usize + 1, false);
        }
        if !std::mem::replace(&mut self.is_queued[index as usize], true) {
            self.queue.push(Reverse(index));
        }
    }

    #[inline]
    pub fn pop(&mut self) -> Option<u32> {
        let Reverse(index) = self.queue.pop()?;
        self.is_queued[index as usize] = false;
        Some(index)
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.queue.is_empty()
    }
}

/// The readers whose inputs have changed.
#[derive(Default)]
pub struct Stale {
    pub variables: Worklist,
    pub rates: Worklist,
    /// Perhaps with repeats, which cost less than avoiding them.
    pub activities: Vec<u32>,
    pub conditions: Worklist,
}

impl Stale {
    #[inline]
    pub fn mark(&mut self, readers: &[Reader]) {
        for &reader in readers {
            match reader {
                Reader::Activity(channel) => self.activities.push(channel),
                Reader::Variable(variable) => self.variables.push(variable.0),
                Reader::Rate(channel) => self.rates.push(channel),
                Reader::Condition(intervention) => self.conditions.push(intervention),
            }
        }
    }
}

#[derive(Default)]
pub struct Readers {
    of_component: Vec<Vec<Reader>>,
    of_pair: Vec<Vec<Reader>>,
    of_token: Vec<Vec<Reader>>,
    of_variable: Vec<Vec<Reader>>,
    of_time: Vec<Reader>,
    of_events: Vec<Reader>,
    of_null_events: Vec<Reader>,
    /// The variables that are kept up to date from event to event.
    is_live: Vec<bool>,
}

impl Readers {
    pub fn new(program: &Program, values: &Values) -> Self {
        Self {
            of_component: vec![Vec::new(); program.components.len()],
            of_pair: vec![Vec::new(); program.pairs.len()],
            of_token: vec![Vec::new(); values.tokens.len()],
            of_variable: vec![Vec::new(); values.formulas.len()],
            is_live: vec![false; values.formulas.len()],
            ..Self::default()
        }
    }

    #[inline]
    pub fn of(&self, input: Input) -> &[Reader] {
        match input {
            Input::Count(component) => &self.of_component[component.at()],
            Input::Token(token) => &self.of_token[token.at()],
            Input::Variable(variable) => &self.of_variable[variable.at()],
            Input::Time => &self.of_time,
            Input::Events | Input::ClockTime => &self.of_events,
            Input::NullEvents => &self.of_null_events,
        }
    }

    #[inline]
    pub fn of_pair(&self, pair: PairId) -> &[Reader] {
        &self.of_pair[pair.at()]
    }

    pub fn add_to_pair(&mut self, pair: PairId, reader: Reader) {
        self.of_pair[pair.at()].push(reader);
    }

    pub fn add(&mut self, input: Input, reader: Reader) {
        let readers = match input {
            Input::Count(component) => &mut self.of_component[component.at()],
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

    /// Keeps the variables of a formula up to date, and tells `reader` when an input changes.
    pub fn follow(&mut self, values: &Values, formula: &Folded, reader: Option<Reader>) {
        let mut unread = vec![(formula, reader)];
        while let Some((formula, reader)) = unread.pop() {
            formula.for_each_leaf(&mut |&input| {
                reader.into_iter().for_each(|reader| self.add(input, reader));
                if let Input::Variable(variable) = input
                    && !std::mem::replace(&mut self.is_live[variable.at()], true)
                {
                    unread
                        .push((&values.formulas[variable.at()], Some(Reader::Variable(variable))));
                }
            });
        }
    }
}
