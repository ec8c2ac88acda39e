//! One seed gives one trajectory, however the run is sliced, paused, watched or plotted.

use bindery_base::run::{Limit, RunSettings, Sampling};
use bindery_kappa::check::{typed_condition, typed_effects};

use crate::support::{Ran, compile, until};

const MODEL: &str = "
%agent: A(l, r, s{u p}) %token: fuel %var: k 2
A(l[./1]), A(r[./1]) @ 0.002 {0.5 : 4}
A(l[_/.]) @ 0.6
A(s{u}), A(s{p}) -> A(s{p}), A(s{p}) | -1 fuel @ 0.001 * k
A(s{p/u}) @ 1 + [sin] [T]
%init: 400 A() %init: 100 A(s{p})
%mod: alarm 2 [T] > 0 do $DEL 20 A(l[_] s{u}); $ADD 20 A(); repeat [true]
%plot: |A(s{p})| %plot: |A(l[.])| %plot: |fuel|
";

fn ending(ran: &Ran) -> (u64, Vec<f64>) {
    (ran.simulation.progress().events, ran.last_row())
}

/// Shared links hold a seed, and promise the same curves in later releases. These numbers are not
/// right or wrong: they are this release's, and only a corrected result may change them.
#[test]
fn a_seed_keeps_its_trajectory_from_release_to_release() {
    assert_eq!(ending(&compile(MODEL).run(&until(6.0))), (2428, vec![69.0, 229.0, -211.0]));
}

#[test]
fn slices_of_any_size_give_the_same_rows() {
    let model = compile(MODEL);
    let whole = model.run(&until(6.0));
    for work in [1, 7, 1000] {
        let mut sliced = model.start(&until(6.0));
        sliced.finish(work);
        assert_eq!(sliced.output.rows, whole.output.rows);
    }
}

#[test]
fn the_plot_period_and_effects_that_only_report_change_nothing() {
    let whole = ending(&compile(MODEL).run(&until(6.0)));
    let finer = RunSettings { sampling: Sampling::Time(0.01), ..until(6.0) };
    assert_eq!(ending(&compile(MODEL).run(&finer)), whole);
    let reporting = format!(
        "{MODEL} %var: more |A(l[1]), A(r[1] s{{p}})|
         %mod: alarm 0.3 do $SNAPSHOT; $PRINT more; repeat [true]
         %mod: [T] > 1 && more > 0 do $SPECIES_OF A(s{{p}}) [true];"
    );
    assert_eq!(ending(&compile(&reporting).run(&until(6.0))), whole);
}

#[test]
fn moving_the_limit_and_pausing_on_conditions_change_nothing() {
    let model = compile(MODEL);
    let mut ran = model.start(&until(1.3));
    ran.finish(500);
    ran.simulation.set_limit(Some(Limit::Events(ran.simulation.progress().events + 1)));
    ran.finish(500);
    ran.simulation.set_limit(Some(Limit::Time(6.0)));
    ran.simulation
        .pause_when("[T] > 3 && |A(l[1] s{p}), A(r[1] s{p})| > 0", typed_condition)
        .unwrap();
    ran.finish(500);
    assert!(ran.simulation.progress().time < 4.0);
    ran.finish(500);
    assert_eq!(ran.output.rows, model.run(&until(6.0)).output.rows);
}

#[test]
fn a_typed_intervention_acts_as_if_it_were_in_the_text() {
    let effects = "$UPDATE k 5; $DEL 30 A(r[.] s{p}); $APPLY 10 A(l[1/.] s{u}), A(r[1/.]);";
    for (pause, when) in [(Limit::Time(1.5), "alarm 1.5"), (Limit::Events(700), "[E] = 700")] {
        let mut typed = compile(MODEL).start(&until(6.0));
        typed.simulation.set_limit(Some(pause));
        typed.finish(500);
        typed.simulation.intervene(effects, typed_effects, &mut typed.output).unwrap();
        typed.simulation.set_limit(Some(Limit::Time(6.0)));
        typed.finish(500);
        let written = compile(&format!("{MODEL} %mod: {when} do {effects}")).run(&until(6.0));
        assert_eq!(typed.output.rows, written.output.rows);
    }
}
