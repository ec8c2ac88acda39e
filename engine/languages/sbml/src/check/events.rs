//! Reads an event.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::Expr;
use bindery_network::formula::{self, Formula};
use bindery_network::{Event, SpeciesId};

use super::scope::When;
use super::{Outcome, Reader};
use crate::syntax::{Element, child, flag, has_math, list, span};

/// The assignments of an event that have a formula.
pub(super) fn setters(event: Element<'_>) -> impl Iterator<Item = Element<'_>> {
    list(event, "listOfEventAssignments").into_iter().filter(has_math)
}

impl<'a> Reader<'a> {
    pub(super) fn event(&mut self, element: Element<'a>) -> Outcome {
        let mut part = |name| {
            let part = child(element, name).filter(has_math);
            part.map(|it| self.scope.math(it, When::Now, &[])).transpose()
        };
        let (delay, priority) = (part("delay")?, part("priority")?);
        let trigger = part("trigger")?.unwrap_or(Expr::Constant(0.0));
        let trigger_flag =
            |name| child(element, "trigger").and_then(|it| flag(it, name)).unwrap_or(true);
        let assignments =
            setters(element).map(|it| self.assignment(it)).collect::<Result<_, _>>()?;
        let number = self.network.events.len() + 1;
        self.network.events.push(Event {
            name: element.attribute("id").map_or(format!("event{number}"), String::from),
            trigger,
            held_before_start: trigger_flag("initialValue"),
            is_persistent: trigger_flag("persistent"),
            uses_values_at_trigger: flag(element, "useValuesFromTriggerTime").unwrap_or(true),
            delay,
            priority,
            assignments,
            span: Some(span(element)),
        });
        Ok(())
    }

    /// A size that changes is left out of the formula, which may be evaluated before its time.
    fn assignment(&mut self, setter: Element<'a>) -> Result<(SpeciesId, Formula), Diagnostic> {
        let species = self.target(setter)?;
        let size = self.scope.size_for(self.scope.state[species.at()], When::Now)?;
        let value = self.scope.math(setter, When::Now, &[])?;
        if formula::is_constant(&size) {
            return Ok((species, formula::product(value, size)));
        }
        self.network.species[species.at()].is_set_as_concentration = true;
        Ok((species, value))
    }
}
