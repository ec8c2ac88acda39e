//! Recording a run, and reading it back.

use std::collections::BTreeMap;

use bindery_base::language::{CompileOptions, Run};
use bindery_base::run::{Limit, Output, RunSettings, Sampling, Slice, Status};
use bindery_base::source::SourceFile;
use bindery_kappa::check::check;
use bindery_query::snapshot_kappa;
use bindery_rules::port_graph::PortGraph;
use bindery_rules::{Rule, TokenId};
use bindery_trace::{Cause, Reader, Replay};

use crate::{model_of, request, text_of};

const SIGNATURES: &str = "%agent: A(x, y, s{u p}, n{=0 / +=4})\n%agent: B(x)\n%token: ATP\n";

/// Has every kind of change: side effects, swaps, rings, counters, tokens and interventions.
const BUSY: &str = "
'bind' A(x[./1]), B(x[./1]) @ 0.02
'chain' A(x[./1]), A(y[./1]) @ 0.02 {1}
'drop' A(x[_/.]) @ 0.3
'swap' A(x[1/.]), B(x[1/2]), A(y[#/2]) @ 0.01
'mark' A(s{u/p}, x[x.B], n{<=3 / +=1}) | -0.5 ATP @ 1
'clear' A(s{#/u}, n{>=1 / -=1}) @ 0.4
'lose' A(s{p})- @ 0.2
'make' A(x[1] n{=2})+, B(x[1])+ @ 2
'decay' B()- @ 0.05
%init: 20 A(y[1]), A(x[1] s{p}), B()
%init: 100 ATP
%obs: 'marked' |A(s{p}, x[1]), B(x[1])|
%mod: alarm 3 do $ADD 2 A(); $DEL 1 B(); $APPLY 1 A(s{u/p}); repeat [true]
%mod: [E] = 100 do (ATP <- 500;)
";

pub struct Finished {
    pub run: Box<dyn Run>,
    pub output: Output,
}

impl Finished {
    pub fn of(text: &str, seed: u64, events: u64, options: &[(&str, &str)]) -> Self {
        let options = options.iter().map(|&(key, value)| (key.into(), value.into())).collect();
        let (limit, sampling) =
            (Some(Limit::Events(events)), Sampling::Events(events.max(10) / 10));
        let settings = RunSettings { seed, limit, sampling, options, ..RunSettings::default() };
        let mut finished =
            Self { run: model_of(text).start(&settings).unwrap(), output: Output::default() };
        finished.go_on();
        finished
    }

    pub fn go_on(&mut self) {
        loop {
            match self.run.advance(Slice::of(1000), &mut self.output) {
                Status::Running | Status::Loading(_) => {}
                Status::Failed(error) => panic!("{error}"),
                _ => return self.run.close(&mut self.output),
            }
        }
    }

    pub fn files(&self) -> BTreeMap<&str, Vec<u8>> {
        let mut files: BTreeMap<&str, Vec<u8>> = BTreeMap::new();
        for write in &self.output.files {
            files.entry(&write.name).or_default().extend(&write.bytes);
        }
        files
    }

    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.files()[name].clone()).unwrap()
    }
}

/// The canonical form of each complex in a snapshot that lists them one by one.
fn complexes(snapshot: &str) -> Vec<Vec<u32>> {
    let files = [SourceFile::new("", format!("{SIGNATURES}{snapshot}"))];
    let model = check(&files, &CompileOptions::default()).model;
    let code = |rule: &Rule| {
        let graph = PortGraph::of_agents(&rule.right(&model.signatures).agents);
        graph.canonical(&graph.components()[0]).code
    };
    let mut codes = Vec::from_iter(model.rules.iter().map(code));
    codes.sort();
    codes
}

/// Also asserts that each step finds what it tests.
fn replayed(trace: &[u8]) -> Replay {
    let mut reader = Reader::open(trace).unwrap();
    let mut replay = Replay::new(reader.header().clone());
    while let Some(step) = reader.next_step().unwrap() {
        replay.apply(&step).unwrap();
        assert!(
            step.shape.tests.iter().all(|&test| replay.before().passes(test, step.agents)),
            "{step:?}"
        );
    }
    replay
}

#[test]
fn replaying_a_trace_gives_the_final_mixture() {
    for (seed, name) in (0..6).zip(["t.btrace", "t.json", "t.json.gz"].into_iter().cycle()) {
        let mut finished =
            Finished::of(&format!("{SIGNATURES}{BUSY}"), seed, 5000, &[("trace", name)]);
        let replay = replayed(&finished.files()[name]);
        assert_eq!(replay.after().event(), 5000);
        finished.run.intervene("$SNAPSHOT \"end.ka\" [true];", &mut finished.output).unwrap();
        finished.go_on();
        let (ours, theirs) = (snapshot_kappa(replay.after()), finished.text("end.ka"));
        assert!(complexes(&ours).len() > 10 && complexes(&ours) == complexes(&theirs), "{name}");
        // KaSim's layout has no place for tokens.
        if name == "t.btrace" {
            let amount = theirs.lines().last().and_then(|line| line.split(' ').nth(1)).unwrap();
            assert_eq!(amount.parse(), Ok(replay.after().token(TokenId(0))));
        }
    }
}

#[test]
fn recording_and_measuring_leave_the_trajectory_alone() {
    let text = format!("{SIGNATURES}{BUSY}");
    let all = [("trace", "t.json"), ("record", "true"), ("influence", "true")];
    let (plain, followed) = (Finished::of(&text, 3, 2000, &[]), Finished::of(&text, 3, 2000, &all));
    assert_eq!(plain.output.rows, followed.output.rows);
    assert!(plain.files().is_empty());
}

#[test]
fn track_observes_each_rise_of_the_count() {
    let text = "%agent: A(s{u p})\n'on' A(s{u/p}) @ 1\n'off' A(s{p/u}) @ 1\n%init: 3 A(), A(s{p})\n\
                %obs: 'P' |A(s{p})|\n%def: \"traceFileName\" \"t.btrace\"\n\
                %mod: [E] = 10 do $TRACK 'P' [true];\n%mod: [E] = 90 do $TRACK 'P' [false];";
    let trace = &Finished::of(text, 1, 100, &[]).files()["t.btrace"].clone();
    let mut reader = Reader::open(&trace[..]).unwrap();
    let (mut rises, mut observed) = (Vec::new(), Vec::new());
    while let Some(step) = reader.next_step().unwrap() {
        match step.shape.cause {
            Cause::Rule(rule) if rule.0 == 0 && (11..=90).contains(&step.event) => {
                rises.push((step.event, step.agents[0]))
            }
            Cause::Observation(_) => observed.push((step.event, step.agents[0])),
            _ => {}
        }
    }
    assert!(rises.len() > 20);
    assert_eq!(observed, rises);
}

#[test]
fn the_cap_stops_the_recording_and_not_the_run() {
    // Each event changes many tokens, so few events fill the recording.
    let tokens = Vec::from_iter((0..200).map(|number| format!("t{number}")));
    let declarations = String::from_iter(tokens.iter().flat_map(|token| ["%token: ", token, "\n"]));
    let text = format!(
        "{declarations}%agent: A()\n%init: 1 A()\n'r' A() -> A() | 1 {} @ 1",
        tokens.join(", 1 ")
    );
    let mut finished = Finished::of(&text, 1, 20_000, &[("record", "true")]);
    assert_eq!(finished.run.progress().events, 20_000);
    assert!(finished.output.warnings[0].message.contains("its limit of 32 MiB"));
    let view = finished.run.view(&request("queries", &[])).unwrap();
    assert!(text_of(&view)[0].starts_with("The recording stopped at its limit"));
}
