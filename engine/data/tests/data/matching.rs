//! Columns are matched to a model's names, and a person's choices replace the match.

use bindery_data::{Choices, Role};

use crate::{measured, measured_with, points};

#[test]
fn names_match_whatever_their_case_spaces_and_unit() {
    let found = measured("TIME [s],Free B (nM),free b SD (nM),CC,A rep 1,A rep 2\n1,2,3,4,6,5\n");
    assert_eq!(points(&found.unwrap()), ["A[] 1: 5", "A[] 1: 6", "free_B[] 1: 2±3", "CC[] 1: 4"]);
}

#[test]
fn a_constant_makes_experiments() {
    let found = measured("dose,time,A\n10,1,4\n1,1,2\nNA,1,9\n10,0,3\n").unwrap();
    assert_eq!(found.experiments.len(), 3);
    let expected = ["A[] 1: 9", "A[dose = 1] 1: 2", "A[dose = 10] 0: 3", "A[dose = 10] 1: 4"];
    assert_eq!(points(&found), expected);
}

#[test]
fn a_dose_response_table_needs_no_times() {
    let found = measured_with("d.exp", b"# dose A A_SD\n\t1e-9\t2\t0.5\n", &Choices::default());
    assert_eq!(points(&found.unwrap()), ["A[dose = 1e-9] end: 2±0.5"]);
    assert_eq!(measured("x,A\n1,2\n").unwrap_err(), "d.csv: no column holds the times");
}

#[test]
fn a_deviation_of_zero_or_none_is_replaced_with_a_note() {
    let found = measured("time,A,SD\n0,1,0\n1,2,0.5\n2,3,2\n3,4,\n").unwrap();
    assert_eq!(points(&found), ["A[] 0: 1±0.5", "A[] 1: 2±0.5", "A[] 2: 3±2", "A[] 3: 4±2"]);
    assert!(
        found.notes[0].ends_with("`A` has 1 point with a deviation of 0, so 0.5 is used there")
    );
    assert_eq!(points(&measured("time,A,A_SD\n0,1,0\n").unwrap()), ["A[] 0: 1"]);
}

#[test]
fn unused_columns_are_listed_with_the_reason() {
    let found = measured("time,A,doze,note,A(x~p)\n0,1,2,fine,3\n").unwrap();
    let unused: Vec<_> = found.unused.iter().map(|it| (&*it.column, &*it.reason)).collect();
    let near = "the model has no such name, but it has `dose`";
    let far = "the model has no such name";
    assert_eq!(unused, [("doze", near), ("note", "it holds no numbers"), ("A(x~p)", far)]);
}

#[test]
fn choices_replace_the_match_and_deviations_follow() {
    let text = b"age,GFP,GFP_SD,A\n1,2,3,4\n";
    let mut choices = Choices::default();
    choices.roles.insert("age".into(), Role::Time);
    choices.roles.insert("GFP".into(), Role::Observable("free_B".into()));
    choices.roles.insert("A".into(), Role::Unused);
    choices.free_scales.insert("free_B".into());
    let found = measured_with("d.csv", text, &choices).unwrap();
    assert_eq!(points(&found), ["free_B[] 1: 2±3"]);
    assert!(found.series[0].has_free_scale);
    choices.roles.insert("GFP".into(), Role::Observable("gone".into()));
    let message = measured_with("d.csv", text, &choices).unwrap_err();
    assert!(message.starts_with("d.csv, cell B1: `GFP` is matched to `gone`, which is not"));
}
