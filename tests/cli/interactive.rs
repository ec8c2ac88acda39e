//! The prompt of `-mode interactive`.

use crate::support::{DECAY, Scratch, column};

const CALL: &str = "run model.ka -mode interactive -seed 1";

#[test]
fn effects_apply_between_runs_and_the_log_repeats_them() {
    let scratch = Scratch::with_model(DECAY);
    let typed =
        "$PRINT \"a;b=\" . 'A';\n$RUN [E] = 10;\n$ADD 1000 A(); $PRINT \"then \" . 'A';\n$RUN;\n";
    let reply = scratch.call_with_input(&format!("{CALL} -l 3"), typed).succeeds();
    assert!(
        reply.stdout.contains("a;b=100\n") && reply.stdout.contains("then 1090\n"),
        "{reply:?}"
    );
    let csv = scratch.read("data.csv");
    assert_eq!(column(&csv, "[T]"), [0.0, 1.0, 2.0, 3.0]);
    assert_eq!(scratch.output("run inputs.ka -l 3 -o -"), csv);
}

#[test]
fn a_mistake_at_the_prompt_ends_nothing() {
    let typed =
        "$ADD 1 Q();\n$RUN 'nothing' > 1;\n$PRINT \"alive\"\n$STOP;\n$PRINT \"too late\";\n";
    let reply = Scratch::with_model(DECAY).call_with_input(CALL, typed).ends(0, "prompt:1:8");
    assert!(reply.stdout.contains("alive") && !reply.stdout.contains("too late"), "{reply:?}");
}

#[test]
fn the_models_stop_hands_control_back() {
    let scratch = Scratch::with_model(&format!("{DECAY}%mod: [E] = 5 do $STOP;"));
    let reply = scratch.call_with_input(CALL, "$RUN;\n$RUN [E] = 7;\n").succeeds();
    assert!(reply.stdout.contains("event 5 >") && reply.stdout.contains("event 7 >"), "{reply:?}");
}
