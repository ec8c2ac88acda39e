//! Public fitting problems: their objectives at known values, and searches from random starts.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use bindery::data::Table;
use bindery::diagnostic::Diagnostic;
use bindery::fit::{
    self, ActionProblem, Candidate, Fit, Normalisation, Petab, Problem, Settings, Setup, Unknown,
};
use bindery::language::CompileOptions;
use bindery::registry;
use bindery::run::RunSettings;

use crate::harness::files::{assert_all, entries, json, read, subfolders, with_extension};

fn text(error: Diagnostic) -> String {
    error.with_hint()
}

/// The PEtab problem among the files of a folder.
fn petab(folder: &Path) -> Result<Arc<dyn Problem>, String> {
    let files: Vec<_> = entries(folder).iter().map(|path| read(path)).collect();
    let manifest =
        files.iter().position(|it| fit::is_manifest(&it.name) && !it.name.contains("solution"));
    Ok(Arc::new(Petab::read(&files, manifest.unwrap(), &[], &[]).map_err(text)?))
}

/// A BNGL problem, whose present values are the best known ones or else far from them.
fn bngl(folder: &Path, is_at_best: bool) -> Result<Arc<dyn Problem>, String> {
    let (case, files) = (json(&folder.join("case.json")), [read(&folder.join("model.bngl"))]);
    let (mut options, mut unknowns) = (CompileOptions::default(), Vec::new());
    for name in fit::free_names(&files) {
        let [lower, upper, best] =
            ["lower", "upper", "best"].map(|key| case["parameters"][&name][key].as_f64().unwrap());
        unknowns.push(Unknown::new(&name, lower, upper));
        options.variables.push((name, if is_at_best { best } else { (lower * upper).sqrt() }));
    }
    assert_eq!(unknowns.len(), case["parameters"].as_object().unwrap().len());
    let model = registry::for_file(&files[0])
        .compile(&files, &options)
        .model
        .ok_or("the model has errors")?;
    let measurements = |path: &PathBuf| {
        let table = Table::parse(&read(path))?;
        table
            .measurements(&ActionProblem::names(&*model, &table.name).unwrap(), &Default::default())
    };
    let data = with_extension(folder, "exp").iter().map(measurements).collect::<Result<_, _>>();
    let mut setup = Setup::new(data.map_err(text)?, unknowns, RunSettings::default());
    let is_normalised = case["objective"].as_str().unwrap().contains("by its first row");
    setup.normalisation = is_normalised.then_some(Normalisation::First);
    fit::problem(model, &setup).map_err(text)
}

fn problem(folder: &Path, is_at_best: bool) -> Result<Arc<dyn Problem>, String> {
    if folder.join("model.bngl").exists() { bngl(folder, is_at_best) } else { petab(folder) }
}

/// The folders of the problems that have a best objective.
fn problems() -> Vec<PathBuf> {
    let mut folders = subfolders(&super::folder("fitting"));
    folders.retain(|it| {
        it.join("case.json").exists() && json(&it.join("case.json"))["solved_below"].is_number()
    });
    folders
}

fn evaluate(problem: Arc<dyn Problem>) -> Result<Candidate, String> {
    let values = problem.description().present_values();
    fit::evaluate(problem, &values, &Settings::default()).map_err(text)
}

fn compare(what: &str, ours: f64, theirs: f64, tolerance: f64) -> Result<(), String> {
    let wrong = || format!("{what} is {ours}, and not {theirs}");
    ((ours - theirs).abs() <= tolerance).then_some(()).ok_or_else(wrong)
}

/// The column `simulation` of a table.
fn simulations(path: &Path) -> Vec<f64> {
    let text = read(path).text;
    let column =
        text.lines().next().unwrap().split('\t').position(|it| it == "simulation").unwrap();
    text.lines()
        .skip(1)
        .map(|line| line.split('\t').nth(column).unwrap().parse().unwrap())
        .collect()
}

fn compare_suite_case(folder: &Path) -> Result<(), String> {
    let solution =
        read(&folder.join(format!("_{}_solution.yaml", folder.file_name().unwrap().display())))
            .text;
    let number = |key: &str| -> f64 {
        solution
            .lines()
            .find_map(|line| line.strip_prefix(key)?.strip_prefix(": "))
            .unwrap()
            .parse()
            .unwrap()
    };
    let (ours, theirs) = (evaluate(petab(folder)?)?, simulations(&folder.join("_simulations.tsv")));
    compare("chi2", ours.chi_square(), number("chi2"), number("tol_chi2"))?;
    compare("llh", -ours.objective, number("llh"), number("tol_llh"))?;
    compare("the number of rows", ours.prediction.values.len() as f64, theirs.len() as f64, 0.0)?;
    let mut pairs = ours.prediction.values.into_iter().zip(theirs);
    pairs.try_for_each(|(ours, theirs)| {
        compare("a simulation", ours, theirs, number("tol_simulations"))
    })
}

#[test]
#[cfg_attr(not(has_corpus), ignore = "needs ../shared/corpus")]
fn the_petab_suite_gives_its_values() {
    assert_all(20, &subfolders(&super::folder("fitting/petab-suite")), |it| compare_suite_case(it));
}

/// The published objectives have six digits or come from other solvers, so five digits must agree.
#[test]
#[cfg_attr(not(has_corpus), ignore = "needs ../shared/corpus")]
fn the_public_problems_have_their_objectives() {
    assert_all(4, &problems(), |folder| {
        let case = json(&folder.join("case.json"));
        let theirs = case["objective_at_nominal_values"]
            .as_f64()
            .or(case["best_objective"].as_f64())
            .unwrap();
        compare("the objective", evaluate(problem(folder, true)?)?.objective, theirs, 1e-5 * theirs)
    });
}

#[test]
#[ignore = "long searches, which need ../shared/corpus"]
fn the_public_problems_are_solved_from_random_starts() {
    assert_all(4, &problems(), |folder| {
        let (problem, mut settings) = (problem(folder, false)?, Settings::new(1));
        (settings.finds_intervals, settings.ranks) = (false, false);
        let mut fit = Fit::new(problem.description().clone(), settings).map_err(text)?;
        fit.run(&problem, 2, |_| true).map_err(text)?;
        let (best, case) =
            (fit.best().ok_or("no start could be simulated")?, json(&folder.join("case.json")));
        let is_solved = best.objective < case["solved_below"].as_f64().unwrap();
        is_solved.then_some(()).ok_or_else(|| format!("the best objective is {}", best.objective))
    });
}
