//! The gallery: every example runs, and those of Kappa, BNGL and SBML show what their texts say.

use std::ops::{Range, RangeInclusive};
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
    assert!(notes["topics"].as_array().is_some_and(|topics| !topics.is_empty()), "{notes}");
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
    assert!(descriptions.len() >= 40);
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
        Self::of("kappa", name, flags)
    }

    fn bngl(name: &str, flags: &str) -> Self {
        Self::of("bngl", name, flags)
    }

    fn of(language: &str, name: &str, flags: &str) -> Self {
        let description = repository().join(format!("static/examples/{language}/{name}.json"));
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

    /// The mean over some rows.
    fn mean(&self, observable: &str, rows: Range<usize>) -> f64 {
        mean(&self.curve(observable)[rows])
    }

    /// The time and the height of the highest point.
    fn peak(&self, observable: &str) -> (usize, f64) {
        self.curve(observable).into_iter().enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).unwrap()
    }
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn highest(values: &[f64]) -> f64 {
    values.iter().copied().fold(f64::MIN, f64::max)
}

#[track_caller]
fn assert_within(found: f64, expected: f64, margin: f64) {
    assert!((found - expected).abs() <= margin, "{found} is not within {margin} of {expected}");
}

/// Expects each row to be within four standard deviations of so many independent survivors.
#[track_caller]
fn assert_survival(curve: &[f64], chance: impl Fn(f64) -> f64) {
    for (time, &found) in curve.iter().enumerate() {
        let (count, chance) = (curve[0], chance(time as f64));
        let deviation = (count * chance * (1.0 - chance)).max(0.0).sqrt();
        assert_within(found, count * chance, 4.0 * deviation + 1.0);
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
        highest(&active[170..]) / highest(&active[..170])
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

#[test]
fn messengers_halve_in_each_half_life() {
    let example = Example::new("15-half-life", "");
    assert_survival(&example.curve("unstable"), |time| libm::exp2(-time / 10.0));
    assert_survival(&example.curve("stable"), |time| libm::exp2(-time / 40.0));
}

#[test]
fn antibodies_leave_as_the_chain_of_two_arms_one_arm_and_none_predicts() {
    for (flags, off, regrip) in
        [("", 0.1, 2.0), ("-var regrip 0", 0.1, 0.0), ("-var off 0.05", 0.05, 2.0)]
    {
        // The two rates of decay are the eigenvalues of the chain.
        let (sum, product): (f64, f64) = (3.0 * off + regrip, 2.0 * off * off);
        let root = (sum * sum - 4.0 * product).sqrt();
        let (slow, fast) = ((sum - root) / 2.0, (sum + root) / 2.0);
        let example = Example::new("16-avidity", flags);
        assert_survival(&example.curve("single arms bound"), |time| libm::exp(-off * time));
        assert_survival(&example.curve("antibodies bound"), |time| {
            (fast * libm::exp(-slow * time) - slow * libm::exp(-fast * time)) / root
        });
    }
}

#[test]
fn busy_enzymes_switch_and_idle_ones_respond_in_proportion() {
    // At the times 700 and 1500 the kinases are 41% and 60% of the enzymes. Idle ones lag a little.
    let levels = |flags| {
        let example = Example::new("17-saturated-switch", flags);
        [650..750, 1450..1550].map(|rows| example.mean("% phosphorylated", rows))
    };
    let ([low, high], [idle_low, idle_high]) = (levels(""), levels("-var on 0.0005"));
    assert!(low < 10.0 && high > 90.0, "{low}, {high}");
    assert_within(idle_low, 41.0, 7.0);
    assert_within(idle_high, 60.0, 7.0);
}

#[test]
fn a_gene_that_represses_itself_is_quicker_and_steadier() {
    let example = Example::new("18-self-repression", "-p 0.1");
    let halfway = |name| example.curve(name).iter().position(|&it| it >= 500.0).unwrap() as f64;
    assert_within(halfway("plain") / 10.0, std::f64::consts::LN_2 / 0.05, 2.5);
    // This is the integral of 1 / (550 / (1 + x / 100) - 0.05 x) from 0 to 500.
    assert_within(halfway("self-repressing") / 10.0, 3.7, 1.0);
    // The repressor settles where 550 / (1 + x / 100) = 0.05 x, and likewise with 1100.
    let doubled = Example::new("18-self-repression", "-p 0.1 -var weak 100 -var strong 1100");
    for (example, plain, repressor) in [(example, 1000.0, 1000.0), (doubled, 2000.0, 1434.0)] {
        assert_within(example.mean("plain", 800..1000), plain, 0.08 * plain);
        assert_within(example.mean("self-repressing", 800..1000), repressor, 0.08 * repressor);
    }
}

#[test]
fn the_response_pulses_and_returns_to_one_level_whatever_the_signal() {
    let example = Example::new("19-adaptation", "");
    for step in [20, 50] {
        assert!(example.mean("response", step + 1..step + 3) > 700.0);
        assert_within(example.mean("response", step + 20..step + 30), 2.0 / 0.004, 40.0);
    }
    example.has("signal", 80, 800..=800);
    let falling = Example::new("19-adaptation", "-var step 0.5");
    assert!(falling.has("signal", 80, 50..=50).mean("response", 22..26) < 420.0);
}

#[test]
fn predators_follow_their_prey_and_gain_from_its_births() {
    for births in [1.0, 1.5] {
        let example = Example::new("20-predators", &format!("-p 0.1 -var births {births}"));
        // Over whole cycles, the means are those of the fixed point.
        let (hares, lynx) = (0.6 / (0.002 * 0.2), births / 0.002);
        let rises = |name, level: f64| {
            let (mut is_low, mut rows) = (false, Vec::new());
            for (row, count) in example.curve(name).into_iter().enumerate() {
                rows.extend((is_low && count > level).then_some(row));
                is_low = count < if is_low { level + 0.5 } else { 0.85 * level };
            }
            rows
        };
        let (of_hares, of_lynx) = (rises("hares", hares), rises("lynx", lynx));
        let cycles = of_hares[0]..of_hares[of_hares.len() - 1];
        let period = cycles.len() as f64 / (of_hares.len() - 1) as f64;
        // Large swings take a little longer than the small ones of this formula.
        assert_within(period / 10.0, std::f64::consts::TAU / f64::sqrt(births * 0.6), 1.0);
        assert_within(example.mean("hares", cycles.clone()), hares, 0.05 * hares);
        assert_within(example.mean("lynx", cycles), lynx, 0.05 * lynx);
        let lag = of_lynx.iter().find(|&&row| row > of_hares[0]).unwrap() - of_hares[0];
        assert_within(lag as f64 / period, 0.25, 0.1);
    }
}

#[test]
fn drift_fixes_a_colour_as_often_and_as_soon_as_morans_model_says() {
    let example = Example::new("21-drift", "-var cells 10 -p 1 --runs 100");
    // The mean and the standard deviation of the four flasks, in per cent.
    let spread = |time: &str| {
        let cells = rows(&example.0).into_iter().map(|row| Vec::from_iter(row.split(',')));
        let own = Vec::from_iter(cells.filter(|cells| cells[0] == time));
        [2, 3].map(|at| mean(&Vec::from_iter(own.iter().map(|it| it[at].parse().unwrap()))))
    };
    // The chance that two cells differ falls by a factor of e in every N / 2 generations.
    assert_within(spread("5")[1], 50.0 * (1.0 - libm::exp(-1.0)).sqrt(), 3.0);
    assert_within(spread("200")[0], 50.0, 8.0);
    assert_within(spread("200")[1], 50.0, 1.0);
}

#[test]
fn repeated_doses_add_up_as_a_geometric_series() {
    for (flags, first, half_life) in
        [("", 100.0, 8.0), ("-var first_dose 200", 200.0, 8.0), ("-var half_life 24", 100.0, 24.0)]
    {
        let curve =
            Example::of("sbml", "01-repeated-doses", &format!("-p 1 {flags}")).curve("drug");
        for (hour, found) in curve.into_iter().enumerate() {
            let left = |given: usize| libm::exp2(-((hour - given) as f64) / half_life);
            let later: f64 = (8..=hour).step_by(8).map(left).sum();
            assert_within(found, first * left(0) + 100.0 * later, 0.01);
        }
    }
}

#[test]
fn a_nerve_impulse_is_all_or_nothing_and_needs_a_rest() {
    let voltage = |flags| Example::of("sbml", "02-nerve-impulse", flags).curve("voltage");
    let usual = voltage("-p 1");
    let [weak, medium, strong] = [0..150, 150..450, 450..700].map(|rows| highest(&usual[rows]));
    assert!(weak < 0.11 && medium > 0.95 && (strong - medium).abs() < 0.02);
    assert!(highest(&voltage("-p 1 -var weak 0.2")[..150]) > 0.9);
    assert!(highest(&voltage("-p 1 -var last_time 260")[260..]) < 0.5);
}
