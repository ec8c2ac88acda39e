//! `-l auto`, on models whose time scales are known exactly.

use std::ops::RangeInclusive;

use crate::support::{DECAY, Scratch, column, rows};

/// The limit that the `#` line states, and its reason.
fn choice(csv: &str) -> (f64, &str) {
    let line = csv.lines().find_map(|line| line.strip_prefix("# time limit: ")).unwrap();
    let (limit, reason) = line.split_once(" (auto: ").unwrap();
    (limit.parse().unwrap(), reason)
}

#[track_caller]
fn chooses(name: &str, text: &str, flags: &str, range: RangeInclusive<f64>, why: &str) {
    let scratch = Scratch::new();
    scratch.write(name, text);
    for seed in 1..=2 {
        let csv = scratch.output(&format!("run {name} -l auto -seed {seed} -o - {flags}"));
        let (limit, reason) = choice(&csv);
        assert!(range.contains(&limit) && reason.contains(why), "{limit}: {reason}");
        assert!(rows(&csv).len() >= 500, "{} rows", rows(&csv).len());
    }
}

#[test]
fn a_decay_is_shown_for_a_few_lifetimes_on_any_scale() {
    for rate in [1e-9, 1.0, 1e9] {
        let flags = format!("-var n 1000 -var k {rate}");
        chooses("m.ka", DECAY, &flags, 3.0 / rate..=8.0 / rate, "settled");
        chooses("m.ka", DECAY, &(flags + " --method ode"), 3.0 / rate..=8.0 / rate, "settled");
    }
}

#[test]
fn noise_around_a_steady_state_does_not_keep_a_run_going() {
    // Each has a relaxation time of 100.
    let range = 300.0..=5000.0;
    chooses("m.lbs", "->{2} A | A ->{0.01}", "", range.clone(), "settled");
    let spim = "let G() = delay@2.0; (G() | A()) and A() = delay@0.01\nrun G()";
    chooses("m.spi", spim, "", range.clone(), "settled");
    let estg = "G -> 2 {G,A}\nA -> 0.01 {0}\ninit G 1";
    chooses("m.estg", estg, "", range, "settled");
}

#[test]
fn an_oscillator_is_shown_for_about_ten_periods() {
    // Near its fixed point, the period of Lotka and Volterra's system is 2 pi / sqrt(0.1 * 0.4).
    let period = std::f64::consts::TAU / 0.2;
    let text = "X ->{0.1} X + X | X + Y ->{0.001} Y + Y | Y ->{0.4} | init X 440 | init Y 100";
    chooses("m.lbs", text, "--method ode", 9.0 * period..=13.0 * period, "ten periods");
}

#[test]
fn a_late_stimulus_and_its_response_are_shown() {
    let text = format!("{DECAY}%mod: alarm 5000 [T] > 0 do $ADD 100 A(); repeat [false]\n");
    chooses("m.ka", &text, "", 5010.0..=10_000.0, "");
    let text = "directive event A 100.0 @ 5000.0\nA ->{0.5} | init A 100";
    chooses("m.lbs", text, "--method ode", 5010.0..=10_000.0, "");
}

#[test]
fn a_reaction_that_is_far_slower_than_the_story_does_not_hide_it() {
    let text = format!("{DECAY}%agent: B()\n%init: 100 B()\nB() -> . @ 1e-30\n%obs: 'B' |B()|\n");
    let text = text + "%agent: C(s{u p})\n%init: 1 C()\nC(s{u}) <-> C(s{p}) @ 1, 1\n";
    chooses("m.ka", &text, "", 4.0..=20.0, "settled");
}

#[test]
fn an_explosion_is_cut_off_while_it_can_be_read() {
    // The amount is 10 e^t.
    chooses("m.lbs", "A ->{1} A + A | init A 10", "--method ode", 3.0..=10.0, "growing");
}

#[test]
fn the_rows_are_those_of_a_run_with_the_stated_limit() {
    let scratch = Scratch::with_model(DECAY);
    for flags in ["", "--runs 3"] {
        let chosen = scratch.output(&format!("run model.ka -l auto -seed 4 -o - {flags}"));
        let limit = choice(&chosen).0;
        let given =
            scratch.output(&format!("run model.ka -l {limit} -p auto -seed 4 -o - {flags}"));
        assert_eq!(rows(&chosen), rows(&given));
    }
}

#[test]
fn a_model_without_observables_plots_its_agents_and_follows_the_same_trajectory() {
    let rules = "%agent: A(x, s{u p})\n%agent: B(x)\n%init: 50 A()\n%init: 30 B()\n\
                 A(x[./1]), B(x[./1]) @ 0.01\nA(x[1/.], s{#/p}), B(x[1/.]) @ 1\n";
    let scratch = Scratch::with_model(rules);
    let reply = scratch.call("run model.ka -l auto -seed 1 -o -").ends(0, "its agents are plotted");
    assert!(column(&reply.stdout, "B").iter().all(|&count| count == 30.0));
    scratch.write("own.ka", format!("{rules}%obs: 'p' |A(s{{p}})|\n"));
    let limit = choice(&reply.stdout).0;
    let own = scratch.output(&format!("run own.ka -l {limit} -p auto -seed 1 -o -"));
    assert_eq!(column(&reply.stdout, "A(s{p})"), column(&own, "p"));
}
