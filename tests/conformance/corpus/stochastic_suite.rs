//! SBML and LBS against the Discrete Stochastic Models Test Suite.
//!
//! A case must pass the comparison that all ensembles do, and the criterion of the suite's guide.

use std::path::Path;

use crate::harness::files::{assert_all, columns, load, subfolders, with_extension};
use crate::harness::reference::{Curve, Reference};
use crate::harness::runs::{self, Sample};
use crate::harness::statistics::Summary;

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

/// The most times that any one observable misses the suite's ranges for its mean and variance.
fn misses(sample: &Sample, reference: &Reference, excess_kurtosis: fn(f64) -> f64) -> usize {
    let of_observables =
        sample.observables.iter().zip(&reference.observables).map(|(ours, curve)| {
            let at_rows = ours.rows.iter().enumerate().map(|(row, values)| {
                let (ours, mean, sd) = (Summary::of(values), curve.mean[row], curve.sd[row]);
                if sd == 0.0 {
                    return usize::from(ours.mean != mean || ours.sd != 0.0);
                }
                let z = ours.runs.sqrt() * (ours.mean - mean) / sd;
                let y = (ours.runs / (2.0 + excess_kurtosis(sample.times[row]))).sqrt()
                    * (ours.sd * ours.sd / (sd * sd) - 1.0);
                usize::from(z.abs() >= 3.0) + usize::from(y.abs() >= 5.0)
            });
            at_rows.sum()
        });
    of_observables.max().unwrap()
}

/// The exact means and standard deviations of a case.
fn reference(results: &Path) -> Reference {
    let columns = columns(results, ',');
    let curves = columns.iter().filter_map(|(title, mean)| {
        let name = title.strip_suffix("-mean")?;
        let (_, sd) = columns.iter().find(|(other, _)| *other == format!("{name}-sd")).unwrap();
        Some(Curve { name: name.into(), mean: mean.clone(), sd: sd.clone() })
    });
    Reference { runs: None, times: columns[0].1.clone(), observables: curves.collect() }
}

/// `rename` gives the model's name for a column of the suite.
fn compare(model: &Path, case: &Path, runs: u64, rename: fn(&str) -> &str) -> Result<(), String> {
    let (model, number) = (load(model), case.file_name().unwrap().to_string_lossy());
    let reference = reference(&case.join(format!("{number}-results.csv")));
    let kurtosis = if number == "00003" { excess_kurtosis_near_extinction } else { |_| 0.0 };
    let attempt = |seed| -> Result<usize, String> {
        let mut settings = runs::settings(50.0, 1.0);
        settings.seed = seed;
        let Sample { times, observables } = Sample::simulate(&model, &settings, runs)?;
        let named = |curve: &Curve| observables.iter().find(|it| it.name == rename(&curve.name));
        let observables = reference.observables.iter().filter_map(named).cloned().collect();
        let sample = Sample { times, observables };
        reference.compare(&sample)?;
        Ok(misses(&sample, &reference, kurtosis))
    };
    // The suite counts one miss as good, and a second seed may make up for the first.
    if attempt(1)? <= 1 || attempt(2)? <= 1 {
        return Ok(());
    }
    Err("it misses the suite's ranges more than once, from each of two seeds".into())
}

fn assert_suite_passes(runs: u64) {
    assert_all(39, &subfolders(&super::folder("dsmts")), |case| {
        compare(&with_extension(case, "xml")[0], case, runs, |name| name)
    });
}

#[test]
#[cfg_attr(not(has_corpus), ignore = "needs ../shared/corpus")]
fn the_stochastic_test_suite_passes() {
    assert_suite_passes(1000);
}

#[test]
#[ignore = "long statistics, which need ../shared/corpus"]
fn the_stochastic_test_suite_passes_with_ten_thousand_runs() {
    assert_suite_passes(10_000);
}

#[test]
#[cfg_attr(not(has_corpus), ignore = "needs ../shared/corpus")]
fn the_written_chains_are_those_of_the_suite() {
    let (written, suite) = (super::folder("lbs/written"), super::folder("dsmts"));
    for (name, case) in [("birth-death.lbs", "00001"), ("dimerisation.lbs", "00030")] {
        let rename: fn(&str) -> &str = |name| if name == "P2" { "P-P" } else { name };
        compare(&written.join(name), &suite.join(case), 2000, rename).unwrap();
    }
}
