//! The project's own reference cases, in `tests/reference`. Its README says where each value
//! comes from.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bindery::language::Model;
use bindery::run::RunSettings;
use bindery::source::SourceFile;
use serde::Deserialize;

use crate::harness::actions::assert_models_write_their_neighbours;
use crate::harness::analysis::assert_analyses_match;
use crate::harness::files::{assert_all, json, load, with_extension};
use crate::harness::queries::{answer, assert_answers_match, record};
use crate::harness::reference::Reference;
use crate::harness::runs::{self, Sample, with_option};
use crate::harness::statistics::{Summary, assert_exact_mean};

const RUNS: u64 = 2000;
const MANY_RUNS: u64 = 40_000;

/// The error allowed in an ODE solution, as a share of a curve's largest value.
const ODE_TOLERANCE: f64 = 1e-5;

/// Each folder of models, with its numbers of stochastic and of deterministic cases.
const FOLDERS: [(&str, usize, usize); 6] = [
    ("kappa", 15, 8),
    ("kappa3", 3, 1),
    ("lbs", 5, 7),
    ("sbml", 2, 3),
    ("spim", 5, 0),
    ("estg", 5, 3),
];

fn folder(name: &str) -> PathBuf {
    Path::new("tests/reference").join(name)
}

/// A model, how to run it, and what it should give.
struct Case {
    model: Arc<dyn Model>,
    settings: RunSettings,
    reference: Reference,
}

impl Case {
    fn read(path: &Path) -> Self {
        #[derive(Deserialize)]
        struct File {
            model: String,
            options: BTreeMap<String, String>,
            #[serde(flatten)]
            reference: Reference,
        }
        let File { model, options, reference } = serde_json::from_value(json(path)).unwrap();
        let settings = runs::settings(*reference.times.last().unwrap(), reference.times[1]);
        let settings = RunSettings { options, ..settings };
        Self { model: load(&path.with_file_name(model)), settings, reference }
    }

    fn is_stochastic(&self) -> bool {
        !self.reference.observables[0].sd.is_empty()
    }

    fn compare(&self, runs: u64) -> Result<(), String> {
        let runs = if self.is_stochastic() { runs } else { 1 };
        let sample = Sample::simulate(&self.model, &self.settings, runs)?;
        self.reference.compare_names(&sample)?;
        if self.is_stochastic() {
            self.reference.compare(&sample)
        } else {
            self.reference.compare_solution(&sample, ODE_TOLERANCE)
        }
    }

    /// Fails unless the comparison notices that the first constant of the model is a tenth too high.
    fn notice_wrong_rate(mut self) -> Result<(), String> {
        let rate = self.model.parameters().remove(0);
        self.settings.parameters = vec![(rate.name.clone(), 1.1 * rate.value)];
        match self.compare(RUNS) {
            Err(error) if error.contains("by chance") => Ok(()),
            outcome => Err(format!("with `{}` a tenth too high it gives {outcome:?}", rate.name)),
        }
    }
}

/// Checks the stochastic or the deterministic cases of a folder.
fn assert_cases(name: &str, stochastic: bool, check: impl Fn(Case) -> Result<(), String>) {
    let (_, ensembles, solutions) = FOLDERS.into_iter().find(|it| it.0 == name).unwrap();
    let mut paths = with_extension(&folder(name), "json");
    paths.retain(|path| Case::read(path).is_stochastic() == stochastic);
    let count = if stochastic { ensembles } else { solutions };
    assert_all(count, &paths, |path| check(Case::read(path)));
}

fn assert_ensembles_match(name: &str) {
    assert_cases(name, true, |case| case.compare(RUNS));
}

#[test]
fn kappa_4_has_the_means_and_variances_of_its_references() {
    assert_ensembles_match("kappa");
}

#[test]
fn kappa_3_has_the_means_and_variances_of_its_references() {
    assert_ensembles_match("kappa3");
}

#[test]
fn lbs_has_the_means_and_variances_of_its_references() {
    assert_ensembles_match("lbs");
}

#[test]
fn sbml_has_the_means_and_variances_of_its_references() {
    assert_ensembles_match("sbml");
}

