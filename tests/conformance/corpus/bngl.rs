//! BNGL against the results of BioNetGen and NFsim, by the criteria in the corpus's READMEs.

use std::path::{Path, PathBuf};

use bindery::run::Method;

use crate::harness::actions::{
    Written, assert_models_write_their_neighbours, compare_tables, table,
};
use crate::harness::files::{assert_all, columns, json, load, read, subfolders};
use crate::harness::runs::{self, Sample};
use crate::harness::statistics::Summary;

/// The runs in the reference of a network-free case, and in our ensemble.
const THEIR_RUNS: f64 = 50.0;
const OUR_RUNS: u64 = 10;

/// The cases of `models` that are network-free, or the others.
fn models(is_network_free: bool) -> Vec<PathBuf> {
    let mut cases = subfolders(&super::folder("bngl/models"));
    cases.retain(|it| {
        it.file_name().unwrap().to_string_lossy().starts_with("nf_") == is_network_free
    });
    cases
}

fn compare_ode_case(folder: &Path) -> Result<(), String> {
    let (case, written) =
        (json(&folder.join("case.json")), Written::by(&folder.join("model.bngl"))?);
    let number = |key: &str| case[key].as_f64().unwrap();
    let net = written.0.keys().find(|name| name.ends_with(".net")).ok_or("no .net is written")?;
    let size = written.network_size(net)?.map(|count| count as f64);
    if size != [number("species"), number("reactions")] {
        return Err(format!("the network has {size:?} species and reactions"));
    }
    let mut ours = table(written.text(case["output"]["file"].as_str().unwrap())?);
    if case["output"]["rows"] != ours[0].1.len() {
        return Err(format!("there are {} rows", ours[0].1.len()));
    }
    let kept = case["output"]["rows_kept"].as_array().unwrap();
    for (_, values) in &mut ours {
        *values = kept.iter().map(|row| values[row.as_u64().unwrap() as usize]).collect();
    }
    let theirs = columns(&folder.join("reference.csv"), ',');
    compare_tables(&ours, &theirs, number("tolerance"), number("floor"))
}

fn compare_ensemble(folder: &Path) -> Result<(), String> {
    let end = json(&folder.join("case.json"))["output"]["t_end"].as_f64().unwrap();
    let mut settings = runs::settings(end, end / 10.0);
    settings.set_method(Method::Stochastic);
    let sample = Sample::simulate(&load(&folder.join("model.bngl")), &settings, OUR_RUNS)?;
    let reference = read(&folder.join("reference.csv")).text;
    for line in reference.lines().skip(1) {
        let cells: Vec<&str> = line.split(',').collect();
        let [time, mean, sd] = [0, 2, 3].map(|at| cells[at].parse::<f64>().unwrap());
        let observed = sample.observables.iter().find(|it| it.name == cells[1]);
        let rows = &observed.ok_or_else(|| format!("there is no column {}", cells[1]))?.rows;
        let ours = Summary::of(&rows[(10.0 * time / end).round() as usize]);
        let error = (sd * sd / THEIR_RUNS + ours.sd * ours.sd / ours.runs).sqrt();
        if (ours.mean - mean).abs() > 4.5 * error || ours.mean.is_nan() {
            return Err(format!("the mean is {} where the reference has {line}", ours.mean));
        }
    }
    Ok(())
}

#[test]
#[cfg_attr(not(has_corpus), ignore = "needs ../shared/corpus")]
fn the_tiny_models_write_what_bionetgen_wrote() {
    assert_models_write_their_neighbours(&super::folder("bngl/semantics"), [57, 72], true);
}

#[test]
#[cfg_attr(not(has_corpus), ignore = "needs ../shared/corpus")]
fn the_validation_models_have_their_curves_and_species() {
    assert_models_write_their_neighbours(&super::folder("bngl/networks"), [13, 24], false);
}

#[test]
#[cfg_attr(not(has_corpus), ignore = "needs ../shared/corpus")]
fn the_public_models_have_their_networks_and_results() {
    assert_all(60, &models(false), |folder| compare_ode_case(folder));
}

#[test]
#[cfg_attr(not(has_corpus), ignore = "needs ../shared/corpus")]
fn network_free_runs_have_the_means_of_nfsim() {
    assert_all(6, &models(true), |folder| compare_ensemble(folder));
}
