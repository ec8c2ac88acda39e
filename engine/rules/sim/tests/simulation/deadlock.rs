//! The time goes on while no rule can fire, and so do the interventions.

use bindery_base::run::{Ending, Limit, RunSettings, Sampling, Status};

use crate::support::{compile, for_events, run, until, with_option};

/// When a directive of an idle model acts, up to time 10.
fn times(directive: &str) -> String {
    let model = compile(&format!(
        "%var: t [T] / 60 %var: next 1 %init: 3 A() A()+ @ 0 * [T] %mod: {directive}"
    ));
    let printed = model.run(&until(10.0)).output.printed;
    let exact = model.run(&with_option(until(10.0), "exact-time", "true"));
    assert_eq!(exact.output.printed, printed, "{directive}");
    printed.replace('\n', " ")
}

#[test]
fn a_test_of_the_time_acts_at_its_first_instant() {
    for (condition, expected) in [
        ("[T] > 2", "2. "),
        ("[T] >= 2", "2. "),
        ("2 < [T]", "2. "),
        ("[not] ([T] < 2.5)", "2.5 "),
        ("t > 0.05", "3. "),
        ("[T] > 4 && |A()| > 2", "4. "),
        ("[T] > 4 && |A()| > 3", ""),
        ("[T] > 7 && [T] < 7.000001", "7. "),
        ("[T] * [T] - [T] > 6", "3. "),
        ("[sin] [T] > 1", ""),
        ("[T] > 10", "10. "),
        ("[T] >= 10", "10. "),
        ("[T] > 10.001", ""),
    ] {
        assert_eq!(times(&format!("{condition} do $PRINT [T];")), expected, "{condition}");
    }
}

#[test]
fn one_that_repeats_acts_whenever_its_condition_turns_true() {
    for (directive, expected) in [
        ("[T] > 2 do $PRINT [T]; $ADD 1 A();", "2. "),
        ("[T] [mod] 4 > 3 do $PRINT [T];", "3. 7. "),
        ("[T] > next do $PRINT [T]; $UPDATE next next + 4;", "1. 5. 9. "),
        ("[T] > next do $PRINT [T]; $UPDATE next [T];", "1. "),
        ("alarm 4 do $PRINT [T];", "0. 4. 8. "),
    ] {
        assert_eq!(times(&format!("{directive} repeat [true]")), expected, "{directive}");
    }
}

const STIMULUS: &str = "%agent: S(y{u p}) %init: 5 S() %var: signal 0 S(y{u/p}) @ signal
    %obs: 'active' |S(y{p})| %mod: [T] > 2 do $UPDATE signal 1;";

#[test]
fn a_stimulus_resumes_the_run() {
    let model = compile(STIMULUS);
    model.assert_means(&until(3.0), 1000, &[5.0 * (1.0 - libm::exp(-1.0))]);
    let ran = model.run(&until(2.5));
    assert_eq!((ran.messages_with("KaSim would have ended"), ran.output.warnings.len()), (1, 1));
    let late = "%init: 5 D() D()- @ 1 %plot: |M()| %mod: [T] > 3 do $ADD 5 M();";
    compile(late).assert_means(&until(30.0), 200, &[5.0]);
}

#[test]
fn raising_the_limit_in_a_deadlock_changes_nothing() {
    let model = compile(&format!("{STIMULUS} %mod: [T] > 2 do $PRINT signal;"));
    let whole = model.run(&until(5.0));
    for limit in [1.0, 2.0] {
        let mut ran = model.run(&until(limit));
        ran.simulation.set_limit(Some(Limit::Time(5.0)));
        ran.finish(3);
        assert_eq!((&ran.output.rows, &*ran.output.printed), (&whole.output.rows, "1\n"));
    }
}

#[test]
fn a_run_without_a_time_limit_waits_only_for_what_can_come() {
    let endless = RunSettings { limit: None, sampling: Sampling::Automatic, ..until(0.0) };
    for settings in [endless, for_events(100)] {
        for (directives, ending, time) in [
            ("%mod: alarm 1 do $PRINT 1; repeat [true]", Ending::Deadlock, 0.0),
            ("%mod: alarm 1 |A()| > 0 do $ADD 1 A();", Ending::Deadlock, 0.0),
            ("%mod: [T] [mod] 2 > 1 do $PRINT 1; repeat [true]", Ending::Deadlock, 0.0),
            ("%mod: [T] [mod] 2 > 1 do $ADD 1 A(); repeat [true]", Ending::Deadlock, 1999.0),
            ("%mod: [T] > 0 do $ADD 1 A();", Ending::Deadlock, 0.0),
            ("%mod: alarm 2 [T] > 5 do $PRINT 1;", Ending::Deadlock, 6.0),
            ("%mod: [T] > 50 do $STOP;", Ending::Stopped, 50.0),
        ] {
            let ran = compile(directives).run(&settings);
            assert_eq!(ran.status, Status::Finished(ending), "{directives}");
            assert!((ran.simulation.progress().time - time).abs() < 1e-9, "{directives}");
            assert!(ran.output.rows.len() < 10_000, "{directives}");
        }
        assert_eq!(compile(STIMULUS).run(&settings).simulation.progress().events, 5);
    }
}

#[test]
fn a_test_waits_for_an_alarm_that_keeps_the_run_alive_in_kasim() {
    // kappy 4.1.2 gives the same rows.
    let ran =
        run("%plot: |A()| %mod: [T] > 0.2 do $ADD 1 A(); %mod: alarm 2.2 do $ADD 1 B();", 3.0);
    assert_eq!(ran.column(1), [0.0, 0.0, 0.0, 1.0]);
    assert_eq!(ran.messages_with("waits for the alarm at time 2.2"), 1);
}

#[test]
fn only_an_effect_that_changes_the_model_updates_a_held_rate() {
    let model =
        |effect| format!("%var: k 0 A()+ @ 100 * [T] %plot: |A()| %mod: [T] > 1 do {effect};");
    let ran = run(&model("$PRINT k"), 2.0);
    assert_eq!((ran.last_row(), ran.messages_with("--exact-time")), (vec![0.0], 1));
    assert!(run(&model("$UPDATE k 1"), 2.0).last_row()[0] > 100.0);
}

#[test]
fn a_condition_that_cannot_be_decided_gets_a_warning() {
    let ran = run("%mod: [T] - [T] > 0 do $PRINT 1;", 1.0);
    assert_eq!(ran.messages_with("could not be worked out"), 1);
}
