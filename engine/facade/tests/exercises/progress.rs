//! What is remembered of a student's work.

use bindery::exercise::{Kind, Progress, TEMPLATE, parse};

use crate::{DECAY, submit, task, verdict};

#[test]
fn the_first_pick_stays_the_prediction() {
    let exercise = parse(TEMPLATE).exercise;
    let (step, mut progress) = (&exercise.steps[0], Progress::default());
    let Kind::Choice(choices) = &step.kind else { panic!() };
    for index in [1, 1, 0, 1, 0] {
        progress.pick(&step.title, &choices[index].text.plain());
    }
    let response = progress.response(&step.title).unwrap();
    assert_eq!(response.first_pick(choices), Some(&choices[1]));
    assert_eq!((response.last_pick(choices), response.picked.len()), (Some(&choices[0]), 3));
    progress.write(&exercise.steps[2].title, " ");
    assert_eq!(progress.count(&exercise), (1, 3));
}

#[test]
fn a_later_miss_keeps_the_model_that_passed() {
    let (exercise, mut progress) = (task("expect: A at time 0 is 2"), Progress::default());
    for (tried, kept) in [(1.0, 1.0), (2.0, 2.0), (3.0, 2.0)] {
        let submission = submit(&exercise, "m.ka", DECAY, &[("n", tried)]);
        progress.record("T", submission.attempt.clone(), &verdict(&submission));
        let response = progress.response("T").unwrap();
        assert_eq!(response.attempt.as_ref().unwrap().parameters[0].1, kept);
        assert_eq!(response.has_passed, kept == 2.0);
    }
}
