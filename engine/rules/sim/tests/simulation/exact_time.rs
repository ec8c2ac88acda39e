//! Rates that read the time, against their integrals.

use bindery_base::run::{Ending, Output, RunSettings, Sampling, Slice, Status};
use libm::{cos, exp};

use crate::support::{compile, run, until, with_option};

fn exactly_until(time: f64) -> RunSettings {
    with_option(until(time), "exact-time", "true")
}

#[test]
fn by_default_a_rate_is_held_between_events() {
    assert_eq!(run("A()+ @ [T] %plot: |A()|", 3.0).last_row(), [0.0]);
}

#[test]
fn arrivals_are_the_integral_of_the_rate() {
    let cases = [
        ("[T]", 8.0),
        ("3 * (1 + [sin] (5 * [T]))", 12.0 + 0.6 * (1.0 - cos(20.0))),
        ("10 * [exp] (-[T])", 10.0 * (1.0 - exp(-4.0))),
        ("([T] - 1) ^ 2", 28.0 / 3.0),
        ("[T] > 2 && [T] < 2.001 [?] 5000 [:] 0", 5.0),
        ("[T] [mod] 1 < 0.25 [?] 8 [:] 0", 8.0),
        ("[T] [mod] 0.1 < 0.01 [?] 5 [:] 0", 2.0),
        ("[max] 0 ([sqrt] ([T] - 3))", 2.0 / 3.0),
    ];
    for (rate, integral) in cases {
        let model = format!("%var: rate {rate} A()+ @ rate %plot: |A()|");
        compile(&model).assert_means(&exactly_until(4.0), 1000, &[integral]);
    }
}

#[test]
fn survival_follows_a_rising_hazard() {
    let model = compile("%init: 50 A(), B() A()- @ 2 * [T] B()- @ 2 %plot: |A()| %plot: |B()|");
    model.assert_means(&exactly_until(1.0), 500, &[50.0 * exp(-1.0), 50.0 * exp(-2.0)]);
}

#[test]
fn a_rate_that_never_rises_again_is_a_deadlock() {
    let model = compile("A()+ @ [T] < 1 [?] 5 [:] 0 %plot: |A()|");
    // From a start at 5, the last window but one ends at the largest float.
    for start_time in [Some(0.0), Some(5.0)] {
        let settings = RunSettings {
            start_time,
            limit: None,
            sampling: Sampling::Never,
            ..exactly_until(0.0)
        };
        let status =
            model.start(&settings).simulation.advance(Slice::of(100_000), &mut Output::default());
        assert_eq!(status, Status::Finished(Ending::Deadlock));
    }
}
