//! The results of a fit as CSV or TSV files.

use bindery::number::exact;
use bindery::plot_file::{Format, text_cell};

use super::json::{limits, verdict};
use super::results::Findings;

/// A row for each fitted constant. An end of its interval that the data do not set is left empty.
pub fn estimates(Findings { report, .. }: &Findings<'_>, format: Format) -> String {
    let rows = report.estimates.iter().map(|it| {
        let [lower, upper] = limits(it).map(|end| end.map(exact).unwrap_or_default());
        [
            text_cell(&it.name).into_owned(),
            exact(it.value),
            lower,
            upper,
            verdict(it.verdict).to_owned(),
        ]
    });
    table(["constant", "value", "lower", "upper", "verdict"], rows, format)
}

/// A row for each measurement.
pub fn residuals(findings: &Findings<'_>, format: Format) -> String {
    let Findings { description, best, .. } = findings;
    let rows = description.measurements.iter().enumerate().map(|(at, it)| {
        let [series, over] = names(findings, it.series);
        let (model, sd) = (best.prediction.values[at], best.prediction.deviations[at]);
        let [x, measured, model, sd, residual] =
            [it.x, it.value, model, sd, best.residuals[at]].map(exact);
        [series, over, x, measured, model, sd, residual]
    });
    table(["series", "over", "x", "measured", "model", "sd", "residual"], rows, format)
}

/// A row for each point of each curve.
pub fn curves(findings: &Findings<'_>, format: Format) -> String {
    let rows = findings.report.curves.iter().flat_map(|curve| {
        let [series, over] = names(findings, curve.series);
        curve.points.iter().map(move |&(x, y)| [series.clone(), over.clone(), exact(x), exact(y)])
    });
    table(["series", "over", "x", "model"], rows, format)
}

/// A row for each point of each profile.
pub fn profiles(Findings { report, .. }: &Findings<'_>, format: Format) -> String {
    let rows = report.estimates.iter().flat_map(|it| {
        it.profile.iter().map(|&(x, y)| [text_cell(&it.name).into_owned(), exact(x), exact(y)])
    });
    table(["constant", "value", "objective"], rows, format)
}

/// The cells for the name of a series and for what it runs over.
fn names(findings: &Findings<'_>, series: usize) -> [String; 2] {
    let series = &findings.description.series[series];
    [&series.name, &series.x_label].map(|name| text_cell(name).into_owned())
}

fn table<const N: usize>(
    titles: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
    format: Format,
) -> String {
    let separator = if format == Format::Tsv { "\t" } else { "," };
    [titles.map(str::to_owned)]
        .into_iter()
        .chain(rows)
        .map(|row| row.join(separator) + "\n")
        .collect()
}
