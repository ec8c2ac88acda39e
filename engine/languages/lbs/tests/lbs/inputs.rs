//! Values from outside, the directives of `.crn` files, and rates at the edge of 0.

use bindery_base::language::{CompileOptions, Language, Model};
use bindery_base::run::{Limit, Method, Output, RunSettings, Sampling, Slice, Status};
use bindery_lbs::Lbs;
use libm::exp;

use crate::{compile, files, load};

/// A run with a row at each whole time. It ends at time 2 unless the program says otherwise.
#[track_caller]
fn run(model: &std::sync::Arc<dyn Model>, method: Method, parameters: &[(&str, f64)]) -> Output {
    let mut settings = RunSettings {
        seed: 1,
        limit: model.defaults().limit.or(Some(Limit::Time(2.0))),
        sampling: Sampling::Time(1.0),
        parameters: parameters.iter().map(|&(name, value)| (name.into(), value)).collect(),
        ..RunSettings::default()
    };
    settings.set_method(method);
    let (mut run, mut output) = (model.clone().start(&settings).unwrap(), Output::default());
    let status = run.advance(Slice::of(10_000_000), &mut output);
    assert!(matches!(status, Status::Finished(_)), "{status:?}");
    output
}

#[track_caller]
fn assert_ends_with(output: &Output, expected: &[f64], tolerance: f64) {
    let last = &output.rows[output.rows.len() - expected.len()..];
    let is_near = |(seen, it): (&f64, &f64)| (seen - it).abs() <= tolerance;
    assert!(last.iter().zip(expected).all(is_near), "{last:?}, not {expected:?}");
}

#[test]
fn each_definition_of_a_name_is_set_by_itself() {
    let cases = [
        ("rate k = 1; init A k; rate k = 2; init B k", "k", [3.0, 2.0]),
        ("rate k = 1; init A k; rate k = 2; init B k", "k#2", [1.0, 3.0]),
        ("rate k = 1; init A k; rate k = 2 * k; init B k", "k", [3.0, 6.0]),
        ("rate k = 1 + 1; init A k; rate k = 5; init B k", "k", [2.0, 3.0]),
        ("directive parameters [k = 1] init A k | (rate k = 2; init B k)", "k", [3.0, 2.0]),
    ];
    for (program, name, expected) in cases {
        assert_ends_with(&run(&load(program), Method::Ode, &[(name, 3.0)]), &expected, 0.0);
        let options = CompileOptions { variables: vec![(name.into(), 3.0)], ..Default::default() };
        let model = Lbs.compile(&files(program), &options).model.unwrap();
        assert_ends_with(&run(&model, Method::Ode, &[]), &expected, 0.0);
    }
}

#[test]
fn columns_have_distinct_titles() {
    let program = "directive plot A; A; [T]\nA -> T";
    assert_eq!(compile(program).diagnostics.len(), 2);
    let columns = load(program).start(&RunSettings::default()).unwrap().columns();
    assert_eq!(columns.iter().map(|it| &it.name).collect::<Vec<_>>(), ["[T]", "A", "A#2", "[T]#2"]);
}

#[test]
fn a_scale_changes_the_noise_and_not_the_amounts() {
    let program = "directive scale s\ndirective plot X; A; P; M; E; T
        directive parameters [ s = 100.0 ]
        init X 1.5 | X ->{1.0} | init A 1 | init B 1 | A + B ->{0.5} | ->{0.25} P |
        init M 2 | M ->[M * M] | event E 0.5 @ 1 | constant C 2 | init T 1 | C + E + T ->{1} C + E";
    let (model, expected) = (load(program), [1.5 * exp(-2.0), 0.5, 0.5, 0.4, 0.5, exp(-1.0)]);
    assert_ends_with(&run(&model, Method::Ode, &[]), &expected, 1e-5);
    // No standard deviation is above 0.004 here.
    let output = run(&model, Method::Stochastic, &[("s", 40_000.0)]);
    assert_ends_with(&output, &expected, 0.016);
    assert!(output.warnings.is_empty() && output.rows[1] == 1.5);
}

#[test]
fn events_add_to_a_species_at_their_times() {
    for event in ["event X 5.0 @ 0.5 |", "init X 5.0 @ 0.5 |", "directive event X dose @ (1 / 2)"] {
        let model = load(&format!("directive plot X\n{event}\nrate dose = 5; init X 1 | X -> Y"));
        assert_ends_with(&run(&model, Method::Ode, &[]), &[exp(-2.0) + 5.0 * exp(-1.5)], 1e-5);
    }
    let model = load("event X 1 @ 0 | event X 2 @ 0.5 | event X 4 @ 0.5 | event X 8 @ 3");
    for method in [Method::Stochastic, Method::Ode] {
        assert_eq!(run(&model, method, &[]).rows, [0.0, 1.0, 1.0, 7.0, 2.0, 7.0]);
        let warnings = run(&load("event X 0.5 @ 1"), method, &[]).warnings;
        assert_eq!(warnings.len(), usize::from(method == Method::Stochastic));
    }
}

#[test]
fn directives_take_formulas_of_later_parameters() {
    let program = "directive sample 0.0,(0.5 * T) n\ndirective seed n + 1
                   directive reltolerance 10^-9\ndirective parameters [ T = 4.0; n = 8 ]\nA ->";
    let defaults = load(program).defaults();
    assert_eq!(
        (defaults.limit, defaults.sampling, defaults.seed),
        (Some(Limit::Time(2.0)), Some(Sampling::Time(0.25)), Some(9))
    );
}

#[test]
fn rounding_does_not_make_a_rate_negative() {
    for program in [
        "A ->[A * (0.7 - 0.1 * A)] 2 A | init A 1",
        "A ->{0.7 - 0.1 * 7} | A ->[(0.3 - 0.1 - 0.2) * A] | init A 7",
        "rate k = 0.1; A ->{0.7 - 7 * k} | init A 7",
    ] {
        for method in [Method::Stochastic, Method::Ode] {
            let output = run(&load(&format!("directive sample 200\n{program}")), method, &[]);
            assert_ends_with(&output, &[200.0, 7.0], 1e-4);
            assert_eq!(output.warnings, []);
        }
    }
}

#[test]
fn the_odes_warn_of_what_a_stochastic_run_cannot_do() {
    let cases = [
        ("-> T | ->[1 -- T] A", "turns negative at time 1"),
        ("rate k = 1; A ->[k * A] | init A 1", "turns negative at time 0"),
        ("A ->[2] B | init A 1", "falls below 0 at time 0.5"),
    ];
    for (program, expected) in cases {
        let parameters = if program.starts_with("rate") { &[("k", -1.0)][..] } else { &[] };
        let warnings = run(&load(program), Method::Ode, parameters).warnings;
        assert!(matches!(&warnings[..], [only] if only.message.contains(expected)), "{warnings:?}");
    }
}
