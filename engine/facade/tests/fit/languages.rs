//! A decay in every language, under each of its methods.

use std::sync::Arc;

use bindery::language::Model;
use bindery::run::{Limit, Method, Output, RunSettings, Sampling, Slice, Status};

use crate::{DECAY, assert_near, compile, decay_table, ends, problem, solve, starts};

const SBML: &str = r#"<sbml xmlns="http://www.sbml.org/sbml/level2/version4" level="2" version="4"><model>
<listOfCompartments><compartment id="c" size="1"/></listOfCompartments>
<listOfSpecies><species id="A" compartment="c" initialAmount="100" hasOnlySubstanceUnits="true"/></listOfSpecies>
<listOfParameters><parameter id="k" value="3"/></listOfParameters>
<listOfReactions><reaction id="r" reversible="false">
<listOfReactants><speciesReference species="A"/></listOfReactants>
<kineticLaw><math xmlns="http://www.w3.org/1998/Math/MathML"><apply><times/><ci>k</ci><ci>A</ci></apply></math></kineticLaw>
</reaction></listOfReactions></model></sbml>"#;

const BNGL: &str = "begin parameters\nk 3\nend parameters\nbegin seed species\nA() 100\n\
    end seed species\nbegin observables\nMolecules A A()\nend observables\n\
    begin reaction rules\nA() -> 0 k\nend reaction rules\n";

const MODELS: [(&str, &str); 6] = [
    ("decay.ka", DECAY),
    ("decay.bngl", BNGL),
    ("decay.xml", SBML),
    ("decay.lbs", "directive plot A\nrate k = 3;\nspec A = new{};\ninit A 100 | A ->{k}"),
    ("decay.spi", "directive plot A() as \"A\"\nval k = 3.0\nlet A() = delay@k\nrun 100 of A()"),
    ("decay.estg", "param k = 3\nA -> k {0}\ninit A 100\n"),
];

/// Each model with the settings of each of its methods, and a name for the two.
fn cases() -> impl Iterator<Item = (String, Arc<dyn Model>, RunSettings)> {
    MODELS.into_iter().flat_map(|(name, text)| {
        let model = compile(name, text);
        let option = model.options().into_iter().find(|option| option.key == Method::OPTION);
        let methods =
            option.map(|option| option.choices.into_iter().map(|it| Some(it.0)).collect());
        methods.unwrap_or(vec![None]).into_iter().map(move |method| {
            let mut settings = RunSettings { seed: 5, ..RunSettings::default() };
            settings.options.extend(method.clone().map(|method| (Method::OPTION.into(), method)));
            (format!("{name} {method:?}"), model.clone(), settings)
        })
    })
}

fn rows(model: &Arc<dyn Model>, settings: &RunSettings) -> Vec<Vec<f64>> {
    let (mut run, mut output) = (model.clone().start(settings).unwrap(), Output::default());
    let mut statuses = (0..10_000).map(|_| run.advance(Slice::of(100), &mut output));
    assert!(statuses.any(|status| matches!(status, Status::Finished(_))));
    output.rows.chunks(run.columns().len()).map(<[f64]>::to_vec).collect()
}

#[test]
fn rows_at_listed_times_are_those_of_the_same_trajectory() {
    for (name, model, mut settings) in cases() {
        // Nothing is left by the end, so the last row comes after a deadlock.
        (settings.limit, settings.sampling) = (Some(Limit::Time(8.0)), Sampling::Time(0.125));
        let even = rows(&model, &settings);
        settings.set_row_times(&[0.875, -1.0, 0.125, 8.0, 0.25, 0.125, 9.0]);
        let listed = rows(&model, &settings);
        assert_eq!(listed.len(), 4, "{name}");
        for (listed, index) in listed.iter().zip([1, 2, 7, 64]) {
            let is_same =
                listed.iter().zip(&even[index]).all(|(one, other)| (one - other).abs() < 1e-9);
            assert!(is_same, "{name}: {listed:?} is not {:?}", even[index]);
        }
    }
}

#[test]
fn every_language_and_method_finds_the_rate() {
    for (name, model, settings) in cases() {
        let problem = problem(&model, settings, &decay_table("time,A,A_SD"), &[("k", 0.01, 10.0)]);
        let mut settings = starts(2);
        settings.runs = Some(16);
        let report = solve(&problem, settings);
        let (rate, is_random) = (&report.estimates[0], report.runs.is_some());
        assert_eq!(is_random, !name.contains("ode") && !name.contains("both"), "{name}");
        // The mean of 16 runs gives the rate to within 3%, as a standard error.
        assert_near(rate.value, 0.5, if is_random { 0.1 } else { 1e-5 });
        assert_eq!(report.failed_simulations, 0, "{name}");
        let [lower, upper] = ends(rate);
        assert!(0.35 < lower && lower < upper && upper < 0.7, "{name}: {rate:?}");
    }
}

#[test]
fn a_stochastic_fit_finds_what_the_odes_cannot() {
    // Two molecules pair at the rate 2 k, so the mean of `A` is 2 exp(-2 k t). The ODEs give a hyperbola.
    let text =
        "%agent: A()\n%var: 'k' 0.02\n%init: 2 A()\nA(), A() -> ., . @ 'k'\n%obs: 'A' |A()|\n";
    let rows = [0.5, 1.0, 2.0, 4.0].map(|time| [time, 2.0 * libm::exp(-time), 0.1]);
    let (model, data) = (compile("pair.ka", text), crate::table("time,A,A_SD", rows));
    let mut settings = starts(2);
    (settings.runs, settings.finds_intervals) = (Some(400), false);
    let [random, odes] = [Method::Network, Method::Ode].map(|method| {
        solve(&problem(&model, crate::by(method), &data, &[("k", 0.01, 10.0)]), settings.clone())
    });
    assert_near(random.estimates[0].value, 0.5, 0.15);
    assert!(3.0 * random.best.unwrap().objective < odes.best.unwrap().objective);
}
