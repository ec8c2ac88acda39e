//! Ensembles and sweeps, against exact solutions.

use bindery::experiment::Plan;
use bindery::run::{Limit, RunSettings};

use crate::support::{DECAY, FLIP, PROGRAM, Scratch, column, rows};

/// Asserts that every row is within 4.5 standard errors of `exact`, which gives for a time the
/// mean, the variance and the fourth cumulant.
fn assert_moments(csv: &str, exact: impl Fn(f64) -> [f64; 3]) {
    let [times, means, sds, runs] = ["time", "mean", "sd", "runs"].map(|title| column(csv, title));
    assert!(times.len() > 1);
    for row in 0..times.len() {
        let ([mean, variance, cumulant], runs) = (exact(times[row]), runs[row]);
        let variance_error = (cumulant / runs + 2.0 * variance * variance / (runs - 1.0)).sqrt();
        assert!((means[row] - mean).abs() <= 4.5 * (variance / runs).sqrt(), "row {row}:\n{csv}");
        assert!(
            (sds[row] * sds[row] - variance).abs() <= 4.5 * variance_error,
            "row {row}:\n{csv}"
        );
    }
}

#[test]
fn pure_decay_is_binomial_also_after_the_last_agent_has_gone() {
    let csv = Scratch::with_model(DECAY).output("run model.ka -l 12 -p 2 --runs 4000 -seed 1 -o -");
    assert!(csv.contains("\ntime,observable,mean,sd,runs\n0,A,100,0,4000\n"), "{csv}");
    assert_eq!(column(&csv, "runs"), [4000.0; 7]);
    assert_moments(&csv, |time| {
        let alive = libm::exp(-0.5 * time);
        let spread = alive * (1.0 - alive);
        [100.0 * alive, 100.0 * spread, 100.0 * spread * (1.0 - 6.0 * spread)]
    });
}

#[test]
fn immigration_and_death_is_poisson() {
    let scratch = Scratch::with_model("%agent: A()\n. <-> A() @ 10, 0.5\n%obs: 'A' |A()|");
    let csv = scratch.output("run model.ka -l 6 --runs 4000 -seed 2 -o -");
    assert_moments(&csv, |time| [20.0 * (1.0 - libm::exp(-0.5 * time)); 3]);
}

#[test]
fn the_number_of_threads_changes_no_byte() {
    let scratch = Scratch::with_model(&format!("{FLIP}%obs: 'root' [sqrt] 'P' / 7"));
    let call =
        |jobs| scratch.output(&format!("run model.ka -l 2 --runs 200 -seed 3 -o - -j {jobs}"));
    assert_eq!([call(2), call(7)], [call(1), call(1)]);
}

#[test]
fn an_ensemble_is_made_of_runs_that_can_be_repeated_alone() {
    let scratch = Scratch::with_model(FLIP);
    let call = |flags: &str| scratch.output(&format!("run model.ka -l 3 -seed 4 -o - {flags}"));
    let (first, second) = (column(&call(""), "P"), column(&call("--stream 1"), "P"));
    let means: Vec<f64> = first.iter().zip(&second).map(|(a, b)| (a + b) / 2.0).collect();
    assert_ne!(first, second);
    assert_eq!(column(&call("--runs 2"), "mean"), means);
}

#[test]
fn runs_that_stop_early_count_only_while_they_last() {
    let scratch = Scratch::with_model(&format!("{DECAY}%mod: 'A' < 1 do $STOP;"));
    let reply = scratch.call("run model.ka -var n 1 -l 4 --runs 2000 -seed 5 -o -");
    let csv = reply.ends(0, "stopped early").stdout;
    assert_eq!(column(&csv, "mean"), [1.0; 5]);
    for (time, runs) in column(&csv, "time").into_iter().zip(column(&csv, "runs")) {
        let alive = libm::exp(-0.5 * time);
        assert!((runs - 2000.0 * alive).abs() <= 4.5 * (2000.0 * alive * (1.0 - alive)).sqrt());
    }
}

#[test]
fn a_failed_run_is_named_and_spoils_no_other() {
    let fault = "%mod: alarm 1.5 [T] = 1.5 && 'A' [mod] 4 = 0 do $UPDATE 'k' -1;";
    let scratch = Scratch::with_model(&format!("{DECAY}{fault}"));
    let call = "run model.ka -l 2 -seed 6 -o -";
    let alone = (0..16).map(|run| scratch.call(&format!("{call} --stream {run}")));
    let (good, failed): (Vec<_>, Vec<_>) =
        alone.enumerate().partition(|(_, it)| it.status == Some(0));
    assert!(!good.is_empty() && !failed.is_empty());

    let reply =
        scratch.call(&format!("{call} --runs 16")).ends(2, &format!("{} failed", failed.len()));
    assert!(failed.iter().all(|(run, _)| reply.stderr.contains(&format!("run {run} of seed 6"))));
    assert_eq!(column(&reply.stdout, "runs"), [good.len() as f64; 3]);
    let sum: f64 = good.iter().map(|(_, reply)| column(&reply.stdout, "A")[2]).sum();
    assert!((column(&reply.stdout, "mean")[2] - sum / good.len() as f64).abs() < 1e-9);
    scratch.output(&format!("{call} --runs 16 --allow-failures"));
}

