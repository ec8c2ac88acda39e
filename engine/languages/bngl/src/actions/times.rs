//! The times of the rows of one run.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::number::significant;
use bindery_base::source::Span;

use super::Outcome;
use super::results::Results;
use super::script::{Rows, Simulate};
use super::state::State;

/// Two numbers that are meant to be the same may differ by this share.
const ROUNDING: f64 = 1e-12;

/// There is at least one time, and the first is the start of the run.
pub enum Times {
    /// The start, and the ends of the steps that fit before `end`. Their number need not be whole.
    Even {
        start: f64,
        end: f64,
        steps: f64,
    },
    Listed(Vec<f64>),
}

impl Times {
    /// The times that an action asks for. `span` is that of the action.
    pub fn of(
        run: &Simulate,
        span: Span,
        state: &mut State,
        results: &mut Results,
    ) -> Outcome<Self> {
        let (start, end) = (start_of(run, state)?, state.optional(&run.end)?);
        let times = match &run.rows {
            Rows::Steps(steps) => {
                let steps = state.optional(steps)?.unwrap_or(1.0);
                let is_whole = (steps - steps.round()).abs() <= ROUNDING * steps;
                let steps = if is_whole { steps.round() } else { steps };
                match end.filter(|&end| end > start) {
                    Some(end) => Self::Even { start, end, steps },
                    None => Self::Listed(vec![start]),
                }
            }
            Rows::Times(listed) => {
                let mut times =
                    listed.iter().map(|it| state.number(it)).collect::<Outcome<Vec<_>>>()?;
                times.extend(end);
                times.retain(|&time| time > start && end.is_none_or(|end| time <= end));
                times.push(start);
                times.sort_by(f64::total_cmp);
                times.dedup();
                Self::Listed(times)
            }
        };
        if times.count() == 1 {
            let message =
                format!("this run does not get past its start, {}", significant(start, 6));
            results.warn([Diagnostic::warning(span, message).hint("give it a later `t_end`")]);
        }
        Ok(times)
    }

    /// The start, the end, the `wanted` times between them, and perhaps all the other times too.
    pub fn with(&self, wanted: &[f64], keeps_all: bool) -> Self {
        let (start, end) = (self.start(), self.end());
        let own = (0..if keeps_all { self.count() } else { 0 }).map(|index| self.at(index));
        let inner = wanted.iter().copied().filter(|time| (start..end).contains(time));
        let mut times: Vec<f64> = own.chain(inner).chain([start, end]).collect();
        times.sort_by(f64::total_cmp);
        times.dedup();
        Self::Listed(times)
    }

    pub fn count(&self) -> u64 {
        match self {
            Self::Even { steps, .. } => *steps as u64 + 1,
            Self::Listed(times) => times.len() as u64,
        }
    }

    /// The time with this index, which is below [`Self::count`].
    pub fn at(&self, index: u64) -> f64 {
        match *self {
            Self::Even { end, steps, .. } if index as f64 == steps => end,
            Self::Even { start, end, steps } => start + index as f64 * ((end - start) / steps),
            Self::Listed(ref times) => times[index as usize],
        }
    }

    pub fn start(&self) -> f64 {
        self.at(0)
    }

    pub fn end(&self) -> f64 {
        self.at(self.count() - 1)
    }
}

fn start_of(run: &Simulate, state: &mut State) -> Outcome<f64> {
    let given = state.optional(&run.start)?;
    let Some(reached) = state.time.filter(|_| run.continues) else {
        return Ok(given.unwrap_or(0.0));
    };
    match run.start.as_ref().zip(given) {
        Some((start, given)) if (given - reached).abs() > ROUNDING * reached.abs() => {
            let [given, reached] = [given, reached].map(|time| significant(time, 12));
            let message =
                format!("this run continues from time {reached}, so it cannot start at {given}");
            Err(Diagnostic::error(start.formula.span, message)
                .hint("remove `t_start`, or `continue`"))
        }
        _ => Ok(reached),
    }
}
