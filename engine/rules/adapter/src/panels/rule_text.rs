//! Finds the rule at the cursor, and describes a rule's rates in words.

use bindery_base::number::significant;
use bindery_base::source::{Position, Span};
use bindery_base::view::Action;
use bindery_rules::{Formula, Leaf, Model, Notation, RateLaw, Rule, RuleId};

/// Returns the value of a formula, if it is known.
pub type Evaluate<'a> = &'a dyn Fn(&Formula) -> Option<f64>;

/// The rule that the cursor is in. If the cursor is in the second rate of a reversible rule, it is
/// the reverse rule.
pub fn rule_at(model: &Model, cursor: Option<Position>) -> Option<RuleId> {
    let (mut cursor, rules) = (cursor?, model.kinetic_rules());
    // A rule of BNGL has a line of its own, and is usually indented.
    if model.notation == Notation::Bngl {
        let rest = model.files.get(cursor.file as usize)?.text.get(cursor.offset as usize..)?;
        let code = rest.trim_start_matches([' ', '\t']);
        if !code.starts_with(['#', '\r', '\n']) {
            cursor.offset += (rest.len() - code.len()) as u32;
        }
    }
    let after = rules
        .partition_point(|rule| (rule.span.file, rule.span.start) <= (cursor.file, cursor.offset));
    let last = after.checked_sub(1).filter(|&last| rules[last].span.contains(cursor))?;
    let is_forward = rules[last].is_reverse && cursor.offset < rules[last].rate.span.start;
    Some(RuleId::new(last - usize::from(is_forward)))
}

/// Puts the cursor where [`rule_at`] finds this rule.
pub fn go_to_rule(rule: &Rule) -> Action {
    let span = if rule.is_reverse { rule.rate.span } else { rule.span };
    Action::GoTo(Span { end: span.start, ..span })
}

/// The value of a formula, unless it depends on where its rule applies.
pub fn value_of(formula: &Formula, evaluate: Evaluate) -> Option<f64> {
    if formula.value.any_leaf(|leaf| matches!(leaf, Leaf::Local(_))) {
        None
    } else {
        evaluate(formula)
    }
}

/// The rate law of a rule as BNGL writes it, unless it is mass action.
pub fn law_text(model: &Model, rule: &Rule, evaluate: Evaluate) -> Option<String> {
    let (name, parts) = match &rule.complexes.as_ref()?.law {
        RateLaw::MassAction => return None,
        RateLaw::Total => return Some(formula_text(model, &rule.rate, evaluate) + " TotalRate"),
        RateLaw::Saturating { half } => ("Sat", vec![&rule.rate, half]),
        RateLaw::Hill { half, exponent } => ("Hill", vec![&rule.rate, half, exponent]),
        RateLaw::MichaelisMenten { half } => ("MM", vec![&rule.rate, half]),
        RateLaw::Arrhenius { phi } => ("Arrhenius", vec![phi, &rule.rate]),
    };
    let values = parts.into_iter().map(|part| Some(significant(value_of(part, evaluate)?, 5)));
    Some(match values.collect::<Option<Vec<_>>>() {
        Some(values) => format!("{name}({})", values.join(", ")),
        // Each part has the place of the whole law.
        None => rule.rate.span.text(&model.files).to_owned(),
    })
}

/// The value of a formula, or else its text.
pub fn formula_text(model: &Model, formula: &Formula, evaluate: Evaluate) -> String {
    let text = || formula.span.text(&model.files).to_owned();
    value_of(formula, evaluate).map_or_else(text, |value| significant(value, 5))
}

/// A sentence such as "Rate 0.1 between complexes and 2 within one."
pub fn describe_rate(model: &Model, rule: &Rule, evaluate: Evaluate) -> String {
    let text = |formula| formula_text(model, formula, evaluate);
    if let Some(law) = law_text(model, rule, evaluate) {
        return format!("Rate law {law}.");
    }
    let Some(unary) = &rule.unary else { return format!("Rate {}.", text(&rule.rate)) };
    let radius = unary.radius.iter().map(|radius| format!(", up to {} bonds apart", text(radius)));
    let (binary, unary, radius) = (text(&rule.rate), text(&unary.rate), String::from_iter(radius));
    format!("Rate {binary} between complexes and {unary} within one{radius}.")
}
