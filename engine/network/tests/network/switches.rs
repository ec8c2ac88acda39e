//! Jumps, brief triggers and narrow pulses, against exact solutions.

use std::f64::consts::{PI, TAU};

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::Binary::*;
use bindery_base::expr::{Expr, Unary};
use bindery_base::run::{Ending, Output, RunSettings, Slice, Status};
use bindery_network::{Constraint, Network};

use crate::formulas::*;
use crate::support::*;

/// The amounts at the end, and the warnings. There is no row between the start and the end.
#[track_caller]
fn solve(network: Network, end: f64) -> (Vec<f64>, Vec<Diagnostic>) {
    let (count, mut output) = (network.species.len(), Output::default());
    let mut run = model(network).start(&settings("ode", end, end)).unwrap();
    assert_eq!(run.advance(Slice::of(50_000_000), &mut output), Status::Finished(Ending::Limit));
    (output.rows[count + 2..].to_vec(), output.warnings)
}

#[track_caller]
fn exactly(network: Network, end: f64) -> Vec<f64> {
    let (amounts, warnings) = solve(network, end);
    assert_eq!(warnings, []);
    amounts
}

/// Species 0 starts at 0, and species 1 is a clock that equals the time.
fn with_clock() -> Network {
    network(&[0.0, 0.0], &[(&[], &[1], 1.0)])
}

/// Checks the integral of a rate, written once with the time and once with the clock.
#[track_caller]
fn assert_integral(rate: impl Fn(F) -> F, end: f64, expected: f64) {
    for variable in [time(), species(1)] {
        let mut network = with_clock();
        add_inflow(&mut network, 0, rate(variable));
        assert_near(exactly(network, end)[0], expected, 1e-5);
    }
}

#[track_caller]
fn assert_firings(trigger: impl Fn(F) -> F, end: f64, expected: f64) {
    for variable in [time(), species(1)] {
        let mut network = with_clock();
        add_event(&mut network, trigger(variable), 0, species(0) + 1.0);
        assert_eq!(exactly(network, end)[0], expected);
    }
}

#[test]
fn a_daily_dose_is_given_every_day_however_it_is_written() {
    let day = |t: F| (t / 24.0).apply(Unary::Floor);
    assert_integral(|t| (t % 24.0).with(Less, 1.0).then(1.0, 0.0), 239.0, 10.0);
    assert_integral(|t| (t.clone() - day(t) * 24.0).with(LessOrEqual, 1e-3) * 1e3, 239.0, 10.0);
    assert_integral(|t| (t.clone() / 24.0).apply(Unary::Ceil) - day(t - 0.5) - 1.0, 239.0, 5.0);
    assert_integral(|t| (t * (TAU / 24.0)).apply(Unary::Sin).with(Greater, 0.9999), 239.0, {
        10.0 * 24.0 / TAU * (PI - 2.0 * 0.9999_f64.asin())
    });
}

#[test]
fn a_step_written_as_a_quotient_is_passed() {
    let sign = |gap: F| gap.clone() / gap.apply(Unary::Abs);
    assert_integral(|t| sign(t - 5.3), 11.0, 0.4);
    assert_integral(|t| sign(t.clone() - 400.1) - sign(t - 400.2), 1000.0, 0.2);
}

#[test]
fn the_root_of_an_amount_that_turns_negative_gets_a_warning() {
    let mut network = network(&[0.0, 1.0], &[]);
    add_inflow(&mut network, 1, F::from(-1.0) + time() * 0.0);
    add_inflow(&mut network, 0, species(1).apply(Unary::Sqrt));
    let (amounts, warnings) = solve(network, 3.0);
    assert_near(amounts[0], 2.0 / 3.0, 1e-5);
    assert!(matches!(&warnings[..], [only] if only.message.contains("`S1` is negative")));
}

#[test]
fn a_rate_may_have_no_value_past_the_end_of_the_run() {
    let mut network = with_clock();
    add_inflow(&mut network, 0, (F::from(0.3) - time() * 0.1).apply(Unary::Sqrt));
    assert_near(exactly(network, 3.0)[0], 2.0 * 0.3_f64.sqrt(), 1e-6);
}

