//! Finds the rates, amounts and sizes that are plain numbers.

use bindery_base::source::SourceFile;
use bindery_base::unnamed::{Kind, Unnamed};

use crate::syntax::tree::{Expression, Tree};

/// Shows them to `unnamed`, and puts the values that it has for them into the tree.
pub(super) fn set_numbers(tree: &mut Tree, files: &[SourceFile], unnamed: &mut Unnamed) {
    let mut set = |kind, owner: &str, Expression { term, span }: &mut Expression| {
        unnamed.formula((kind, owner), (term, *span), files, |_| None);
    };
    for compartment in &mut tree.compartments {
        set(Kind::Size, &compartment.name.text, &mut compartment.size);
    }
    for seed in &mut tree.seeds {
        set(Kind::Amount, seed.pattern.span.text(files), &mut seed.value);
    }
    for rule in &mut tree.rules {
        let forward = rule.label.as_ref().map_or(rule.rewrite.text(files), |label| &label.text);
        set(Kind::Rate, forward, &mut rule.rate);
        if let Some(rate) = &mut rule.reverse_rate {
            let prefix = if rule.label.is_some() { "_reverse_" } else { "reverse of " };
            set(Kind::Rate, &format!("{prefix}{forward}"), rate);
        }
    }
}
