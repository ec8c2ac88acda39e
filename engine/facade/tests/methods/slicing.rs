//! A trajectory depends neither on the slices, nor on the rows, nor on the limit.

use std::sync::Arc;

use bindery::language::Model;
use bindery::run::Method::{Leap, Network};
use bindery::run::{Limit, Method, Output, RunSettings, Sampling, Slice, Status};

use crate::{compile, every, kappa, run, run_in_slices, until};

fn cases() -> Vec<(Arc<dyn Model>, Method)> {
    let relay = |agents: u32| {
        kappa(&format!(
            "%agent: K(s) %agent: S(e, y{{u p}}) %token: t %var: 'k' 1 %init: {agents} K(), S()
             'bind' K(s[./1]), S(e[./1], y{{u}}) @ 3 / {agents}  K(s[1/.]), S(e[1/.], y{{u/p}}) | 1 t @ 2
             S(e[.], y{{p/u}}) @ 'k' * (1 + [T] / 4)  %obs: 'P' |S(y{{p}})| %obs: 'made' |t|
             %mod: alarm 0.75 [T] > 0 do $DEL 20 K(); repeat [true]
             %mod: [T] > 1.2 do $UPDATE 'k' 3;  %mod: |t| > {agents} / 4 && |t| < {agents} / 3 do $PRINT |t|;"
        ))
    };
    let gene = "spec G = new{}, M = new{}, P = new{}; init G 1 |
        G ~ ->{50000} M | M ~ ->{20} P | M ->{3} | P ->[P * P / (1000 + P)] | G ->{0.1}";
    vec![
        (relay(500), Network),
        (relay(500), Leap),
        (relay(1_000_000), Leap),
        (compile("m.lbs", gene), Leap),
    ]
}

#[test]
fn slices_change_nothing() {
    for (model, method) in cases() {
        let settings = every(0.125, until(method, 2.0));
        let whole = run_in_slices(&model, &settings, 1_000_000);
        assert!(whole.events > 500);
        for work in [1, 7, 300] {
            assert_eq!(run_in_slices(&model, &settings, work), whole);
        }
    }
}

#[test]
fn rows_and_extra_curves_change_nothing() {
    for (model, method) in cases() {
        let coarse = run(&model, &every(0.5, until(method, 2.0)));
        let mut settings = every(1.0 / 256.0, until(method, 2.0));
        settings.set_extra_curves(&model.about().extra_curves);
        let fine = run(&model, &settings).rows;
        let fine: Vec<_> =
            fine.iter().step_by(128).map(|row| &row[..coarse.rows[0].len()]).collect();
        assert_eq!(fine, coarse.rows);
        for sampling in [Sampling::Never, Sampling::Events(coarse.events / 7)] {
            let other = run(&model, &RunSettings { sampling, ..until(method, 2.0) });
            assert_eq!(
                (other.events, &other.output.printed),
                (coarse.events, &coarse.output.printed)
            );
        }
    }
}

#[test]
fn a_raised_limit_goes_on_with_the_same_trajectory() {
    for (model, method) in cases() {
        let settings = every(0.25, until(method, 2.0));
        let whole = run(&model, &settings);
        let (mut run, mut output) = (model.start(&settings).unwrap(), Output::default());
        for limit in [Limit::Events(100), Limit::Time(0.9), Limit::Time(1.2), Limit::Time(2.0)] {
            run.set_limit(Some(limit));
            while run.advance(Slice::of(1000), &mut output) == Status::Running {}
        }
        assert_eq!(output.rows, whole.rows.concat());
    }
}