#[test]
fn an_amount_stays_where_the_root_that_drives_it_reaches_zero() {
    let gap = || F::from(7.0) - species(0);
    for rate in [gap().apply(Unary::Sqrt), gap().with(Power, 0.5)] {
        for (end, expected) in [(2.0, 2.0 * 7.0_f64.sqrt() - 1.0), (30.0, 7.0)] {
            let mut network = with_clock();
            add_inflow(&mut network, 0, rate.clone());
            assert_near(exactly(network, end)[0], expected, 1e-5);
        }
    }
}

#[test]
fn a_root_whose_operand_goes_on_falling_ends_the_run() {
    let mut network = with_clock();
    add_inflow(&mut network, 0, (F::from(3.0) - time()).apply(Unary::Sqrt));
    let error = try_rows(&model(network), &settings("ode", 4.0, 4.0)).unwrap_err();
    assert!(error.message.contains("no solution past time 3"), "{error}");
}

#[test]
fn narrow_smooth_pulses_are_seen() {
    assert_integral(|t| t.bell(700.0, 0.01), 1000.0, 1.0);
    assert_integral(|t| (t % 100.0).bell(50.0, 0.01), 999.0, 10.0);
    assert_integral(|t| t.clone() + t.bell(700.0, 0.01) * 1e4, 1000.0, 510_000.0);
    let lorentz = |t: F| F::from(1.0) / (((t - 700.0) / 1e-4).with(Power, 4.0) + 1.0);
    assert_integral(lorentz, 1000.0, 1e-4 * PI / 2_f64.sqrt());
    let tent = |t: F| (F::from(1.0) - (t - 700.0).apply(Unary::Abs) * 100.0).with(Max, 0.0);
    assert_integral(tent, 1000.0, 0.01);
    let rise = |t: F| F::from(1.0) / ((t / -1e-3).apply(Unary::Exp) + 1.0);
    assert_integral(|t| rise(t.clone() - 700.0) - rise(t - 700.1), 1000.0, 0.1);
    // Wallis's integral, over ten half periods.
    let wallis: f64 = (1..=500).map(|k| 1.0 - 0.5 / f64::from(k)).product();
    assert_integral(|t| t.apply(Unary::Sin).with(Power, 1000.0), 10.0 * PI, 10.0 * PI * wallis);
}

#[test]
fn triggers_that_hold_briefly_or_for_an_instant_fire() {
    let square = |t: F| t.with(Power, 2.0);
    let window =
        |t: F| square(t.clone()).with(Greater, 25e4).with(And, square(t).with(Less, 250_001.0));
    assert_firings(window, 1000.0, 1.0);
    assert_firings(|t| (t % 12.0).with(Equal, 0.0), 61.0, 5.0);
    assert_firings(|t| (t % 0.1).with(Equal, 0.0), 5.05, 50.0);
    assert_firings(|t| (t.clone() / 0.7).apply(Unary::Floor).with(Equal, t / 0.7), 7.1, 10.0);
    assert_firings(|t| (t * 3.0).with(Equal, 1.0), 1.0, 1.0);
    assert_firings(|t| t.bell(700.0, 1e-3).with(Greater, 1.0), 1000.0, 1.0);
    let wave = |t: F| t.clone().apply(Unary::Sin) * t.apply(Unary::Cos);
    assert_firings(|t| wave(t).with(Greater, 0.499), 100.0 * PI, 100.0);
    assert_firings(|t| wave(t).with(Greater, 0.6), 1000.0, 0.0);
}

#[test]
fn a_row_shows_what_happens_at_its_time_but_not_just_after() {
    for (operator, expected) in [(GreaterOrEqual, 1.0), (Equal, 1.0), (Greater, 0.0)] {
        let mut network = with_clock();
        add_event(&mut network, time().with(operator, 0.3), 0, 1.0);
        let rows = rows(&model(network), &settings("ode", 0.4, 0.1));
        assert_eq!([rows[2][1], rows[3][1], rows[4][1]], [0.0, expected, 1.0]);
    }
}

