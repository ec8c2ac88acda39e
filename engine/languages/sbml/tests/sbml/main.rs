//! Reading and writing SBML.

#[allow(dead_code, reason = "these tests need only some of the helpers")]
#[path = "../../../../network/tests/network/support.rs"]
mod support;

mod meaning;
mod method;
mod outputs;

use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::language::{CompileOptions, Compiled, Language, Model};
use bindery_base::run::{Output, RunSettings, Slice, Status};
use bindery_base::source::SourceFile;
use bindery_sbml::Sbml;

use crate::support::*;

const DOSING: &str = include_str!("dosing.xml");
const ASSIGNED_SIZE: &str = include_str!("models/assigned-size.xml");
const ASSIGNED_STOICHIOMETRY: &str = include_str!("models/assigned-stoichiometry.xml");
const DELAYED_CONCENTRATION: &str = include_str!("models/delayed-concentration.xml");
const MICROMOLAR: &str = include_str!("models/micromolar.xml");
const MODIFIER: &str = include_str!("models/modifier.xml");
const REVERSIBLE: &str = include_str!("models/reversible.xml");
const MATH: &str = "<math xmlns='http://www.w3.org/1998/Math/MathML'>";
const TIME: &str = "<csymbol definitionURL='http://www.sbml.org/sbml/symbols/time'>t</csymbol>";

fn compile(text: &str) -> Compiled {
    Sbml.compile(&[SourceFile::new("model.xml", text)], &CompileOptions::default())
}

fn load(text: &str) -> Arc<dyn Model> {
    let compiled = compile(text);
    compiled.model.unwrap_or_else(|| panic!("{:?}", compiled.diagnostics))
}

fn error(text: &str) -> String {
    compile(text)
        .diagnostics
        .into_iter()
        .find(|it| it.is_error())
        .expect("no error")
        .message
        .clone()
}

/// A model, and its export read in again.
fn with_export(text: &str) -> [Arc<dyn Model>; 2] {
    let original = load(text);
    let exported = load(&original.export("sbml", &RunSettings::default()).unwrap());
    [original, exported]
}

/// The text of a model with more lists in it.
fn adding(text: &str, lists: &str) -> String {
    text.replace("</model>", &format!("{lists}</model>"))
}

fn plotting(names: &str, mut settings: RunSettings) -> RunSettings {
    settings.set_plotted(names);
    settings
}

/// The notes and warnings of a run.
fn remarks(model: &Arc<dyn Model>, settings: &RunSettings) -> Vec<Diagnostic> {
    let (mut run, mut output) = (model.clone().start(settings).unwrap(), Output::default());
    while run.advance(Slice::of(10_000), &mut output) == Status::Running {}
    output.warnings
}

/// `X` is made at this rate.
fn inflow(law: &str) -> String {
    format!(
        "<sbml level='3' version='2'><model>\
         <listOfCompartments><compartment id='c' size='1'/></listOfCompartments>\
         <listOfSpecies><species id='X' compartment='c' initialAmount='0'/></listOfSpecies>\
         <listOfReactions><reaction id='r'>\
         <listOfProducts><speciesReference species='X'/></listOfProducts>\
         <kineticLaw>{MATH}{law}</math></kineticLaw></reaction></listOfReactions></model></sbml>"
    )
}

#[test]
fn a_level_2_model_and_its_export_follow_the_exact_solution() {
    let period = std::f64::consts::LN_2 + 0.25;
    for model in with_export(DOSING) {
        for row in rows(&model, &settings("ode", 5.0, 0.1)) {
            let level = libm::exp(-(row[0] % period));
            assert_near(row[1], 800.0 * level, 1e-6);
            assert_eq!(row[2..4], [0.0, (row[0] / period).floor()]);
            assert_near(row[4], level, 1e-6);
        }
    }
}

#[test]
fn delayed_events_happen_in_a_stochastic_run() {
    let rows = rows(&load(DOSING), &settings("stochastic", 100.0, 100.0));
    assert_near(rows[1][3], 100.0 / (std::f64::consts::LN_2 + 0.25), 0.03);
}

#[test]
fn a_local_parameter_can_be_set() {
    let slow =
        RunSettings { parameters: vec![("clearance.k".into(), 0.1)], ..settings("ode", 1.0, 1.0) };
    assert_near(rows(&load(DOSING), &slow)[1][1], 800.0 * libm::exp(-0.1), 1e-6);
}

#[test]
fn neither_solver_misses_a_short_pulse() {
    let pulse = load(&inflow(&format!(
        "<piecewise><piece><cn>1e7</cn><apply><lt/><cn>50</cn>{TIME}<cn>50.001</cn></apply></piece>\
         <otherwise><cn>0</cn></otherwise></piecewise>"
    )));
    let rows = rows(&pulse, &settings("both", 100.0, 50.0));
    assert_eq!(rows[1], [50.0, 0.0, 0.0]);
    assert_near(rows[2][1], 1e4, 0.04);
    assert_near(rows[2][2], 1e4, 1e-6);
}

#[test]
fn a_rate_that_varies_smoothly_is_followed_by_both_methods() {
    let wave = load(&inflow(&format!("<apply><cosh/>{TIME}</apply>")));
    assert_eq!(wave.options()[0].choices[0].0, "ode");
    assert_near(rows(&wave, &settings("ode", 2.0, 2.0))[1][1], libm::sinh(2.0), 1e-6);
    assert_near(rows(&wave, &settings("stochastic", 10.0, 10.0))[1][1], libm::sinh(10.0), 0.04);
}

#[test]
fn what_is_not_supported_is_refused_by_name() {
    let delay = "<csymbol definitionURL='http://www.sbml.org/sbml/symbols/delay'>d</csymbol>";
    let cases = [
        ("`algebraicRule`", DOSING.replace("assignmentRule", "algebraicRule")),
        ("`fast`", DOSING.replace("reversible=\"false\"", "fast=\"true\"")),
        ("Level 1", DOSING.replace("level=\"2\"", "level=\"1\"")),
        ("`delay`", inflow(&format!("<apply>{delay}<ci>X</ci><cn>1</cn></apply>"))),
        ("`gcd`", inflow("<apply><gcd/><ci>X</ci></apply>")),
    ];
    for (name, text) in cases {
        let message = error(&text);
        assert!(message.contains(name) && message.ends_with("is not supported"), "{message}");
    }
}

#[test]
fn cycles_and_endless_nesting_end_in_a_message() {
    assert!(
        error(&DOSING.replace("<divide/><ci>drug</ci>", "<divide/><ci>level</ci>"))
            .contains("itself")
    );
    assert!(
        error(&DOSING.replace("<times/><ci>k</ci>", "<ci>linear</ci><ci>k</ci>"))
            .contains("limit of 400")
    );
    assert!(error(&"<a>".repeat(100_000)).contains("limit of 400"));
    let (open, close) = ("<apply><lt/><cn>0</cn>", "<cn>1</cn></apply>");
    let doubling = format!("{}<ci>X</ci>{}", open.repeat(60), close.repeat(60));
    assert!(error(&inflow(&doubling)).contains("limit of 3000000"));
}

#[test]
fn blank_lines_may_come_before_the_declaration() {
    assert!(compile(&format!("\n\n{DOSING}")).diagnostics.is_empty());
}
