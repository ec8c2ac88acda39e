//! States and conversions, and whether each individual has the states that are read from it.

use super::expression::Place;
use super::{Checker, Value};
use crate::formula::{self, Access, Leaf};
use crate::grammar::{Child, Conversion, Field, FormulaId, SpeciesId, StateId};
use crate::syntax::tree::{self, Expression, Name};

/// The most values in the states of one individual.
const MAX_WIDTH: usize = 1_000_000;

impl Checker<'_> {
    /// Checks a `state`, and adds it to each of its species.
    pub(super) fn state(&mut self, written: &tree::State) {
        let Some(&(Value::State(state), _)) = self.values.get(written.name.text.as_str()) else {
            return;
        };
        let initial = self.formula(&written.initial, Place::State);
        if formula::reads(&self.grammar.formulas[initial.at()], |it| matches!(it, Leaf::State(..)))
        {
            let message = "a first value cannot read a state, since a founder has no parent".into();
            self.error(written.initial.span, message, "read the parent's states after `next`");
        }
        if formula::reads(&self.grammar.formulas[initial.at()], |it| matches!(it, Leaf::Summary(_)))
        {
            let message = "a first value cannot read a summary, which founders do not have yet";
            let hint = "read it after `next`, or in an assignment in a branch";
            self.error(written.initial.span, message.into(), hint);
        }
        let next = written.next.as_ref().map(|next| self.formula(next, Place::State));
        for name in &written.species {
            let Some(id) = self.find_species(name) else { continue };
            let species = &mut self.grammar.species[id.at()];
            let (offset, length) = (species.width, written.length as usize);
            if let Some(first) = species.field(state).map(|field| field.initial) {
                let message =
                    format!("`{}` has the state `{}` twice", name.text, written.name.text);
                self.report_duplicate(
                    name.span,
                    self.grammar.spans[first.at()],
                    message,
                    "remove one",
                );
            } else if offset + length > MAX_WIDTH {
                let message =
                    format!("the states of `{}` pass the limit of {MAX_WIDTH} values", name.text);
                self.error(name.span, message, "use shorter vectors");
            } else {
                species.fields.push(Field { state, offset, length, initial, next });
                species.width += length;
            }
        }
    }

    /// Checks a `convert`, and adds it to its species.
    pub(super) fn conversion(
        &mut self,
        species: &Name,
        target: Option<&Name>,
        condition: &Expression,
    ) {
        let condition = self.formula(condition, Place::Conversion);
        let target = target.filter(|target| !self.is_death(target));
        let target = target.and_then(|target| self.find_species(target));
        let Some(species) = self.find_species(species) else { return };
        self.check_reads(condition, species, 1);
        self.grammar.species[species.at()].conversions.push(Conversion { target, condition });
    }

    /// Checks a child in a rule of `parent`. Gives nothing if it stands for death, or its species
    /// is unknown.
    pub(super) fn child(&mut self, parent: SpeciesId, written: &tree::Child) -> Option<Child> {
        if written.assignments.is_empty() && self.is_death(&written.species) {
            return None;
        }
        let species = self.find_species(&written.species)?;
        let mut assignments: Vec<(StateId, FormulaId)> = Vec::new();
        for (name, value) in &written.assignments {
            let value = self.formula(value, Place::State);
            match self.own_state(species, name) {
                Some(state) if assignments.iter().any(|(earlier, _)| *earlier == state) => {
                    self.error(name.span, format!("`{}` is set twice", name.text), "remove one");
                }
                state => assignments.extend(state.map(|state| (state, value))),
            }
        }
        let [source, own] = [parent, species].map(|id| &self.grammar.species[id.at()]);
        let computed = own.fields.iter().filter_map(|field| {
            match assignments.iter().find(|(state, _)| *state == field.state) {
                Some(&(_, value)) => Some((value, field.length)),
                None => Some((field.next?, field.length.min(source.field(field.state)?.length))),
            }
        });
        for (value, length) in computed.collect::<Vec<_>>() {
            self.check_reads(value, parent, length);
        }
        Some(Child { species, assignments })
    }

    fn own_state(&mut self, id: SpeciesId, name: &Name) -> Option<StateId> {
        let species = &self.grammar.species[id.at()];
        if let Some(&(Value::State(state), symbol)) = self.values.get(name.text.as_str())
            && species.field(state).is_some()
        {
            self.references.push((name.span, symbol));
            return Some(state);
        }
        let message = format!("`{}` has no state `{}`", species.name, name.text);
        let hint = format!("declare it: `state {} of {} = 0`", name.text, species.name);
        self.error(name.span, message, &hint);
        None
    }

    /// Checks a formula that gives `length` values from the states of an individual of `source`.
    fn check_reads(&mut self, value: FormulaId, source: SpeciesId, length: usize) {
        let (grammar, mut problem) = (&self.grammar, None);
        let species = &grammar.species[source.at()];
        formula::visit(&grammar.formulas[value.at()], &mut |leaf| {
            let Leaf::State(state, access) = *leaf else { return };
            let (name, owner) = (&grammar.states[state.at()], &species.name);
            problem = Some(match (species.field(state).map(|field| field.length), access) {
                (None, _) => (
                    format!("this reads `{name}` from `{owner}`, which has no such state"),
                    format!("add `{owner}` to the species of `state {name}`"),
                ),
                (Some(own), Access::Element(index)) if index >= own => (
                    format!("`{name}` of `{owner}` has no element {}", index + 1),
                    format!("its elements are 1 to {own}"),
                ),
                (Some(own @ 2..), Access::Plain)
                    if own < length || (length == 1 && !is_next(grammar, value, state)) =>
                {
                    (
                        format!(
                            "`{name}` of `{owner}` has {own} elements, but {length} would fit here"
                        ),
                        format!("write `{name}[1]`, or use `min`, `max`, `sum` or `mean`"),
                    )
                }
                _ => return,
            });
        });
        if let Some((message, hint)) = problem {
            self.error(self.grammar.spans[value.at()], message, &hint);
        }
    }
}

/// Whether the formula is the `next` of this very state, which may be longer in the parent.
fn is_next(grammar: &crate::grammar::Grammar, value: FormulaId, state: StateId) -> bool {
    grammar.species.iter().filter_map(|it| it.field(state)).any(|field| field.next == Some(value))
}
