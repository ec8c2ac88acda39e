//! The driver with a simulator whose events come at given times.

use super::*;
use crate::run::Sampling;

/// Its rows are the time and the number of events.
struct Timetable {
    times: Vec<f64>,
    events: usize,
    /// What it returns after the last event, in place of a deadlock.
    last_halt: Option<Result<Halt, Diagnostic>>,
}

impl Simulator for Timetable {
    fn advance(&mut self, goal: Goal, work: &mut Work, _: &mut Output) -> Result<Halt, Diagnostic> {
        while !work.is_spent() {
            if let Some(halt) = goal.halt_at(self.time(), self.events()) {
                return Ok(halt);
            }
            if let Some(halt) = self.last_halt.take_if(|_| self.events == self.times.len()) {
                return halt;
            }
            if let Some(halt) = goal.halt_before(self.next_change()) {
                return Ok(halt);
            }
            self.events += 1;
            work.spend(1);
        }
        Ok(Halt::OutOfWork)
    }

    fn write_row(&mut self, time: f64, rows: &mut Vec<f64>) -> u64 {
        rows.extend([time, self.events as f64]);
        1
    }

    fn time(&self) -> f64 {
        self.times[..self.events].last().copied().unwrap_or(0.0)
    }

    fn events(&self) -> u64 {
        self.events as u64
    }

    fn next_change(&self) -> f64 {
        self.times.get(self.events).copied().unwrap_or(f64::INFINITY)
    }
}

struct Trial {
    driver: Driver,
    simulator: Timetable,
}

fn trial(times: &[f64], sampling: Sampling, limit: Option<Limit>) -> Trial {
    Trial {
        driver: Driver::new(Sampler::new(0.0, sampling, limit), limit, ExtraRows::default()),
        simulator: Timetable { times: times.to_vec(), events: 0, last_halt: None },
    }
}

impl Trial {
    /// Runs in the smallest slices, each of which may write only one row besides an extra one.
    fn finish(&mut self) -> (Vec<[f64; 2]>, Status) {
        let mut output = Output::default();
        for _ in 0..1000 {
            let before = output.rows.len();
            match self.driver.advance(&mut self.simulator, Slice::of(1), &mut output) {
                Status::Running => assert!(output.rows.len() <= before + 2),
                status => return (output.rows.as_chunks().0.to_vec(), status),
            }
        }
        panic!("the run does not end");
    }

    fn time(&self) -> f64 {
        self.driver.time(self.simulator.time())
    }
}

const EACH_SECOND: Sampling = Sampling::Time(1.0);
const LIMIT: Status = Status::Finished(Ending::Limit);
const DEADLOCK: Status = Status::Finished(Ending::Deadlock);

#[test]
fn a_row_comes_before_an_event_at_its_time_and_an_event_at_the_limit_happens() {
    let mut run = trial(&[0.5, 1.0, 2.0, 9.0], EACH_SECOND, Some(Limit::Time(2.0)));
    assert_eq!(run.finish(), (vec![[0.0, 0.0], [1.0, 1.0], [2.0, 2.0]], LIMIT));
    assert_eq!(run.simulator.events, 3);
}

#[test]
fn a_raised_limit_goes_on_with_the_next_row() {
    let mut run = trial(&[0.5, 1.7, 9.0], EACH_SECOND, Some(Limit::Time(1.5)));
    assert_eq!((run.finish().0.len(), run.time()), (2, 1.5));
    run.driver.set_limit(Some(Limit::Time(3.0)));
    assert_eq!(run.finish(), (vec![[2.0, 2.0], [3.0, 2.0]], LIMIT));
}

#[test]
fn the_last_row_is_written_when_rounding_puts_it_past_the_limit() {
    let mut run = trial(&[9.0], Sampling::Time(0.1), Some(Limit::Time(0.3)));
    assert_eq!((run.finish().0.len(), run.time()), (4, 0.3));
}

#[test]
fn rows_and_limits_can_count_events() {
    let mut run = trial(&[0.5, 0.7, 1.2, 3.0, 4.0], Sampling::Events(2), Some(Limit::Events(4)));
    assert_eq!(run.finish(), (vec![[0.0, 0.0], [0.7, 2.0], [3.0, 4.0]], LIMIT));
}

#[test]
fn rows_after_a_deadlock_go_on_to_the_time_limit() {
    let mut run = trial(&[0.5], EACH_SECOND, Some(Limit::Time(2.5)));
    assert_eq!(run.finish(), (vec![[0.0, 0.0], [1.0, 1.0], [2.0, 1.0]], DEADLOCK));
    assert_eq!(run.time(), 2.5);
}

#[test]
fn without_a_time_limit_a_row_after_a_deadlock_is_a_choice() {
    for (after_deadlock, last_row) in [(false, [0.0, 0.0]), (true, [1.0, 1.0])] {
        let mut run = trial(&[0.5], EACH_SECOND, None);
        run.driver.extra_rows.after_deadlock = after_deadlock;
        let (rows, status) = run.finish();
        assert_eq!((rows.last(), status), (Some(&last_row), DEADLOCK));
    }
}

#[test]
fn a_row_at_a_start_past_the_limit_is_a_choice() {
    for at_start_past_limit in [false, true] {
        let mut run = trial(&[0.5], EACH_SECOND, None);
        run.driver.extra_rows.at_start_past_limit = at_start_past_limit;
        run.driver.set_limit(Some(Limit::Time(-1.0)));
        assert_eq!(run.finish().0.len(), usize::from(at_start_past_limit));
    }
}

#[test]
fn a_row_at_a_stop_or_a_failure_is_a_choice() {
    for halt in [Ok(Halt::Stopped), Err(Diagnostic::error(None, "wrong"))] {
        for (at_stop_or_failure, last_row) in [(false, [0.0, 0.0]), (true, [0.5, 1.0])] {
            let mut run = trial(&[0.5], EACH_SECOND, Some(Limit::Time(9.0)));
            run.simulator.last_halt = Some(halt.clone());
            run.driver.extra_rows.at_stop_or_failure = at_stop_or_failure;
            assert_eq!((run.finish().0.last(), run.time()), (Some(&last_row), 0.5));
        }
    }
}

#[test]
fn a_failure_is_final() {
    let (mut run, failure) = (trial(&[0.5], EACH_SECOND, None), Diagnostic::error(None, "wrong"));
    run.simulator.last_halt = Some(Err(failure.clone()));
    assert_eq!(run.finish().1, Status::Failed(failure.clone()));
    assert_eq!(run.finish(), (vec![], Status::Failed(failure)));
}

#[test]
fn an_open_ended_run_takes_its_period_from_the_first_event_after_the_start() {
    let mut run = trial(&[0.0, 0.0, 2.4, 5.0], Sampling::Automatic, None);
    assert_eq!(run.finish(), (vec![[0.0, 0.0], [2.0, 2.0], [4.0, 3.0]], DEADLOCK));
}