#[test]
fn a_peak_that_just_passes_a_threshold_fires_an_event() {
    // The middle species is t exp(-t), whose peak is 0.367879.
    for (threshold, expected) in [(0.367_87, 1.0), (0.367_89, 0.0)] {
        let mut chain = network(&[1.0, 0.0, 0.0], &[(&[0], &[1], 1.0), (&[1], &[], 1.0)]);
        add_event(&mut chain, species(1).with(Greater, threshold), 2, 1.0);
        assert_eq!(exactly(chain, 10.0)[2], expected);
    }
}

#[test]
fn a_branch_need_not_have_a_value_past_its_switch() {
    let root = |t: F| t.clone().with(Less, 4.0).then((F::from(4.0) - t).apply(Unary::Sqrt), 0.0);
    assert_integral(root, 10.0, 16.0 / 3.0);
}

#[test]
fn an_event_that_clamps_holds_the_amount_until_it_can_rise() {
    // The amount falls from 1 to 0, stays there until time 3, and then rises as (t - 3)² / 2.
    let mut clamped = network(&[1.0], &[]);
    add_inflow(&mut clamped, 0, time() - 3.0);
    add_event(&mut clamped, species(0).with(Less, 0.0), 0, 0.0);
    assert_eq!(exactly(clamped.clone(), 2.0)[0], 0.0);
    assert_near(exactly(clamped, 5.0)[0], 2.0, 1e-6);

    let mut capped = network(&[1.0], &[(&[0], &[0, 0], 1.0)]);
    add_event(&mut capped, species(0).with(Greater, 50.0), 0, 50.0);
    assert_near(exactly(capped, 1e4)[0], 50.0, 1e-12);
}

#[test]
fn a_clamp_on_an_amount_that_has_died_away_costs_little() {
    let reactions: [(&[u32], &[u32], f64); 4] =
        [(&[0], &[0, 1], 0.3), (&[1], &[0, 1], 500.0), (&[0], &[], 1000.0), (&[1], &[], 5.0)];
    let mut infection = network(&[1.0, 0.0], &reactions);
    add_event(&mut infection, species(0).with(Less, 0.0), 0, 0.0);
    assert!(exactly(infection, 1e6).iter().all(|amount| amount.abs() < 1e-10));
}

#[test]
fn a_flux_that_stops_at_a_boundary_slides_along_it() {
    // An outflow of 3 empties the first species at time 0.5. Then it passes on just the inflow.
    for boundary in [0.0, 7.0] {
        let mut tank = network(&[boundary + 1.0, 0.0], &[(&[], &[0], 1.0), (&[0], &[1], 0.0)]);
        let outflow = species(0).with(Greater, boundary).then(3.0, 0.0);
        tank.reactions[1].law = bindery_network::Law::Algebraic(outflow.0);
        add_inflow(&mut tank, 0, time().with(Greater, 100.0) * 4.0);
        let amounts = exactly(tank.clone(), 50.0);
        assert!((amounts[0] - boundary).abs() < 1e-4);
        assert_near(amounts[1], 51.0, 1e-5);
        assert_near(exactly(tank, 110.0)[0], boundary + 20.0, 1e-5);
    }
}

#[test]
fn events_that_undo_each_other_without_end_are_followed_roughly_with_a_warning() {
    let mut thermostat = network(&[0.0, 1.0], &[(&[1], &[0, 1], 4.0), (&[0], &[], 1.0)]);
    add_event(&mut thermostat, species(0).with(Greater, 2.0), 1, 0.0);
    add_event(&mut thermostat, species(0).with(Less, 2.0), 1, 1.0);
    let (amounts, warnings) = solve(thermostat, 3.0);
    assert_near(amounts[0], 2.0, 0.01);
    assert!(warnings[0].message.starts_with("this condition turns on and off without end"));
}

#[test]
fn amounts_that_move_together_do_not_hold_a_comparison_up() {
    let mut twins = network(&[1.0, 1.0, 0.0], &[(&[0], &[], 1.0), (&[1], &[], 1.0)]);
    add_event(&mut twins, species(0).with(Greater, species(1) * 1.000_000_1), 2, 1.0);
    assert_eq!(exactly(twins, 5.0)[2], 0.0);
}

