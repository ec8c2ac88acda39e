//! The ODE solver against exact and published solutions.

use bindery_base::expr::{Binary, Expr, Unary};
use bindery_base::random::Random;
use bindery_base::run::{Ending, Limit, Output, RunSettings, Sampling, Slice, Status};
use bindery_base::source::Span;
use bindery_network::ode::Tolerance;
use bindery_network::{Constant, ConstantId, Law, SpeciesId, formula};

use crate::support::*;

#[test]
fn every_row_is_as_accurate_as_the_steps() {
    let pairing = model(network(&[3.0, 0.0], &[(&[0, 0], &[1], 0.5)]));
    for row in rows(&pairing, &settings("ode", 20.0, 0.01)) {
        assert_near(row[1], 3.0 / (1.0 + 3.0 * row[0]), 100.0 * Tolerance::default().relative);
    }
}

#[test]
fn robertsons_stiff_problem_reaches_its_published_values() {
    let reactions: [(&[u32], &[u32], f64); 3] =
        [(&[0], &[1], 0.04), (&[1, 1], &[1, 2], 3e7), (&[1, 2], &[0, 2], 1e4)];
    let robertson = model(network(&[1.0, 0.0, 0.0], &reactions));
    let early = &rows(&robertson, &settings("ode", 40.0, 40.0))[1];
    assert_near(early[1], 0.715_827_068_7, 1e-6);
    assert_near(early[2], 9.185_534_764e-6, 1e-6);
    assert_near(rows(&robertson, &settings("ode", 1e11, 1e11))[1][1], 2.083_340_15e-8, 1e-3);
}

#[test]
fn a_fast_equilibrium_does_not_hold_the_steps_back() {
    for rate in [1e3, 3e6, 7e9] {
        let reactions: [(&[u32], &[u32], f64); 2] =
            [(&[0, 1], &[2], rate), (&[2], &[0, 1], 0.7 * rate)];
        let binding = model(network(&[1.3, 1.3, 0.0], &reactions));
        let free = (-0.7 + (0.49_f64 + 4.0 * 0.7 * 1.3).sqrt()) / 2.0;
        assert_near(rows(&binding, &settings("ode", 1e5, 1e5))[1][1], free, 1e-7);
    }
}

#[test]
fn steady_states_with_rates_of_every_size_are_reached_in_few_steps() {
    let pairs: [(&[u32], &[u32]); 3] = [(&[0, 1], &[2]), (&[2], &[3]), (&[3, 3], &[4])];
    let mut random = Random::new(5, 0);
    for _ in 0..60 {
        let both_ways = pairs.iter().flat_map(|&(left, right)| [(left, right), (right, left)]);
        let reactions: Vec<_> = both_ways
            .map(|(from, to)| (from, to, libm::exp10(10.0 * random.uniform() - 1.0)))
            .collect();
        let chain = model(network(&[7.1, 1.3, 0.0, 0.0, 0.0], &reactions));
        let (mut run, mut output) =
            (chain.start(&settings("ode", 1e5, 1e5)).unwrap(), Output::default());
        assert_eq!(run.advance(Slice::of(300_000), &mut output), Status::Finished(Ending::Limit));
        let [.., a, b, c, _, _] = output.rows[..] else { panic!("no rows") };
        let (binding, parting) = (reactions[0].2 * a * b, reactions[1].2 * c);
        assert!(
            (binding - parting).abs() <= 1e-5 * parting + 1e-10 * (reactions[0].2 + reactions[1].2)
        );
    }
}

#[test]
fn tiny_amounts_keep_their_digits() {
    let decay = model(network(&[1e-18], &[(&[0], &[], 1.0)]));
    assert_near(rows(&decay, &settings("ode", 3.0, 3.0))[1][1], 1e-18 * libm::exp(-3.0), 1e-6);
}

