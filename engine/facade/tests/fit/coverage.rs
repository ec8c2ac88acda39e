//! On simulated data, a 95% interval holds the truth about 95% of the time. `./dev stats` runs these.

use std::ops::RangeInclusive;

use bindery::run::{Method, RunSettings};
use bindery_base::random::Random;

use crate::{by, compile, ends, problem, solve, starts, table};

/// `A` turns into `B`, which is lost. Their means are in [`means`].
const CHAIN: &str = "%agent: X(s{a b})\n%var: 'uptake' 1\n%var: 'loss' 1\n%init: 50 X(s{a})\n\
    X(s{a/b}) @ 'uptake'\nX(s{b})- @ 'loss'\n%obs: 'A' |X(s{a})|\n%obs: 'B' |X(s{b})|\n";
const TRUTH: [f64; 2] = [0.8, 0.3];
const TIMES: [f64; 6] = [0.5, 1.0, 2.0, 3.0, 5.0, 8.0];
const DEVIATION: f64 = 2.0;

fn means(time: f64) -> [f64; 2] {
    let ([uptake, loss], [first, second]) = (TRUTH, TRUTH.map(|rate| libm::exp(-rate * time)));
    [50.0 * first, 50.0 * uptake / (loss - uptake) * (first - second)]
}

/// Fits so many noisy tables, and checks for each rate the share of intervals that hold the truth.
fn assert_covered(
    settings: RunSettings,
    has_deviations: bool,
    tables: u32,
    share: RangeInclusive<f64>,
) {
    let (model, mut covered) = (compile("chain.ka", CHAIN), [0, 0]);
    for seed in 0..u64::from(tables) {
        let mut random = Random::new(seed, 1 << 40);
        let rows = TIMES.map(|time| {
            let [a, b] = means(time).map(|mean| mean + DEVIATION * random.normal());
            [time, a, b, DEVIATION, DEVIATION]
        });
        let text = table(if has_deviations { "time,A,B,A_SD,B_SD" } else { "time,A,B,y,z" }, rows);
        let problem = problem(
            &model,
            settings.clone(),
            &text,
            &[("uptake", 0.01, 100.0), ("loss", 0.01, 100.0)],
        );
        let mut settings = starts(2);
        // So few runs leave an error in their mean that is a third of the data's.
        (settings.seed, settings.ranks, settings.runs) = (seed, false, Some(24));
        for (index, estimate) in solve(&problem, settings).estimates.iter().enumerate() {
            let [lower, upper] = ends(estimate);
            covered[index] += u32::from((lower..=upper).contains(&TRUTH[index]));
        }
    }
    let shares = covered.map(|count| f64::from(count) / f64::from(tables));
    println!("of {tables} intervals, these shares hold the truth: {shares:?}");
    assert!(shares.iter().all(|found| share.contains(found)), "{shares:?}");
}

// The share of 1,000 has a standard error of 0.007, and that of 200 one of 0.015.

#[test]
#[ignore = "statistical"]
fn intervals_from_given_deviations_cover_the_truth() {
    assert_covered(by(Method::Ode), true, 1000, 0.93..=0.97);
}

#[test]
#[ignore = "statistical"]
fn intervals_from_the_residuals_cover_the_truth() {
    assert_covered(by(Method::Ode), false, 1000, 0.93..=0.97);
}

#[test]
#[ignore = "statistical"]
fn intervals_of_a_stochastic_fit_cover_the_truth() {
    assert_covered(by(Method::Network), true, 200, 0.905..=0.995);
}
