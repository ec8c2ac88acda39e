//! `--method network` and `--method leap` on the command line.

use crate::support::{DECAY, Scratch, column, rows};

#[test]
fn leaping_is_labelled_approximate_wherever_it_shows() {
    let scratch = Scratch::with_model(DECAY);
    scratch.write("model.lbs", "spec A = new{}; init A 100 | A ->{0.5}");
    scratch.write("model.estg", "A -> 1 {A, A}\ninit A 5\nstop when |A| > 1000\n");
    for model in ["model.ka", "model.lbs", "model.estg"] {
        for runs in ["", "--runs 2"] {
            let call = format!("run {model} -l 1 -seed 1 --method leap {runs}");
            let reply = scratch.call(&format!("{call} -o -")).ends(0, "`leap` is approximate");
            assert!(reply.stdout.contains("\n# method: leap, approximate"), "{}", reply.stdout);
            scratch.output(&format!("{call} -o chart.svg"));
            assert!(scratch.read("chart.svg").contains("approximate (tau-leaping)"));
        }
    }
    let exact = scratch.call("run model.ka -l 1 --method network -o -").succeeds();
    assert!(!(exact.stdout + &exact.stderr).contains("approximate"));
}

#[test]
fn a_model_that_is_too_large_for_the_default_method_names_those_that_run_it() {
    let scratch = Scratch::with_model(&DECAY.replace("100", "1e9"));
    scratch.call("check model.ka").ends(0, "limit of 100000000 agents");
    scratch.call("run model.ka -l 1").ends(2, "`leap`, `network` and `ode`");
    for flags in ["-l 1 --method leap", "-l 1 --method ode", "--max-events 9 --method network"] {
        assert_eq!(column(&scratch.output(&format!("run model.ka -o - {flags}")), "A")[0], 1e9);
    }
    assert_eq!(column(&scratch.output("run model.ka -l 1 -rescale 1e-6 -o -"), "A")[0], 1000.0);
}

#[test]
fn a_duration_is_chosen_under_either_method() {
    let scratch = Scratch::with_model(DECAY);
    for flags in ["--method network", "--method leap", "--method leap -var n 1e9"] {
        let csv = scratch.output(&format!("run model.ka -l auto -seed 1 -o - {flags}"));
        // A molecule lives for 2 units of time on average.
        let end = *column(&csv, "[T]").last().unwrap();
        assert!((5.0..=60.0).contains(&end), "{flags}: {end}");
    }
}

#[test]
fn a_network_model_runs_alike_under_both_exact_methods() {
    let scratch = Scratch::new();
    scratch.write("model.lbs", "spec A = new{}; init A 100 | A ->{0.5}");
    let [network, stochastic] = ["network", "stochastic"].map(|method| {
        scratch.output(&format!("run model.lbs -l 3 -seed 1 -o - --method {method}"))
    });
    assert_eq!(rows(&network), rows(&stochastic));
}
