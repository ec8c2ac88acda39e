//! The curves that can be added to a model's own, and the names and units of a chart.

use crate::support::{DECAY, Scratch, column, repository};

#[test]
fn a_rule_has_its_activity_and_its_firings() {
    let scratch = Scratch::with_model(DECAY);
    let run = "run model.ka -l 5 -seed 1 -o -";
    let csv = scratch.output(&format!("{run} --curve activity(decay) --curve firings(decay)"));
    let left = column(&scratch.output(run), "A");
    assert_eq!(column(&csv, "A"), left);
    assert_eq!(column(&csv, "activity(decay)"), left.iter().map(|it| 0.5 * it).collect::<Vec<_>>());
    assert_eq!(
        column(&csv, "firings(decay)"),
        left.iter().map(|it| 100.0 - it).collect::<Vec<_>>()
    );
    scratch.call(&format!("{run} --curve activity(decy)")).ends(2, "`activity(decay)`");
    scratch.call(&format!("{run} --curve activity(decay) --method ode")).ends(0, "left out");
}

#[test]
fn an_activity_follows_the_time_exactly() {
    let scratch = Scratch::with_model("'make' . -> A() @ 2 * [T]\n%obs: 'A' |A()|\n");
    let csv = scratch.output("run model.ka -l 3 --exact-time --curve activity(make) -o -");
    assert_eq!(column(&csv, "activity(make)"), [0.0, 2.0, 4.0, 6.0]);
}

/// The template for SBML, with the drug in the blood as a concentration in 4 litres.
fn drug() -> Scratch {
    let text =
        std::fs::read_to_string(repository().join("static/templates/sbml/model.xml")).unwrap();
    let (before, after) = text.split_once("id=\"blood\"").unwrap();
    let after =
        after.replacen("hasOnlySubstanceUnits=\"true\"", "hasOnlySubstanceUnits=\"false\"", 1);
    let scratch = Scratch::new();
    scratch
        .write("m.xml", format!("{before}id=\"blood\"{after}").replace("size=\"1\"", "size=\"4\""));
    scratch
}

#[test]
fn sbml_in_its_own_units_divides_only_what_the_file_calls_a_concentration() {
    let scratch = drug();
    let amounts = scratch.output("run m.xml -l 2 -p 1 -o - --curve flux(absorb)");
    let own = scratch.output("run m.xml -l 2 -p 1 -o - --units own");
    assert_eq!(column(&own, "gut"), column(&amounts, "gut"));
    assert!((column(&own, "blood")[2] * 4.0 / column(&amounts, "blood")[2] - 1.0).abs() < 1e-9);
    assert!((column(&amounts, "flux(absorb)")[2] - 1.353_352_832).abs() < 1e-6);
}

#[test]
fn a_chart_of_sbml_has_the_names_and_units_of_the_file() {
    let scratch = drug();
    for (units, labels) in [
        ("own", ["In the gut (mmol)", "In the blood (mmol/L)", "Time (h)"]),
        ("amount", [">In the gut<", ">In the blood<", "\nmmol\n"]),
    ] {
        scratch.output(&format!("run m.xml -l 2 --units {units} -o plot.svg"));
        let svg = scratch.read("plot.svg");
        assert!(labels.iter().all(|label| svg.contains(label)), "{svg}");
    }
}
