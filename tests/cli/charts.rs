//! Charts written with `-o FILE.svg`.

use crate::support::{DECAY, Scratch};

const NETWORK: &str =
    "directive sample 2 20\nspec A = new{}, B = new{};\nA ->{0.5} B | init A 50\n";

/// The number of ordinary curves, and of the pale ones that twins have.
fn curve_counts(svg: &str) -> [usize; 2] {
    let marks = svg.split_once("<svg x=").unwrap().1;
    let curves: Vec<&str> = marks.lines().filter(|line| line.contains("<polyline")).collect();
    let pale = curves.iter().filter(|curve| curve.contains(r#"opacity="0.35""#)).count();
    [curves.len() - pale, pale]
}

#[test]
fn deterministic_twins_are_pale_in_a_run_an_ensemble_and_merged_shards() {
    let scratch = Scratch::new();
    scratch.write("decay.lbs", NETWORK);
    let run = "run decay.lbs --method both -seed 1";
    scratch.output(&format!("{run} -o run.svg"));
    assert_eq!(curve_counts(&scratch.read("run.svg")), [2, 2]);

    scratch.output(&format!("{run} --runs 4 -o whole.svg"));
    assert_eq!(curve_counts(&scratch.read("whole.svg")), [2, 2]);
    scratch.output(&format!("{run} --runs 4 --shard 1/2"));
    scratch.output(&format!("{run} --runs 4 --shard 2/2"));
    scratch.output("merge shard-1-of-2.json shard-2-of-2.json -o merged.svg");
    assert_eq!(scratch.read("merged.svg"), scratch.read("whole.svg"));
}

#[test]
fn an_observable_named_like_a_twin_is_an_ordinary_curve() {
    let scratch = Scratch::with_model(&format!("{DECAY}%obs: 'A (ODE)' 2 * |A()|\n"));
    scratch.output("run model.ka -l 2 -o plot.svg");
    assert_eq!(curve_counts(&scratch.read("plot.svg")), [2, 0]);
}

#[test]
fn a_sweep_has_a_curve_for_each_point() {
    let scratch = Scratch::with_model(DECAY);
    scratch.output("sweep model.ka -l 2 --vary k=1,2,4 --runs 3 -o sweep.svg");
    let svg = scratch.read("sweep.svg");
    assert_eq!(curve_counts(&svg), [3, 0]);
    assert!(svg.contains(">A at k = 4</text>"));
}
