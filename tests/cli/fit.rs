//! `bindery fit` on tables, with its files and its shards.

use std::f64::consts::LN_2;

use crate::support::{DECAY, Scratch, assert_near, column, rows};

const FIT: &str = "fit model.ka --data data.csv --fit k=0.01:100 --method ode -seed 1 --starts 5";

/// The data have the half-life 1.
fn problem() -> Scratch {
    let scratch = Scratch::with_model(DECAY);
    scratch.write("data.csv", "Time (min),a,A_SD\n1,50,2\n2,25,2\n3,12.5,2\n");
    scratch
}

#[test]
fn a_rate_is_found_with_its_interval_and_its_files() {
    let scratch = problem();
    let files =
        "-o fit.csv --residuals residuals.csv --fitted-curves curves.csv --profiles profile.svg";
    let found = scratch.json(&format!("{FIT} {files}"));
    assert_near(&found["parameters"]["k"], LN_2, 1e-4);
    // The derivatives by `k` are 50, 50 and 37.5, and the model is nearly linear within the interval.
    let half = 1.96 * 2.0 / (2.0 * 50.0 * 50.0 + 37.5 * 37.5_f64).sqrt();
    assert_near(&found["intervals"]["k"]["lower"], LN_2 - half, 0.01);
    assert_near(&found["intervals"]["k"]["upper"], LN_2 + half, 0.01);

    assert!(rows(&scratch.read("fit.csv"))[0].starts_with("k,0.693"));
    assert_eq!(column(&scratch.read("residuals.csv"), "measured"), [50.0, 25.0, 12.5]);
    let curves = scratch.read("curves.csv");
    for (time, amount) in column(&curves, "x").into_iter().zip(column(&curves, "model")) {
        assert_near(&amount.into(), 100.0 * libm::exp2(-time), 1e-3);
    }
    assert!(rows(&curves).len() > 100 && scratch.read("profile.svg").contains("95% limit"));
    assert_eq!(scratch.read("model.ka"), DECAY);
}

#[test]
fn the_report_says_what_the_data_do_not_determine() {
    let scratch = problem();
    let report = scratch.output(&format!("{FIT} --fit n=10:1000 --free-scale A"));
    for part in
        ["chi-square = Σ", "n: The data do not determine it", "The scale of A", "of 5 starts"]
    {
        assert!(report.contains(part), "no `{part}` in {report}");
    }
}

#[test]
fn evaluating_scores_the_present_values() {
    let scratch = problem();
    scratch.write("data.csv", "t;Signal;note\n0;90;7\n");
    let call = "fit model.ka --data data.csv --evaluate --method ode";
    scratch.call(call).ends(2, "no column matches");
    let call = format!("{call} --column Signal=A");
    scratch.call(&call).ends(0, "`note` is not used");
    assert_near(&scratch.json(&call)["objective"], 100.0, 1e-9);
    assert_near(&scratch.json(&format!("{call} -var n 93"))["objective"], 9.0, 1e-9);
}

#[test]
fn an_observable_is_in_proportion_to_its_initial_amount() {
    let call = "fit model.ka data.csv --evaluate --method ode -var n 1e6 --rank A";
    let found = problem().json(call);
    assert_eq!(found["rankings"]["A"][0]["constant"], "n");
    assert_near(&found["rankings"]["A"][0]["sensitivity"], 1.0, 0.01);
}

#[test]
fn values_are_written_into_the_text_on_request() {
    let scratch = problem();
    scratch.write("model.ka", DECAY.replace("0.5", "1 / 2").replace('\n', "\r\n"));
    scratch.call(&format!("{FIT} --no-intervals --write")).ends(0, "written into model.ka");
    let text = scratch.read("model.ka");
    let (before, rest) = text.split_once("0.693").unwrap();
    let rest = rest.trim_start_matches(|it: char| it.is_ascii_digit());
    assert_eq!(format!("{before}0.5{rest}"), DECAY.replace('\n', "\r\n"));
}

