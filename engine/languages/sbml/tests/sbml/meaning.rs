//! The parts of SBML beyond plain reactions, against exact solutions.

use bindery_base::run::RunSettings;

use crate::support::*;
use crate::*;

/// The value of a formula at time 1.
fn value_of(formula: &str) -> f64 {
    rows(&load(&inflow(formula)), &plotting("r", settings("ode", 1.0, 1.0)))[1][1]
}

#[test]
fn functions_keep_their_precision_near_zero() {
    for function in ["sinh", "tanh", "arcsin", "arctan", "arcsinh", "arctanh"] {
        assert_eq!(value_of(&format!("<apply><{function}/><cn>1e-17</cn></apply>")), 1e-17);
    }
    assert_eq!(value_of("<apply><factorial/><cn>5</cn></apply>"), 120.0);
    assert_near(value_of("<apply><arcsec/><cn>2</cn></apply>"), std::f64::consts::FRAC_PI_3, 1e-15);
}

#[test]
fn a_narrow_pulse_of_saturating_functions_is_not_stepped_over() {
    let from = |time| {
        format!("<apply><times/><cn>1e3</cn><apply><minus/>{TIME}<cn>{time}</cn></apply></apply>")
    };
    let edges = |function| {
        let edge = |time| format!("<apply><{function}/>{}</apply>", from(time));
        format!("<apply><minus/>{}{}</apply>", edge(500), edge(501))
    };
    let pi = std::f64::consts::PI;
    let bell = format!("<apply><sech/>{}</apply>", from(500));
    for (law, area) in [(edges("tanh"), 2.0), (edges("arctan"), pi), (bell, pi / 1e3)] {
        assert_near(rows(&load(&inflow(&law)), &settings("ode", 1e3, 1e3))[1][1], area, 1e-4);
    }
}

#[test]
fn an_apply_may_only_wrap_a_value() {
    for inner in ["<apply><plus/><cn>1</cn><ci>c</ci></apply>", "<cn>2</cn>"] {
        assert_eq!(value_of(&format!("<apply>{inner}</apply>")), 2.0);
    }
    assert_eq!(value_of("<apply><ci>c</ci></apply>"), 1.0);
}

#[test]
fn an_assigned_stoichiometry_follows_its_parameter_in_both_methods() {
    let model = load(&ASSIGNED_STOICHIOMETRY.replace("1.5", "6"));
    assert_near(rows(&model, &settings("ode", 1.0, 1.0))[1][2], -12.0 * libm::expm1(-1.0), 1e-6);
    let parameters = vec![("n".into(), 3.0)];
    let tripled = RunSettings { parameters, ..settings("stochastic", 99.0, 99.0) };
    assert_eq!(rows(&model, &tripled)[1], [99.0, 0.0, 18.0]);
}

#[test]
fn a_stoichiometry_that_changes_needs_the_odes() {
    let text = ASSIGNED_STOICHIOMETRY
        .replace("InitialAssignments", "Rules")
        .replace("initialAssignment symbol", "assignmentRule variable")
        .replace("initialAssignment", "assignmentRule")
        .replace("<ci>n</ci>", TIME);
    for model in with_export(&text) {
        let made = rows(&model, &settings("ode", 1.0, 1.0))[1][2];
        assert_near(made, 1.5 * (1.0 - 2.0 * libm::exp(-1.0)), 1e-6);
        let error = try_rows(&model, &settings("stochastic", 1.0, 1.0)).unwrap_err();
        assert!(error.message.contains("stoichiometry that changes"), "{error}");
        assert!(model.export("dot", &RunSettings::default()).is_err());
    }
}

#[test]
fn a_conversion_factor_scales_what_reactions_do() {
    for model in
        with_export(&ASSIGNED_STOICHIOMETRY.replace("<model", "<model conversionFactor='n'"))
    {
        let row = &rows(&model, &settings("ode", 1.0, 1.0))[1];
        assert_near(row[1], 1.5 * libm::exp(-2.0), 1e-6);
        assert_near(row[2], -3.0 * libm::expm1(-2.0), 1e-6);
    }
}

