//! Exact simulation of rates that read the time, by thinning.
//!
//! Over a window of time, such a rate is replaced by a bound from interval arithmetic. An event
//! that is drawn at the bound then happens with the probability that makes up for the excess.

use bindery_rules::VariableId;

use super::activities::embeddings;
use super::interval::Interval;
use super::values::{Folded, Input};
use super::{Failure, State};

/// A window is halved until no more than this many draws in it are expected to be rejected.
const WASTE: f64 = 0.5;

pub struct ExactTime {
    /// The channels whose rate reads the time.
    channels: Vec<u32>,
    /// The variables that do, in order.
    variables: Vec<VariableId>,
    /// By variable, its range over the window if it reads the time.
    ranges: Vec<Option<Interval>>,
    width: f64,
}

impl ExactTime {
    /// Nothing if no rate reads the time.
    pub fn new(state: &State, earlier: Option<&Self>) -> Option<Self> {
        let mut ranges = vec![None; state.values.formulas.len()];
        let is_timed = |formula: &Folded, ranges: &[Option<Interval>]| {
            formula.any_leaf(|input| match input {
                Input::Variable(variable) => ranges[variable.at()].is_some(),
                other => *other == Input::Time,
            })
        };
        let mut variables = state.values.moving.clone();
        variables.retain(|variable| {
            let reads_time = is_timed(&state.values.formulas[variable.at()], &ranges);
            ranges[variable.at()] = reads_time.then_some(Interval::point(0.0));
            reads_time
        });
        let formulas = state.activities.formulas.iter().zip(0..);
        let channels: Vec<u32> = formulas
            .filter(|(formula, _)| is_timed(formula, &ranges))
            .map(|(_, channel)| channel)
            .collect();
        let width = earlier.map_or(1.0, |earlier| earlier.width);
        (!channels.is_empty()).then_some(Self { channels, variables, ranges, width })
    }

    /// Raises the activities to their bounds over a window from now, and gives the window's end.
    pub fn open_window(&mut self, state: &mut State) -> Result<f64, Failure> {
        let now = state.time();
        let narrowest = now.abs().max(1e-100) * 1e-12;
        self.width = (2.0 * self.width).clamp(narrowest, f64::MAX);
        loop {
            let end = if self.width == f64::MAX { f64::INFINITY } else { now + self.width };
            let window = Interval { low: now, high: end };
            for &variable in &self.variables {
                self.ranges[variable.at()] =
                    Some(self.range(state, &state.values.formulas[variable.at()], window));
            }
            let mut waste = 0.0;
            for &index in &self.channels {
                let rate = self.range(state, &state.activities.formulas[index as usize], window);
                let channel = state.program.channels[index as usize];
                let count = embeddings(
                    &state.program.cases[channel.case.at()],
                    channel.scope,
                    &state.graph,
                );
                if count > 0.0 && rate.high > rate.low {
                    waste += count * (rate.high - rate.low) * self.width;
                }
                state.activities.rates[index as usize] = rate.high.max(0.0);
            }
            if waste <= WASTE || self.width <= narrowest {
                self.channels.iter().try_for_each(|&channel| state.refresh_activity(channel))?;
                return Ok(end);
            }
            self.width /= 2.0;
        }
    }

    fn range(&self, state: &State, formula: &Folded, window: Interval) -> Interval {
        let constant = |input| Interval::point(state.values.read(input, &state.graph.matches));
        Interval::of(formula, &|&input| match input {
            Input::Time => window,
            Input::Variable(variable) => {
                self.ranges[variable.at()].unwrap_or_else(|| constant(input))
            }
            _ => constant(input),
        })
    }

    /// Whether an event that was drawn in this channel happens, now that its time has come.
    pub fn accepts(&self, state: &mut State, channel: u32) -> bool {
        let bound = state.activities.rates[channel as usize];
        self.channels.binary_search(&channel).is_err() || bound.is_infinite() || {
            let rate = state.evaluate_folded(&state.activities.formulas[channel as usize]);
            state.random.uniform() * bound < rate
        }
    }
}