#[test]
fn threads_and_shards_give_one_result() {
    let scratch = problem();
    for fit in [
        format!("{FIT} --rank all"),
        format!("{FIT} --method stochastic --runs 2 --starts 2 --no-intervals"),
    ] {
        let whole = scratch.output(&format!("{fit} --jobs 1 --json"));
        assert_eq!(scratch.output(&format!("{fit} --jobs 3 --json")), whole);
        for number in 0..3 {
            scratch.output(&format!("{fit} --shard {number}/3"));
        }
        let merge = "merge shard-3-of-3.json shard-1-of-3.json shard-2-of-3.json --json";
        assert_eq!(scratch.output(merge), whole);
    }
}

#[test]
fn merge_refuses_what_is_not_one_whole_fit() {
    let scratch = problem();
    scratch.output(&format!("{FIT} --shard 2/2 -o b"));
    for (flags, message) in [
        ("--shard 2/2", "given twice"),
        ("-seed 2", "another seed"),
        ("-var n 5", "another model"),
        ("--free-scale A", "other data"),
        ("--fit n=1:200", "other settings"),
        ("--starts 6", "different settings"),
    ] {
        scratch.output(&format!("{FIT} --shard 1/2 -o a {flags}"));
        scratch.call("merge a b").ends(2, message);
    }
    scratch.call("merge b").ends(2, "shard 1 of 2 is missing");
}

#[test]
fn a_shard_of_the_first_version_is_still_read() {
    let scratch = Scratch::new();
    scratch.write("shard.json", include_str!("fixtures/fit-shard-v1.json"));
    assert_near(&scratch.json("merge shard.json")["parameters"]["k"], LN_2, 1e-4);
}

#[test]
fn given_starts_are_the_only_ones() {
    let scratch = problem();
    scratch.write("starts.csv", "k\n0.1\n3\n");
    let call = "fit model.ka --data data.csv --fit k --method ode --start-values starts.csv";
    assert_eq!(scratch.json(call)["agreeing_starts"], 2);
    scratch.call(&format!("{call} --fit n")).ends(2, "no column `n`");
}

#[test]
fn a_wrong_call_is_refused_before_any_search() {
    let scratch = problem();
    for (call, message) in [
        ("fit model.ka --fit k=1:2", "no measurements"),
        ("fit model.ka --data data.csv", "no constant is given"),
        ("fit model.ka --data data.csv --fit k=1:2 --shard 1/2 --starts 4", "share their seed"),
        ("fit model.ka --data data.csv --fit k=1:2 --shard 1/2 -seed 1", "number of starts"),
    ] {
        scratch.call(call).ends(2, message);
    }
    for (flags, message) in [
        ("--fit n=2:1", "leave nothing to search"),
        ("--fit n=2", "NAME=LOW:HIGH"),
        ("--fit K=1:2", "did you mean `k`?"),
        ("--rank B", "no observable `B`"),
        ("--free-scale B", "no table measures `B`"),
        ("--normalise first", "only the results of a model's actions"),
        ("-o data.csv", "is an input"),
        ("-o a.csv --residuals a.csv", "would hold both"),
        ("--shard 1/2 --write", "no results of its own"),
    ] {
        scratch.call(&format!("{FIT} {flags}")).ends(2, message);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_keeps_the_best_result_and_leaves_the_text() {
    let scratch = problem();
    let call = format!("{FIT} --starts 100000 --jobs 1 --write -o best.json");
    crate::support::interrupted(&scratch, &call).ends(130, "the best values so far");
    let found: serde_json::Value = serde_json::from_str(&scratch.read("best.json")).unwrap();
    assert_near(&found["parameters"]["k"], LN_2, 0.01);
    assert_eq!(
        (found["finished"].as_bool(), scratch.read("model.ka")),
        (Some(false), DECAY.into())
    );
}
