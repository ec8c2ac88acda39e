//! eSTG against the exact and ODE values of the paper's examples, and eSTGt's own files.

use std::sync::Arc;

use bindery::language::{CompileOptions, Compiled, Model};
use bindery::run::{Limit, Output, RunSettings, Sampling, Slice, Status};
use bindery::source::SourceFile;

use crate::corpus;

fn compile(file: SourceFile) -> Compiled {
    bindery::registry::for_file(&file).compile(&[file], &CompileOptions::default())
}

/// A program of the paper, with some more statements.
fn paper(name: &str, more: &str) -> Option<Arc<dyn Model>> {
    let file = corpus::read(&corpus::folder("estg/paper")?.join(format!("{name}.estg")));
    Some(compile(SourceFile::new(&file.name, format!("{}\n{more}", file.text))).model.unwrap())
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
    let options = options.iter().chain(&[("no-tree", "true")]);
    let settings = RunSettings {
        seed: 1,
        stream,
        limit: Some(Limit::Time(until)),
        sampling: Sampling::Time(until / rows),
        options: options.map(|&(key, value)| (key.into(), value.into())).collect(),
        ..RunSettings::default()
    };
    let (mut run, mut output) = (model.clone().start(&settings).unwrap(), Output::default());
    let mut statuses = std::iter::repeat_with(|| run.advance(Slice::of(100_000), &mut output));
    let status = statuses.find(|it| !matches!(it, Status::Running | Status::Loading(_))).unwrap();
    run.close(&mut output);
    let lines =
        output.files.iter().flat_map(|it| str::from_utf8(&it.bytes).unwrap().lines().skip(1));
    End {
        status,
        rows: output.rows.chunks(run.columns().len()).map(Vec::from).collect(),
        living: lines.map(|line| line.split(',').map(Into::into).collect()).collect(),
    }
}

fn runs(model: &Arc<dyn Model>, until: f64, count: u64) -> Vec<End> {
    (0..count).map(|stream| run(model, until, &[], stream)).collect()
}

fn runs_with_states(model: &Arc<dyn Model>, until: f64, count: u64) -> Vec<End> {
    (0..count).map(|stream| run(model, until, &[("states", "true")], stream)).collect()
}

/// `error` is the standard error of the expected value, if that is not exact.
#[track_caller]
fn assert_near(ends: &[End], value: impl Fn(&End) -> f64, expected: f64, error: f64) {
    let (values, n): (Vec<_>, _) = (ends.iter().map(value).collect(), ends.len() as f64);
    let mean = values.iter().sum::<f64>() / n;
    let variance = values.iter().map(|it| (it - mean) * (it - mean)).sum::<f64>() / (n - 1.0);
    let bound = 4.5 * (variance / n + error * error).sqrt();
    assert!((mean - expected).abs() <= bound, "{mean} is not within {bound} of {expected}");
}

#[track_caller]
fn assert_mean(ends: &[End], value: impl Fn(&End) -> f64, expected: f64) {
    assert_near(ends, value, expected, 0.0);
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
fn stem_cells() {
    let Some(model) = paper("stem-cells", "") else { return };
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
fn luria_delbruck() {
    let Some(model) = paper("luria-delbruck", "") else { return };
    let ends = runs(&model, 1000.0, 5000);
    assert_mean(&ends, |end| f64::from(end.at(2) == 0.0), 0.3697);
    assert_mean(&ends, |end| end.at(2), 4.104);
    assert_mean(&ends, |end| end.at(0), 5.177);
}

#[test]
fn microsatellites() {
    let Some(model) = paper("microsatellites", "state g of SC, Diff = 0 next g + 1") else {
        return;
    };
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
fn generation_counter() {
    let Some(model) = paper("generation-counter", "") else { return };
    for (time, generation) in [(10.0, 7.312), (50.0, 23.051), (100.0, 35.653)] {
        assert_pooled(&runs_with_states(&model, time, 400), "Diff", generation);
    }
}

#[test]
fn logistic() {
    let Some(model) = paper("logistic", "") else { return };
    let table =
        [(4.0, 29.606, 19.575, 35.5), (6.0, 65.936, 24.840, 80.3), (12.0, 98.522, 10.320, 99.9)];
    for (time, mean, deviation, deterministic) in table {
        assert_moments(&runs(&model, time, 2000), 1, mean, deviation);
        assert!((run(&model, time, &[("method", "ode")], 0).at(1) - deterministic).abs() < 0.051);
    }
    assert_mean(&runs(&model, 12.0, 4000), |end| f64::from(end.at(1) == 0.0), 0.00505);
}

#[test]
fn production_and_removal() {
    let Some(model) = paper("production-removal", "") else { return };
    for time in [0.5, 2.0] {
        let p = 1.0 - libm::exp(-time);
        assert_moments(&runs(&model, time, 2000), 1, 1.0 + 99.0 * p, (99.0 * p * (1.0 - p)).sqrt());
        assert!((run(&model, time, &[("method", "ode")], 0).at(1) - 1.0 - 99.0 * p).abs() < 0.01);
    }
}

#[test]
fn crypt() {
    let ends = |more, count| Some(runs(&paper("crypt", more)?, 50.0, count));
    let Some(settled) = ends("", 500) else { return };
    assert_moments(&settled, 1, 10.0, 0.0);
    assert_moments(&settled, 2, 50.0, 5.509);
    assert_mean(&ends("stop when |SC| >= 10", 2000).unwrap(), |end| end.at(0), 2.644);
    assert_moments(&ends("stop when grown", 2000).unwrap(), 0, 4.419, 1.194);
}

#[test]
fn lotka_volterra() {
    let Some(model) = paper("lotka-volterra", "") else { return };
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
fn olfactory_feedback() {
    let Some(on_probability) = paper("olfactory-probability", "") else { return };
    let error = |deviation: f64| deviation / f64::sqrt(4000.0);
    assert_ode(&on_probability, 10.0, [6.754, 181.38]);
    assert_ode(&on_probability, 1e4, [5.349, 754.28]);
    assert_near(&runs(&on_probability, 10.0, 2000), |end| end.at(3), 202.6, error(51.5));

    let on_rate = paper("olfactory-rate", "").unwrap();
    assert_ode(&on_rate, 20.0, [221.97, 237.97]);
    assert_ode(&on_rate, 1e6, [32_779.0, 3475.3]);
    let ends = runs(&on_rate, 20.0, 2000);
    assert_near(&ends, |end| end.at(2), 222.1, error(20.5));
    assert_near(&ends, |end| end.at(3), 238.6, error(13.5));
}

#[test]
fn the_files_of_estgt_import_with_a_warning_and_run() {
    let Some(folder) = corpus::folder("estg/found") else { return };
    let paths = corpus::entries(&folder);
    assert_eq!(paths.len(), 7);
    for path in paths {
        let Compiled { model, diagnostics } = compile(corpus::read(&path));
        assert!(diagnostics.iter().any(|it| it.message.contains("outside this file")), "{path:?}");
        let model = model.unwrap_or_else(|| panic!("{path:?}: {diagnostics:?}"));
        let status = run(&model, 1.0, &[], 0).status;
        assert!(matches!(status, Status::Finished(_)), "{path:?}: {status:?}");
    }
    let stem_cells = compile(corpus::read(&folder.join("stem-cells-2016.xml"))).model.unwrap();
    let ends = runs(&stem_cells, 50.0, 500);
    assert_mean(&ends, |end| end.at(1), 5.0);
    assert_mean(&ends, |end| end.at(2), 25.0 - 20.0 * libm::exp(-1.0));
}
