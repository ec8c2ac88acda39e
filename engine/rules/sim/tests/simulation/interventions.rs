//! When interventions fire, and what they do.

use bindery_base::run::{Ending, Status};
use bindery_kappa::check::{typed_condition, typed_effects};

use crate::support::{compile, for_events, run, until};

#[test]
fn a_row_shows_the_state_before_an_alarm_at_its_time() {
    assert_eq!(run("%mod: alarm 1 do $ADD 5 A(); %plot: |A()|", 2.0).column(1), [0.0, 0.0, 5.0]);
}

#[test]
fn every_intervention_but_a_plain_alarm_is_tried_at_the_start() {
    let model = "%mod: alarm 5 [true] do $ADD 1 A(); %mod: alarm 1.5 do $ADD 1 B(); repeat [true]
        %plot: |A()| %plot: |B()|";
    let ran = run(model, 2.0);
    assert_eq!((ran.column(1), ran.column(2)), (vec![1.0; 3], vec![1.0, 1.0, 2.0]));
}

#[test]
fn one_shot_means_the_first_success() {
    let model = "%mod: alarm 1 [T] > 1.5 do $ADD 1 A(); %plot: |A()|";
    assert_eq!(run(model, 4.0).column(1), [0.0, 0.0, 0.0, 1.0, 1.0]);
}

#[test]
fn a_wait_for_an_observable_to_fall_ends() {
    let model = "%init: 1000 A() A()- @ 1 %obs: 'n' |A()| %mod: 'n' < 500 do $PRINT 'n' . \" after \" . [E];";
    assert_eq!(run(model, 5.0).output.printed, "499 after 501\n");
}

#[test]
fn alarms_fall_on_multiples_after_a_later_start() {
    let model = "%def: \"T0\" \"5\" A()+ @ 1
        %mod: alarm 2 do $PRINT \"once \" . [T];
        %mod: alarm 3 [T] > 5 do $PRINT \"again \" . [T]; repeat [true]";
    let ran = run(model, 10.0);
    assert_eq!(ran.output.printed, "once 6.\nagain 6.\nagain 9.\n");
    assert_eq!(ran.column(0), [5.0, 6.0, 7.0, 8.0, 9.0, 10.0]);
}

#[test]
fn a_condition_on_time_fires_just_before_the_next_event() {
    let model = "A()+ @ 0.01 %mod: [T] > 0.001 do $PRINT |A()|; %mod: [E] = 1 do $PRINT |A()|;";
    assert_eq!(compile(model).run(&for_events(3)).output.printed, "0\n1\n");
}

#[test]
fn only_an_alarm_that_changes_the_model_has_conditions_on_time_tried() {
    let model =
        |effect| format!("A()+ @ 1e-9 %mod: alarm 1 do {effect}; %mod: [T] > 0.5 do $PRINT [T];");
    assert_eq!(run(&model("$ADD 1 A()"), 2.0).output.printed, "1.\n");
    // Here it waits for the last step.
    assert_eq!(run(&model("$PLOTENTRY"), 2.0).output.printed, "2.\n");
}

#[test]
fn one_that_another_enables_fires_at_the_same_instant_and_only_once() {
    let model = "%mod: |A()| > 0 do $ADD 1 A(); $PRINT [T]; repeat [true] %mod: alarm 0.5 do $ADD 1 A(); %plot: |A()|";
    let ran = run(model, 1.0);
    assert_eq!((&*ran.output.printed, ran.last_row()), ("0.5\n", vec![2.0]));
}

#[test]
fn a_repeating_one_is_tried_after_each_event() {
    let model = "A()+ @ 1 %mod: [true] do $PRINT [E]; repeat [E] < 2 %mod: [E] [mod] 2 = 0 do $PRINT \"even\"; repeat [true]";
    assert_eq!(compile(model).run(&for_events(4)).output.printed, "0\neven\n1\n2\neven\neven\n");
}

