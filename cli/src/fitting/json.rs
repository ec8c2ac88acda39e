//! The results of a fit, for a program to read.

use bindery::fit::{End, Estimate, Ranking, Stage, Verdict};
use serde_json::{Map, Value, json};

use super::results::Findings;

/// The word for a verdict in JSON and in tables.
pub fn verdict(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Determined => "determined",
        Verdict::AtLeast => "at least",
        Verdict::AtMost => "at most",
        Verdict::Undetermined => "undetermined",
        _ => "not profiled",
    }
}

/// The lower and the upper end of an interval, as far as the data set them.
pub fn limits(estimate: &Estimate) -> [Option<f64>; 2] {
    estimate.interval.map(|ends| ends.map(End::limit)).unwrap_or_default()
}

fn object<'a>(entries: impl IntoIterator<Item = (&'a str, Value)>) -> Map<String, Value> {
    entries.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
}

/// One object, on several lines.
pub fn write(findings: &Findings<'_>) -> String {
    let Findings { description, settings, report, best } = findings;
    let interval = |it: &Estimate| {
        let [lower, upper] = limits(it);
        json!({ "lower": lower, "upper": upper, "verdict": verdict(it.verdict), "remark": it.remark })
    };
    let profiled = report.estimates.iter().filter(|it| it.interval.is_some());
    let ranking = |Ranking { effects, .. }: &Ranking| {
        effects
            .iter()
            .map(|it| json!({ "constant": it.constant, "sensitivity": it.sensitivity }))
            .collect()
    };
    let measurements = description.measurements.iter().enumerate().map(|(at, it)| {
        json!({
            "series": description.series[it.series].name,
            "x": it.x,
            "measured": it.value,
            "model": best.prediction.values[at],
            "sd": best.prediction.deviations[at],
            "residual": best.residuals[at],
        })
    });
    let whole = json!({
        "objective": best.objective,
        "objective_name": description.objective.name(),
        "formula": report.formula,
        "chi2": best.chi_square(),
        "parameters": object(report.estimates.iter().map(|it| (&*it.name, it.value.into()))),
        "intervals": object(profiled.map(|it| (&*it.name, interval(it)))),
        "free_scales": object(findings.free_scales().into_iter().map(|(name, it)| (name, it.into()))),
        "rankings": object(report.rankings.iter().map(|it| (&*it.observable, ranking(it)))),
        "measurements": measurements.collect::<Value>(),
        "finished": report.stage == Stage::Done,
        "seed": (settings.searches || description.is_stochastic).then_some(settings.seed),
        "runs": report.runs,
        "starts": report.starts,
        "agreeing_starts": report.agreeing_starts,
        "start_objectives": report.start_objectives,
        "simulations": report.simulations,
        "failed_simulations": report.failed_simulations,
        "failure": report.failure.as_ref().map(|it| &it.message),
        "notes": report.notes,
    });
    format!("{whole:#}\n")
}