#[test]
fn a_point_of_a_sweep_is_the_ensemble_with_those_values() {
    let scratch = Scratch::with_model(DECAY);
    let common = "model.ka -l 1 --runs 20 -seed 7 -o -";
    let csv = scratch.output(&format!("sweep {common} --vary k=0.01:1:3:log --vary n=10,20"));
    assert!(csv.contains("\ntime,observable,mean,sd,k,n,runs\n"));
    assert_eq!(column(&csv, "k"), [[0.01; 4], [0.1; 4], [1.0; 4]].concat());
    let point = scratch.output(&format!("run {common} -var k 0.1 -var n 20"));
    assert_eq!(column(&csv, "mean")[6..8], column(&point, "mean"));
    assert_eq!(column(&csv, "sd")[6..8], column(&point, "sd"));
}

#[test]
fn a_kappa_variable_with_a_formula_can_be_swept() {
    let scratch = Scratch::with_model(&DECAY.replace("'n' 100", "'n' 200 * 'k'"));
    let csv = scratch.output("sweep model.ka -l 0 --vary n=3,4 -o -");
    assert_eq!(rows(&csv), ["0,A,3,0,3,10", "0,A,4,0,4,10"]);
}

#[test]
fn wrong_experiments_are_refused_before_they_start() {
    let scratch = Scratch::with_model(DECAY);
    for (call, message) in [
        ("sweep model.ka -l 1 --vary K=1,2", "did you mean `k`"),
        ("sweep model.ka -l 1 --vary k=1:2", "FROM:TO:N"),
        ("sweep model.ka -l 1 --vary k=0:1:3:log", "above 0"),
        ("sweep model.ka -l 1 --vary k=1 --vary k=2", "twice"),
        ("sweep model.ka -l 1 --vary k=0:1:99999999999", "limit"),
        ("run model.ka -l 1 --runs 0", "at least one run"),
        ("run model.ka -l 1 -p 1e-12 --runs 2", "limit"),
        ("run model.ka -u event -l 9 --runs 2", "same times"),
    ] {
        scratch.call(call).ends(2, message);
    }
}

#[cfg(unix)]
#[test]
fn the_command_that_the_page_shows_does_its_plan() {
    use bindery::{experiment::Batch, plot_file::Format, run::Slice, source::SourceFile};

    let file = SourceFile::new("my model.ka", DECAY.replace("'k'", "'decay rate'"));
    let settings = RunSettings {
        seed: 8,
        limit: Some(Limit::Time(2.0)),
        parameters: vec![("n".into(), 30.0)],
        ..RunSettings::default()
    };
    let axes = vec!["decay rate=0.1:0.7:3".parse().unwrap()];
    let plan = Plan { settings, runs: 5, axes, ..Plan::default() };
    let scratch = Scratch::new();
    scratch.write(&file.name, &file.text);
    let script = format!("bindery() {{ \"$0\" \"$@\"; }}; {}", plan.command_line(&[&file.name]));
    assert!(scratch.command("sh", "-c").args([&script, PROGRAM]).status().unwrap().success());

    let model = bindery::registry::for_file(&file).compile(&[file], &Default::default()).model;
    let mut batch = Batch::new(model.unwrap(), plan.clone(), 0..plan.jobs());
    while batch.remaining() > 0 {
        batch.advance(Slice::of(7));
    }
    assert_eq!(scratch.read("data.csv"), batch.take_results().write(&plan, Format::Csv));
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_keeps_the_finished_runs_but_no_part_of_a_shard() {
    let scratch = Scratch::with_model(FLIP);
    let call = "run model.ka -l 1 --runs 1000000000 -seed 1";
    crate::support::interrupted(&scratch, call).ends(130, "those are kept");
    assert_eq!(rows(&scratch.read("data.csv")).len(), 2);
    crate::support::interrupted(&scratch, &format!("{call} --shard 1/2")).ends(130, "not written");
    assert!(!scratch.has("shard-1-of-2.json"));
}

#[test]
fn concentrations_follow_a_swept_volume() {
    let scratch = Scratch::new();
    let model = "rate v = 1; comp c = new comp vol v; spec A = new{};\nc[init A 12]\n";
    scratch.write("m.lbs", model);
    let call = "sweep m.lbs -l 0 --vary v=2,4 --runs 1 --units concentration -o -";
    assert_eq!(column(&scratch.output(call), "mean"), [6.0, 3.0]);
}
