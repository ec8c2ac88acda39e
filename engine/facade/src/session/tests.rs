use std::cell::Cell;

use bindery_base::run::{Ending, Limit, RunSettings, Sampling, Status};

use super::*;
use crate::protocol::Batch;

const DECAY: &str = "%agent: A()\n%init: 500 A()\nA() -> . @ 1\n%obs: 'A' |A()|\n";

/// A clock that moves so fast that every batch holds one short slice.
fn fast_clock() -> f64 {
    thread_local!(static NOW: Cell<f64> = const { Cell::new(0.0) });
    NOW.replace(NOW.get() + 0.01)
}

fn started(text: &str, limit: f64, clock: Clock) -> Session {
    let mut session = Session::new(clock);
    session.handle(Request::Load(vec![SourceFile::new("m.ka", text)]));
    let settings = RunSettings {
        seed: 7,
        limit: Some(Limit::Time(limit)),
        sampling: Sampling::Time(0.1),
        ..RunSettings::default()
    };
    assert!(matches!(session.handle(Request::Start(settings)), Reply::Started(_)));
    session
}

fn batch(session: &mut Session, request: Request) -> Batch {
    match session.handle(request) {
        Reply::Batch(batch) => batch,
        other => panic!("expected a batch, got {other:?}"),
    }
}

fn finish(session: &mut Session) -> Vec<f64> {
    let mut rows = Vec::new();
    loop {
        let batch = batch(session, Request::Advance);
        rows.extend(batch.rows);
        if !matches!(batch.status, Status::Loading(_) | Status::Running) {
            return rows;
        }
    }
}

#[test]
fn rows_do_not_depend_on_the_pace_or_on_a_raised_limit() {
    let whole = finish(&mut started(DECAY, 2.0, || 0.0));
    assert_eq!(whole.len(), 2 * 21);

    let mut session = started(DECAY, 1.0, fast_clock);
    let mut rows = finish(&mut session);
    session.handle(Request::Resume(Some(Limit::Time(2.0))));
    rows.extend(finish(&mut session));
    assert_eq!(rows, whole);
}

#[test]
fn a_step_is_one_event() {
    let mut session = started(DECAY, 1.0, || 0.0);
    for events in 1..=3 {
        assert_eq!(batch(&mut session, Request::Step).progress.events, events);
    }
}

#[test]
fn a_request_that_was_under_way_does_not_resume_a_stopped_run() {
    let text = format!("{DECAY}%mod: [E] = 10 do $STOP;");
    let mut session = started(&text, 1.0, || 0.0);
    finish(&mut session);
    let late = batch(&mut session, Request::Advance);
    assert_eq!((late.status, late.progress.events), (Status::Finished(Ending::Stopped), 10));
}

#[test]
fn a_wrong_model_leaves_the_old_run_in_place() {
    let mut session = started(DECAY, 1.0, || 0.0);
    session.handle(Request::Load(vec![SourceFile::new("m.ka", "A( -> @")]));
    assert!(matches!(session.handle(Request::Start(RunSettings::default())), Reply::Refused(_)));
    assert_eq!(finish(&mut session).len(), 2 * 11);
}

#[test]
fn requests_out_of_order_are_refused() {
    let mut session = Session::new(fast_clock);
    for request in [Request::Check, Request::Advance, Request::Symbol(Position::default())] {
        assert!(matches!(session.handle(request), Reply::Refused(_)));
    }
}
