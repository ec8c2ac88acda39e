//! eSTG against the exact and ODE values of the paper's examples, and eSTGt's own files.

use std::sync::Arc;

use bindery::language::{Compiled, Model};
use bindery::run::Status;
use bindery::source::SourceFile;

use crate::harness::files::{entries, load, read};
use crate::harness::runs::{self, Ended, compile};
use crate::harness::statistics::{self, Summary};

/// A program of the paper, with some more statements.
fn paper(name: &str, more: &str) -> Arc<dyn Model> {
    let file = read(&super::folder("estg/paper").join(format!("{name}.estg")));
    runs::model(&[SourceFile::new(&file.name, format!("{}\n{more}", file.text))], None).unwrap()
}

/// How a run ended.
struct End {
    status: Status,
    rows: Vec<Vec<f64>>,
    /// The founder, species and states of each living individual, if they were asked for.
    living: Vec<Vec<String>>,
}

impl End {
    /// The time is column 0.
    fn at(&self, column: usize) -> f64 {
        self.rows.last().unwrap()[column]
    }

    fn of<'a>(&'a self, species: &'a str) -> impl Iterator<Item = &'a Vec<String>> {
        self.living.iter().filter(move |individual| individual[1] == species)
    }
}

fn run(model: &Arc<dyn Model>, until: f64, options: &[(&str, &str)], stream: u64) -> End {
    let rows = if options.contains(&("method", "ode")) { 1000.0 } else { 1.0 };
    let mut settings = runs::settings(until, until / rows);
    settings.stream = stream;
    let options = options.iter().chain(&[("no-tree", "true")]);
    settings.options.extend(options.map(|&(key, value)| (key.into(), value.into())));
    let ended = Ended::run(model, &settings);
    let texts = ended.output.files.iter().map(|file| str::from_utf8(&file.bytes).unwrap());
    let lines = texts.flat_map(|text| text.lines().skip(1));
    End {
        rows: ended.rows().map(Vec::from).collect(),
        living: lines.map(|line| line.split(',').map(Into::into).collect()).collect(),
        status: ended.status,
    }
}

fn runs(model: &Arc<dyn Model>, until: f64, count: u64) -> Vec<End> {
    (0..count).map(|stream| run(model, until, &[], stream)).collect()
}

fn runs_with_states(model: &Arc<dyn Model>, until: f64, count: u64) -> Vec<End> {
    (0..count).map(|stream| run(model, until, &[("states", "true")], stream)).collect()
}

#[track_caller]
fn assert_mean(ends: &[End], value: impl Fn(&End) -> f64, expected: f64) {
    statistics::assert_exact_mean(&ends.iter().map(value).collect::<Vec<_>>(), expected);
}

/// Compares a column with the mean and standard deviation of 4,000 runs.
#[track_caller]
fn assert_sampled(ends: &[End], column: usize, mean: f64, sd: f64) {
    let values: Vec<f64> = ends.iter().map(|end| end.at(column)).collect();
    statistics::assert_mean(&values, Summary { mean, sd, runs: 4000.0 });
}

#[track_caller]
fn assert_moments(ends: &[End], column: usize, mean: f64, deviation: f64) {
    assert_mean(ends, |end| end.at(column), mean);
    assert_mean(ends, |end| (end.at(column) - mean).powi(2), deviation * deviation);
}

/// The mean of the last state, pooled over all runs.
#[track_caller]
fn assert_pooled(ends: &[End], species: &str, mean: f64) {
    let excess =
        |individual: &Vec<String>| individual.last().unwrap().parse::<f64>().unwrap() - mean;
    assert_mean(ends, |end| end.of(species).map(excess).sum(), 0.0);
}

/// The last populations of the ODEs, to the four digits that are given.
#[track_caller]
fn assert_ode(model: &Arc<dyn Model>, time: f64, expected: [f64; 2]) {
    let last = run(model, time, &[("method", "ode")], 0).rows.pop().unwrap();
    for (found, expected) in last.iter().rev().zip(expected.iter().rev()) {
        assert!((found / expected - 1.0).abs() < 5e-4, "{last:?}, not {expected}");
    }
}

