//! The gallery: every example runs, and those of Kappa and BNGL show what their texts say.

use std::ops::RangeInclusive;
use std::path::Path;

use serde_json::Value;

use crate::support::{PROGRAM, Reply, Scratch, column, entries, repository, rows};

/// Whether a file is neither the description of an example nor its data.
fn is_model(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension != "json" && extension != "csv")
}

/// Runs the example that a `.json` file describes.
fn run(description: &Path, flags: &str) -> Reply {
    let notes: Value = serde_json::from_slice(&std::fs::read(description).unwrap()).unwrap();
    assert!(["title", "summary", "look_for"].iter().all(|key| notes[key].is_string()), "{notes}");
    assert_eq!(notes["try"].as_array().map(Vec::len), Some(2), "{notes}");
    let mut files = entries(description.parent().unwrap());
    files.retain(|file| file.file_stem() == description.file_stem() && is_model(file));
    let limit = notes["time_limit"].as_f64().map(|end| format!("-l {end}")).unwrap_or_default();
    let has_actions = limit.is_empty() && files[0].extension().is_some_and(|it| it == "bngl");
    let output = if has_actions { "" } else { "-o -" };
    let (scratch, arguments) = (Scratch::new(), format!("run {limit} -seed 1 {output} {flags}"));
    let mut reply =
        Reply::from(scratch.command(PROGRAM, &arguments).args(&files).output().unwrap());
    if has_actions && reply.status == Some(0) {
        reply.stdout = last_table(&scratch, &files[0].file_stem().unwrap().to_string_lossy());
    }
    reply
}

/// The table of the last action of a BNGL example, as CSV.
fn last_table(scratch: &Scratch, stem: &str) -> String {
    let name = if stem.ends_with("haemoglobin") { "_oxygen.scan" } else { ".gdat" };
    let cells =
        |line: &str| Vec::from_iter(line.trim_start_matches('#').split_whitespace()).join(",");
    scratch.read(&format!("{stem}{name}")).lines().map(|line| cells(line) + "\n").collect()
}

#[test]
fn every_example_of_every_language_runs_without_a_warning() {
    let languages = entries(&repository().join("static/examples"));
    let mut descriptions: Vec<_> = languages.iter().flat_map(|folder| entries(folder)).collect();
    descriptions.retain(|path| path.extension().is_some_and(|extension| extension == "json"));
    assert!(descriptions.len() >= 12);
    for description in descriptions {
        let reply = run(&description, "");
        // Coming to rest is a fair way for an example to end.
        let is_warning = |line: &str| line.starts_with("warning") && !line.contains("deadlock");
        let is_clean = reply.status == Some(0) && !reply.stderr.lines().any(is_warning);
        assert!(is_clean, "{}:\n{}", description.display(), reply.stderr);
        assert!(rows(&reply.stdout).len() > 1, "{} plots nothing", description.display());
    }
}

#[test]
fn no_example_or_template_shows_a_warning_in_the_editor() {
    let roots =
        ["examples", "templates"].map(|root| entries(&repository().join("static").join(root)));
    let mut models: Vec<_> = roots.iter().flatten().flat_map(|folder| entries(folder)).collect();
    models.retain(|path| is_model(path));
    assert!(models.len() >= 30);
    for model in models {
        let call = Scratch::new().command(PROGRAM, "check --lint").arg(&model).output().unwrap();
        let said = Reply::from(call).succeeds().stderr;
        assert!(said.is_empty() || said.starts_with("note") && !said.contains("warning"), "{said}");
    }
}

/// A run of an example. One of Kappa has a row at each whole time.
struct Example(String);

impl Example {
    fn new(name: &str, flags: &str) -> Self {
        let description = repository().join(format!("static/examples/kappa/{name}.json"));
        Self(run(&description, flags).succeeds().stdout)
    }

    fn bngl(name: &str, flags: &str) -> Self {
        let description = repository().join(format!("static/examples/bngl/{name}.json"));
        Self(run(&description, flags).succeeds().stdout)
    }

    fn curve(&self, observable: &str) -> Vec<f64> {
        column(&self.0, observable)
    }

    #[track_caller]
    fn has(&self, observable: &str, time: usize, range: RangeInclusive<u32>) -> &Self {
        let value = self.curve(observable)[time];
        assert!(range.contains(&(value as u32)), "{observable} is {value} at time {time}");
        self
    }

    /// The time and the height of the highest point.
    fn peak(&self, observable: &str) -> (usize, f64) {
        self.curve(observable).into_iter().enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap()
    }
}

