//! Checks `%def` lines.

use std::str::FromStr;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::run::Sampling;

use super::{Check, Checker, unknown};
use crate::syntax::tree::Name;

const KEYS: [&str; 13] = [
    "seed",
    "T0",
    "plotPeriod",
    "outputFileName",
    "traceFileName",
    "deltaActivitiesFileName",
    "dumpIfDeadlocked",
    "maxConsecutiveClash",
    "progressBarSize",
    "progressBarSymbol",
    "displayCompression",
    "cflowFileName",
    "dotCflows",
];

impl Checker<'_> {
    /// Checks a `%def`, which has at least one value. A later line replaces an earlier one.
    pub fn setting(&mut self, key: &Name, values: &[Name]) -> Check<()> {
        let settings = &mut self.model.settings;
        let value = &values[0];
        let text = || Some(value.text.clone());
        match &*key.text {
            "seed" => settings.run.seed = Some(parse::<i128>(value, "a whole number")? as u64),
            "T0" => settings.start_time = finite(value)?,
            "plotPeriod" => settings.run.sampling = Some(sampling(value, values.get(1))?),
            "outputFileName" => settings.run.plot_file = text(),
            "traceFileName" => settings.trace_file = text(),
            "deltaActivitiesFileName" => settings.activity_file = text(),
            "dumpIfDeadlocked" => {
                settings.dump_if_deadlocked =
                    matches!(one_of(value, &["true", "false", "yes", "no"])?, "true" | "yes");
            }
            "maxConsecutiveClash" => {
                settings.max_consecutive_clash = parse(value, "a whole number")?
            }
            "progressBarSize" => {
                settings.run.progress_width = Some(parse::<u16>(value, "a whole number")?.into())
            }
            "progressBarSymbol" => {
                settings.run.progress_symbol = Some(parse(value, "one character")?)
            }
            "displayCompression" => {
                let kind = |value| one_of(value, &["none", "weak", "strong"]).map(str::to_owned);
                settings.story_compressions = values.iter().map(kind).collect::<Check<_>>()?;
            }
            "cflowFileName" => settings.story_file = text(),
            "dotCflows" => {
                settings.story_format =
                    match one_of(value, &["dot", "html", "json", "true", "false", "yes", "no"])? {
                        "true" | "yes" => "dot",
                        "false" | "no" => "html",
                        format => format,
                    }
                    .to_owned();
            }
            other => {
                let hint = format!("the keys are: {}", KEYS.join(", "));
                return Err(unknown(&format!("`%def` key \"{other}\""), key, hint, KEYS));
            }
        }
        Ok(())
    }
}

fn wrong_value(value: &Name, expected: &str) -> Diagnostic {
    Diagnostic::error(value.span, format!("\"{}\" is not a value for this key", value.text))
        .hint(format!("give {expected}"))
}

fn parse<T: FromStr>(value: &Name, expected: &str) -> Check<T> {
    value
        .text
        .parse()
        .or_else(|_| value.text.trim().parse())
        .map_err(|_| wrong_value(value, expected))
}

fn finite(value: &Name) -> Check<f64> {
    let number: f64 = parse(value, "a number")?;
    if number.is_finite() { Ok(number) } else { Err(wrong_value(value, "a finite number")) }
}

fn one_of(value: &Name, choices: &[&'static str]) -> Check<&'static str> {
    let found = choices.iter().find(|&&choice| choice == value.text);
    found.copied().ok_or_else(|| wrong_value(value, &format!("one of: {}", choices.join(", "))))
}

fn sampling(period: &Name, unit: Option<&Name>) -> Check<Sampling> {
    const UNITS: [&str; 6] = ["t.u.", "time units", "time", "events", "event", "e"];
    let in_events = unit
        .map(|unit| one_of(unit, &UNITS))
        .transpose()?
        .is_some_and(|unit| unit.starts_with('e'));
    Ok(match finite(period)? {
        ..0.0 => return Err(wrong_value(period, "a period of 0 or more")),
        0.0 => Sampling::Never,
        period if in_events => Sampling::Events(period.ceil() as u64),
        period => Sampling::Time(period),
    })
}
