//! The columns that a run can be asked for, and exports.

use bindery_base::run::{RunSettings, Units};

use crate::support::*;
use crate::*;

fn export(text: &str, format: &str) -> String {
    load(text).export(format, &RunSettings::default()).unwrap()
}

/// The identifiers of the arcs of the Petri net.
fn arcs(text: &str) -> Vec<String> {
    let net = export(text, "pnml");
    net.split("<arc id=\"").skip(1).map(|arc| arc[..5].to_owned()).collect()
}

#[test]
fn concentrations_follow_the_present_size() {
    let mut settings = settings("ode", 4.0, 4.0);
    settings.set_units(Units::Concentration);
    for model in with_export(DELAYED_CONCENTRATION) {
        let row = &rows(&model, &settings)[1];
        assert_near(row[1], 4.0, 1e-9);
        assert_near(row[2], 5.0, 1e-9);
    }
}

#[test]
fn fluxes_constants_sizes_and_stoichiometries_can_be_plotted() {
    let model = load(ASSIGNED_STOICHIOMETRY);
    let plot = |names| try_rows(&model, &plotting(names, settings("ode", 1.0, 1.0)));
    assert_eq!(plot("r, n,cell,yield,B,n").unwrap()[0], [0.0, 1.5, 2.0, 1.0, 2.0, 0.0]);
    assert_eq!(plot("yeild").unwrap_err().hint.as_deref(), Some("did you mean `yield`?"));
}

#[test]
fn an_export_has_the_assigned_size() {
    let text = export(ASSIGNED_SIZE, "sbml");
    assert!(text.contains("size=\"5\"") && text.contains("initialAmount=\"10\""), "{text}");
}

#[test]
fn a_reversible_reaction_keeps_both_directions_or_is_refused() {
    assert!(export(REVERSIBLE, "sbml").contains("reversible=\"true\""));
    assert_eq!(export(REVERSIBLE, "reactions"), "A -> B\nB -> A\n");
    assert_eq!(arcs(REVERSIBLE), ["p0-t1", "t1-p1", "p1-t2", "t2-p0"]);
    for model in with_export(REVERSIBLE) {
        let error = model.export("ctmc", &RunSettings::default()).unwrap_err();
        assert!(error.message.contains("both directions"));
    }
    let never_negative = MODIFIER.replace("reversible=\"false\"", "reversible=\"true\"");
    assert_eq!(export(&never_negative, "reactions"), "A -> B\n");
}

#[test]
fn an_enzyme_has_a_pair_of_arcs_and_an_inhibitor_has_none() {
    assert_eq!(arcs(MODIFIER), ["p0-t1", "p2-t1", "t1-p1", "t1-p2"]);
    let with = |factor: &str| MODIFIER.replace("<ci>E</ci>", factor);
    let sum = "<apply><plus/><ci>B</ci><ci>E</ci></apply>";
    assert_eq!(arcs(&with(&format!("<apply><divide/><ci>E</ci>{sum}</apply>"))), arcs(MODIFIER));
    let inhibited = with("<apply><exp/><apply><minus/><ci>E</ci></apply></apply>");
    assert_eq!(arcs(&inhibited), ["p0-t1", "t1-p1"]);
    assert!(export(&with(""), "sbml").contains("<modifierSpeciesReference species=\"E\"/>"));
}