#[test]
fn examples_reach_the_levels_that_they_name() {
    Example::new("02-binding", "").has("bound receptors", 10, 450..=550);
    Example::new("04-kinase-cascade", "")
        .has("active ERK", 5, 0..=0)
        .has("active ERK", 30, 2000..=5000)
        .has("active ERK", 70, 0..=20);
    Example::new("08-polymers", "").has("single monomers", 50, 0..=200).has(
        "rings of three",
        50,
        5..=200,
    );
    Example::new("09-counters", "").has("active", 1, 0..=20).has("active", 20, 610..=740);
    Example::new("10-tokens", "").has("phosphorylated", 10, 690..=820).has(
        "phosphorylated",
        100,
        0..=70,
    );
    Example::new("12-epidemic", "").has("susceptible", 100, 200..=400);
}

#[test]
fn the_reduced_enzyme_follows_the_full_one_only_while_enzyme_is_scarce() {
    let lead = |flags, time: usize| {
        let example = Example::new("03-michaelis-menten", flags);
        example.curve("reduced product")[time] - example.curve("full product")[time]
    };
    assert!(lead("", 40).abs() < 200.0 && lead("-var enzymes 2000", 1) > 300.0);
}

#[test]
fn the_switch_remembers_a_strong_pulse_and_forgets_a_weak_one() {
    Example::new("05-toggle-switch", "").has("protein A", 19, 140..=260).has(
        "protein B",
        60,
        140..=260,
    );
    Example::new("05-toggle-switch", "-var pulse 0.2").has("protein A", 60, 140..=260);
}

#[test]
fn the_oscillator_peaks_in_its_order() {
    let example = Example::new("06-oscillator", "-p 0.25");
    let [a, b, c] = ["protein A", "protein B", "protein C"].map(|name| example.curve(name));
    let leader = |row: usize| [&a, &c, &b].iter().position(|curve| curve[row] > 250.0);
    let mut leaders: Vec<usize> = (0..a.len()).filter_map(leader).collect();
    leaders.dedup();
    assert!(leaders.len() > 12 && leaders.windows(2).all(|pair| pair[1] == (pair[0] + 1) % 3));
}

#[test]
fn the_bursty_gene_strays_much_further() {
    let example = Example::new("07-gene-noise", "");
    assert!(example.peak("bursty protein").1 > 1.5 * example.peak("steady protein").1);
}

#[test]
fn only_the_full_course_cures() {
    Example::new("11-interventions", "").has("bacteria", 100, 0..=0);
    Example::new("11-interventions", "-var course 2").has("bacteria", 100, 1000..=3100);
}

#[test]
fn complete_complexes_peak_and_then_decline() {
    let example = Example::new("13-scaffold", "");
    let (time, height) = example.peak("complete");
    assert!((18..=35).contains(&time) && example.curve("complete")[100] < height / 2.0);
}

#[test]
fn clusters_merge_and_receptors_come_back() {
    Example::bngl("01-clusters", "-p 1").has("three_or_more", 3, 80..=130).has(
        "three_or_more",
        20,
        5..=40,
    );
    Example::bngl("02-endocytosis", "").has("receptors_inside", 50, 300..=350).has(
        "free_on_surface",
        300,
        470..=500,
    );
}

#[test]
fn a_second_pulse_is_weak_unless_the_cell_has_rested() {
    let share = |flags| {
        let active = Example::bngl("03-two-pulses", flags).curve("active");
        let peak = |rows: &[f64]| rows.iter().copied().fold(0.0, f64::max);
        peak(&active[170..]) / peak(&active[..170])
    };
    assert!(share("") < 0.4 && share("-var pause 300") > 0.9);
}

#[test]
fn haemoglobin_follows_the_formula_of_monod_wyman_and_changeux() {
    let example = Example::bngl("04-haemoglobin", "");
    for (oxygen, seen) in example.curve("oxygen").into_iter().zip(example.curve("haemoglobin")) {
        let shapes = [(1.0, oxygen / 2.5), (1e4, oxygen / 200.0)];
        let cube = |x: f64| (1.0 + x) * (1.0 + x) * (1.0 + x);
        let bound: f64 = shapes.iter().map(|&(weight, x)| weight * x * cube(x)).sum();
        let all: f64 = shapes.iter().map(|&(weight, x)| weight * (1.0 + x) * cube(x)).sum();
        assert!((seen - 100.0 * bound / all).abs() < 0.01, "{seen} at {oxygen}");
    }
}
