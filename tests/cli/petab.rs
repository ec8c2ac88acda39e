//! PEtab problems on a model with an exact solution.

use std::f64::consts::{LN_10, TAU};

use libm::{exp, log, log10};

use crate::support::{Scratch, assert_near};

const MANIFEST: &str = "format_version: 1\nparameter_file: parameters.tsv\nproblems:\n\
    - sbml_files: [model.xml]\n  condition_files: [conditions.tsv]\n  \
    observable_files: [observables.tsv]\n  measurement_files:\n  - measurements.tsv\n";
const PARAMETERS: &str = "parameterId parameterScale lowerBound upperBound nominalValue estimate";
const OBSERVABLES: &str = "observableId observableFormula noiseFormula";
const MEASUREMENTS: &str = "observableId simulationConditionId time measurement";
const EVALUATE: &str = "fit problem.yaml --evaluate";

/// The concentration of A, with `k` at its nominal value.
fn exact(start: f64, supply: f64, time: f64) -> f64 {
    2.0 * supply + (start - 2.0 * supply) * exp(-0.5 * time)
}

/// The negative logarithm of a normal density.
fn normal(difference: f64, sd: f64) -> f64 {
    0.5 * (difference / sd) * (difference / sd) + 0.5 * log(TAU * sd * sd)
}

/// Writes a table in which spaces stand for tabs, `;;` for line ends and `_` for an empty cell.
fn table(scratch: &Scratch, name: &str, text: &str) {
    let text = format!("{text}\n").replace(";;", "\n").replace(" _", " ").replace(' ', "\t");
    scratch.write(&format!("{name}.tsv"), text);
}

fn problem() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("problem.yaml", MANIFEST);
    scratch.write("model.xml", include_str!("fixtures/turnover.xml"));
    table(&scratch, "parameters", &format!("{PARAMETERS};;k log10 0.01 100 0.5 1"));
    table(&scratch, "conditions", "conditionId;;c");
    table(&scratch, "observables", &format!("{OBSERVABLES};;a A 0.5"));
    table(&scratch, "measurements", &format!("{MEASUREMENTS};;a c 2 3.25"));
    scratch
}

fn first_objective() -> f64 {
    normal(3.25 - exact(5.0, 1.0, 2.0), 0.5)
}

#[track_caller]
fn assert_predictions(scratch: &Scratch, exact: &[f64]) {
    let found = scratch.json(EVALUATE);
    assert_eq!(found["measurements"].as_array().unwrap().len(), exact.len());
    for (at, &exact) in exact.iter().enumerate() {
        assert_near(&found["measurements"][at]["model"], exact, 1e-6);
    }
}

#[test]
fn conditions_set_parameters_species_and_sizes() {
    let scratch = problem();
    table(&scratch, "parameters", &format!("{PARAMETERS};;k log 0.01 100 0.5 1;;dose lin _ _ 7 0"));
    table(
        &scratch,
        "conditions",
        "conditionId s A cell a0;;plain NaN _ _ _;;rich 4 _ _ 1;;dosed _ dose 10 1;;big _ _ 10 _",
    );
    let rows = "a plain _ 2 1;;a rich _ 2 1;;a dosed _ 2 1;;a big rich 2 1;;a dosed rich 0 1;;\
                a rich _ inf 1;;a plain rich Inf 1";
    let header = "observableId simulationConditionId preequilibrationConditionId time measurement";
    table(&scratch, "measurements", &format!("{header};;{rows}"));
    let courses = [(5.0, 1.0), (1.0, 4.0), (7.0, 1.0), (8.0, 1.0)].map(|it| exact(it.0, it.1, 2.0));
    assert_predictions(&scratch, &[&courses[..], &[7.0, 8.0, 2.0]].concat());
}