#[test]
fn a_delayed_event_reads_the_size_when_it_is_carried_out() {
    for model in with_export(DELAYED_CONCENTRATION) {
        assert_near(rows(&model, &settings("ode", 4.0, 4.0))[1][1], 20.0, 1e-9);
    }
}

#[test]
fn a_rate_rule_sets_a_concentration_in_a_volume_of_any_formula() {
    let rules = format!(
        "<listOfRules><rateRule variable='X'>{MATH}<cn>1</cn></math></rateRule>\
         <assignmentRule variable='cell'>{MATH}<apply><exp/>{TIME}</apply></math></assignmentRule>\
         </listOfRules><listOfEvents>"
    );
    let (before, _) = DELAYED_CONCENTRATION.split_once("<listOfRules>").unwrap();
    let (_, after) = DELAYED_CONCENTRATION.split_once("<listOfEvents>").unwrap();
    for model in with_export(&[before, &rules, after].concat()) {
        let rows = rows(&model, &plotting("X", settings("ode", 4.0, 2.0)));
        assert_near(rows[1][1], 2.0 * libm::exp(2.0), 1e-6);
        assert_near(rows[2][1], 6.0 * libm::exp(4.0), 1e-6);
    }
}

#[test]
fn the_rate_of_a_concentration_is_known_from_the_start() {
    let rate = "<csymbol definitionURL='http://www.sbml.org/sbml/symbols/rateOf'>r</csymbol>";
    let rate_of = |name| format!("<apply>{rate}<ci>{name}</ci></apply>");
    let math = format!("{MATH}{}</math>", rate_of("A"));
    let parts = format!(
        "<listOfParameters><parameter id='now'/><parameter id='first'/></listOfParameters>\
         <listOfRules><assignmentRule variable='now'>{math}</assignmentRule></listOfRules>\
         <listOfInitialAssignments><initialAssignment symbol='first'>{math}</initialAssignment>\
         </listOfInitialAssignments>"
    );
    let model = load(&adding(ASSIGNED_SIZE, &parts));
    let row = &rows(&model, &plotting("now,first", settings("ode", 1.0, 1.0)))[1];
    assert_near(row[1], -2.0 * libm::exp(-1.0), 1e-6);
    assert_eq!(row[2], -2.0);
    assert!(error(&inflow(&rate_of("X"))).contains("itself"));
}

#[test]
fn a_constraint_warns_in_its_own_words_when_it_fails() {
    let constraint = format!(
        "<listOfConstraints><constraint>{MATH}<apply><gt/><ci>A</ci><cn>1</cn></apply></math>\
         <message><p xmlns='http://www.w3.org/1999/xhtml'>A &lt; 1 is\n<b>low</b></p></message>\
         </constraint></listOfConstraints>"
    );
    for model in with_export(&adding(ASSIGNED_SIZE, &constraint)) {
        assert_eq!(remarks(&model, &settings("ode", 0.5, 0.5)).len(), 1);
        let warning = &remarks(&model, &settings("ode", 1.0, 1.0))[1];
        assert_eq!(warning.message, "the constraint \"A < 1 is low\" fails at time 0.69315");
    }
}

#[test]
fn an_element_without_a_formula_has_no_effect() {
    let text = adding(ASSIGNED_SIZE, "<listOfRules><rateRule variable='cell'/></listOfRules>");
    assert!(compile(&text).diagnostics[0].message.contains("`rateRule` has no formula"));
    assert_near(rows(&load(&text), &settings("ode", 1.0, 1.0))[1][1], 10.0 * libm::exp(-1.0), 1e-6);
    assert_eq!(value_of(""), 0.0);
}

#[test]
fn a_package_is_only_refused_if_the_model_uses_it() {
    let package =
        "<sbml xmlns:c='http://www.sbml.org/sbml/level3/version1/comp/version1' c:required='true'";
    let declared = ASSIGNED_SIZE.replace("<sbml", package);
    assert!(compile(&declared).diagnostics.is_empty());
    let ports = "<c:listOfPorts><c:port c:id='p' c:idRef='A'/></c:listOfPorts>";
    assert!(compile(&adding(&declared, ports)).diagnostics.is_empty());
    let composed = adding(&declared, "<c:listOfSubmodels><c:submodel/></c:listOfSubmodels>");
    assert_eq!(error(&composed), "the SBML package `comp` is not supported");
}
