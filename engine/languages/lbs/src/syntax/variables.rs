//! The rates that are parameters, and the values that they are given from outside the text.

use std::collections::BTreeMap;

use bindery_base::cursor::TokenParser;
use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::Expr;
use bindery_base::parameters::hidden_note;
use bindery_base::source::Span;
use bindery_network::Constant;

use super::parser::Parser;
use super::scope::{Origin, Sort};
use super::tree::{BindingId, Item, Rate, Sequence};

/// A rate at the top level that has no parameters.
pub struct PlainRate {
    pub binding: BindingId,
    /// The text of its formula.
    pub span: Span,
    /// Its value, if the formula is a number.
    pub number: Option<f64>,
}

/// A parameter of the model, with the rate that it is.
pub type NamedConstant = (BindingId, Constant);

impl Parser<'_> {
    /// The variables that are set from outside the text. A definition in it hides them.
    pub fn given_variables(&mut self) -> Sequence {
        let define = |(name, value): &(String, f64)| {
            let binding =
                self.names.create(name.as_str().into(), None, Sort::Rate, Origin::Definition);
            self.names.enter(binding, Span::default());
            Item::Rate(binding, Rate { expr: Expr::Constant(*value), span: Span::default() })
        };
        self.variables.iter().map(define).collect()
    }

    /// Makes constants of the rates that are numbers, and gives them their values from outside.
    ///
    /// The first number of a name goes by that name, the second by `name#2`, and so on. If a name
    /// has only formulas, a value from outside replaces the first.
    pub fn set_variables(&mut self) {
        let rates = std::mem::take(&mut self.plain_rates);
        let mut by_name = BTreeMap::<_, Vec<&PlainRate>>::new();
        for rate in &rates {
            by_name.entry(self.names[rate.binding].name.clone()).or_default().push(rate);
        }
        let variables = self.variables;
        let given = |name: &str| variables.iter().rfind(|it| it.0 == name).map(|it| it.1);
        for (name, rates) in by_name {
            let first = rates.iter().position(|rate| rate.number.is_some()).unwrap_or(0);
            let settable = rates[first..].iter().enumerate();
            let settable = settable.filter(|(index, rate)| *index == 0 || rate.number.is_some());
            for (count, (_, rate)) in (1..).zip(settable) {
                let name = if count == 1 { name.to_string() } else { format!("{name}#{count}") };
                if let Some(value) = given(&name).or(rate.number) {
                    self.constants.push((rate.binding, Constant { name, value, span: rate.span }));
                }
            }
            let Some(later) = rates.get(first + 1) else { continue };
            if given(&name).is_some() {
                self.report(hidden_note(&name, later.span));
            } else if !self.names[rates[first].binding].is_used {
                let message = format!("`{name}` is defined again before this value is used");
                let note = Diagnostic::note(rates[first].span, message)
                    .hint("a slider or a sweep that changes it has no effect");
                self.report(note.related(later.span, "this hides it"));
            }
        }
        self.constants.sort_by_key(|(binding, _)| *binding);
    }
}