#[test]
fn formulas_read_rules_reactions_placeholders_and_the_time() {
    let scratch = problem();
    let formulas =
        "a observableParameter1_a*twice+observableParameter2_a 1;;b lose+time^2+offset 1";
    table(&scratch, "observables", &format!("{OBSERVABLES};;{formulas}"));
    table(&scratch, "conditions", "conditionId offset;;c k");
    let rows = "a c 2 1 3;k;;b c 2 1 _";
    table(&scratch, "measurements", &format!("{MEASUREMENTS} observableParameters;;{rows}"));
    let amount = exact(5.0, 1.0, 2.0);
    assert_predictions(&scratch, &[6.0 * amount + 0.5, amount + 4.5]);
}

#[test]
fn each_noise_has_its_density() {
    let (scratch, model) = (problem(), exact(5.0, 1.0, 2.0));
    for (cells, objective) in [
        ("0.1*a _ _", normal(3.25 - model, 0.1 * model)),
        ("0.5 log normal", normal(log(3.25 / model), 0.5) + log(3.25)),
        ("0.25 lin laplace", (3.25 - model).abs() / 0.25 + log(0.5)),
        ("2 log10 laplace", log10(3.25 / model).abs() / 2.0 + log(4.0 * 3.25 * LN_10)),
    ] {
        let header = format!("{OBSERVABLES} observableTransformation noiseDistribution");
        table(&scratch, "observables", &format!("{header};;a A {cells}"));
        assert_near(&scratch.json(EVALUATE)["objective"], objective, 1e-5);
    }
}

#[test]
fn a_prior_adds_its_density() {
    let scratch = problem();
    let with_prior = |prior: &str| {
        let header = format!("{PARAMETERS} objectivePriorType objectivePriorParameters");
        table(&scratch, "parameters", &format!("{header};;k log10 0.01 100 0.5 1 {prior}"));
    };
    for (prior, term) in [
        ("normal 1;2", normal(0.5, 2.0)),
        ("parameterScaleNormal 1;2", normal(log10(0.5) - 1.0, 2.0)),
        ("logNormal 1;2", normal(log(0.5) - 1.0, 2.0) + log(0.5)),
        ("laplace 1;2", 0.25 + log(4.0)),
        ("uniform 0;1", 0.0),
    ] {
        with_prior(prior);
        assert_near(&scratch.json(EVALUATE)["objective"], first_objective() + term, 1e-5);
    }
    with_prior("logLaplace 1;2");
    scratch.call(EVALUATE).ends(2, "`logLaplace` is not supported");
}

#[test]
fn tables_of_one_kind_are_joined_and_found_from_the_yaml_file() {
    let scratch = problem();
    std::fs::create_dir(scratch.path("more")).unwrap();
    table(&scratch, "more/measurements", &format!("{MEASUREMENTS};;a c 0 4"));
    let manifest = MANIFEST.replace(" [", " [../").replace(": par", ": ../par");
    scratch.write("more/both.yaml", format!("{manifest}  - ../measurements.tsv\n"));
    let found = scratch.json("fit more/both.yaml --evaluate");
    assert_near(&found["objective"], first_objective() + normal(1.0, 0.5), 1e-5);
}

#[test]
fn a_table_as_a_spreadsheet_saves_it_gives_the_same_objective() {
    let scratch = problem();
    let saved = "\u{feff}My data\r\n\r\n\"ObservableId\";simulationConditionId ;time;measurement;\r\n\
                 ;;;;\r\n\"a\"; c;2;3,25;\r\na;c;4;NA\r\n";
    scratch
        .write("measurements.tsv", Vec::from_iter(saved.encode_utf16().flat_map(u16::to_le_bytes)));
    assert_near(&scratch.json(EVALUATE)["objective"], first_objective(), 1e-5);
}

