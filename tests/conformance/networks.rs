//! LBS and SBML against the paper's listings, ODE references and the Discrete Stochastic Models Test
//! Suite, and the ODEs of Kappa models against their simulation.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use bindery::experiment::{Batch, Ensemble, Plan, Results};
use bindery::language::{CompileOptions, Model};
use bindery::registry;
use bindery::run::{Limit, RunSettings, Sampling, Slice};
use bindery::source::SourceFile;

use crate::corpus;

fn compile(file: SourceFile) -> Arc<dyn Model> {
    let compiled =
        registry::for_file(&file).compile(std::slice::from_ref(&file), &CompileOptions::default());
    compiled.model.unwrap_or_else(|| panic!("{}: {:#?}", file.name, compiled.diagnostics))
}

fn load(path: &Path) -> Arc<dyn Model> {
    compile(corpus::read(path))
}

fn with_extension(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let mut paths = corpus::entries(folder);
    paths.retain(|path| path.extension().is_some_and(|it| it == extension));
    paths
}

fn option(key: &str, value: &str) -> RunSettings {
    RunSettings { options: [(key.to_owned(), value.to_owned())].into(), ..RunSettings::default() }
}

/// Runs to `end`, with `periods` rows after the first.
fn run(
    model: &Arc<dyn Model>,
    settings: RunSettings,
    end: f64,
    periods: u32,
    runs: u64,
) -> Results {
    let (limit, sampling) = (Some(Limit::Time(end)), Sampling::Time(end / f64::from(periods)));
    let plan =
        Plan { settings: RunSettings { limit, sampling, ..settings }, runs, ..Plan::default() };
    let mut batch = Batch::new(model.clone(), plan, 0..runs);
    while batch.remaining() > 0 {
        batch.advance(Slice::of(1_000_000));
    }
    let results = batch.take_results();
    assert!(results.failures.is_empty(), "{}", results.failures[0].error);
    results
}

/// A table of numbers under a header, by column.
fn columns(path: &Path, separator: char) -> Vec<(String, Vec<f64>)> {
    let text = corpus::read(path).text;
    let mut lines =
        text.lines().filter(|line| !line.trim().is_empty()).map(|line| line.split(separator));
    let mut columns: Vec<_> =
        lines.next().unwrap().map(|name| (name.trim().to_owned(), Vec::new())).collect();
    for cells in lines {
        columns
            .iter_mut()
            .zip(cells)
            .for_each(|(column, cell)| column.1.push(cell.trim().parse().unwrap()));
    }
    columns
}

#[test]
fn the_listings_expand_to_their_reactions() {
    let Some(folder) = corpus::folder("lbs/paper") else { return };
    let mut compared = 0;
    for listing in with_extension(&folder, "lbs") {
        let expected = listing.with_extension("reactions.txt");
        if expected.exists() {
            let reactions = load(&listing).export("reactions", &RunSettings::default()).unwrap();
            assert_eq!(reactions, corpus::read(&expected).text, "{}", listing.display());
            compared += 1;
        }
    }
    assert_eq!(compared, 10);
}

#[test]
fn the_listing_with_variations_is_twelve_distinct_models() {
    let Some(folder) = corpus::folder("lbs/paper") else { return };
    let model = load(&folder.join("3.8-variation.lbs"));
    let export =
        |format, number: u32| model.export(format, &option("variation", &number.to_string()));
    let expected = corpus::read(&folder.join("3.7-variants.reactions.txt")).text;
    assert!((1..=12).all(|number| export("reactions", number).unwrap() == expected));
    let distinct: std::collections::BTreeSet<_> =
        (1..=12).map(|it| export("ode", it).unwrap()).collect();
    assert!(distinct.len() == 12 && export("ode", 13).is_err());
}

