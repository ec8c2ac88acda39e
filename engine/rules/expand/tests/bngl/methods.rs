//! Each method on the network gives a rule the rate that its law says.

use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::language::{Model as _, Run};
use bindery_base::run::{Limit, Method, Output, RunSettings, Sampling, Slice, Status};
use bindery_expand::{Expansions, Odes, export, simulate};

use crate::net::{checked, expand};
use crate::{CELL, model};

fn settings(method: Method, end: f64) -> RunSettings {
    let (limit, sampling) = (Some(Limit::Time(end)), Sampling::Time(end));
    let mut settings = RunSettings { limit, sampling, seed: 1, ..RunSettings::default() };
    settings.set_method(method);
    settings
}

/// The last column at the start and at the end.
fn last_column(mut run: Box<dyn Run>) -> Result<[f64; 2], Diagnostic> {
    let (mut output, width) = (Output::default(), run.columns().len());
    match run.advance(Slice::of(u64::MAX), &mut output) {
        Status::Failed(error) => Err(error),
        _ => Ok([output.rows[width - 1], output.rows[2 * width - 1]]),
    }
}

fn run(text: &str, method: Method, end: f64) -> Result<[f64; 2], Diagnostic> {
    let (model, settings) = (Arc::new(checked(text).model), settings(method, end));
    last_column(match method {
        Method::Ode => Odes::default().solve(&model, &settings)?,
        _ => simulate(&model, &Expansions::default(), &settings, Vec::new(), Vec::new())?,
    })
}

/// The activity of the first rule at the start of an exact run.
fn activity(text: &str) -> f64 {
    let model = Arc::new(checked(text).model);
    let (settings, plots) = (settings(Method::Network, 1e-9), model.rule_plots()[..1].to_vec());
    last_column(simulate(&model, &Expansions::default(), &settings, plots, Vec::new()).unwrap())
        .unwrap()[0]
}

/// The derivative of the last observable at the start, from both ways to solve the ODEs.
fn slopes(text: &str) -> [f64; 2] {
    const STEP: f64 = 1e-7;
    let solver = expand(&checked(text)).solver(Method::Ode).unwrap();
    let shared = last_column(solver.start(&settings(Method::Ode, STEP)).unwrap());
    [run(text, Method::Ode, STEP), shared]
        .map(|ends| ends.map(|[first, last]| (last - first) / STEP).unwrap())
}

#[track_caller]
fn assert_near(seen: f64, expected: f64, tolerance: f64) {
    assert!((seen - expected).abs() <= tolerance * expected.abs(), "{seen} is not {expected}");
}

#[test]
fn each_law_has_its_flux_and_its_propensity() {
    let free = (6.0 + 116.0_f64.sqrt()) / 2.0;
    // There are 10 of S, and 2 of E, which is a dimer with one site in the state `p`.
    let cases = [
        ("S() + E() -> P() + E() k", 60.0, 60.0),
        ("S() + S() -> P() k", 150.0, 135.0),
        ("S() + E() -> P() + E() Sat(k,2)", 5.0, 5.0),
        ("S() + E() -> P() + E() Hill(k,5,2)", 4.8, 4.8),
        ("S() + E() -> P() + E() MM(k,2)", 6.0 * free / (2.0 + free), 6.0 * free / (2.0 + free)),
        ("S() -> P() k*Ep", 60.0, 60.0),
        ("%c:E() -> %c:E() + P() k+Ep(c)", 8.0, 8.0),
        ("E%m(s) -> E%m(s~p) + P() k+Ep(m)", 14.0, 14.0),
        ("S() + S() -> P() k TotalRate", 3.0, 3.0),
        ("E(s) -> E(s~u) + P() k*Ep TotalRate", 6.0, 6.0),
        ("0 -> P() k TotalRate", 3.0, 3.0),
        ("S() <-> P() Arrhenius(0.25,1)", 10.0 * libm::exp(-1.5), 10.0 * libm::exp(-1.5)),
    ];
    for (rule, flux, propensity) in cases {
        let text = model(&[
            ("molecule types", "S();P();E(e,s~u~p)"),
            ("species", "S() 10;E(e!1,s~u).E(e!1,s~p) 2"),
            ("observables", "Molecules Ep E(s~p);Molecules P P()"),
            ("energy patterns", "P() 2"),
            ("reaction rules", rule),
        ]);
        slopes(&text).into_iter().for_each(|slope| assert_near(slope, flux, 1e-4));
        assert_near(activity(&text), propensity, 1e-12);
    }
}

#[test]
fn the_sizes_of_compartments_scale_every_method() {
    let cases =
        [("S() + R() -> P() k", 12.0), ("R() + R() -> P() k", 12.0), ("0 -> P()@CP k", 15.0)];
    for ((rule, flux), propensity) in cases.into_iter().zip([12.0, 9.0, 15.0]) {
        let seeds = ("species", "@EC:S() 10;@PM:R() 4");
        let text =
            model(&[CELL, seeds, ("observables", "Molecules P P()"), ("reaction rules", rule)]);
        slopes(&text).into_iter().for_each(|slope| assert_near(slope, flux, 1e-4));
        assert_near(activity(&text), propensity, 1e-12);
        let sbml = export(&checked(&text).model, "sbml", &RunSettings::default()).unwrap();
        assert!(sbml.contains("compartment=\"PM\""), "{sbml}");
    }
}

/// A model whose observable is `P`.
fn making(seeds: &str, rules: &str) -> String {
    model(&[("species", seeds), ("observables", "Molecules P P()"), ("reaction rules", rules)])
}

#[test]
fn every_method_keeps_fixed_species_and_follows_the_time() {
    for method in [Method::Ode, Method::Network, Method::Leap] {
        let made = |seeds, rules| run(&making(seeds, rules), method, 10.0).unwrap()[1];
        assert_near(made("$S() 1000", "S() -> P() 1"), 1e4, 0.05);
        assert_near(made("S() 1", "S() -> S() + P() 200*time()"), 1e4, 0.05);
        assert_eq!(made("$P() 7;S() 5", "S() -> P() k;P() -> 0 k"), 7.0);
    }
}

#[test]
fn a_total_rate_ends_with_its_reactants() {
    for method in [Method::Ode, Method::Network, Method::Leap] {
        let text = making("S(s~a) 20;S(s~b) 10", "S() -> P() k TotalRate");
        assert_near(run(&text, method, 100.0).unwrap()[1], 30.0, 1e-5);
    }
}

#[test]
fn only_the_odes_take_fractions_and_negative_rates() {
    let text = making("P() 2.6", "0 -> P() 1-P");
    assert_near(run(&text, Method::Ode, 1.0).unwrap()[1], 1.0 + 1.6 * libm::exp(-1.0), 1e-5);
    assert!(run(&text, Method::Network, 1.0).unwrap_err().message.contains("negative rate -2"));
    let error = run(&making("S() 1", "S() -> P() P/P"), Method::Network, 1.0).unwrap_err();
    assert!(error.message.contains("not a number"), "{error:?}");
}

#[test]
fn the_bounds_of_a_model_hold_for_its_exports() {
    let text =
        making("P(x,y) 1", "P(x) + P(y) -> P(x!1).P(y!1) k") + "generate_network({max_agg=>3})";
    let written = |format| export(&checked(&text).model, format, &RunSettings::default()).unwrap();
    assert_eq!(written("reactions").matches(" -> ").count(), 2);
    assert!(written("net").contains(" 1,2 3 2*k "));
}
