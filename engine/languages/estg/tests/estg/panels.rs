//! The lineage tree and the histograms.

use bindery_base::language::Run;
use bindery_base::view::{Action, Block, Picture, View, ViewRequest};

use crate::{EXAMPLES, run, run_with};

fn view(run: &mut dyn Run, id: &str, controls: &[(&str, &str)]) -> View {
    let controls = controls.iter().map(|&(key, value)| (key.into(), value.into())).collect();
    let request = ViewRequest { id: id.into(), controls, ..ViewRequest::default() };
    std::iter::repeat_with(|| run.view(&request).unwrap()).find(|it| it.progress.is_none()).unwrap()
}

fn tree(run: &mut dyn Run, controls: &[(&str, &str)]) -> Picture {
    let Block::Picture(picture) = view(run, "lineage", controls).blocks.remove(0) else { panic!() };
    picture
}

fn names(picture: &Picture) -> usize {
    picture.svg.matches(">A_").count() / 2
}

fn values(run: &mut dyn Run, controls: &[(&str, &str)]) -> Vec<f64> {
    let controls = [controls, &[("download", "m.values.csv")]].concat();
    let Block::Code(text) = view(run, "histograms", &controls).blocks.remove(0) else { panic!() };
    text.lines().skip(1).map(|line| line.parse().unwrap()).collect()
}

#[test]
fn a_click_collapses_a_clade_and_another_expands_it() {
    let mut run = run("A -> 1 {A,A} init A 1 stop when |A| >= 12", &[]).run;
    let click = |run: &mut dyn Run, picture: &Picture| {
        let Action::Set { key, value } = &picture.actions[0] else { panic!() };
        tree(run, &[(key, value)])
    };
    let whole = tree(&mut *run, &[]);
    let collapsed = click(&mut *run, &whole);
    assert_eq!((names(&whole), names(&collapsed)), (12, 0));
    assert_eq!(click(&mut *run, &collapsed), whole);
}

#[test]
fn one_founder_or_only_the_living_can_be_shown() {
    let mut run = run("A -> 0 {0} B -> 1 {0} init A 3 init B 2 until 50", &[]).run;
    let mut count = |controls: &[(&str, &str)]| {
        let picture = tree(&mut *run, controls);
        (names(&picture), picture.svg.matches('×').count())
    };
    assert_eq!(count(&[]), (3, 2));
    assert_eq!(count(&[("founder", "A_2")]), (1, 0));
    assert_eq!(count(&[("founder", "all B")]), (0, 2));
    assert_eq!(count(&[("show", "living")]), (3, 0));
}

#[test]
fn a_large_tree_gives_a_small_picture_and_shows_its_leaves_when_zoomed() {
    for rule in ["A -> 1 {A,A} init A 1", "S -> 1 {S,A} init S 1"] {
        let mut run = run(&format!("{rule} stop when |A| >= 50000"), &[]).run;
        let size = tree(&mut *run, &[]).svg.len();
        assert!(size < 400_000, "{size}");
        let shown = names(&tree(&mut *run, &[("window", "0,0.5,0.0004,0.0004")]));
        assert!((20..=21).contains(&shown), "20 rows, with a leaf on each edge at most: {shown}");
    }
}

#[test]
fn clone_sizes_add_up_to_the_populations_of_the_same_runs() {
    let mut first = run(EXAMPLES[0], &[("no-tree", "true")]).run;
    for time in [7, 30] {
        let sizes = values(
            &mut *first,
            &[("runs", "10"), ("time", &time.to_string()), ("species", "Mature")],
        );
        assert_eq!(sizes.len(), 120);
        for (stream, clones) in (0..).zip(sizes.chunks(12)) {
            let rows = run_with(EXAMPLES[0], &[], stream, 1000).output.rows;
            assert_eq!(clones.iter().sum::<f64>(), rows[4 * time + 3]);
        }
    }
}

#[test]
fn other_runs_are_measured_where_they_stop() {
    let text = "state x[3] of A = 7  A -> 1 {A,A}  init A 1  stop when |A| >= 30";
    let mut run = run(text, &[]).run;
    assert_eq!(values(&mut *run, &[("subject", "rule firings"), ("runs", "100")]), [29.0; 100]);
    assert_eq!(values(&mut *run, &[("subject", "x")]), [7.0; 90]);
    assert_eq!(values(&mut *run, &[("subject", "x"), ("element", "2"), ("time", "0")]), [7.0]);
}