#[test]
fn the_flat_models_follow_their_ode_references() {
    let Some(folder) = corpus::folder("lbs/flat") else { return };
    let models = with_extension(&folder, "crn");
    assert_eq!(models.len(), 4);
    for path in models {
        let reference = columns(&path.with_extension("tsv"), '\t');
        let results = run(&load(&path), option("method", "ode"), reference[0].1[100], 100, 1);
        for (index, (name, expected)) in reference[1..].iter().enumerate() {
            assert_eq!(*name, results.observables[index]);
            let curve = results.ensemble(0).unwrap().curve(index).zip(expected);
            let error =
                curve.map(|((_, ours), theirs)| (ours.mean - theirs).abs()).fold(0.0, f64::max);
            let largest = expected.iter().copied().fold(0.0, f64::max);
            assert!(error <= 2e-4 * largest, "{name} of {}: {}", path.display(), error / largest);
        }
    }
}

/// The exact excess kurtosis of case 00003: 100 lines of descent with birth rate 1 and death rate
/// 1.1, each extinct or of geometric size.
///
/// The suite's `Y` takes a distribution to be normal, and its guide warns that correct simulators
/// fail it in this case. Here the excess reaches 93, so `Y` has a standard deviation of 7 and not 1.
fn excess_kurtosis_near_extinction(time: f64) -> f64 {
    let growth = (-0.1 * time).exp_m1();
    let ratio = growth / (growth - 0.1);
    let extinct = 1.1 * ratio;
    let chance = |size: i32| match size {
        0 => extinct,
        _ => (1.0 - extinct) * (1.0 - ratio) * ratio.powi(size - 1),
    };
    let deviation = |size: i32| f64::from(size) - (1.0 + growth);
    let moment =
        |order| (0..1000).map(|size| chance(size) * deviation(size).powi(order)).sum::<f64>();
    (moment(4) / moment(2).powi(2) - 3.0) / 100.0
}

/// How often one observable misses the suite's ranges for its mean and its variance.
fn misses(
    ensemble: &Ensemble,
    observable: usize,
    means: &[f64],
    sds: &[f64],
    excess_kurtosis: fn(f64) -> f64,
) -> usize {
    assert_eq!(ensemble.times().len(), means.len());
    let points = ensemble.curve(observable).zip(means.iter().zip(sds));
    let missed = points.map(|((time, ours), (&mean, &sd))| {
        if sd == 0.0 {
            return usize::from(ours.mean != mean || ours.sd != 0.0);
        }
        let runs = ours.runs as f64;
        let z = runs.sqrt() * (ours.mean - mean) / sd;
        let y =
            (runs / (2.0 + excess_kurtosis(time))).sqrt() * (ours.sd * ours.sd / (sd * sd) - 1.0);
        usize::from(z.abs() >= 3.0) + usize::from(y.abs() >= 5.0)
    });
    missed.sum()
}

/// The suite counts one miss as good, and a second seed may make up for the first.
/// `rename` gives the model's name for a column of the suite.
fn passes_case(
    model: &Arc<dyn Model>,
    case: &Path,
    runs: u64,
    rename: fn(&str) -> &str,
) -> Result<(), String> {
    let number = case.file_name().unwrap().to_string_lossy();
    let reference = columns(&case.join(format!("{number}-results.csv")), ',');
    let kurtosis = if number == "00003" { excess_kurtosis_near_extinction } else { |_| 0.0 };
    let attempt = |seed| {
        let results = run(model, RunSettings { seed, ..RunSettings::default() }, 50.0, 50, runs);
        let tested = reference.iter().filter_map(|(name, means)| {
            let name = name.strip_suffix("-mean")?;
            let (_, sds) =
                reference.iter().find(|(other, _)| *other == format!("{name}-sd")).unwrap();
            let observable = results.observables.iter().position(|it| it == rename(name)).unwrap();
            Some(misses(results.ensemble(0).unwrap(), observable, means, sds, kurtosis))
        });
        tested.max().unwrap()
    };
    match attempt(1) {
        0 | 1 => Ok(()),
        first => match attempt(2) {
            0 | 1 => Ok(()),
            second => Err(format!("{number} has {first} and {second} misses")),
        },
    }
}

