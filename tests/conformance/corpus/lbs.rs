//! LBS against the paper's listings, and the flat format against published ODE solutions.

use bindery::run::RunSettings;

use crate::harness::files::{assert_all, columns, load, read, with_extension};
use crate::harness::reference::{Curve, Reference};
use crate::harness::runs::{self, Sample, with_option};

#[test]
#[cfg_attr(not(has_corpus), ignore = "needs ../shared/corpus")]
fn the_listings_expand_to_their_reactions() {
    let folder = super::folder("lbs/paper");
    let mut compared = 0;
    for listing in with_extension(&folder, "lbs") {
        let expected = listing.with_extension("reactions.txt");
        if expected.exists() {
            let reactions = load(&listing).export("reactions", &RunSettings::default()).unwrap();
            assert_eq!(reactions, read(&expected).text, "{}", listing.display());
            compared += 1;
        }
    }
    assert_eq!(compared, 10);
}

#[test]
#[cfg_attr(not(has_corpus), ignore = "needs ../shared/corpus")]
fn the_listing_with_variations_is_twelve_distinct_models() {
    let folder = super::folder("lbs/paper");
    let model = load(&folder.join("3.8-variation.lbs"));
    let export = |format, number: u32| {
        model.export(format, &with_option(RunSettings::default(), "variation", &number.to_string()))
    };
    let expected = read(&folder.join("3.7-variants.reactions.txt")).text;
    assert!((1..=12).all(|number| export("reactions", number).unwrap() == expected));
    let distinct: std::collections::BTreeSet<_> =
        (1..=12).map(|it| export("ode", it).unwrap()).collect();
    assert!(distinct.len() == 12 && export("ode", 13).is_err());
}

#[test]
#[cfg_attr(not(has_corpus), ignore = "needs ../shared/corpus")]
fn the_flat_models_follow_their_ode_references() {
    assert_all(4, &with_extension(&super::folder("lbs/flat"), "crn"), |path| {
        let mut columns = columns(&path.with_extension("tsv"), '\t').into_iter();
        let times = columns.next().unwrap().1;
        let settings = with_option(runs::settings(times[100], times[100] / 100.0), "method", "ode");
        let observables = columns.map(|(name, mean)| Curve { name, mean, sd: vec![] }).collect();
        let reference = Reference { runs: None, times, observables };
        let solution = Sample::simulate(&load(path), &settings, 1)?;
        reference.compare_names(&solution)?;
        reference.compare_solution(&solution, 2e-4)
    });
}

#[test]
#[cfg_attr(not(has_corpus), ignore = "needs ../shared/corpus")]
fn the_written_site_variables_give_three_reactions() {
    let folder = super::folder("lbs/written");
    let model = load(&folder.join("site-variables.lbs"));
    let export = |format| model.export(format, &RunSettings::default()).unwrap();
    assert_eq!(export("reactions"), "K + S -> K + S{a}\nK + S{b} -> K + S{a,b}\nS{a} -> S\n");
    assert!(
        export("ode")
            .contains("d[S]/dt = -[K] * [S] + 0.5 * [S{a}]\nd[S{b}]/dt = -5 * [K] * [S{b}]\n")
    );
}

#[test]
#[cfg_attr(not(has_corpus), ignore = "needs ../shared/corpus")]
fn the_written_transport_is_poisson() {
    let model = load(&super::folder("lbs/written").join("transport.lbs"));
    let mut sample = Sample::simulate(&model, &runs::settings(10.0, 1.0), 4000).unwrap();
    sample.observables.truncate(1);
    let times: Vec<f64> = (0..=10).map(f64::from).collect();
    let mean: Vec<f64> = times.iter().map(|time| -20.0 * (-0.5 * time).exp_m1()).collect();
    let sd = mean.iter().map(|mean| mean.sqrt()).collect();
    let observables = vec![Curve { name: "arrived".into(), mean, sd }];
    Reference { runs: None, times, observables }.compare(&sample).unwrap();
}
