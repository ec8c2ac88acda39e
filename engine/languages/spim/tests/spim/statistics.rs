//! Propensities against exact values.

use bindery_base::run::{Limit, Output, Sampling};

use crate::{finish, model, settings};

const RUNS: u64 = 4000;

/// What each run prints in its first event, and when that is.
fn first_events(text: &str) -> Vec<(String, f64)> {
    let model = model(text);
    let mut settings = settings(&*model);
    (settings.limit, settings.sampling) = (Some(Limit::Events(1)), Sampling::Never);
    let first_event = |stream| {
        settings.stream = stream;
        let (mut run, mut output) = (model.clone().start(&settings).unwrap(), Output::default());
        finish(&mut *run, 1000, &mut output);
        (output.printed, run.progress().time)
    };
    (0..RUNS).map(first_event).collect()
}

#[track_caller]
fn assert_share(events: &[(String, f64)], printed: &str, expected: f64) {
    let seen = events.iter().filter(|event| event.0 == printed).count() as f64 / RUNS as f64;
    let error = (expected * (1.0 - expected) / RUNS as f64).sqrt();
    assert!((seen - expected).abs() <= 4.0 * error, "{printed}: {seen} against {expected}");
}

#[test]
fn pairs_fire_in_proportion_to_their_weights_and_never_alone() {
    let kinds = [(1, 2.0, 1.0), (3, 0.5, 1.5), (1, 0.0, 2.0), (2, 1.0, 0.0), (1, 3.0, 3.0)];
    let mut text = "new c@0.25:chan
        let P(name:int, o:float, i:float) = do !c*o; print(show name) or ?c*i; print(show name)"
        .to_owned();
    for (name, (count, output, input)) in kinds.iter().enumerate() {
        text += &format!(" run {count} of P({name}, {output:?}, {input:?})");
    }
    let mut weights = Vec::new();
    for (sender, &(senders, output, _)) in kinds.iter().enumerate() {
        for (receiver, &(receivers, _, input)) in kinds.iter().enumerate() {
            let pairs = senders * (receivers - i32::from(sender == receiver));
            weights.push((format!("{sender}{receiver}"), f64::from(pairs) * output * input));
        }
    }
    let (events, total) = (first_events(&text), weights.iter().map(|it| it.1).sum::<f64>());
    weights.iter().for_each(|(pair, weight)| assert_share(&events, pair, weight / total));
    let mean_wait = events.iter().map(|event| event.1).sum::<f64>() / RUNS as f64;
    assert!((mean_wait * 0.25 * total - 1.0).abs() < 4.0 / (RUNS as f64).sqrt());
}

#[test]
fn instantaneous_channels_compete_by_activity() {
    let text = "new a:chan new b:chan run (!a | 3 of !b | do ?a; print(\"a\") or ?b; print(\"b\"))";
    assert_share(&first_events(text), "a", 0.25);
}

#[test]
fn private_channels_have_their_own_propensities() {
    let text = "run 3 of (new u@1.0:chan() (!u | ?u; print(\"pair\"))) run delay@1.0";
    assert_share(&first_events(text), "pair", 0.75);
}

#[test]
fn a_huge_weight_that_cannot_meet_itself_hides_no_other_pair() {
    let text = "new c@1.0:chan run (do !c*1.0e+20 or ?c*1.0e+20 | !c*1.0e-20; print(\"small\") | delay@1.0)";
    assert_share(&first_events(text), "small", 0.5);
}