#[test]
fn tolerances_follow_the_size_of_each_amount() {
    let reactions: [(&[u32], &[u32], f64); 5] = [
        (&[], &[0], 1e-18),
        (&[0], &[], 0.5),
        (&[0], &[0, 1], 1e-9),
        (&[1], &[], 0.5),
        (&[2], &[], 1e-3),
    ];
    let amounts = exactly(network(&[0.0, 0.0, 1e9], &reactions), 5.0);
    let left = libm::exp(-2.5);
    assert_near(amounts[0], 2e-18 * (1.0 - left), 1e-6);
    assert_near(amounts[1], 4e-27 * (1.0 - 3.5 * left), 1e-6);
}

#[test]
fn the_tolerances_can_be_set() {
    let decay = model(network(&[1.0], &[(&[0], &[], 1.0)]));
    let error = |relative, absolute| {
        let mut settings = settings("ode", 5.0, 5.0);
        settings.set_tolerances(relative, absolute);
        (rows(&decay, &settings)[1][1] / libm::exp(-5.0) - 1.0).abs()
    };
    assert!(error(Some(1e-11), Some(1e-16)) < error(None, None) / 30.0);
    assert!(error(Some(1e-3), None).min(error(None, Some(1e-4))) > 100.0 * error(None, None));
}

#[test]
fn events_of_equal_priority_go_first_equally_often() {
    let mut race = network(&[0.0; 2], &[]);
    let total = || species(0) + species(1);
    for runner in 0..2 {
        let event = add_event(
            &mut race,
            time().with(GreaterOrEqual, total() + 1.0),
            runner,
            species(runner) + 1.0,
        );
        (event.is_persistent, event.priority) = (false, Some(Expr::Constant(1.0)));
    }
    for method in ["ode", "stochastic"] {
        let last = rows(&model(race.clone()), &settings(method, 1000.0, 1000.0)).remove(1);
        // The standard deviation is 15.8.
        assert!(last[1] + last[2] == 1000.0 && (last[1] - 500.0).abs() < 60.0, "{last:?}");
    }
}

#[test]
fn a_broken_constraint_warns_once_or_ends_the_run() {
    for method in ["ode", "stochastic"] {
        let outcome = |problem| {
            let mut filling = network(&[0.0], &[(&[], &[0], 1e4)]);
            filling.constraints.push(Constraint { holds: species(0).with(Less, 2.5e4).0, problem });
            let (mut run, mut output) =
                (model(filling).start(&settings(method, 5.0, 1.0)).unwrap(), Output::default());
            (run.advance(Slice::of(1 << 30), &mut output), output.rows.len() / 2, output.warnings)
        };
        let (status, rows, warnings) = outcome(Diagnostic::warning(None, "too many"));
        assert_eq!((status, rows, warnings.len()), (Status::Finished(Ending::Limit), 6, 1));
        assert!(warnings[0].message.starts_with("too many at time 2."));
        assert!(matches!(outcome(Diagnostic::error(None, "too many")), (Status::Failed(_), 3, _)));
    }
}

#[test]
fn a_negative_rate_is_an_error_unless_rounding_made_it_so() {
    let with_rate = |rate: F| {
        let mut growth = network(&[1.0], &[(&[0], &[0, 0], 0.0)]);
        growth.reactions[0].law = bindery_network::Law::MassAction(rate.0);
        model(growth)
    };
    for method in ["ode", "stochastic"] {
        let settings = RunSettings { seed: 2, ..settings(method, 100.0, 100.0) };
        for rate in [F::from(-1.0), F::from(1.0) - time()] {
            assert!(
                try_rows(&with_rate(rate), &settings)
                    .unwrap_err()
                    .message
                    .starts_with("the rate of")
            );
        }
        assert_near(rows(&with_rate(F::from(0.7) - species(0) * 0.1), &settings)[1][1], 7.0, 1e-6);
    }
}
