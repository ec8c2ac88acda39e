//! Writes the one Kappa 4 file that repeats a run: `inputs.ka`.
//!
//! The file is the model's own text, with its comments. The run's settings, the values given from
//! outside and the typed interventions are written into it, and so are the partners of each site.

mod signatures;

use std::fmt::Write;

use crate::syntax::tree::StatementKind;
use crate::syntax::{Dialect, parse};
use bindery_adapter::RuleRun;
use bindery_base::number::exact;
use bindery_base::run::{Progress, RunSettings, Sampling};
use bindery_base::source::{Edit, apply_edits};

use bindery_sim::directly_after;

use crate::text::KappaText;
use signatures::with_partners;

/// How the file begins.
pub const HEADING: &str = "// Repeats a run of Bindery";

pub fn replay(run: &RuleRun, source: &KappaText) -> String {
    let (model, settings, simulation) = (&run.model, &run.settings, &run.simulation);
    let mut text = format!("{HEADING} {}.\n", env!("CARGO_PKG_VERSION"));
    if settings.flag("exact-time") {
        text += "// Run it with --exact-time.\n";
    }
    if let Some(convention) = settings.option("symmetry").filter(|&convention| convention != "none")
    {
        _ = writeln!(text, "// Run it with --symmetry {convention}.");
    }
    let mut end = simulation.progress();
    if simulation.has_acted_in_last_step() {
        _ = writeln!(
            text,
            "// Run it with -l {}, for what acts in the last step.",
            exact(end.time)
        );
        end.time = directly_after(end.time);
    }
    let mut overrides: Vec<&(String, f64)> =
        model.options.variables.iter().chain(&settings.parameters).rev().collect();
    overrides.sort_by_key(|(name, _)| name);
    overrides.dedup_by_key(|(name, _)| name);
    let mut body = String::new();
    for (file, index) in source.kappa4_files(model, &settings.parameters).zip(0..) {
        let keeps_inits = model.options.mixture_file.is_none_or(|mixture| mixture == index);
        body +=
            &apply_overrides(&file, &mut overrides, keeps_inits, settings.rescale().ok().flatten());
    }
    for (name, value) in overrides {
        _ = writeln!(text, "%var: '{name}' {}", exact(*value));
    }
    text = text
        + "\n"
        + &with_partners(&body, simulation.state().model())
        + "\n"
        + &definitions(settings);
    for typed in simulation.typed_interventions().iter().filter(|typed| !typed.effects.is_empty()) {
        let mut when = condition(typed.at, typed.is_between_events);
        if simulation.has_passed_deadlock() && typed.is_between_events {
            // An alarm that could act during an earlier deadlock would delay the tests of the time.
            let alarm = if typed.is_in_deadlock { String::new() } else { when + " " };
            when = format!("{alarm}[E] = {} && [T] >= {}", typed.at.events, exact(typed.at.time));
        }
        _ = writeln!(text, "%mod: {when} do {};", typed.effects.join("; "));
    }
    let is_between_events = simulation.is_between_events() || simulation.has_acted_in_last_step();
    // `$STOP` comes before a row that is due after the same event.
    let is_at_row =
        matches!(settings.sampling, Sampling::Events(period) if end.events.is_multiple_of(period));
    let row = if is_at_row && !is_between_events { "$PLOTENTRY; " } else { "" };
    text + &format!("%mod: {} do {row}$STOP;\n", condition(end, is_between_events))
}

/// The text of a file with its variables overridden and its `%init` lines removed or scaled. The
/// values that it uses are removed from `overrides`.
fn apply_overrides(
    file: &str,
    overrides: &mut Vec<&(String, f64)>,
    keeps_inits: bool,
    scale: Option<f64>,
) -> String {
    if overrides.is_empty() && keeps_inits && scale.is_none() {
        return file.to_owned();
    }
    let mut edits = Vec::new();
    for statement in parse(0, file, Dialect::Kappa4).statements {
        match (statement.kind, scale) {
            (StatementKind::Variable { name, value, .. }, _) => {
                let place = overrides.iter().position(|pair| pair.0 == name.text);
                edits.extend(place.map(|place| Edit {
                    span: value.span,
                    text: exact(overrides.remove(place).1),
                }));
            }
            (StatementKind::Init { .. }, _) if !keeps_inits => {
                edits.push(Edit { span: statement.span, text: String::new() })
            }
            (StatementKind::Init { amount, .. }, Some(scale)) => {
                edits.push(Edit {
                    span: amount.span,
                    text: format!("{scale} * ({})", &file[amount.span.range()]),
                });
            }
            _ => {}
        }
    }
    apply_edits(file, &edits)
}

/// The `%def` lines for the run's settings. They come after the model's own, and so override them.
fn definitions(settings: &RunSettings) -> String {
    let mut text = format!("%def: \"seed\" \"{}\"\n", settings.seed);
    if let Some(time) = settings.start_time {
        _ = writeln!(text, "%def: \"T0\" \"{}\"", exact(time));
    }
    _ = match settings.sampling {
        Sampling::Time(period) => {
            writeln!(text, "%def: \"plotPeriod\" \"{}\" \"t.u.\"", exact(period))
        }
        Sampling::Events(period) => writeln!(text, "%def: \"plotPeriod\" \"{period}\" \"events\""),
        Sampling::Never => writeln!(text, "%def: \"plotPeriod\" \"0\""),
        Sampling::Automatic => Ok(()),
    };
    text
}

/// What makes a `%mod` line act at this point of the run.
fn condition(at: Progress, is_between_events: bool) -> String {
    match at.null_events {
        _ if is_between_events && at.time > 0.0 => format!("alarm {}", exact(at.time)),
        0 => format!("[E] = {}", at.events),
        null_events => format!("[E] = {} && [E-] = {null_events}", at.events),
    }
}
