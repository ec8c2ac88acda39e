//! Triggers, delays and carries out the events of a network, for either solver.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::number::significant;

use super::State;
use super::timing::Switches;
use crate::formula::Point;
use crate::network::{Event, Network};

const MAX_AT_ONE_INSTANT: usize = 10_000;
const MAX_WAITING: usize = 10_000;

/// The events that have been triggered and not yet carried out, and what can trigger more.
pub(super) struct EventQueue {
    /// The last value of each trigger.
    holds: Vec<bool>,
    waiting: Vec<Waiting>,
    switches: Switches,
}

struct Waiting {
    event: usize,
    time: f64,
    /// The values to assign, if they were computed when it was triggered.
    values: Option<Vec<f64>>,
}

impl EventQueue {
    /// No event is waiting yet.
    pub fn new(network: &Network) -> Self {
        let mut switches = Switches::default();
        let laws = network.reactions.iter().map(|reaction| reaction.law.formula());
        let drifts = network.species.iter().filter_map(|species| species.drift.as_ref());
        let triggers = network.events.iter().map(|event| &event.trigger);
        for formula in laws.chain(drifts).chain(triggers) {
            switches.add(formula);
        }
        let holds = network.events.iter().map(|event| event.held_before_start).collect();
        Self { holds, waiting: Vec::new(), switches }
    }

    /// Whether there is never anything to do.
    pub fn is_empty(&self) -> bool {
        self.holds.is_empty() && self.switches.is_empty()
    }

    /// The next time at which a delay ends or a comparison with the time changes.
    pub fn next_stop(&self, point: Point<'_>) -> f64 {
        self.waiting.iter().map(|waiting| waiting.time).fold(self.switches.next(point), f64::min)
    }

    /// Whether some trigger has a different value at this point than it last had.
    pub fn differs_at(&self, network: &Network, point: Point<'_>) -> bool {
        let mut triggers = network.events.iter().zip(&self.holds);
        triggers.any(|(event, &held)| (point.value(&event.trigger) != 0.0) != held)
    }

    /// Carries out every event that is due, and those that they trigger in turn. Returns whether
    /// there were any.
    pub fn carry_out_due(
        &mut self,
        network: &Network,
        state: &mut State,
    ) -> Result<bool, Diagnostic> {
        for done in 0..MAX_AT_ONE_INSTANT {
            self.read_triggers(network, state.point())?;
            let Some(due) = self.take_due(network, state.point()) else { return Ok(done > 0) };
            let event = &network.events[due.event];
            let values = due.values.unwrap_or_else(|| new_values(event, state.point()));
            for (&(species, _), value) in event.assignments.iter().zip(values) {
                if !value.is_finite() {
                    let name = &network.species[species.at()].name;
                    return Err(failure(event, &format!("sets `{name}` to {value}"), state.time));
                }
                state.amounts[species.at()] = value;
            }
        }
        let time = significant(state.time, 6);
        let message = format!("more than {MAX_AT_ONE_INSTANT} events happen at time {time}");
        Err(Diagnostic::error(None, message).hint("look for events that trigger each other"))
    }

    fn read_triggers(&mut self, network: &Network, point: Point<'_>) -> Result<(), Diagnostic> {
        for (index, event) in network.events.iter().enumerate() {
            let holds = point.value(&event.trigger) != 0.0;
            let held = std::mem::replace(&mut self.holds[index], holds);
            if held && !holds && !event.is_persistent {
                self.waiting.retain(|waiting| waiting.event != index);
            }
            if holds && !held {
                let delay = event.delay.as_ref().map_or(0.0, |delay| point.value(delay));
                if delay.is_nan() || delay < 0.0 {
                    return Err(failure(event, &format!("has the delay {delay}"), point.time));
                }
                if self.waiting.len() == MAX_WAITING {
                    let what = format!("passes the limit of {MAX_WAITING} waiting events");
                    return Err(failure(event, &what, point.time));
                }
                let values = event.uses_values_at_trigger.then(|| new_values(event, point));
                self.waiting.push(Waiting { event: index, time: point.time + delay, values });
            }
        }
        Ok(())
    }

    /// The due event of highest priority. Among equals, the one that was triggered first.
    fn take_due(&mut self, network: &Network, point: Point<'_>) -> Option<Waiting> {
        let priority = |index: usize| {
            let priority = network.events[self.waiting[index].event].priority.as_ref();
            priority.map_or(f64::NEG_INFINITY, |priority| point.value(priority))
        };
        let due = (0..self.waiting.len()).filter(|&index| self.waiting[index].time <= point.time);
        let first = due.min_by(|&left, &right| priority(right).total_cmp(&priority(left)))?;
        Some(self.waiting.remove(first))
    }
}

fn new_values(event: &Event, point: Point<'_>) -> Vec<f64> {
    event.assignments.iter().map(|(_, value)| point.value(value)).collect()
}

fn failure(event: &Event, what: &str, time: f64) -> Diagnostic {
    let message = format!("the event `{}` {what} at time {}", event.name, significant(time, 6));
    Diagnostic::error(event.span, message)
}
