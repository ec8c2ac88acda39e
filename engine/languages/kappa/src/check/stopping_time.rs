//! Kappa 3's `[T] = c`, which is an alarm for the time `c`.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::{Binary, Expr};
use bindery_base::number::exact;
use bindery_base::source::{Edit, Span};
use bindery_rules::{Alarm, Builtin, Formula, Intervention, Leaf, Model};

/// Gives an intervention an alarm if its condition needs `[T] = c` to hold. The test itself is
/// dropped if it is the whole condition, and the intervention does not repeat.
pub(super) fn set_alarm(intervention: &mut Intervention, is_written_once: bool) {
    let span = intervention.condition.span;
    let Some((time, is_whole)) = required_time(&intervention.condition.value) else { return };
    let waits = is_whole && is_written_once;
    if waits {
        intervention.condition = Formula::number(1.0, span);
    }
    let replaces = Some(if waits { span } else { Span { end: span.start, ..span } });
    intervention.alarm = Some(Alarm { period: Formula::new(time, span), waits, replaces });
}

/// What the time must equal for a condition to hold, and whether the condition asks nothing else.
fn required_time(condition: &Expr<Leaf>) -> Option<(Expr<Leaf>, bool)> {
    let Expr::Chain(first, rest) = condition else { return None };
    let own =
        rest.iter().rposition(|(operator, _)| *operator != Binary::And).map_or(0, |it| it + 1);
    let (own, further) = rest.split_at(own);
    let time = Expr::Leaf(Leaf::Builtin(Builtin::Time));
    let found = match own {
        [(Binary::Equal, right)] if **first == time => Some(right.clone()),
        [left @ .., (Binary::Equal, right)] if *right == time => {
            let step = |all, (operator, next): &(Binary, Expr<Leaf>)| {
                Expr::binary(*operator, all, next.clone())
            };
            Some(left.iter().fold((**first).clone(), step))
        }
        _ => None,
    };
    let in_further = || Some((further.iter().find_map(|(_, it)| required_time(it))?.0, false));
    found.map(|time| (time, further.is_empty())).or_else(in_further)
}

/// The error for an alarm whose time is negative, or not known at the start. `constants` leaves out
/// the variables that are updated.
pub(super) fn check_time(alarm: &Alarm, constants: &[Option<f64>]) -> Option<Diagnostic> {
    let is_fixed = alarm.period.constant(constants).is_some_and(|time| time >= 0.0);
    (alarm.replaces.is_some() && !is_fixed).then(|| {
        Diagnostic::error(alarm.period.span, "`[T] =` needs a constant time of 0 or more")
            .hint("for a time that changes during the run, write `[T] >`")
    })
}

/// The edits that write the alarms of a Kappa 3 file in Kappa 4, where a period is a plain number.
pub fn alarm_edits(model: &Model, file: u32, parameters: &[(String, f64)]) -> Vec<Edit> {
    let constants = model.constants(parameters);
    let edit = |intervention: &Intervention| {
        let alarm = intervention.alarm.as_ref()?;
        let span = alarm.replaces.filter(|span| span.file == file)?;
        let text = match (alarm.waits, alarm.timing(&constants)) {
            (true, (period, true)) => format!("alarm {} ", exact(period)),
            (true, (_, false)) => "[true] ".to_owned(),
            (false, (period, _)) => format!("alarm {} ", exact(period)),
        };
        // The text may have had no spaces around the condition.
        let source = &model.files[file as usize].text;
        let has_space_after = source[span.end as usize..].starts_with(' ');
        let has_space_before = source[..span.start as usize].ends_with([' ', '\t', ':']);
        let text = if has_space_after { text.trim_end() } else { &text };
        Some(Edit { span, text: format!("{}{text}", if has_space_before { "" } else { " " }) })
    };
    model.interventions.iter().filter_map(edit).collect()
}