#[test]
#[cfg_attr(not(has_corpus), ignore = "needs ../shared/corpus")]
fn the_paper_has_ten_programs() {
    assert_eq!(entries(&super::folder("estg/paper")).len(), 10);
}

#[test]
#[cfg_attr(not(has_corpus), ignore = "needs ../shared/corpus")]
fn stem_cells() {
    let model = paper("stem-cells", "");
    for (time, differentiated) in [(10.0, 13.157), (50.0, 33.445), (100.0, 43.910)] {
        let ends = runs(&model, time, 1000);
        assert_moments(&ends, 1, 10.0, f64::sqrt(time));
        assert_mean(&ends, |end| end.at(2), differentiated);
    }
    let is_lost = |end: &End, founder: u32| end.of("SC").all(|it| it[0] != founder.to_string());
    let lost = |end: &End| (1..=10).filter(|&founder| is_lost(end, founder)).count() as f64 / 10.0;
    assert_mean(&runs_with_states(&model, 100.0, 300), lost, 5.0 / 6.0);
}

#[test]
#[cfg_attr(not(has_corpus), ignore = "needs ../shared/corpus")]
fn luria_delbruck() {
    let model = paper("luria-delbruck", "");
    let ends = runs(&model, 1000.0, 5000);
    assert_mean(&ends, |end| f64::from(end.at(2) == 0.0), 0.3697);
    assert_mean(&ends, |end| end.at(2), 4.104);
    assert_mean(&ends, |end| end.at(0), 5.177);
}

#[test]
#[cfg_attr(not(has_corpus), ignore = "needs ../shared/corpus")]
fn microsatellites() {
    let model = paper("microsatellites", "state g of SC, Diff = 0 next g + 1");
    let ends = runs_with_states(&model, 50.0, 100);
    assert_pooled(&ends, "SC", 5.0);
    assert_pooled(&ends, "Diff", 25.746);
    let over_loci = |end: &End, term: fn(f64, f64) -> f64| {
        let terms = end.living.iter().flat_map(|cells| {
            let divisions = cells[102].parse().unwrap();
            cells[2..102].iter().map(move |locus| term(locus.parse().unwrap(), divisions))
        });
        terms.sum::<f64>()
    };
    assert_mean(&ends, |end| over_loci(end, |locus, _| locus), 0.0);
    assert_mean(&ends, |end| over_loci(end, |locus, g| locus * locus - 0.01 * g), 0.0);
}

#[test]
#[cfg_attr(not(has_corpus), ignore = "needs ../shared/corpus")]
fn generation_counter() {
    let model = paper("generation-counter", "");
    for (time, generation) in [(10.0, 7.312), (50.0, 23.051), (100.0, 35.653)] {
        assert_pooled(&runs_with_states(&model, time, 400), "Diff", generation);
    }
}

#[test]
#[cfg_attr(not(has_corpus), ignore = "needs ../shared/corpus")]
fn logistic() {
    let model = paper("logistic", "");
    let table =
        [(4.0, 29.606, 19.575, 35.5), (6.0, 65.936, 24.840, 80.3), (12.0, 98.522, 10.320, 99.9)];
    for (time, mean, deviation, deterministic) in table {
        assert_moments(&runs(&model, time, 2000), 1, mean, deviation);
        assert!((run(&model, time, &[("method", "ode")], 0).at(1) - deterministic).abs() < 0.051);
    }
    assert_mean(&runs(&model, 12.0, 4000), |end| f64::from(end.at(1) == 0.0), 0.00505);
}