fn assert_suite_passes(runs: u64) {
    let Some(folder) = corpus::folder("dsmts") else { return };
    let cases: Vec<_> = corpus::entries(&folder).into_iter().filter(|path| path.is_dir()).collect();
    let failure = |case: &PathBuf| {
        passes_case(&load(&with_extension(case, "xml")[0]), case, runs, |name| name).err()
    };
    assert_eq!(
        (cases.len(), cases.iter().filter_map(failure).collect()),
        (39, Vec::<String>::new())
    );
}

#[test]
fn the_stochastic_test_suite_passes() {
    assert_suite_passes(1000);
}

#[test]
#[ignore = "takes minutes"]
fn the_stochastic_test_suite_passes_with_ten_thousand_runs() {
    assert_suite_passes(10_000);
}

#[test]
fn the_written_chains_are_those_of_the_suite() {
    let (Some(written), Some(suite)) = (corpus::folder("lbs/written"), corpus::folder("dsmts"))
    else {
        return;
    };
    for (name, case) in [("birth-death.lbs", "00001"), ("dimerisation.lbs", "00030")] {
        let rename: fn(&str) -> &str = |name| if name == "P2" { "P-P" } else { name };
        passes_case(&load(&written.join(name)), &suite.join(case), 2000, rename).unwrap();
    }
}

#[test]
fn the_written_site_variables_give_three_reactions() {
    let Some(folder) = corpus::folder("lbs/written") else { return };
    let model = load(&folder.join("site-variables.lbs"));
    let export = |format| model.export(format, &RunSettings::default()).unwrap();
    assert_eq!(export("reactions"), "K + S -> K + S{a}\nK + S{b} -> K + S{a,b}\nS{a} -> S\n");
    assert!(
        export("ode")
            .contains("d[S]/dt = -[K] * [S] + 0.5 * [S{a}]\nd[S{b}]/dt = -5 * [K] * [S{b}]\n")
    );
}

#[test]
fn the_written_transport_is_poisson() {
    let Some(folder) = corpus::folder("lbs/written") else { return };
    let results = run(&load(&folder.join("transport.lbs")), RunSettings::default(), 10.0, 10, 4000);
    let means: Vec<f64> = (0..=10).map(|time| -20.0 * (-0.5 * f64::from(time)).exp_m1()).collect();
    let sds: Vec<f64> = means.iter().map(|mean| mean.sqrt()).collect();
    assert_eq!(misses(results.ensemble(0).unwrap(), 0, &means, &sds, |_| 0.0), 0);
}

#[test]
fn the_odes_of_kappa_are_the_mean_of_a_large_population() {
    let text = "%agent: R(d, l, s{u p}) %agent: L(r)
                R(d[.]), R(d[.]) <-> R(d[1]), R(d[1]) @ 2e-5, 0.3
                R(l[.]), L(r[.]) <-> R(l[1]), L(r[1]) @ 4e-5, 0.5
                R(d[1], l[_]), R(d[1], s{u/p}) @ 1
                R(s{p/u}) @ 0.4
                R(s{p})- @ 0.2
                %init: 30000 R() %init: 20000 L()
                %obs: 'paired' |R(d[1]), R(d[1])| %obs: 'both' |R(d[1], s{p}), R(d[1], s{p})|
                %obs: 'free' |L(r[.])|";
    let model = compile(SourceFile::new("dimers.ka", text));
    for convention in ["none", "rule"] {
        let mut settings = option("symmetry", convention);
        let simulated = run(&model, settings.clone(), 3.0, 3, 8);
        settings.options.insert("method".into(), "ode".into());
        let solved = run(&model, settings, 3.0, 3, 1);
        for (row, observable) in (1..=3).flat_map(|row| [0, 1, 2].map(|it| (row, it))) {
            let [mean, exact] = [&simulated, &solved]
                .map(|it| it.ensemble(0).unwrap().estimate(row, observable).mean);
            // The counts vary by at most about twice their root, so this is four standard errors.
            assert!(
                (mean - exact).abs() < 3.0 * exact.sqrt(),
                "{convention}: {mean} is not {exact}"
            );
        }
    }
}
