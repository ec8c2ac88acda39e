//! The step that passes the time limit tries the tests of the time.

use bindery_base::run::{Ending, Limit, Status};

use crate::support::{compile, run, until, with_option};

const GROWTH: &str = "%var: k 0.2 %var: hours [T] / 60 'grow' C()+ @ k %obs: n |C()|";

#[test]
fn only_what_holds_at_the_limit_or_directly_after_it_acts() {
    for (condition, acts) in [
        ("[T] > 10", true),
        ("[T] >= 10", true),
        ("[T] > [Tmax]", true),
        ("[T] > 9.9999", true),
        ("hours > 1 / 6 && n < 100", true),
        ("[T] > 10 && n > 100", false),
        ("[T] > 10.001", false),
        ("[T] > 9.9998 && [T] < 9.9999", false),
    ] {
        let ran = run(&format!("{GROWTH} %mod: {condition} do $PRINT [T] . \" \" . n;"), 10.0);
        let expected = if acts { format!("10. {}\n", ran.last_row()[0]) } else { String::new() };
        assert_eq!(ran.output.printed, expected, "{condition}");
    }
}

#[test]
fn its_output_shows_its_changes_and_ends_at_a_stop() {
    let model = "C()+ @ 1e-9 %plot: |C()|
        %mod: |C()| > 3 do $PRINT \"many\"; $STOP \"final\";
        %mod: [T] > 1 do $ADD 5 C(); %mod: [T] > 1 do $PRINT \"late\";";
    let ran = run(model, 1.0);
    assert_eq!((&*ran.output.printed, &ran.status), ("many\n", &Status::Finished(Ending::Limit)));
    assert!(ran.file("final.ka").contains("%init: 5 ") && ran.simulation.is_snapshot("final.ka"));
    assert_eq!(ran.column(1), [0.0, 0.0]);
}

#[test]
fn a_raised_limit_gives_the_run_that_had_it_from_the_start() {
    for directives in [
        "%mod: [T] > 10 do $ADD 5 C(); $UPDATE k [T] / 10; $PRINT \"once\";",
        "%mod: [T] > 10 do $UPDATE 'grow' 3; $PRINT \"once\"; %mod: alarm 10.01 do $DEL 1 C();",
        "%mod: [T] > 9 do $DEL 1 C(); $PRINT \"again\"; repeat [T] < 15",
        "%mod: [T] > 10 do $STOP;",
        "C()- @ 0.01 * [T] %mod: [T] > 10 do $ADD 5 C(); $PRINT \"once\";",
    ] {
        let model = compile(&format!("{GROWTH} %init: 20 C() {directives}"));
        for (seed, exact) in (0..20).zip(["false", "true"].into_iter().cycle()) {
            let mut settings = with_option(until(30.0), "exact-time", exact);
            settings.seed = seed;
            let (whole, mut ran) = (model.run(&settings), model.start(&settings));
            for limit in [10.0, 10.001, 30.0] {
                ran.simulation.set_limit(Some(Limit::Time(limit)));
                ran.finish(2);
            }
            assert_eq!(ran.output.rows, whole.output.rows, "{directives}");
            assert_eq!((ran.output.printed, ran.status), (whole.output.printed, whole.status));
        }
    }
}
