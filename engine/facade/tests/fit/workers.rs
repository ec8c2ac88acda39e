//! One seed gives one report, however the jobs are divided.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use bindery::data::Choices;
use bindery::fit::{Fit, Problem, Settings, Shard, Stage};
use bindery::protocol::{Answer, Call, Request};
use bindery::run::Method;
use bindery::session::Session;
use bindery::source::SourceFile;

use crate::{DECAY, by, compile, problem, setup, solve, starts};

const DATA: &str = "time,A,A_SD\n0.5,33,2\n1,22,2\n2,16,2\n4,4,2\n";
const UNKNOWNS: [(&str, f64, f64); 2] = [("k", 0.01, 10.0), ("n", 5.0, 200.0)];

fn decay(method: Method) -> Arc<dyn Problem> {
    problem(&compile("decay.ka", DECAY), by(method), DATA, &UNKNOWNS)
}

/// A fit that decides its own number of starts, and a stochastic one.
fn cases() -> [(Method, Settings); 2] {
    let mut few = starts(3);
    few.runs = Some(8);
    [(Method::Ode, Settings::new(1)), (Method::Network, few)]
}

#[test]
fn threads_give_the_same_report() {
    for (method, settings) in cases() {
        let problem = decay(method);
        let mut fit = Fit::new(problem.description().clone(), settings.clone()).unwrap();
        fit.run(&problem, 5, |_| true).unwrap();
        assert_eq!(fit.report(), solve(&problem, settings));
    }
}

#[test]
fn workers_of_unequal_speed_give_the_same_report_and_draw_as_they_go() {
    /// Each look at the clock takes a twentieth of a second.
    fn clock() -> f64 {
        static LOOKS: AtomicU32 = AtomicU32::new(0);
        0.05 * f64::from(LOOKS.fetch_add(1, Ordering::Relaxed))
    }
    for (method, settings) in cases() {
        let setup =
            setup(&compile("decay.ka", DECAY), by(method), DATA, &Choices::default(), &UNKNOWNS)
                .unwrap();
        let mut fit = None;
        let mut workers = [1, 2, 13].map(|period| {
            let mut session = Session::new(clock);
            session.handle(Request::Load(vec![SourceFile::new("decay.ka", DECAY)]));
            let Answer::FitPrepared(description) = session.call(Call::PrepareFit(setup.clone()))
            else {
                panic!()
            };
            fit = Fit::new(description, settings.clone()).ok();
            (period, session, None)
        });
        let (mut fit, mut drawn) = (fit.unwrap(), Vec::new());
        for turn in 0.. {
            for (_, session, job) in workers.iter_mut().filter(|worker| turn % worker.0 == 0) {
                let Some(own) = job.take().or_else(|| fit.next_job()) else { continue };
                let call = Call::WorkOnFit(own.clone(), Some(fit.drawn_objective()));
                let Answer::FitUpdate(update) = session.call(call) else { panic!() };
                *job = fit.record(update).then_some(own);
            }
            drawn.extend((fit.stage() == Stage::Searching).then(|| fit.drawn_objective()));
            if fit.is_done() {
                break;
            }
        }
        drawn.dedup();
        assert!(
            drawn.len() > 2 && drawn.is_sorted_by(|earlier, later| earlier > later),
            "{drawn:?}"
        );
        assert_eq!(fit.report(), solve(&decay(method), settings));
    }
}

#[test]
fn shards_merge_into_the_report_of_the_whole_fit() {
    let problem = decay(Method::Ode);
    let description = || problem.description().clone();
    let shard = |settings, number| {
        let mut part = Fit::part(description(), settings, number, 3).unwrap();
        part.run(&problem, 2, |_| true).unwrap();
        part.shard().unwrap()
    };
    let [first, second, third] = [1, 2, 3].map(|number| shard(starts(7), number));
    let mut merged = Fit::merge(description(), vec![third.clone(), first.clone(), second]).unwrap();
    merged.run(&problem, 2, |_| true).unwrap();
    assert_eq!(merged.report(), solve(&problem, starts(7)));

    let refusal = |shards: &[&Shard]| {
        Fit::merge(description(), shards.iter().copied().cloned().collect())
            .unwrap_err()
            .message
            .clone()
    };
    assert_eq!(refusal(&[&first, &third]), "shard 2 of 3 is missing");
    assert_eq!(refusal(&[&first, &first]), "shard 1 of 3 is given twice");
    assert_eq!(
        refusal(&[&first, &shard(starts(8), 2)]),
        "the shards were made with different settings"
    );
    assert!(Fit::part(description(), Settings::new(1), 1, 3).is_err());
}

#[test]
fn a_stopped_fit_keeps_its_best_result() {
    let problem = decay(Method::Ode);
    let mut fit = Fit::new(problem.description().clone(), starts(1000)).unwrap();
    fit.run(&problem, 2, |fit| fit.report().starts < 2).unwrap();
    let report = fit.report();
    assert_eq!((report.stage, report.progress.1), (Stage::Searching, Some(1000)));
    assert!(report.best.unwrap().objective < 0.1 * report.present_objective.unwrap());
    assert_eq!((report.estimates.len(), report.estimates[0].interval), (2, None));
}
