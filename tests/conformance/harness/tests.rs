//! Tests of the comparison itself: what it lets pass, what it catches, and how often it errs.

use std::path::Path;

use super::files::load;
use super::reference::{Curve, Reference};
use super::runs::{self, Observed, Sample};
use super::statistics::Summary;

fn sample(rows: Vec<Vec<f64>>) -> Sample {
    let times = (0..rows.len()).map(|row| row as f64).collect();
    Sample { times, observables: vec![Observed { name: "X".into(), rows }] }
}

/// Compares rows with a reference that has the same mean and spread at all times.
fn compare(rows: Vec<Vec<f64>>, mean: f64, sd: f64, runs: Option<u64>) -> Result<(), String> {
    let curve = Curve { name: "X".into(), mean: vec![mean; rows.len()], sd: vec![sd; rows.len()] };
    let sample = sample(rows);
    Reference { runs, times: sample.times.clone(), observables: vec![curve] }.compare(&sample)
}

/// One row of 5,000 runs, of which some have a 1 and the others a 0.
fn rare_event(count: usize) -> Vec<Vec<f64>> {
    vec![(0..5000).map(|run| f64::from(run < count)).collect()]
}

/// 1,024 runs that lie 1 to either side of `mean`, by one bit of their number. Rows that go by
/// different bits are uncorrelated.
fn coin_flips(bit: usize, mean: f64) -> Vec<f64> {
    (0..1024).map(|run| mean + if run >> bit & 1 == 1 { 1.0 } else { -1.0 }).collect()
}

/// 200 runs miss an event of probability 0.006 three times in ten, and one of 0.06 once in 240,000.
#[test]
fn a_reference_without_spread_allows_what_its_runs_could_have_missed() {
    compare(rare_event(30), 0.0, 0.0, Some(200)).unwrap();
    compare(rare_event(300), 0.0, 0.0, Some(200)).unwrap_err();
    compare(rare_event(30), 0.0, 0.0, Some(20_000)).unwrap_err();
}

#[test]
fn an_exact_value_allows_no_exception() {
    compare(rare_event(0), 0.0, 0.0, None).unwrap();
    compare(rare_event(1), 0.0, 0.0, None).unwrap_err();
}

#[test]
fn a_wrong_fixed_value_fails() {
    compare(vec![vec![1000.0; 30]], 1000.0, 0.0, Some(30)).unwrap();
    compare(vec![vec![1001.0; 30]], 1000.0, 0.0, Some(30)).unwrap_err();
}

#[test]
fn a_value_that_is_not_a_number_fails() {
    for (sd, runs) in [(0.0, None), (1.0, None), (0.0, Some(200)), (1.0, Some(200))] {
        let mut rows = rare_event(0);
        rows[0][0] = f64::NAN;
        compare(rows, 0.0, sd, runs).unwrap_err();
    }
}

#[test]
fn a_wrong_variance_fails_although_the_mean_is_right() {
    compare(vec![coin_flips(0, 0.0)], 0.0, 1.0, None).unwrap();
    for sd in [0.85, 1.15] {
        let error = compare(vec![coin_flips(0, 0.0)], 0.0, sd, None).unwrap_err();
        assert!(error.contains("variance"), "{error}");
    }
}

/// One run in 100 that lies 30 away gives a standard deviation of about 3.
#[test]
fn a_sampled_reference_may_have_an_extreme_run_that_we_lack() {
    compare(vec![coin_flips(0, 0.0)], 0.3, 3.0, Some(100)).unwrap();
    compare(vec![coin_flips(0, 0.0)], 0.0, 0.5, Some(100)).unwrap_err();
}

#[test]
fn our_runs_may_all_miss_a_rare_event_but_not_a_common_one() {
    let event = |p: f64| compare(rare_event(0), p, (p * (1.0 - p)).sqrt(), None);
    event(0.0002).unwrap();
    event(0.01).unwrap_err();
}

/// Each row is 2.5 standard errors off.
#[test]
fn small_differences_add_up_over_independent_times_but_not_over_equal_ones() {
    let rows =
        |bit: fn(usize) -> usize| (0..10).map(|it| coin_flips(bit(it), 2.5 / 32.0)).collect();
    assert!(compare(rows(|row| row), 0.0, 1.0, None).unwrap_err().contains("over time"));
    compare(rows(|_| 0), 0.0, 1.0, None).unwrap();
}

/// Splits the runs of one model at random into a reference and a sample. The model has skewed
/// counts, rare events and correlated times.
#[test]
fn false_alarms_are_no_more_frequent_than_stated() {
    const TRIALS: usize = 500;
    let model = load(Path::new("tests/reference/kappa/radius.ka"));
    let all = Sample::simulate(&model, &runs::settings(5.0, 0.5), 4000).unwrap();
    let mut state = 1_u64;
    let mut draw = |runs: usize| {
        let picks = std::iter::repeat_with(|| {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (state >> 33) as usize % 4000
        });
        let picks: Vec<usize> = picks.take(runs).collect();
        let pick = |row: &Vec<f64>| picks.iter().map(|&run| row[run]).collect();
        let observables = all.observables.iter().map(|Observed { name, rows }| Observed {
            name: name.clone(),
            rows: rows.iter().map(pick).collect(),
        });
        Sample { times: all.times.clone(), observables: observables.collect() }
    };
    let summarise = |Observed { name, rows }| {
        let (mean, sd) = rows.iter().map(|row| Summary::of(row)).map(|it| (it.mean, it.sd)).unzip();
        Curve { name, mean, sd }
    };
    let chances = std::iter::repeat_with(|| {
        let Sample { times, observables } = draw(100);
        let observables = observables.into_iter().map(summarise).collect();
        Reference { runs: Some(100), times, observables }.worst_finding(&draw(300)).chance
    });
    let chances: Vec<f64> = chances.take(TRIALS).collect();
    for level in [0.1, 0.01, 0.001] {
        let alarms = chances.iter().filter(|&&chance| chance < level).count();
        assert!(alarms as f64 <= level * TRIALS as f64, "{alarms} alarms at the level {level}");
    }
}
