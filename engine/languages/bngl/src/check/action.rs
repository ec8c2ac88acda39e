//! Resolves the formulas of actions, and carries out what they say about the model itself.

use bindery_base::diagnostic::Diagnostic;

use super::{Action, Argument, Check, Checker, Value};
use crate::syntax::tree::{self, Expression};
use crate::syntax::{parse_formula, parse_pattern};

impl Checker {
    /// The actions that have no error.
    pub(super) fn actions(&mut self, written: &[tree::Action<Expression>]) -> Vec<Action> {
        let mut actions = Vec::with_capacity(written.len());
        self.check_each(written, |checker, tree::Action { name, arguments, span }| {
            let arguments = checker.arguments(arguments)?;
            match name.text.as_str() {
                "setOption" => checker.options(&arguments)?,
                "setConcentration" | "addConcentration" => checker.note_species(&arguments),
                _ => {}
            }
            actions.push(Action { name: name.clone(), arguments, span: *span });
            Ok(())
        });
        actions
    }

    fn arguments(&self, written: &[tree::Argument<Expression>]) -> Check<Vec<Argument>> {
        written.iter().map(|argument| self.argument(argument)).collect()
    }

    fn argument(&self, written: &tree::Argument<Expression>) -> Check<Argument> {
        let value = match &written.value {
            tree::Value::Formula(formula) => Value::Formula(self.resolver().formula(formula)?),
            tree::Value::Text(text) => Value::Text(text.clone()),
            tree::Value::List(items) => Value::List(self.arguments(items)?),
            tree::Value::Map(options) => {
                let option =
                    |(key, value): &(tree::Name, _)| Ok((key.clone(), self.argument(value)?));
                Value::Map(options.iter().map(option).collect::<Check<_>>()?)
            }
        };
        Ok(Argument { value, span: written.span })
    }

    /// `setOption` takes names and values in turn. Only one option changes what a model means.
    fn options(&mut self, arguments: &[Argument]) -> Check<()> {
        for option in arguments.chunks(2) {
            if !matches!(&option[0].value, Value::Text(name) if name == "NumberPerQuantityUnit") {
                continue;
            }
            let given = &option[option.len() - 1];
            let formula = match option.get(1).map(|given| &given.value) {
                Some(Value::Formula(formula)) => Some(formula.clone()),
                Some(Value::Text(text)) => {
                    Some(self.resolver().formula(&parse_formula(text, given.span)?)?)
                }
                _ => None,
            };
            let number = formula.and_then(|formula| formula.constant(&self.definitions.constants));
            let Some(number) = number.filter(|&number| number > 0.0 && number.is_finite()) else {
                let error = Diagnostic::error(given.span, "this option needs a number above 0");
                return Err(error.hint("write `setOption(\"NumberPerQuantityUnit\", 6.022e23)`"));
            };
            self.model.number_per_quantity = Some(number);
        }
        Ok(())
    }

    /// Lets a mixture hold the species that an action sets. An error in the species is reported
    /// when the action is read.
    fn note_species(&mut self, arguments: &[Argument]) {
        if let Some(Argument { value: Value::Text(text), span }) = arguments.first() {
            let Ok(species) = parse_pattern(text, *span) else { return };
            _ = self.allow_bonds(&species);
            let created = super::seed::creation(&self.types, &self.model, &species);
            self.model.set_species.extend(created.map(|rule| rule.right(&self.model.signatures)));
        }
    }
}
