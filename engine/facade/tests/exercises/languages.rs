//! The same task in every language: slow a decay, so that half of 1000 are left at time 1.

use bindery::exercise::{Outcome, TEMPLATE};

use crate::{DECAY, assert_says, edited, submit, task_from, verdict};

const BNGL: &str = "begin model\nbegin parameters\n k 0.5\nend parameters\n\
    begin molecule types\n A()\nend molecule types\nbegin seed species\n A() 1000\nend seed species\n\
    begin observables\n Molecules A A()\nend observables\n\
    begin reaction rules\n A() -> 0 k\nend reaction rules\nend model\n\
    simulate({method=>\"ode\", t_end=>0.1, n_steps=>2})\n";
const LBS: &str = "rate k = 0.5;\nA ->{k} B |\ninit A 1000\n";
const SPIM: &str = "directive plot A()\nval k = 0.5\nlet A() = delay@k\nrun 1000 of A()\n";
const ESTG: &str = "param k = 0.5\nA -> k {0}\ninit A 1000\nuntil 0.1\n";
const SBML: &str = r#"<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
<model><listOfCompartments><compartment id="c" size="1" constant="true"/></listOfCompartments>
<listOfSpecies><species id="s1" name="A" compartment="c" initialAmount="1000"
 hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/></listOfSpecies>
<listOfParameters><parameter id="k" value="0.5" constant="true"/></listOfParameters>
<listOfReactions><reaction id="r" reversible="false">
<listOfReactants><speciesReference species="s1" stoichiometry="1" constant="true"/></listOfReactants>
<kineticLaw><math xmlns="http://www.w3.org/1998/Math/MathML">
<apply><times/><ci>k</ci><ci>s1</ci></apply></math></kineticLaw>
</reaction></listOfReactions></model></sbml>
"#;

#[test]
fn a_task_is_checked_and_guarded_in_every_language() {
    for (name, start, curve, comment) in [
        ("m.ka", DECAY, "A", "// mine"),
        ("m.bngl", BNGL, "A", "# mine"),
        ("m.lbs", LBS, "A", "// mine"),
        ("m.spi", SPIM, "A()", "(* mine *)"),
        ("m.estg", ESTG, "A", "// mine"),
        ("m.xml", SBML, "A", "<!-- mine -->"),
    ] {
        // The standard deviation of one run is 15.8.
        let lines = format!(
            "may change: k\nmethod: stochastic\nexpect: {curve} at time 1 is within 4% of 500\n\
             expect: sd of {curve} at time 1 is between 6 and 28\n\
             expect: {curve} at time 1 is 1000 when k = 0"
        );
        let exercise = task_from(name, start, &lines);
        let judge = |model: &str, sliders| verdict(&submit(&exercise, name, model, sliders));
        assert_says(&judge(start, &[]), Outcome::Missed, "as the mean of 20 runs");
        assert_says(&judge(start, &[("k", 0.69)]), Outcome::Passed, "");
        let right = format!("{}{comment}\n", edited(start, "0.5", "0.69"));
        assert_says(&judge(&right, &[]), Outcome::Passed, "");
        assert_says(&judge(&edited(start, "1000", "824"), &[]), Outcome::Missed, "needs the line");

        if name != "m.spi" {
            let lines = format!("method: ode\nexpect: {curve} at time 1 is within 0.01% of 606.53");
            let exercise = task_from(name, start, &lines);
            assert_says(
                &verdict(&submit(&exercise, name, start, &[])),
                Outcome::Passed,
                "was 606.5.",
            );
        }
    }
}

#[test]
fn the_template_fits_a_new_kappa_project() {
    let start = include_str!("../../../../static/templates/kappa/model.ka");
    let judge = |model: &str| {
        let mut submission = submit(TEMPLATE, "model.ka", model, &[]);
        submission.step = "Task: a change to the model".to_owned();
        verdict(&submission)
    };
    assert_says(&judge(start), Outcome::Missed, "Look at the rates");
    assert_says(&judge(&edited(start, "@ 0.03", "@ 0.003")), Outcome::Passed, "");
}

#[test]
fn a_complex_is_not_taken_for_a_difference() {
    let model = "E + S ->{1} E-S |\ninit E 3 |\ninit S 5\n";
    let exercise = crate::task("expect: E-S at time 99 is 3\nexpect: E - S at time 99 is -2");
    assert_says(&verdict(&submit(&exercise, "m.lbs", model, &[])), Outcome::Passed, "");
}
