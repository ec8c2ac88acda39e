//! The traces of network-free runs say what happened, and stories and queries read them.

use std::sync::Arc;

use bindery_adapter::{NoSyntax, RuleModel};
use bindery_base::diagnostic::Diagnostic;
use bindery_base::language::{CompileOptions, Model as _};
use bindery_base::run::{Limit, Method};
use bindery_query::{Evaluation, Sink, Value, write_row};
use bindery_rules::{Model, PatternId};
use bindery_trace::story::{Analysis, Compression, Story, Subject};
use bindery_trace::{AgentId, Reader, Replay, State};

use crate::random_model::random_model;
use crate::{Compiled, compile, finish, settings, text_of};

/// The bytes of the trace of a run, in the format that the name of its file asks for.
fn record(compiled: &Compiled, events: u64, file: &str) -> Vec<u8> {
    let (model, mut settings) = (Model::clone(&compiled.model), settings(Limit::Events(events), 0));
    settings.set_method(Method::Stochastic);
    settings.set_trace_file(file);
    let model =
        RuleModel::new(model, Arc::new(NoSyntax), Vec::new(), &CompileOptions::default(), &[]);
    let mut run = Arc::new(model).start(&settings).unwrap();
    let mut output = finish(|slice, output| run.advance(slice, output)).unwrap();
    run.close(&mut output);
    output.files.into_iter().filter(|it| it.name == file).flat_map(|it| it.bytes).collect()
}

/// The type of each agent, with the state and the partner of each of its sites.
type Agents = Vec<(u32, u32, Vec<(u32, Option<(u32, u32)>)>)>;

fn replayed(state: State) -> Agents {
    let agent = |id: AgentId| {
        let agent = state.agent(id).unwrap();
        let sites = agent
            .sites
            .iter()
            .map(|it| (it.value as u32, it.link.map(|end| (end.agent.0, end.site.0))));
        (id.0, agent.kind.0, sites.collect())
    };
    state.agents().into_iter().map(agent).collect()
}

/// The same for a run that numbers its agents but is not recorded.
fn simulated(compiled: &Compiled, events: u64) -> Agents {
    let settings = settings(Limit::Events(events), 0);
    let mut run =
        bindery_sim::Simulation::new(compiled.model.clone(), compiled.program.clone(), &settings)
            .unwrap();
    run.state_mut().number_agents();
    finish(|slice, output| run.advance(slice, output)).unwrap();
    let state = run.state();
    let agent = |id| {
        let sites =
            compiled.model.signatures[state.agent_type(id)].numbered_sites().map(|(site, _)| {
                let link =
                    state.link(id, site).map(|(other, site)| (state.agent_number(other), site.0));
                (state.site_state(id, site).map_or(0, |it| it.0), link)
            });
        (state.agent_number(id), state.agent_type(id).0, sites.collect())
    };
    let mut agents: Agents = state.agents().map(agent).collect();
    agents.sort();
    agents
}

#[test]
fn a_trace_passes_its_own_tests_and_ends_in_the_mixture_of_the_run() {
    const EVENTS: u64 = 20;
    let mut events = 0;
    for (text, file) in (0..300).map(random_model).zip(["a.btrace", "a.json"].into_iter().cycle()) {
        let Some(compiled) = compile(&text) else { continue };
        let Ok((unrecorded, _)) = compiled.run(Limit::Events(EVENTS), 0) else { continue };
        let bytes = record(&compiled, EVENTS, file);
        let mut reader = Reader::open(&bytes[..]).expect(&text);
        let mut replay = Replay::new(reader.header().clone());
        while let Some(step) = reader.next_step().expect(&text) {
            assert!(
                step.shape.tests.iter().all(|&it| replay.after().passes(it, step.agents)),
                "{step:?} in\n{text}"
            );
            replay.apply(&step).expect(&text);
        }
        assert_eq!(replayed(replay.after()), simulated(&compiled, EVENTS), "{text}");
        let last = unrecorded.state();
        assert!(last.events() < EVENTS || replay.after().time() == last.time(), "{text}");
        events += last.events();
    }
    assert!(events > 1000, "{events}");
}

const AGGREGATES: [(&str, &str); 3] = [
    ("species", "L(r,r,r) 1;R(l) 3;K(l) 0"),
    ("observables", "Molecules bonds L(r!1).R(l!1);Molecules pairs R().R()"),
    ("reaction rules", "bind: L(r) + R(l) -> L(r!1).R(l!1) 1;lose: L(r!+,r!+,r!+) -> 0 1"),
];

#[test]
fn a_story_finds_an_observable_on_any_equal_site_and_within_one_complex() {
    let compiled = compile(&text_of(&AGGREGATES)).unwrap();
    let bytes = record(&compiled, 4, "a.btrace");
    let stories = |id: usize| {
        let subject = Subject::Pattern("it".into(), compiled.model.patterns[id].clone());
        let analysis =
            Analysis::new(Reader::open(&bytes[..]).unwrap(), subject, Compression::Weak, 99);
        let found = analysis.with_pattern_of(&compiled.model, PatternId::new(id)).run().unwrap();
        let binds = |story: &Story| story.events.iter().filter(|it| it.label == "bind").count();
        found.stories.iter().map(|story| (story.count, binds(story))).collect::<Vec<_>>()
    };
    assert_eq!([stories(0), stories(1)], [[(3, 1)], [(6, 2)]]);
}

struct Rows(String);

impl Sink for Rows {
    fn row(&mut self, _query: usize, row: &[Value]) -> Result<(), Diagnostic> {
        write_row(&mut self.0, row);
        Ok(())
    }

    fn snapshot(&mut self, _state: State) -> Result<String, Diagnostic> {
        Ok(String::new())
    }
}

#[test]
fn a_query_sees_each_numbered_site_and_every_agent_of_a_deleted_complex() {
    let bytes = record(&compile(&text_of(&AGGREGATES)).unwrap(), 4, "a.btrace");
    let rows = |clause: &str| {
        let (open, mut rows) = (|| Reader::open(&bytes[..]), Rows(String::new()));
        let text = format!("match e:{{ {clause} }} return rule[e]");
        let checked = bindery_query::check([(0, &text[..])], open().unwrap().header());
        assert!(checked.refused.is_empty(), "{:?}", checked.refused);
        let mut evaluation = Evaluation::new(checked.queries, open().unwrap(), open, 99);
        while !evaluation.advance(99, &mut rows).unwrap() {}
        rows.0.lines().count()
    };
    let counts = ["L(r-1[./_])", "L(r-3[./_])", "R(l[./_])", "-R()", "-K()"].map(rows);
    assert_eq!(counts, [1, 1, 3, 3, 0]);
}
