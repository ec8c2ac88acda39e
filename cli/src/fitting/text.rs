//! The results of a fit, for a person to read.

use bindery::fit::{End, Estimate, Ranking, Stage};
use bindery::number::significant;

use super::results::Findings;

/// Sentences are broken into lines of at most so many characters.
const WIDTH: usize = 100;
const MAX_RANKED: usize = 20;

/// The whole report, in paragraphs.
pub fn write(findings: &Findings<'_>) -> String {
    let Findings { description, settings, report, best } = findings;
    let mut objective = format!("Objective: {}", significant(best.objective, 9));
    if report.stage != Stage::Done {
        objective += &format!(" (interrupted while {})", report.stage.label().to_lowercase());
    }
    let formula: String = report.formula.lines().map(|line| wrapped(line, "  ")).collect();
    let mut paragraphs = vec![format!("{objective}\n{formula}"), estimates(findings)];
    let remarks = report.estimates.iter().filter(|it| !it.remark.is_empty());
    paragraphs
        .push(remarks.map(|it| wrapped(&format!("{}: {}", it.name, it.remark), "")).collect());
    let scales = findings.free_scales().into_iter();
    paragraphs.push(
        scales
            .map(|(name, it)| format!("The scale of {name} is {}.\n", significant(it, 6)))
            .collect(),
    );
    paragraphs.push(residuals(findings));
    paragraphs.extend(report.rankings.iter().map(ranking));
    let is_random = settings.searches || description.is_stochastic;
    let seed = is_random.then(|| format!("The seed was {}.", settings.seed));
    paragraphs.push(report.notes.iter().chain(&seed).map(|note| wrapped(note, "")).collect());
    paragraphs.retain(|paragraph| !paragraph.is_empty());
    paragraphs.join("\n")
}

fn estimates(Findings { description, report, .. }: &Findings<'_>) -> String {
    let end = |end: End| end.limit().map_or("?".to_owned(), |value| significant(value, 4));
    let row =
        |(Estimate { name, value, interval, .. }, unknown): (&Estimate, &bindery::fit::Unknown)| {
            let interval = interval.map(|ends| match ends.map(End::limit) {
                [None, None] => "not determined".to_owned(),
                [_, None] => format!("at least {}", end(ends[0])),
                [None, _] => format!("at most {}", end(ends[1])),
                _ => format!("{} to {}", end(ends[0]), end(ends[1])),
            });
            let bounds =
                [unknown.lower, unknown.upper].map(|bound| significant(bound, 6)).join(" to ");
            [name.clone(), significant(*value, 6), interval.unwrap_or_default(), bounds]
        };
    let rows = report.estimates.iter().zip(&description.unknowns).map(row);
    aligned(["Constant", "Value", "95% interval", "Bounds"], rows.collect())
}

/// How far each series is from the model. The residuals are in units of the deviations, if there are any.
fn residuals(Findings { description, best, .. }: &Findings<'_>) -> String {
    let mut own = vec![Vec::new(); description.series.len()];
    for (measurement, &residual) in description.measurements.iter().zip(&best.residuals) {
        own[measurement.series].push((measurement.x, residual));
    }
    let row = |(series, points): (&bindery::fit::Series, Vec<(f64, f64)>)| {
        let (x, largest) =
            points.iter().max_by(|left, right| left.1.abs().total_cmp(&right.1.abs()))?;
        let mean_square = points.iter().map(|it| it.1 * it.1).sum::<f64>() / points.len() as f64;
        let largest =
            format!("{} at {} {}", significant(*largest, 3), series.x_label, significant(*x, 6));
        Some([
            series.name.clone(),
            points.len().to_string(),
            significant(mean_square.sqrt(), 3),
            largest,
        ])
    };
    let rows = description.series.iter().zip(own).filter_map(row);
    aligned(["Series", "Points", "RMS residual", "Largest"], rows.collect())
}

fn ranking(Ranking { observable, effects, .. }: &Ranking) -> String {
    let rows = effects
        .iter()
        .take(MAX_RANKED)
        .map(|it| [it.constant.clone(), significant(it.sensitivity, 3)]);
    let table =
        aligned(["Constant", &format!("% change of {observable} for 1% more")], rows.collect());
    match effects.len().saturating_sub(MAX_RANKED) {
        0 => table,
        more => format!("{table}and {more} more, which `--json` lists\n"),
    }
}

/// A table with its columns lined up, or nothing if it has no rows. An empty column is left out.
fn aligned<const N: usize>(titles: [&str; N], mut rows: Vec<[String; N]>) -> String {
    let filled: Vec<usize> =
        (0..N).filter(|&at| rows.iter().any(|row| !row[at].is_empty())).collect();
    rows.insert(0, titles.map(str::to_owned));
    let width = |at: usize| rows.iter().map(|row| row[at].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..N).map(width).collect();
    let line = |row: &[String; N]| {
        let cells = filled.iter().map(|&at| format!("{:1$}  ", row[at], widths[at]));
        cells.collect::<String>().replace(char::is_control, " ").trim_end().to_owned() + "\n"
    };
    rows.iter().filter(|_| !filled.is_empty()).map(line).collect()
}

/// A sentence as lines that start with `indent`. Those after the first are indented further.
fn wrapped(text: &str, indent: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < WIDTH => {
                *line += &format!(" {word}")
            }
            Some(_) => lines.push(format!("{indent}  {word}")),
            None => lines.push(format!("{indent}{word}")),
        }
    }
    lines.join("\n") + "\n"
}
