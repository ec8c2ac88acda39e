//! The rows and files of whole runs, and `inputs.ka`, which repeats one.

use bindery_base::language::Run;
use bindery_base::run::{Limit, Output, RunSettings, Sampling, Slice, Status};
use bindery_trace::Reader;

use crate::model_of;

fn until(time: f64) -> RunSettings {
    let (limit, sampling) = (Some(Limit::Time(time)), Sampling::Time(1.0));
    RunSettings { seed: 1, limit, sampling, ..RunSettings::default() }
}

fn finish(run: &mut dyn Run, output: &mut Output) {
    while let Status::Running | Status::Loading(_) = run.advance(Slice::of(1000), output) {}
}

fn run(text: &str, settings: &RunSettings) -> (Box<dyn Run>, Output) {
    let (mut run, mut output) = (model_of(text).start(settings).unwrap(), Output::default());
    finish(&mut *run, &mut output);
    run.close(&mut output);
    (run, output)
}

fn file(output: &Output, name: &str) -> Vec<u8> {
    output.files.iter().filter(|it| it.name == name).flat_map(|it| it.bytes.clone()).collect()
}

#[test]
fn snapshots_and_traces_number_agents_in_the_order_of_their_creation() {
    let text = "%agent: A() %agent: B(x) %init: 2 A() %init: 1 B() A()- @ 100
        %mod: alarm 1 do $ADD 1 A(); $SNAPSHOT \"s\" [true];";
    let mut traced = until(2.0);
    traced.set_trace_file("t.btrace");
    let (plain, traced) = (run(text, &until(2.0)).1, run(text, &traced).1);
    let snapshot = String::from_utf8(file(&plain, "s.ka")).unwrap();
    assert!(snapshot.contains("x2:B(") && snapshot.contains("x3:A("), "{snapshot}");
    assert_eq!(file(&traced, "s.ka"), snapshot.as_bytes());
    let mut reader = Reader::open(std::io::Cursor::new(file(&traced, "t.btrace"))).unwrap();
    let mut last = Vec::new();
    while let Some(step) = reader.next_step().unwrap() {
        last = step.agents.iter().map(|agent| agent.0).collect();
    }
    assert_eq!(last, [3]);
}

#[test]
fn the_log_lists_partners_and_repeats_the_run() {
    const RULES: &str = "%init: 30 K(), S(y{u}) K(s[./1]), S(k[./1]) @ 0.1 K(s[_/.]) @ 1
        S(y{u/p}) | 1 t @ 0.2 %plot: |K(s[_])| %mod: [T] > 4 do $PRINT |t|;";
    const DECLARED: &str = "%agent: K(s) %agent: S(k, y{u p}) %token: t";
    const DEAD: &str = "S(y[1/.]), S(y[1/.]) @ 1 S(y[.]{p/u}) @ 1";
    for (text, expected) in [
        (format!("{DECLARED} {RULES}"), "%agent: K(s[k.S]) %agent: S(k[s.K], y{u p})"),
        (RULES.to_owned(), "%agent: K(s[k.S])\n%agent: S(y{u p}, k[s.K])"),
        (format!("{DECLARED} {RULES} {DEAD}"), "y{u p}[y.S]"),
    ] {
        let (first, output) = run(&text, &until(4.0));
        let log = first.replay().unwrap();
        assert!(log.contains(expected), "{log}");
        let again = run(&log, &until(4.0)).1;
        assert!(!again.printed.is_empty());
        assert_eq!((again.rows, again.printed), (output.rows, output.printed), "{log}");
    }
}

#[test]
fn the_log_repeats_the_row_of_the_last_event() {
    let (limit, sampling) = (Some(Limit::Events(4)), Sampling::Events(2));
    let settings = RunSettings { limit, sampling, ..until(0.0) };
    let (first, output) = run("A()+ @ 1 %plot: |A()|", &settings);
    assert_eq!(run(&first.replay().unwrap(), &settings).1.rows, output.rows);
}

#[test]
fn the_log_repeats_what_was_typed_after_a_deadlock() {
    let text = "A()- @ 1 %plot: |A()| %mod: [T] > 1 do $ADD 20 A();";
    for pause in [2.5, 30.5] {
        let (mut first, mut output) = run(text, &until(pause));
        first.intervene("$ADD 9 A()", &mut output).unwrap();
        first.set_limit(Some(Limit::Time(40.0)));
        finish(&mut *first, &mut output);
        assert_eq!(run(&first.replay().unwrap(), &until(40.0)).1.rows, output.rows);
    }
}

#[test]
fn a_run_names_its_files() {
    let text = "%init: 1 A() %mod: do $SNAPSHOT \"s\"; $SNAPSHOT \"n\" . [E]; $DIN [true];
        $PRINT 1 > \"p\"; $PRINT 2; $TRACK A() [true];";
    let (run, _) = run(text, &until(1.0));
    assert_eq!(
        run.planned_files(),
        ["cflowWeaklySummary.dat", "deadlock.ka", "din.dot", "p", "s.ka"]
    );
    let names = ["s.ka", "n0.ka", "deadlock.ka", "din.dot", "p"];
    assert_eq!(names.map(|name| run.is_snapshot(name)), [true, true, true, false, false]);
}

#[test]
fn parameters_move_a_stopping_time_and_are_warned_of_when_rounded() {
    let text = "# old\n%var: 'at' 1.5 %var: 'n' 7 %obs: 'x' X()\n%mod: [T]='at' do $ADD 'n' X()";
    assert_eq!(run(text, &until(2.0)).1.rows, [0.0, 0.0, 1.0, 0.0, 2.0, 7.0]);
    let parameters = vec![("at".into(), 0.5), ("n".into(), 2.5)];
    let (first, output) = run(text, &RunSettings { parameters, ..until(1.0) });
    assert_eq!(output.rows, [0.0, 0.0, 1.0, 3.0]);
    assert!(output.warnings[0].message.contains("rounded up to 3"));
    assert_eq!(run(&first.replay().unwrap(), &until(1.0)).1.rows, output.rows);
}

#[test]
fn a_counter_may_start_below_its_minimum() {
    let text = "%agent: H(n{=1 / +=3}) %init: 10 H(n{=0}) %init: 4 H() H(n{=0 / +=2}) @ 1000
        H(n{=5 / -=3}) @ 1000 %plot: |H(n{=1})| %plot: |H(n{=2})|";
    assert_eq!(run(text, &until(1.0)).1.rows, [0.0, 4.0, 0.0, 1.0, 4.0, 10.0]);
}
