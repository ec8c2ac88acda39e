//! Each task of the course, with right answers and with the wrong ones that a student might give.
//!
//! An answer is a list of changes to the starting model. `NAME = X` moves a slider, and any other
//! change is a line that is added.

use std::ops::Range;

use bindery::exercise::{self, Attempt, Exercise, Kind, LESSONS, Outcome, Step, Submission, parse};
use bindery::source::SourceFile;

type Changes = &'static [&'static str];

/// The right answers to a task, and wrong ones with words from the advice that each must get.
struct Answers(&'static [Changes], &'static [(Changes, &'static str)]);

const MARK_Y: &str = "'mark y' C(y{u}) -> C(y{p}) @ 'kinase'";
const INHIBIT: &str = "E(site[.]), I(e[.]) <-> E(site[1]), I(e[1]) @ 0.01, 0.5";
const REPRESS: &str = "Gene(promoter[.]), P(dna[.]) <-> Gene(promoter[1]), P(dna[1]) @ 0.1, 1";
const DRUG: &str = "%mod: alarm 45 do $UPDATE 'shutdown' 2;";
const WASH: &str = "%mod: alarm 55 do $UPDATE 'shutdown' 0.5;";
const CAP: &str = "Cap(m[.]), M(head[.]) -> Cap(m[1]), M(head[1]) @ 0.01";
const LOSE: &str = "P(form{mature}) -> . @ 'loss'";

#[rustfmt::skip]
const COURSE: [[Answers; 2]; 10] = [
    [
        Answers(&[&["decay = 0.035"], &["decay = 0.03"], &["decay = 0.04"]], &[
            (&["decay = 0.05"], "smaller `decay`"),
            (&["decay = 0.02"], "larger `decay`"),
            (&["copies = 3700"], "back to 1000"),
            (&[". -> RNA() @ 42"], "`decay` alone"),
        ]),
        Answers(&[&["decay = 0.035", ". -> RNA() @ 21"], &["decay = 0.035", ". -> RNA() @ 20"]], &[
            (&["decay = 0.035", ". -> RNA() @ 5"], "raise its rate"),
            (&["decay = 0.003"], "Keep the half-life"),
        ]),
    ],
    [
        Answers(&[&["hormone = 4000"]], &[
            (&["hormone = 2500"], "Add more hormone"),
            (&["off_rate = 0.2"], "only the amount"),
        ]),
        Answers(&[&["off_rate = 0.05"], &["off_rate = 0.001"]], &[
            (&["off_rate = 0.2"], "Lower `off_rate`"),
            (&["hormone = 16000"], "must stay low"),
        ]),
    ],
    [
        Answers(&[&[MARK_Y], &[MARK_Y, "kinase = 0.2"]], &[
            (&["C(x{p}, y{u}) -> C(x{p}, y{p}) @ 'kinase'"], "should not mention `x`"),
            (&["C(y{u}) -> C(y{p}) @ 0.05"], "not with a number"),
        ]),
        Answers(&[&[MARK_Y, "kinase = 0.15"], &[MARK_Y, "phosphatase = 0.01"]], &[
            (&[MARK_Y, "kinase = 0.1"], "well ahead"),
            (&["kinase = 5"], "Keep your rule"),
            (&[". -> C(x{p}, y{p}) @ 100"], "Only the kinase"),
            (&["%init: 500 C(x{p}, y{p})", "phosphatase = 0"], "Take that line out"),
        ]),
    ],
    [
        Answers(&[&["enzymes = 20"], &["enzymes = 20", "substrate = 4000"]], &[
            (&["substrate = 8000"], "however much substrate"),
            (&["S(form{old}) -> S(form{new}) @ 0.01"], "any rule that makes product"),
        ]),
        Answers(&[&[INHIBIT], &[INHIBIT, "enzymes = 20"]], &[
            (&["E(site[.]), I(e[.]) -> E(site[1]), I(e[1]) @ 0.01"], "double arrow"),
            (&["enzymes = 5"], "not getting in the way"),
        ]),
    ],
    [
        Answers(&[&["transcription = 10"]], &[
            (&["transcription = 3"], "four times as many"),
            (&["transcription = 25"], "wasteful"),
        ]),
        Answers(&[&["Gene(state{on}) <-> Gene(state{off}) @ 0.05, 0.05"]], &[
            (&["Gene(state{on}) <-> Gene(state{off}) @ 1, 1"], "smooths out"),
            (&["Gene(state{on}) -> Gene(state{off}) @ 0.05"], "double arrow"),
        ]),
    ],
    [
        Answers(&[&[REPRESS]], &[
            (&["Gene(promoter[.]), P(dna[.]) -> Gene(promoter[1]), P(dna[1]) @ 0.1"], "let go too"),
            (&["P() -> . @ 0.25"], "the more the gene should be blocked"),
        ]),
        Answers(&[&[REPRESS, "production = 110"], &[REPRESS, "production = 100"]], &[
            (&[REPRESS, "production = 40"], "resists you"),
            (&["P() -> . @ 0.9", "production = 100"], "as it was in the first task"),
        ]),
    ],
    [
        Answers(&[&["feedback = 3"], &["feedback = 4"]], &[
            (&["feedback = 1", "pulse = 10"], "memory fades"),
            (&["feedback = 10"], "with no signal"),
        ]),
        Answers(&[&["feedback = 3", DRUG, WASH]], &[
            (&["feedback = 3", DRUG], "still there"),
            (&["feedback = 3"], "has not switched the cell off"),
        ]),
    ],
    [
        Answers(&[&["breaking = 0.01"]], &[(&["breaking = 0.1"], "divide it by about 4")]),
        Answers(&[&[CAP]], &[
            (&["Cap(m[.]), M(tail[.]) -> Cap(m[1]), M(tail[1]) @ 0.01"], "not blocking the heads"),
            (&["M(head[1]), M(tail[1]) -> M(head[.]), M(tail[.]) @ 0.05"], "must need a `Cap`"),
        ]),
    ],
    [
        Answers(&[&["dose = 250"]], &[(&["dose = 45"], "too low"), (&["dose = 400"], "too high")]),
        Answers(&[&["off_rate = 0.6", "dose = 650"]], &[
            (&["off_rate = 0.6", "dose = 250"], "needs more drug"),
            (&["dose = 250"], "of 0.6"),
        ]),
    ],
    [
        Answers(&[&[LOSE]], &[
            (&["P() -> . @ 'loss'"], "Only the mature form"),
            (&["P(form{precursor}) -> . @ 'loss'"], "not destroyed fast enough"),
        ]),
        Answers(&[&[LOSE, "maturation = 0.3", "loss = 0.05"]], &[
            (&[LOSE], "Write the values to the text"),
            (&[LOSE, "maturation = 0.3"], "fit both rates"),
        ]),
    ],
];

fn attempt(exercise: &Exercise, changes: &[&str]) -> Attempt {
    let mut attempt = Attempt::new(exercise.files.clone(), Vec::new());
    for change in changes {
        match change.split_once(" = ") {
            Some((name, value)) => attempt.parameters.push((name.into(), value.parse().unwrap())),
            None => attempt.files[0].text += &format!("{change}\n"),
        }
    }
    attempt
}

fn tasks(exercise: &Exercise) -> Vec<&Step> {
    exercise.steps.iter().filter(|step| matches!(step.kind, Kind::Task(_))).collect()
}

fn assert_verdicts(seeds: Range<u64>) {
    let mut faults = Vec::new();
    for (lesson, answers) in LESSONS.iter().zip(&COURSE) {
        let exercise = parse(lesson.text).exercise;
        for (step, Answers(right, wrong)) in tasks(&exercise).into_iter().zip(answers) {
            let right = right.iter().map(|&changes| (changes, Outcome::Passed, ""));
            let wrong = wrong.iter().map(|&(changes, advice)| (changes, Outcome::Missed, advice));
            for (changes, outcome, advice) in
                right.chain(wrong).chain([(&[][..], Outcome::Missed, "")])
            {
                let submission =
                    Submission::new(lesson.text, &step.title, attempt(&exercise, changes));
                for seed in seeds.clone() {
                    let verdict = exercise::check_with_seed(&submission, seed).unwrap().finish();
                    let hint: String = verdict.findings.iter().map(|it| &*it.hint).collect();
                    let is_advised =
                        hint.contains(advice) && hint.is_empty() == verdict.has_passed();
                    if verdict.outcome != outcome || !is_advised {
                        faults
                            .push(format!("{}, {changes:?}, seed {seed}: {verdict:?}", step.title));
                    }
                }
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}

#[test]
fn right_answers_pass_and_the_starting_model_and_wrong_answers_do_not() {
    assert_verdicts(1..2);
}

#[test]
#[ignore = "checks every answer 20 times"]
fn no_verdict_rests_on_a_lucky_seed() {
    assert_verdicts(2..22);
}

#[test]
fn every_lesson_is_whole_and_has_no_warning() {
    assert_eq!(LESSONS.len(), COURSE.len());
    for lesson in LESSONS {
        let parsed = parse(lesson.text);
        assert_eq!(parsed.diagnostics, [], "{}", lesson.name);
        let exercise = parsed.exercise;
        assert!(exercise.time_limit.is_some() && !exercise.summary.is_empty());
        assert_eq!(tasks(&exercise).len(), 2);
        let questions = exercise.steps.iter().filter_map(|step| match &step.kind {
            Kind::Choice(choices) => Some(choices),
            _ => None,
        });
        assert!(questions.clone().count() >= 2);
        for choices in questions {
            assert_eq!(choices.iter().filter(|choice| choice.is_right).count(), 1);
            assert!(choices.iter().all(|choice| !choice.feedback.0.is_empty()));
        }
        let model: &[SourceFile] = &exercise.files[..1];
        let compiled = bindery::registry::for_file(&model[0]).compile(model, &Default::default());
        assert_eq!(compiled.diagnostics, [], "{}", lesson.name);
    }
}

#[test]
fn a_fit_to_the_data_of_the_last_lesson_passes_its_task() {
    use std::sync::Arc;

    use bindery::fit::{Fit, Problem, Settings, Setup, TableProblem, Unknown};
    use bindery::run::{Method, RunSettings};

    let exercise = parse(LESSONS[9].text).exercise;
    let mut attempt = attempt(&exercise, &[LOSE]);
    let (model, table) = attempt.files.split_at(1);
    assert!(table[0].text.starts_with("# Simulated data"));
    let model =
        bindery::registry::for_file(&model[0]).compile(model, &Default::default()).model.unwrap();
    let mut settings = RunSettings::default();
    settings.set_method(Method::Ode);
    let names = TableProblem::names(&model, &settings).unwrap();
    let data =
        bindery::data::Table::parse(&table[0]).unwrap().measurements(&names, &Default::default());
    // These are the bounds that the page suggests.
    let unknowns: Vec<_> = model.parameters().iter().map(Unknown::around).collect();
    let setup = Setup::new(vec![data.unwrap()], unknowns.clone(), settings);
    let problem: Arc<dyn Problem> = Arc::new(TableProblem::new(model, &setup).unwrap());
    let mut fit = Fit::new(problem.description().clone(), Settings::new(1)).unwrap();
    fit.run(&problem, 1, |_| true).unwrap();
    attempt.parameters =
        fit.report().estimates.iter().map(|it| (it.name.clone(), it.value)).collect();
    let submission = Submission::new(LESSONS[9].text, &tasks(&exercise)[1].title, attempt);
    crate::assert_says(&crate::verdict(&submission), Outcome::Passed, "");
}