#[test]
fn amounts_round_up_and_deleting_infinitely_many_ends() {
    let model = "%init: 2.1 A() %init: -4 A() %mod: alarm 0.5 do $ADD 0.5 A(); %mod: alarm 1.5 do $DEL inf A(); %plot: |A()|";
    assert_eq!(run(model, 2.0).column(1), [3.0, 4.0, 0.0]);
}

#[test]
fn running_out_of_matches_is_one_warning() {
    let ran = run("%init: 2 A() %mod: alarm 1 [T] > 0 do $DEL 5 A(); repeat [true]", 3.0);
    assert_eq!((ran.output.warnings.len(), ran.messages_with("after 2 of 5")), (1, 1));
}

#[test]
fn applying_a_rule_without_end_is_refused() {
    let ran = run("%init: 1 A(s{u}) %mod: do $APPLY inf A(s{#/p});", 1.0);
    assert!(ran.error().contains("events at one instant"));
    assert!(
        run("%var: n 1e12 * (1 + |A()|) %mod: do $ADD n A();", 1.0)
            .error()
            .contains("limit of 100000000 agents")
    );
}

#[test]
fn an_update_stores_the_value_and_not_the_formula() {
    let model = "%var: k 0 %init: 3 A() %token: t
        %mod: alarm 0.5 do ($UPDATE k |A()|; $ADD 1 A(); t <- 2 * k) %plot: k %plot: |t|";
    assert_eq!(run(model, 1.0).last_row(), [3.0, 6.0]);
}

#[test]
fn an_update_of_a_rule_sets_its_rate() {
    let model = "'lose' A()- @ 0 %init: 5 A() %mod: alarm 1.5 do $UPDATE 'lose' inf; %plot: |A()|";
    assert_eq!(run(model, 2.0).column(1), [5.0, 5.0, 0.0]);
}

#[test]
fn stop_adds_no_row_and_the_run_can_go_on() {
    let mut ran = run("A()+ @ 1 %mod: alarm 1.5 do $STOP \"last\"; %plot: |A()|", 3.0);
    assert_eq!((ran.column(0), &ran.status), (vec![0.0, 1.0], &Status::Finished(Ending::Stopped)));
    assert!(ran.file("last.ka").contains("%def: \"T0\" \"1.5\""));
    ran.finish(100);
    assert_eq!(ran.column(0), [0.0, 1.0, 2.0, 3.0]);
}

#[test]
fn species_of_reports_each_new_match() {
    let model = "%agent: A(x, s{u p}) %agent: B(x) %init: 2 A(x[1]), B(x[1]) %init: 1 A(s{p})
        A(s{u/p}) @ inf %mod: do $SPECIES_OF A(s{p}) [true] > \"found\";";
    let found = run(model, 1.0).file("found");
    assert_eq!(found.lines().count(), 2);
    assert!(
        found.lines().all(|line| line.starts_with("0: x") && line.contains(":A(x[1] s{p}[.]), x")),
        "{found}"
    );
}

#[test]
fn a_pause_condition_stops_at_the_event_that_meets_it() {
    let mut ran = compile("A(s{u})+ @ 100 %plot: |A()|").start(&until(10.0));
    ran.simulation.pause_when("|A(s{u})| > 41", typed_condition).unwrap();
    ran.finish(1000);
    assert_eq!((&ran.status, ran.simulation.progress().events), (&Status::Paused, 42));
    ran.simulation
        .intervene("$DEL 40 A(s{u}); $PRINT |A()|", typed_effects, &mut ran.output)
        .unwrap();
    assert_eq!(ran.output.printed, "2\n");
    let error = ran.simulation.intervene("$ADD 1 B()", typed_effects, &mut ran.output).unwrap_err();
    assert_eq!((error.span.unwrap().range(), &*error.message), (7..8, "unknown agent `B`"));
}

#[test]
fn a_token_amount_reads_the_events_before_its_own() {
    let model = "%init: 10 X() %var: n [E] X()- | [E] a, n b @ 1e5 %plot: |a| %plot: |b|";
    assert_eq!(run(model, 1.0).last_row(), [45.0, 45.0]);
}