#[test]
fn spim_has_the_means_and_variances_of_its_references() {
    assert_ensembles_match("spim");
}

#[test]
fn estg_has_the_means_and_variances_of_its_references() {
    assert_ensembles_match("estg");
}

#[test]
fn bngl_actions_write_the_files_of_bionetgen() {
    assert_models_write_their_neighbours(&folder("bngl"), [20, 43], true);
}

#[test]
#[ignore = "long statistics"]
fn every_language_has_the_means_and_variances_of_its_references_over_many_runs() {
    for (name, ..) in FOLDERS {
        assert_cases(name, true, |mut case| {
            case.settings.seed = 2;
            case.compare(MANY_RUNS)
        });
    }
}

#[test]
fn every_ensemble_fails_with_one_rate_a_tenth_off() {
    for (name, ..) in FOLDERS {
        assert_cases(name, true, Case::notice_wrong_rate);
    }
}

#[test]
fn odes_follow_their_references() {
    for (name, ..) in FOLDERS {
        assert_cases(name, false, |case| case.compare(1));
    }
}

#[test]
fn the_odes_of_kappa_are_the_mean_of_a_large_population() {
    let text = "%agent: R(d, l, s{u p}) %agent: L(r)
                R(d[.]), R(d[.]) <-> R(d[1]), R(d[1]) @ 2e-5, 0.3
                R(l[.]), L(r[.]) <-> R(l[1]), L(r[1]) @ 4e-5, 0.5
                R(d[1], l[_]), R(d[1], s{u/p}) @ 1
                R(s{p/u}) @ 0.4
                R(s{p})- @ 0.2
                %init: 30000 R() %init: 20000 L()
                %obs: 'paired' |R(d[1]), R(d[1])| %obs: 'both' |R(d[1], s{p}), R(d[1], s{p})|
                %obs: 'free' |L(r[.])|";
    let model = runs::model(&[SourceFile::new("dimers.ka", text)], None).unwrap();
    for convention in ["none", "rule"] {
        let settings = with_option(runs::settings(3.0, 1.0), "symmetry", convention);
        let simulated = Sample::simulate(&model, &settings, 8).unwrap();
        let solved = Sample::simulate(&model, &with_option(settings, "method", "ode"), 1).unwrap();
        for (row, observable) in (1..=3).flat_map(|row| [0, 1, 2].map(|it| (row, it))) {
            let [mean, exact] = [&simulated, &solved]
                .map(|it| Summary::of(&it.observables[observable].rows[row]).mean);
            // The counts vary by at most about twice their root, so this is four standard errors.
            assert!(
                (mean - exact).abs() < 3.0 * exact.sqrt(),
                "{convention}: {mean} is not {exact}"
            );
        }
    }
}

#[test]
fn dead_rules_dead_agents_bonds_and_influences_are_those_of_kasa() {
    assert_analyses_match(&folder("analysis"), 3);
}

#[test]
fn queries_give_the_rows_of_a_naive_search() {
    assert_eq!(assert_answers_match(&folder("queries")), 10);
}

/// A bond to a marked substrate ends at the rate 1 + 0.6, and one to a plain substrate at the rate
/// 1. So a release ends every bond at the rate 1, and the releases add up to the time spent bound.
#[test]
fn queries_on_a_recorded_run_give_the_exact_rate_of_release() {
    for format in ["run.json", "run.btrace"] {
        let answers = answer(&folder("queries"), &record(&folder("queries"), format, 1, 40_000));
        let query = answers.names.iter().position(|name| name == "lifetimes.csv").unwrap();
        let rows = answers.files[query].trim_end().lines().skip(1);
        let excess = |row: &str| {
            let (lifetime, ended_by) = row.split_once(", ").unwrap();
            lifetime.parse::<f64>().unwrap() - f64::from(ended_by == "\"release\"")
        };
        let excesses: Vec<f64> = rows.map(excess).collect();
        assert!(excesses.len() > 5000, "{}", excesses.len());
        assert_exact_mean(&excesses, 0.0);
    }
}
