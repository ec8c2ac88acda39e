//! The default method, and what a run says about its method.

use bindery_base::diagnostic::Severity;
use bindery_base::run::RunSettings;

use crate::support::*;
use crate::*;

fn unchosen(end: f64) -> RunSettings {
    RunSettings { options: Default::default(), ..settings("ode", end, end) }
}

#[test]
fn a_micromolar_model_runs_as_odes_and_says_why() {
    let model = load(MICROMOLAR);
    assert_near(rows(&model, &unchosen(2.0))[1][1], libm::exp(-0.6), 1e-6);
    let [note] = &remarks(&model, &unchosen(2.0))[..] else { panic!("not one note") };
    assert_eq!(note.severity, Severity::Note);
    assert_eq!(
        note.message,
        "the method is `ode`, because `A` is measured in `umol`, not in molecules"
    );
}

#[test]
fn a_stochastic_run_of_concentrations_or_of_a_net_rate_warns() {
    let counted = REVERSIBLE.replace("<model", "<model substanceUnits='item'");
    for (text, reason) in [(MICROMOLAR, "`umol`"), (&counted, "both directions")] {
        let remarks = remarks(&load(text), &settings("stochastic", 1e-9, 1e-9));
        assert!(remarks[0].message.starts_with("the method is `stochastic`, as asked"));
        assert_eq!(remarks[1].severity, Severity::Warning);
        assert!(remarks[1].message.contains(reason), "{}", remarks[1]);
    }
}

#[test]
fn units_and_kinds_of_species_decide_and_an_export_keeps_the_choice() {
    let unit = |unit: &str| {
        format!(
            "><listOfUnitDefinitions><unitDefinition id='substance'><listOfUnits><unit {unit}/>\
             </listOfUnits></unitDefinition></listOfUnitDefinitions"
        )
    };
    let (amount, concentration) = ("initialAmount='5'", "initialConcentration='5'");
    let only_amount = "initialAmount='5' hasOnlySubstanceUnits='true'";
    let cases = [
        (3, "substanceUnits='item'", amount, "stochastic"),
        (3, "substanceUnits='item'", concentration, "stochastic"),
        (3, "substanceUnits='item'", "initialAmount='0.5'", "ode"),
        (3, "substanceUnits='item'", "initialAmount='5' substanceUnits='gram'", "ode"),
        (3, "substanceUnits='mole'", only_amount, "ode"),
        (3, "substanceUnits='dimensionless'", amount, "stochastic"),
        (3, "substanceUnits='dimensionless'", concentration, "ode"),
        (3, "", only_amount, "stochastic"),
        (3, "", amount, "ode"),
        (3, "", concentration, "ode"),
        (3, "sboTerm='SBO:0000062'", only_amount, "ode"),
        (3, "sboTerm='SBO:0000063'", amount, "stochastic"),
        (2, "", amount, "ode"),
        (2, "", only_amount, "stochastic"),
        (2, &unit("kind='item'"), amount, "stochastic"),
        (2, &unit("kind='item' scale='6'"), only_amount, "ode"),
        (2, &unit("kind='mole' scale='-9'"), only_amount, "ode"),
        (2, &unit("kind='mole' multiplier='1.66e-24'"), amount, "stochastic"),
    ];
    for (level, model, species, method) in cases {
        let text = inflow("<cn>1</cn>")
            .replace("level='3'", &format!("level='{level}'"))
            .replace("<model", &format!("<model {model}"))
            .replace("initialAmount='0'", species);
        for model in with_export(&text) {
            let note = &remarks(&model, &unchosen(1.0))[0];
            assert!(
                note.message.starts_with(&format!("the method is `{method}`, because")),
                "{text}"
            );
            assert_eq!(model.options()[0].choices[0].0, method);
        }
    }
}