#[test]
fn large_systems_are_solved_whether_stiff_or_not() {
    for fast in [1.0, 1e7] {
        let links: Vec<[u32; 2]> = (0..249).map(|index| [index, index + 1]).collect();
        let rate = |link: &[u32; 2]| if link[0] == 100 { fast } else { 1.0 };
        let reactions: Vec<_> =
            links.iter().map(|link| (&link[..1], &link[1..], rate(link))).collect();
        let mut initial = [0.0; 250];
        initial[0] = 1.0;
        for row in &rows(&model(network(&initial, &reactions)), &settings("ode", 5.0, 0.25))[1..] {
            assert_near(row[3], row[0] * row[0] / 2.0 * libm::exp(-row[0]), 1e-6);
        }
    }
}

/// Every combination of the switches is a species, so complete factors of the Jacobian fill in. The
/// smallest case is solved by those, and the largest by iterating.
#[test]
fn independent_switches_of_every_speed_relax_as_each_would_alone() {
    for (switches, decades) in [(6, 1.0), (8, 1.0), (9, 0.0), (9, 0.4), (9, 1.0)] {
        let rate = |switch: u32| libm::exp10(decades * f64::from(switch) - 1.0);
        let flips: Vec<([u32; 2], f64)> = (0..1 << switches)
            .flat_map(|state| (0..switches).map(move |bit| ([state, state ^ 1 << bit], rate(bit))))
            .collect();
        let reactions: Vec<_> =
            flips.iter().map(|(ends, k)| (&ends[..1], &ends[1..], *k)).collect();
        let mut initial = vec![0.0; 1 << switches];
        initial[0] = 1.0;
        for row in rows(&model(network(&initial, &reactions)), &settings("ode", 10.0, 2.5)) {
            let is_off = |switch| (1.0 + libm::exp(-2.0 * rate(switch) * row[0])) / 2.0;
            assert_near(row[1], (0..switches).map(is_off).product(), 1e-6);
            assert_near(row[1..].iter().sum(), 1.0, 1e-7);
        }
    }
}

/// In the longest steps, the 1 in the matrix `I - c J` is lost to rounding.
#[test]
fn a_slow_leak_from_a_very_fast_equilibrium_is_followed() {
    let reactions: [(&[u32], &[u32], f64); 3] =
        [(&[0], &[1], 3e9), (&[1], &[0], 1e9), (&[1], &[2], 1e-9)];
    for row in rows(&model(network(&[1.0, 3.0, 0.0], &reactions)), &settings("ode", 4e9, 1e9)) {
        assert_near(row[1], libm::exp(-0.75e-9 * row[0]), 1e-5);
    }
}

/// `x' = 3 t - sqrt(x)` has the solution `t^2`, and starts where the root is infinitely steep.
#[test]
fn an_amount_leaves_zero_against_a_root() {
    let mut tank = network(&[0.0], &[(&[], &[0], 1.0), (&[0], &[], 1.0)]);
    let inflow = formula::product(Expr::Constant(3.0), Expr::Leaf(formula::Term::Time));
    tank.reactions[0].law = Law::Algebraic(inflow);
    tank.reactions[1].law = Law::Algebraic(Expr::unary(Unary::Sqrt, formula::amount(SpeciesId(0))));
    for row in rows(&model(tank), &settings("ode", 4.0, 0.5)) {
        assert_near(row[1], row[0] * row[0], 1e-6);
    }
}

/// Each of 3,200 species decays at a rate that reads them all, which makes over ten million terms.
#[test]
fn a_system_too_dense_for_its_jacobian_is_solved_without() {
    const SPECIES: u32 = 3200;
    let all: Vec<u32> = (0..SPECIES).collect();
    let mut crowd = network(&[1.0; SPECIES as usize], &[(&all, &[], 1.0)]);
    let total = formula::sum(crowd.species_ids().map(formula::amount));
    crowd.reactions[0].law =
        Law::Algebraic(formula::quotient(total, Expr::Constant(SPECIES.into())));
    let last = &rows(&model(crowd), &settings("ode", 2.0, 2.0))[1];
    assert_near(last[1], libm::exp(-2.0), 1e-6);
}

