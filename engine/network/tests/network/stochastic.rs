//! The stochastic solver against exact distributions.

use bindery_base::expr::{Binary, Expr};
use bindery_base::run::{Ending, Limit, RunSettings, Sampling, Status};
use bindery_network::formula::{amount, product};
use bindery_network::{Law, Network, SpeciesId};

use crate::support::*;

/// The share of runs in which the first species is unchanged at time 1.
fn share_unchanged(network: Network) -> f64 {
    let model = model(network);
    let unchanged = (0..4000).filter(|&stream| {
        let rows = rows(&model, &RunSettings { stream, ..settings("stochastic", 1.0, 1.0) });
        rows[0][1] == rows[1][1]
    });
    unchanged.count() as f64 / 4000.0
}

#[test]
fn repeated_reactants_count_their_combinations() {
    assert_near(share_unchanged(network(&[5.0], &[(&[0, 0], &[], 0.07)])), libm::exp(-0.7), 0.06);
    assert_near(
        share_unchanged(network(&[6.0], &[(&[0, 0, 0], &[], 0.03)])),
        libm::exp(-0.6),
        0.06,
    );
}

#[test]
fn many_reactions_give_the_binomial_mean() {
    let species: Vec<[u32; 1]> = (0..700).map(|index| [index]).collect();
    let rate = |index: u32| 0.5 + f64::from(index % 2);
    let decays: Vec<_> = species.iter().map(|one| (&one[..], &[][..], rate(one[0]))).collect();
    let last = &rows(&model(network(&[100.0; 700], &decays)), &settings("stochastic", 1.0, 1.0))[1];
    assert_near(last[1..].iter().step_by(2).sum(), 35_000.0 * libm::exp(-0.5), 0.02);
    assert_near(last[2..].iter().step_by(2).sum(), 35_000.0 * libm::exp(-1.5), 0.04);
}

#[test]
fn networks_of_each_size_give_each_reaction_its_share() {
    for size in [1, 5, 24, 25, 48, 49] {
        let species: Vec<[u32; 1]> = (0..size).map(|index| [index]).collect();
        let rate = |index: u32| f64::from((index + 1) % 3);
        let decays: Vec<_> = species.iter().map(|one| (&one[..], &[][..], rate(one[0]))).collect();
        let model = model(network(&vec![2e4; species.len()], &decays));
        for (index, &left) in (0..).zip(&rows(&model, &settings("stochastic", 0.5, 0.5))[1][1..]) {
            assert_near(left, 2e4 * libm::exp(-0.5 * rate(index)), 0.04);
        }
    }
}

#[test]
fn an_algebraic_rate_stops_when_a_reactant_runs_out() {
    let mut drain = network(&[3.0, 2.0], &[(&[0], &[], 0.0)]);
    drain.reactions[0].law = Law::Algebraic(product(Expr::Constant(50.0), amount(SpeciesId(1))));
    let mut run = model(drain).start(&settings("stochastic", 10.0, 5.0)).unwrap();
    let (rows, status) = finish(&mut *run, 100);
    assert_eq!(rows, [[0.0, 3.0, 2.0], [5.0, 0.0, 2.0], [10.0, 0.0, 2.0]]);
    assert_eq!(status, Status::Finished(Ending::Deadlock));
}

#[test]
fn a_negative_rate_is_an_error() {
    let mut wrong = network(&[0.0], &[(&[], &[0], 0.0)]);
    let room = Expr::binary(Binary::Subtract, Expr::Constant(2.5), amount(SpeciesId(0)));
    wrong.reactions[0].law = Law::Algebraic(room);
    let error = try_rows(&model(wrong), &settings("stochastic", 100.0, 1.0)).unwrap_err();
    assert!(error.message.starts_with("the rate of `-> S0` is -0.5 at time"), "{error}");
}

#[test]
fn the_trajectory_does_not_depend_on_rows_slices_limits_or_company() {
    let flip = model(network(&[50.0, 0.0], &[(&[0, 0], &[1], 0.1), (&[1], &[0, 0], 1.0)]));
    let whole = rows(&flip, &settings("stochastic", 8.0, 8.0));
    let mut run = flip.start(&settings("both", 3.0, 0.25)).unwrap();
    let names: Vec<_> = run.columns().into_iter().map(|column| column.name).collect();
    assert_eq!(names, ["[T]", "S0", "S1", "S0 (ODE)", "S1 (ODE)"]);
    finish(&mut *run, 1);
    run.set_limit(Some(Limit::Time(8.0)));
    assert_eq!(finish(&mut *run, 1).0.last().unwrap()[..3], whole[1]);
}

#[test]
fn limits_and_rows_can_count_events() {
    let decay = model(network(&[10.0], &[(&[0], &[], 1.0)]));
    let counted = RunSettings {
        limit: Some(Limit::Events(6)),
        sampling: Sampling::Events(2),
        ..Default::default()
    };
    let left: Vec<f64> = rows(&decay, &counted).iter().map(|row| row[1]).collect();
    assert_eq!(left, [10.0, 8.0, 6.0, 4.0]);
}

#[test]
fn a_run_without_a_limit_ends_when_nothing_can_happen() {
    let decay = model(network(&[10.0], &[(&[0], &[], 1.0)]));
    let (rows, status) = finish(&mut *decay.start(&RunSettings::default()).unwrap(), 50);
    assert_eq!((rows.last().unwrap()[1], status), (0.0, Status::Finished(Ending::Deadlock)));
}