#[test]
#[cfg_attr(not(has_corpus), ignore = "needs ../shared/corpus")]
fn production_and_removal() {
    let model = paper("production-removal", "");
    for time in [0.5, 2.0] {
        let p = 1.0 - libm::exp(-time);
        assert_moments(&runs(&model, time, 2000), 1, 1.0 + 99.0 * p, (99.0 * p * (1.0 - p)).sqrt());
        assert!((run(&model, time, &[("method", "ode")], 0).at(1) - 1.0 - 99.0 * p).abs() < 0.01);
    }
}

#[test]
#[cfg_attr(not(has_corpus), ignore = "needs ../shared/corpus")]
fn crypt() {
    let ends = |more, count| runs(&paper("crypt", more), 50.0, count);
    let settled = ends("", 500);
    assert_moments(&settled, 1, 10.0, 0.0);
    assert_moments(&settled, 2, 50.0, 5.509);
    assert_mean(&ends("stop when |SC| >= 10", 2000), |end| end.at(0), 2.644);
    assert_moments(&ends("stop when grown", 2000), 0, 4.419, 1.194);
}

#[test]
#[cfg_attr(not(has_corpus), ignore = "needs ../shared/corpus")]
fn lotka_volterra() {
    let model = paper("lotka-volterra", "");
    assert_ode(&model, 0.1, [404.4, 1020.8]);
    assert_ode(&model, 0.25, [147.0, 695.4]);
    let rows = run(&model, 4.0, &[("method", "ode")], 0).rows;
    let fewest = rows.iter().map(|row| row[2]).fold(f64::INFINITY, f64::min);
    assert!((fewest - 6.06).abs() < 0.01, "{fewest}");
    let back = rows.windows(2).skip(1).find(|it| it[0][1] >= 900.0 && it[1][1] < 900.0).unwrap();
    assert!(back[0][0] - 5e-4 <= 2.601 && 2.601 <= back[1][0] + 5e-4, "{back:?}");

    let mut ends = (0..200).map(|stream| run(&model, 10.0, &[("max-population", "50000")], stream));
    let exploded = ends.find(|end| matches!(end.status, Status::Failed(_))).unwrap();
    assert_eq!([exploded.at(1), exploded.at(2)], [50_000.0, 0.0]);
}

#[test]
#[cfg_attr(not(has_corpus), ignore = "needs ../shared/corpus")]
fn olfactory_feedback() {
    let on_probability = paper("olfactory-probability", "");
    assert_ode(&on_probability, 10.0, [6.754, 181.38]);
    assert_ode(&on_probability, 1e4, [5.349, 754.28]);
    assert_sampled(&runs(&on_probability, 10.0, 2000), 3, 202.6, 51.5);

    let on_rate = paper("olfactory-rate", "");
    assert_ode(&on_rate, 20.0, [221.97, 237.97]);
    assert_ode(&on_rate, 1e6, [32_779.0, 3475.3]);
    let ends = runs(&on_rate, 20.0, 2000);
    assert_sampled(&ends, 2, 222.1, 20.5);
    assert_sampled(&ends, 3, 238.6, 13.5);
}

#[test]
#[cfg_attr(not(has_corpus), ignore = "needs ../shared/corpus")]
fn the_files_of_estgt_import_with_a_warning_and_run() {
    let folder = super::folder("estg/found");
    let paths = entries(&folder);
    assert_eq!(paths.len(), 7);
    for path in paths {
        let Compiled { model, diagnostics } = compile(&[read(&path)], None);
        assert!(diagnostics.iter().any(|it| it.message.contains("outside this file")), "{path:?}");
        let model = model.unwrap_or_else(|| panic!("{path:?}: {diagnostics:?}"));
        let status = run(&model, 1.0, &[], 0).status;
        assert!(matches!(status, Status::Finished(_)), "{path:?}: {status:?}");
    }
    let stem_cells = load(&folder.join("stem-cells-2016.xml"));
    let ends = runs(&stem_cells, 50.0, 500);
    assert_mean(&ends, |end| end.at(1), 5.0);
    assert_mean(&ends, |end| end.at(2), 25.0 - 20.0 * libm::exp(-1.0));
}
