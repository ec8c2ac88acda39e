//! Inputs that could be taken for something else.

use bindery_base::run::{Method, Status};

use crate::{compile, run, run_changed};

fn titles(text: &str, method: &str) -> Vec<String> {
    run(text, &[("method", method)]).run.columns().into_iter().map(|it| it.name).collect()
}

#[test]
fn the_papers_sign_for_death_is_death() {
    let program = |death| {
        format!(
            "A -> 1 {{A,A}}_0.2 | {{{death}}}_0.8 state x of A = 0 next x + 1
             convert A to {{{death}}} when x > 2 init A 10 until 100"
        )
    };
    let expected = run(&program("0"), &[("newick", "true")]).output;
    for sign in ["φ", "ϕ", "Φ", "∅", "ø", "𝜙"] {
        assert_eq!(run(&program(sign), &[("newick", "true")]).output, expected);
    }
    assert_eq!(titles("A -> 1 {Φ} init A 1 init Φ 0", "stochastic"), ["Time", "A", "Φ"]);
    assert!(compile(&program("phi")).diagnostics[0].message.contains("not a death"));
}

#[test]
fn names_differ_from_those_of_the_outputs() {
    let text = "Time -> 1 {Dead,B} B -> 1 {0} state born of Time, Dead = 0 init Time 1 until 99";
    assert_eq!(compile(text).diagnostics.len(), 3);
    assert_eq!(titles(text, "stochastic"), ["Time", "Time#2", "B", "Dead"]);
    assert_eq!(titles(text, "ode")[1], "Time#2");
    let finished = run(text, &[("newick", "true"), ("states", "true")]);
    assert_eq!(finished.run.planned_files(), ["m.newick", "m.states.csv"]);
    let header = finished.file("m.states.csv").lines().next();
    assert_eq!(header, Some("node,parent,species,born,ended,\"born#2\""));
    let tree = finished.file("m.newick");
    assert!(tree.contains("Run1_Dead_2:") && tree.contains("Run1_Death_4:0"), "{tree}");
}

#[test]
fn a_number_of_founders_takes_no_fraction() {
    let text = "param n = 2 param k = 2 A -> k {0} init A n init B 3 until 1";
    let parameters = compile(text).model.unwrap().parameters();
    assert_eq!(parameters.iter().map(|it| it.is_integer).collect::<Vec<_>>(), [true, false, true]);
    for method in [Method::Stochastic, Method::Ode] {
        for (name, value) in [("n", 2.5), ("B", 2.5), ("B", -1.0)] {
            let started = run_changed(text, 100, |settings| {
                settings.parameters = vec![(name.into(), value)];
                settings.set_method(method);
            });
            assert!(started.is_err_and(|error| error.message.contains(&value.to_string())));
        }
    }
}

#[test]
fn rounding_does_not_make_a_rate_negative() {
    for rate in [
        "(0.7 - 0.1 * |A|)",
        "((0.7 - 0.1 * |A|) * (1 + sin(time)))",
        "(sqrt(0.7 - 0.1 * |A|))",
        "(1000 * (1 - p - 0.0001 * (|A| - 6)))",
    ] {
        let text = format!(
            "param p = 0.9999 A -> {rate} {{A,A}} B -> (0.7 - 0.1 * 7) {{0}}
             init A 1 init B 1 until 200"
        );
        let finished = run(&text, &[]);
        assert!(matches!(finished.status, Status::Finished(_)), "{rate}: {:?}", finished.status);
        assert_eq!(finished.last(), [7.0, 1.0], "{rate}");
    }
}

#[test]
fn a_text_that_is_too_long_names_its_limit() {
    let diagnostics = compile(&"1 ".repeat(3_000_001)).diagnostics;
    assert!(diagnostics[0].message.contains("limit of 3000000"), "{diagnostics:?}");
}