#[test]
fn a_mistake_is_named_with_its_file_row_and_column() {
    for (name, text, place, message) in [
        (
            "measurements",
            format!("{MEASUREMENTS};;a c 1 2;;a d 1 2"),
            "3:3",
            "no condition `d` (row 3, column `simulationConditionId`)",
        ),
        ("measurements", format!("{MEASUREMENTS};;a c 1 1,250"), "2:7", "decimals or thousands"),
        ("measurements", format!("{MEASUREMENTS};;a c -1 2"), "2:5", "cannot be negative"),
        (
            "measurements",
            format!("{MEASUREMENTS} noiseParameters;;a c 1 2 3"),
            "2:9",
            "takes 0 values",
        ),
        (
            "measurements",
            format!("{MEASUREMENTS} noiseParamters;;a c 1 2 3"),
            "1:",
            "write `noiseParameters`",
        ),
        ("observables", format!("{OBSERVABLES};;a 2*twise 1"), "2:5", "did you mean `twice`?"),
        ("observables", format!("{OBSERVABLES};;a A 1;;a A 2"), "3:1", "defined twice"),
        ("conditions", "conditionId twice;;c 1".into(), "2:3", "the model computes it"),
        ("conditions", "conditionId cel;;c 1".into(), "1:13", "did you mean `cell`?"),
        ("parameters", format!("{PARAMETERS};;k log 0 1 0.5 1"), "2:7", "do not suit a log scale"),
        ("parameters", "parameterId;;k".into(), "1:1", "no column `estimate`"),
    ] {
        let scratch = problem();
        table(&scratch, name, &text);
        scratch.call(EVALUATE).ends(2, message).ends(2, &format!("{name}.tsv:{place}"));
    }
    let scratch = problem();
    scratch.call("fit problem.yaml --method stochastic").ends(2, "no method but `ode`");
    for (from, to, message) in [
        ("version: 1", "version: 2.0.0", "version 2.0.0 of PEtab"),
        ("model.xml", "model.xml, other.xml", "several models"),
        ("model.xml", "lost.xml", "cannot read lost.xml"),
        (
            "problems:",
            "extensions: {sciml: {version: 1}}\nproblems:",
            "`extensions` is not supported",
        ),
    ] {
        scratch.write("problem.yaml", MANIFEST.replace(from, to));
        scratch.call(EVALUATE).ends(2, message);
    }
}

#[test]
fn a_model_without_a_steady_state_says_so() {
    let scratch = problem();
    table(&scratch, "measurements", &format!("{MEASUREMENTS};;a c inf 1"));
    assert_near(
        &scratch.json(&format!("{EVALUATE} -var k 1e-7"))["measurements"][0]["model"],
        1e7,
        1e-6,
    );
    scratch.call(&format!("{EVALUATE} -var k 0")).ends(2, "no steady state, in the condition `c`");
}

#[test]
fn a_search_finds_the_rate_and_the_noise_and_can_write_them() {
    let scratch = problem();
    let rows = format!("{PARAMETERS};;k log10 0.01 100 30 1;;sd log10 0.001 10 _ 1");
    table(&scratch, "parameters", &rows);
    table(&scratch, "observables", &format!("{OBSERVABLES};;a A sd"));
    // Each pair of replicates lies 0.25 to either side of the truth.
    let pair =
        |time| [-0.25, 0.25].map(|error| format!(";;a c {time} {}", exact(5.0, 1.0, time) + error));
    table(
        &scratch,
        "measurements",
        &(MEASUREMENTS.to_owned() + &[1.0, 2.0, 4.0].map(pair).concat().concat()),
    );
    scratch.call(EVALUATE).ends(2, "`sd` has no value");
    for call in ["fit problem.yaml -seed 1 --starts 4 --no-intervals --write", EVALUATE] {
        let found = scratch.json(call);
        assert_near(&found["parameters"]["k"], 0.5, 1e-3);
        assert_near(&found["parameters"]["sd"], 0.25, 1e-3);
        assert_near(&found["objective"], 6.0 * normal(0.25, 0.25), 1e-4);
    }
}
