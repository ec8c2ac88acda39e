//! Triggers, delays and carries out the events of a network, for either solver.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::number::significant;
use bindery_base::random::Random;

use super::State;
use crate::formula::{Formula, Point, Term};
use crate::network::{Event, Network, SpeciesId};

const MAX_AT_ONE_INSTANT: usize = 10_000;
const MAX_WAITING: usize = 10_000;

/// The events that have been triggered and not yet carried out, and what can trigger more.
pub(super) struct EventQueue {
    /// The last value of each trigger.
    holds: Vec<bool>,
    waiting: Vec<Waiting>,
    /// The trigger of each event, in the form in which the solver wants it read.
    triggers: Vec<Formula>,
    /// Decides among events of equal priority.
    random: Random,
}

struct Waiting {
    event: usize,
    time: f64,
    /// The values to assign, if they were computed when it was triggered.
    values: Option<Vec<f64>>,
}

impl EventQueue {
    /// `trigger` gives the formula that is read in place of an event's own.
    pub fn new(network: &Network, random: Random, trigger: impl FnMut(&Event) -> Formula) -> Self {
        let holds = network.events.iter().map(|event| event.held_before_start).collect();
        let triggers = network.events.iter().map(trigger).collect();
        Self { holds, waiting: Vec::new(), triggers, random }
    }

    /// The next time at which a delay ends.
    pub fn next_due(&self) -> f64 {
        self.waiting.iter().map(|waiting| waiting.time).fold(f64::INFINITY, f64::min)
    }

    pub fn triggers_read(&self, amount: SpeciesId) -> bool {
        self.triggers.iter().any(|trigger| trigger.any_leaf(|&term| term == Term::Amount(amount)))
    }

    /// Carries out all that is due, and what that triggers in turn. Says whether anything was.
    /// `after_each` is called when an event has changed the state.
    pub fn carry_out_due(
        &mut self,
        network: &Network,
        state: &mut State,
        mut after_each: impl FnMut(&mut State),
    ) -> Result<bool, Diagnostic> {
        for done in 0..MAX_AT_ONE_INSTANT {
            self.read_triggers(network, state.point())?;
            let Some(due) = self.take_due(network, state.point()) else { return Ok(done > 0) };
            let event = &network.events[due.event];
            let mut values = due.values.unwrap_or_else(|| new_values(event, state.point()));
            for (&(species, _), value) in event.assignments.iter().zip(&mut values) {
                if network.species[species.at()].is_set_as_concentration {
                    *value *= state.point().value(&network.size_around(species));
                }
            }
            for (&(species, _), value) in event.assignments.iter().zip(values) {
                if !value.is_finite() {
                    let name = &network.species[species.at()].name;
                    return Err(failure(event, &format!("sets `{name}` to {value}"), state.time));
                }
                state.amounts[species.at()] = value;
            }
            after_each(state);
        }
        let time = significant(state.time, 6);
        let message = format!("more than {MAX_AT_ONE_INSTANT} events happen at time {time}");
        Err(Diagnostic::error(None, message).hint("look for events that trigger each other"))
    }

    fn read_triggers(&mut self, network: &Network, point: Point<'_>) -> Result<(), Diagnostic> {
        for (index, event) in network.events.iter().enumerate() {
            let holds = point.value(&self.triggers[index]) != 0.0;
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

    /// The due event of highest priority. As SBML asks, chance decides among equal priorities. Events
    /// without one go last, in the order in which they were triggered.
    fn take_due(&mut self, network: &Network, point: Point<'_>) -> Option<Waiting> {
        let priority = |index: usize| {
            let priority = network.events[self.waiting[index].event].priority.as_ref();
            priority.map(|priority| point.value(priority))
        };
        let due = (0..self.waiting.len()).filter(|&index| self.waiting[index].time <= point.time);
        let mut due: Vec<(usize, Option<f64>)> =
            due.map(|index| (index, priority(index))).collect();
        let highest = due.iter().filter_map(|due| due.1).max_by(f64::total_cmp);
        due.retain(|due| due.1 == highest || due.1.map(f64::to_bits) == highest.map(f64::to_bits));
        let choice = if highest.is_some() { self.random.below(due.len() as u32) } else { 0 };
        Some(self.waiting.remove(due.get(choice as usize)?.0))
    }
}

fn new_values(event: &Event, point: Point<'_>) -> Vec<f64> {
    event.assignments.iter().map(|(_, value)| point.value(value)).collect()
}

fn failure(event: &Event, what: &str, time: f64) -> Diagnostic {
    let message = format!("the event `{}` {what} at time {}", event.name, significant(time, 6));
    Diagnostic::error(event.span, message)
}
