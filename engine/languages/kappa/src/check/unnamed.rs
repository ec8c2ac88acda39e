//! Finds the rates and initial amounts that are plain numbers.

use bindery_base::source::SourceFile;
use bindery_base::unnamed::{Kind, Unnamed};

use crate::syntax::Parsed;
use crate::syntax::tree::{Atom, Expression, Initial, Rule, StatementKind};

/// Shows them to `unnamed`, and puts the values that it has for them into the trees.
pub(super) fn set_numbers(parsed: &mut [Parsed], files: &[SourceFile], unnamed: &mut Unnamed) {
    for statement in parsed.iter_mut().flat_map(|file| &mut file.statements) {
        let mut set = |kind, owner: &str, Expression { value, span }: &mut Expression| {
            unnamed.formula((kind, owner), (value, *span), files, literal);
        };
        match &mut statement.kind {
            StatementKind::Rule(rule) => {
                let Rule { label, rewrite, rate, reverse_rate, .. } = &mut **rule;
                let forward = label.as_ref().map_or(rewrite.span.text(files), |it| &it.text);
                let reverse = match label {
                    Some(_) => format!("{forward}_op"),
                    None => format!("reverse of {forward}"),
                };
                for (owner, rate) in [(forward, Some(rate)), (&reverse, reverse_rate.as_mut())] {
                    let Some(rate) = rate else { continue };
                    set(Kind::Rate, owner, &mut rate.binary);
                    rate.unary.iter_mut().for_each(|unary| set(Kind::UnaryRate, owner, unary));
                }
            }
            StatementKind::Init { amount, what: Initial::Agents(pattern), .. } => {
                set(Kind::Count, pattern.span.text(files), amount);
            }
            StatementKind::Init { amount, what: Initial::Tokens(tokens), .. } => {
                let names: Vec<&str> = tokens.iter().map(|token| token.text.as_str()).collect();
                set(Kind::Amount, &names.join(", "), amount);
            }
            // A variable that holds only numbers is a named constant already.
            StatementKind::Variable { name, value: Expression { value, span }, is_plotted }
                if !*is_plotted && value.any_leaf(|atom| literal(atom).is_none()) =>
            {
                unnamed.factor(&name.text, (value, *span), files, literal);
            }
            _ => {}
        }
    }
}

fn literal(atom: &Atom) -> Option<f64> {
    match atom {
        Atom::Integer(value) => Some(*value),
        _ => None,
    }
}
