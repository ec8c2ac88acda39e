//! Runs against exact solutions.

use crate::run;

const COUNT: f64 = 20_000.0;

const BOUND_EACH_RATE: [(&str, &str); 1] = [("bound-each-rate", "true")];

#[track_caller]
fn assert_share(found: f64, probability: f64) {
    let deviation = (COUNT * probability * (1.0 - probability)).sqrt();
    assert!(
        (found - COUNT * probability).abs() <= 4.5 * deviation,
        "{found}, not {}",
        COUNT * probability
    );
}

#[test]
fn survival_follows_the_integral_of_a_rate_that_reads_the_time() {
    let rates = [
        ("every 4", 0.5),
        ("(time / 2)", 1.0),
        ("(1 + sin(5 * time))", 2.0 + (1.0 - libm::cos(10.0)) / 5.0),
        ("(if time > 1.5 and time < 1.501 then 700 else 0)", 0.7),
        ("(sqrt(time^2 - 2 * time + 1))", 1.0),
        ("((time^2 - 0.6 * time + 0.09)^0.5)", 1.49),
        ("(exp(log(1 - 2 * time + time * time) / 2))", 1.0),
        ("(sqrt(1 - sin(time)^2))", 2.0 - libm::sin(2.0)),
        ("(0.3 - 0.1 * (time + 1))", 0.2),
        ("(time / 10 - 0.1 * time)", 0.0),
        ("(exp(-time))", 1.0 - libm::exp(-2.0)),
    ];
    for (rate, integral) in rates {
        for options in [&[][..], &BOUND_EACH_RATE] {
            let finished = run(&format!("A -> {rate} {{0}} init A {COUNT} until 2"), options);
            assert_share(finished.last()[0], libm::exp(-integral));
        }
    }
}

#[test]
fn each_of_many_rates_that_read_the_time_acts_on_its_own_species() {
    let rule = |it: u32| format!("S{it} -> ({} * time) {{0}} init S{it} {COUNT}\n", 1 + it % 3);
    let text = (0..11).map(rule).collect::<String>() + "until 1";
    for options in [&[][..], &BOUND_EACH_RATE] {
        for (&found, species) in run(&text, options).last().iter().zip(0..11) {
            assert_share(found, libm::exp(-f64::from(1 + species % 3) / 2.0));
        }
    }
}

#[test]
fn a_rate_with_its_own_bound_follows_populations_and_conditions() {
    // `A` dies at the rate `2 * time` once `B` has gone, which it does at time 0.5.
    let text = format!(
        "A -> (2 * time * (1 - |B|)) {{0}}  B -> (if time > 0.5 then 1e9 else 0) {{0}}
         init A {COUNT}  init B 1  stop when time >= 1  until 3"
    );
    assert_share(run(&text, &BOUND_EACH_RATE).last()[0], libm::exp(-0.75));
}

#[test]
fn a_lone_individual_feels_the_time_between_events() {
    let text = "A -> (3 * time^2) {0} init A 1 until 1";
    let runs = (0..COUNT as u64).map(|stream| crate::run_with(text, &[], stream, 100).last()[0]);
    assert_share(runs.sum(), libm::exp(-1.0));
}

#[test]
fn a_probability_is_read_at_the_time_of_the_event() {
    let text = format!("A -> 1 {{B}}_(exp(-time)) | {{0}}_ow init A {COUNT} until 40");
    assert_share(run(&text, &[]).last()[1], 0.5);
}

#[test]
fn each_child_and_each_element_draws_by_itself() {
    let draws = [
        ("uniform(1, 5) < 2", 0.25),
        ("normal(3, 2) > 5", 0.158_655),
        ("choose(1: 0.3, 0: ow)", 0.3),
    ];
    for (draw, probability) in draws {
        let text = format!(
            "state x[2] of B = {draw}  A -> 1 {{B,B}}  convert B to C when sum(x) == 2
             init A ({COUNT} / 2)  until 40"
        );
        assert_share(run(&text, &[]).last()[2], probability * probability);
    }
}
