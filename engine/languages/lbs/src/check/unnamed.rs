//! Finds the rates, amounts and volumes that are plain numbers.

use std::collections::BTreeSet;
use std::sync::Arc;

use bindery_base::expr::Expr;
use bindery_base::source::{SourceFile, Span};
use bindery_base::unnamed::{Kind, Unnamed};

use super::Expanded;
use crate::syntax::Parsed;
use crate::syntax::scope::Names;
use crate::syntax::tree::{
    Argument, BindingId, Compartment, Item, Program, ProgramForm, Rate, Reaction, Terms,
};

/// Shows them to `unnamed`, and puts the values that it has for them into the program.
pub fn set_numbers(parsed: &mut Parsed, files: &[SourceFile], unnamed: &mut Unnamed) {
    let named = parsed.constants.iter().map(|(binding, _)| *binding).collect();
    let mut walker = Walker { names: &parsed.names, named, files, unnamed };
    walker.sequence(&mut parsed.program);
}

/// Offers an initial amount for each species of a program that gives none, so that it can be tried
/// without editing it.
pub fn set_missing_amounts(expanded: &mut Expanded, unnamed: &mut Unnamed) {
    const MAX_OFFERED: usize = 200;
    let [variation] = &mut expanded.variations[..] else { return };
    if !variation.network.species.iter().all(|it| it.initial.as_constant() == Some(0.0)) {
        return;
    }
    for species in Arc::make_mut(&mut variation.network).species.iter_mut().take(MAX_OFFERED) {
        let span = species.span.unwrap_or_default().after();
        if let Some(amount) = unnamed.number(Kind::Count, &species.name, span, 0.0) {
            species.initial = Expr::Constant(amount);
        }
    }
}

struct Walker<'a> {
    names: &'a Names,
    /// The rates that are constants of the model already.
    named: BTreeSet<BindingId>,
    files: &'a [SourceFile],
    unnamed: &'a mut Unnamed,
}

impl Walker<'_> {
    fn sequence(&mut self, items: &mut [Item]) {
        let names = self.names;
        for item in items {
            match item {
                Item::Rate(binding, rate) if !self.named.contains(binding) => {
                    self.set(Kind::Rate, &names[*binding].name, rate);
                }
                Item::Compartment(binding, Compartment::New { volume, .. }) => {
                    self.set(Kind::Size, &names[*binding].name, volume);
                }
                Item::Module(binding, body) if names[*binding].is_used => self.sequence(body),
                Item::Program(program, _) => self.program(program),
                _ => {}
            }
        }
    }

    fn program(&mut self, program: &mut Program) {
        let (names, files) = (self.names, self.files);
        match &mut program.form {
            ProgramForm::Parallel(parts) | ProgramForm::Variation(parts) => {
                parts.iter_mut().for_each(|part| self.program(part));
            }
            ProgramForm::Sequence(items)
            | ProgramForm::Located(_, items)
            | ProgramForm::Copies(_, items) => self.sequence(items),
            ProgramForm::Call(module, arguments) => {
                for argument in arguments {
                    if let Argument::Rate(rate) = argument {
                        self.set(Kind::Argument, &names[module.binding].name, rate);
                    }
                }
            }
            ProgramForm::Reaction(reaction) => self.reaction(reaction),
            ProgramForm::Initial(initial) => {
                self.set(Kind::Amount, initial.species.span.text(files), &mut initial.amount);
            }
        }
    }

    fn reaction(&mut self, Reaction { left, right, forward, backward, .. }: &mut Reaction) {
        let [left, right] = [left, right].map(|side| self.side_text(side));
        let directions = [(Some(forward), &left, &right), (backward.as_mut(), &right, &left)];
        for (direction, from, to) in directions {
            let Some(direction) = direction else { continue };
            let enzymes = match &direction.enzymes[..] {
                [] => String::new(),
                _ => self.side_text(&direction.enzymes) + " ~ ",
            };
            self.set(Kind::Rate, &format!("{enzymes}{from} -> {to}"), &mut direction.rate);
        }
    }

    fn side_text(&self, side: &Terms) -> String {
        let terms = side.iter().map(|(count, species)| match species.span.text(self.files) {
            text if *count == 1 => text.to_owned(),
            text => format!("{count} {text}"),
        });
        terms.collect::<Vec<_>>().join(" + ")
    }

    fn set(&mut self, kind: Kind, owner: &str, Rate { expr, span }: &mut Rate) {
        // A rate or a volume that is left out is 1, and has the span of some other token.
        let is_written = span.text(self.files).contains(|it: char| it.is_ascii_digit());
        let is_implied = !is_written && expr.as_constant().is_some();
        if !(is_implied && kind == Kind::Size) {
            let span: Span = if is_implied { span.after() } else { *span };
            self.unnamed.formula((kind, owner), (expr, span), self.files, |_| None);
        }
    }
}
