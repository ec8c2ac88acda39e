//! Finds the rates and probabilities that are plain numbers.

use bindery_base::source::SourceFile;
use bindery_base::unnamed::{Kind, Unnamed};

use crate::syntax::tree::{Expression, INFINITE_RATE, Rule, Statement};
use crate::syntax::xml::is_xml;

/// Shows them to `unnamed`, and puts the values that it has for them into the statements.
pub fn set_numbers(statements: &mut [Statement], files: &[SourceFile], unnamed: &mut Unnamed) {
    let is_translated: Vec<bool> = files.iter().map(|file| is_xml(&file.text)).collect();
    let mut set = |kind, owner: &str, Expression { term, span }: &mut Expression| {
        // In XML a span is only near its number, so nothing can be written there.
        let span = if is_translated[span.file as usize] { span.after() } else { *span };
        if term.as_constant() != Some(INFINITE_RATE) {
            unnamed.formula((kind, owner), (term, span), files, |_| None);
        }
    };
    for statement in statements {
        let Statement::Rule(Rule { species, rate, branches, .. }) = statement else { continue };
        set(Kind::Rate, &species.text, rate);
        // One probability can only change by itself if `ow` takes up the difference.
        if branches.iter().all(|branch| branch.probability.is_some()) {
            continue;
        }
        for branch in branches {
            let children: Vec<&str> = branch.children.iter().map(|it| &*it.species.text).collect();
            let owner = format!("{} -> {{{}}}", species.text, children.join(","));
            branch.probability.iter_mut().for_each(|it| set(Kind::Probability, &owner, it));
        }
    }
}