#[test]
fn each_run_of_a_model_has_its_own_constants() {
    let mut decay = network(&[2.0], &[(&[0], &[], 1.0)]);
    decay.constants.push(Constant { name: "k".into(), value: 1.0, span: Span::default() });
    decay.reactions[0].law = Law::MassAction(Expr::Leaf(formula::Term::Constant(ConstantId(0))));
    let decay = model(decay);
    for rate in [1.0, 0.0, 3.0] {
        let mut settings = settings("ode", 1.0, 1.0);
        settings.parameters.extend([("k".to_owned(), rate)]);
        assert_near(rows(&decay, &settings)[1][1], 2.0 * libm::exp(-rate), 1e-6);
    }
}

#[test]
fn a_blow_up_ends_in_a_message_with_its_time() {
    let explosion = model(network(&[1.0], &[(&[0, 0], &[0, 0, 0], 1.0)]));
    let error = try_rows(&explosion, &settings("ode", 2.0, 0.1)).unwrap_err();
    assert_eq!(error.message, "the ODEs have no solution past time 1");
}

#[test]
fn exponential_growth_ends_in_a_message_before_it_overflows() {
    let growth = model(network(&[1.0], &[(&[0], &[0, 0], 1.0)]));
    let error = try_rows(&growth, &settings("ode", 1000.0, 100.0)).unwrap_err();
    assert!(error.message.starts_with("the ODEs have no solution past time 575."), "{error}");
}

/// `x' = 1 / (pole - x)^n` reaches its pole at the time `(pole - x(0))^(n + 1) / (n + 1)`.
#[test]
fn a_rate_with_a_pole_ends_in_a_message() {
    for (start, pole, power, time) in [(0.0, 1.0, 1.0, "0.5"), (3.0, 10.0, 3.0, "600.25")] {
        let mut filling = network(&[start], &[(&[], &[0], 1.0)]);
        let amount = formula::amount(SpeciesId(0));
        let gap = Expr::binary(Binary::Subtract, Expr::Constant(pole), amount);
        let divisor = Expr::binary(Binary::Power, gap, Expr::Constant(power));
        filling.reactions[0].law = Law::Algebraic(formula::quotient(Expr::Constant(1.0), divisor));
        let mut run = model(filling).start(&settings("ode", 1e3, 1e3)).unwrap();
        let status = run.advance(Slice::of(10_000_000), &mut Output::default());
        let Status::Failed(error) = &status else { panic!("{status:?} at {:?}", run.progress()) };
        assert_eq!(error.message, format!("the ODEs have no solution past time {time}"));
    }
}

#[test]
fn the_solution_does_not_depend_on_rows_slices_or_limits() {
    let prey = model(network(
        &[9.0, 2.0],
        &[(&[0], &[0, 0], 1.0), (&[0, 1], &[1, 1], 0.3), (&[1], &[], 1.0)],
    ));
    let whole = rows(&prey, &settings("ode", 8.0, 8.0));
    let mut run = prey.start(&settings("ode", 3.0, 0.25)).unwrap();
    finish(&mut *run, 1);
    run.set_limit(Some(Limit::Time(8.0)));
    assert_eq!(finish(&mut *run, 1).0.last(), whole.last());
}

#[test]
fn a_run_without_a_limit_ends_at_the_steady_state() {
    let filling = model(network(&[0.0], &[(&[], &[0], 6.0), (&[0], &[], 2.0)]));
    let open =
        RunSettings { limit: None, sampling: Sampling::Automatic, ..settings("ode", 0.0, 0.0) };
    let (rows, status) = finish(&mut *filling.start(&open).unwrap(), 1000);
    assert_eq!(status, Status::Finished(Ending::Deadlock));
    assert_near(rows.last().unwrap()[1], 3.0, 1e-5);
}
