//! Slices, limits, parameters, files and panels.

use bindery_base::run::{Ending, Limit, Output, Sampling, Status};
use bindery_base::view::{Block, ViewRequest};

use crate::{EXAMPLES, finish, model, run, run_with, settings};

#[test]
fn slices_and_moved_limits_leave_the_trajectory_alone() {
    for example in EXAMPLES {
        let model = model(example);
        let mut settings = settings(&*model);
        (settings.limit, settings.sampling) = (Some(Limit::Time(10.0)), Sampling::Time(0.1));
        let [mut whole, mut sliced] = [Output::default(), Output::default()];
        finish(&mut *model.clone().start(&settings).unwrap(), u64::MAX, &mut whole);
        settings.limit = Some(Limit::Time(3.33));
        let mut run = model.start(&settings).unwrap();
        finish(&mut *run, 1, &mut sliced);
        run.set_limit(Some(Limit::Time(10.0)));
        assert_eq!(finish(&mut *run, 7, &mut sliced), Status::Finished(Ending::Limit));
        assert_eq!(whole, sliced);
    }
}

#[test]
fn break_pauses_between_two_prints() {
    let model = model("run delay@1.0; (print(\"a\") | break() | print(\"b\"))");
    let (mut run, mut output) =
        (model.clone().start(&settings(&*model)).unwrap(), Output::default());
    assert_eq!((finish(&mut *run, 100, &mut output), &*output.printed), (Status::Paused, "a"));
    assert_eq!(finish(&mut *run, 100, &mut output), Status::Finished(Ending::Deadlock));
    assert_eq!(output.printed, "ab");
}

#[test]
fn rows_go_on_flat_after_the_last_event() {
    let (status, output) =
        run("directive sample 4.0 2 directive plot A() let A() = delay@1.0e+6 run A()");
    assert_eq!(status, Status::Finished(Ending::Deadlock));
    assert_eq!(output.rows, [0.0, 1.0, 2.0, 0.0, 4.0, 0.0]);
}

#[test]
fn a_trillion_equal_processes_start_at_once() {
    let text = "directive plot A() new c@1.0:chan(chan)
        let A() = (new u@1.0:chan !c(u); !u)  run 1000000000000 of A()";
    assert_eq!(run(text).1.rows, [0.0, 1e12]);
}

#[test]
fn top_level_numbers_are_parameters() {
    let text = "val n = 2 val k = -0.5 val twice = 2 * n new c@3.0:chan run print(show (twice, k))";
    let listed = model(text).parameters().into_iter();
    let listed: Vec<_> =
        listed.map(|it| (it.name, &text[it.span.range()], it.is_integer)).collect();
    assert_eq!(
        listed,
        [("n".into(), "2", true), ("k".into(), "-0.5", false), ("c".into(), "3.0", false)]
    );
    let changed = run_with(text, |it| it.parameters = vec![("n".into(), 5.0), ("k".into(), 1.0)]);
    assert_eq!(changed.1.printed, "(10,1.)");
}

#[test]
fn spims_csv_has_rows_at_events_more_than_a_period_apart() {
    let text = "directive sample 1.0 10 directive plot A() as \"=a\\\"\" let A() = delay@1.0 run 5000 of A()";
    let (_, output) = run_with(text, |it| it.options = [("spim-csv".into(), "true".into())].into());
    assert!(output.files.iter().all(|file| file.name == "m.spi.csv"));
    let csv =
        String::from_utf8(output.files.into_iter().flat_map(|it| it.bytes).collect()).unwrap();
    assert!(csv.starts_with("Time,\"'=a\"\"\"\n0.,5000\n"), "{csv}");
    let time = |line: &str| line.split(',').next().unwrap().parse().unwrap();
    let times: Vec<f64> = csv.lines().skip(1).map(time).collect();
    assert_eq!(times.len(), 10);
    assert!(times.windows(2).all(|pair| (0.1..0.105).contains(&(pair[1] - pair[0]))));
}

#[test]
fn the_graph_directive_writes_an_edge_for_each_action() {
    let text = "directive graph new c@0.0:chan let A() = do !c; B() or delay@0.0 and B() = ?c; A() run A()";
    let file = run(text).1.files.remove(0);
    let dot = String::from_utf8(file.bytes).unwrap();
    assert_eq!((&*file.name, dot.matches("->").count()), ("m.spi.dot", 4));
    assert!(
        ["\"!c\"", "\"?c\"", "\"delay@0.0\"", "\"B()\""].iter().all(|label| dot.contains(label))
    );
}

#[test]
fn dead_channels_are_not_kept() {
    let model = model(EXAMPLES[0]);
    let mut settings = settings(&*model);
    settings.limit = None;
    let mut run = model.start(&settings).unwrap();
    finish(&mut *run, 1000, &mut Output::default());
    let view = run.view(&ViewRequest { id: "processes".into(), ..ViewRequest::default() }).unwrap();
    let Block::Paragraph(summary) = &view.blocks[0] else { panic!() };
    assert!(
        summary.starts_with("Processes: 440. Different ones: 2. Channels waited on: 1,"),
        "{summary}"
    );
}
