//! The derived ODEs: what they refuse, and what they must not step over.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::run::{Ending, Method, Sampling, Status};
use libm::exp;

use crate::{Finished, run_changed};

fn solve(text: &str, sampling: Sampling) -> Result<Finished, Diagnostic> {
    let finished = run_changed(text, 50, |settings| {
        settings.sampling = sampling;
        settings.set_method(Method::Ode);
    })?;
    match finished.status {
        Status::Failed(error) => Err(error),
        _ => Ok(finished),
    }
}

#[test]
fn what_ends_a_stochastic_run_ends_the_odes() {
    let cases = [
        ("A -> (1 - time) {0}", "`A` is negative at time 1"),
        ("A -> (if time > 1 and time < 1.001 then -1 else 0) {0}", "negative at time 1"),
        ("A -> 1 {A,A}_(|A| / 20) | {0}_0.9", "more than 1 at time 0"),
        ("A -> 1 {A}_(time / 2) | {A}_ow", "more than 1 at time 2"),
        ("A -> 1 {A}_(1 - time / 2) | {A}_ow", "a probability is negative at time 2"),
        ("A -> 1 {A}_(0.5 - time) | {A}_0.5", "less than 1"),
        ("A -> 1 {B} B -> (-1) {0}", "`B` is negative"),
        ("state x of A = 1 A -> (mean(x of A)) {0}", "summary of states"),
    ];
    for (rules, words) in cases {
        for stop in ["", "stop when time > 2.5"] {
            let solved = solve(&format!("{rules} init A 10 until 3 {stop}"), Sampling::Time(3.0));
            let error = solved.err().unwrap_or_else(|| panic!("{rules}"));
            assert!(error.message.contains(words), "{rules}: {error}");
        }
    }
}

#[test]
fn what_a_stochastic_run_accepts_the_odes_accept() {
    let cases = [
        ("A -> 1 {0}_0.3333334 | {0}_0.6666667 | {A}_ow", exp(-3.0)),
        ("A -> (0.3 - 0.1 * time) {0}", exp(-0.45)),
        ("A -> 0 {A}_(2 + time) | {0}_ow B -> (-1 - time) {0}", 1.0),
        ("A -> (sqrt(time^2 - 2 * time + 1)) {0}", exp(-2.5)),
        ("state x of A = 0 next mean(x of A) A -> 1 {0}", exp(-3.0)),
    ];
    for (rules, expected) in cases {
        let finished = solve(&format!("{rules} init A 1 until 3"), Sampling::Time(3.0)).unwrap();
        assert!((finished.last()[0] - expected).abs() < 1e-5, "{rules}: {:?}", finished.last());
    }
}

#[test]
fn doses_latches_and_pulses_act_between_rows() {
    let cases = [
        ("A -> (if time - floor(time) < 0.01 then 10 else 0) {0}", 1.0),
        ("latch on when time > 9 and time < 9.0001 A -> (if on then 1 else 0) {0}", 1.0),
        ("A -> (1000 * exp(-(1000 * (time - 7.3))^2)) {0}", std::f64::consts::PI.sqrt()),
    ];
    for (rules, integral) in cases {
        let finished = solve(&format!("{rules} init A 1 until 10"), Sampling::Time(10.0)).unwrap();
        assert!((finished.last()[0] - exp(-integral)).abs() < 1e-5, "{rules}");
    }
}

#[test]
fn a_stop_needs_no_row() {
    let stops = [("|A| <= 5", std::f64::consts::LN_2), ("time > 2 and time < 2.0001", 2.0)];
    for (stop, time) in stops.into_iter().chain([("|A| > 5", 0.0), ("time >= 2", 2.0)]) {
        let text = format!("A -> 1 {{0}} init A 10 until 3 stop when {stop}");
        for sampling in [Sampling::Time(1.0), Sampling::Time(100.0), Sampling::Never] {
            let finished = solve(&text, sampling).unwrap();
            assert_eq!(finished.status, Status::Finished(Ending::Stopped));
            assert!((finished.run.progress().time - time).abs() < 1e-5);
            let rows: Vec<_> = finished.output.rows.chunks(2).collect();
            assert_eq!(rows.is_empty(), sampling == Sampling::Never);
            assert!(rows.is_sorted_by(|row, next| row[0] < next[0]), "{rows:?}");
            let is_at_stop = |row: &&[f64]| {
                (row[0] - time).abs() < 1e-5 && (row[1] - 10.0 * exp(-time)).abs() < 1e-4
            };
            assert!(rows.last().is_none_or(is_at_stop), "{rows:?}");
        }
    }
}
