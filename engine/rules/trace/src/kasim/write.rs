//! Writes steps in KaSim's layout.

use std::io::Write;

use bindery_rules::{Port, SiteId};
use flate2::Compression;
use flate2::write::GzEncoder;

use super::header_to_json;
use crate::{Action, AgentId, Cause, End, Header, Replay, Step, Test};

const LEGEND: &str = concat!(
    r#"{"agent":{"id":0,"type":1},"binding_type":{"type":0,"site":1},"#,
    r#""quark":{"agent":0,"site":1},"#,
    r#""test":["Is_here","Has_Internal","Is_Free","Is_Bound","Has_Binding_type","Is_Bound_to"],"#,
    r#""actions":["Create","Mod_internal","Bind","Bind_to","Free","Remove"],"#,
    r#""binding_state":["ANY","FREE","BOUND","BOUND_TYPE","BOUND_to"],"#,
    r#""event":{"tests":0,"actions":1,"side_effect_src":2,"side_effect_dst":3,"#,
    r#""connectivity_tests":4},"simulation_info":{"id":0,"time":1,"event":2,"profiling":3},"#,
    r#""step":["Subs","Rule","Pert","Init","Obs","Dummy"]}"#,
);

/// Writes steps in the layout of KaSim's JSON traces.
pub struct JsonWriter {
    text: Vec<u8>,
    compressor: Option<GzEncoder<Vec<u8>>>,
    is_empty: bool,
    /// The number of the latest observation.
    story: i64,
}

impl JsonWriter {
    /// Begins a trace. `uuid` identifies the run, and `is_compressed` asks for gzip.
    pub fn new(header: &Header, uuid: u64, is_compressed: bool) -> Self {
        let model = header_to_json(header);
        let text = format!(
            "{{\n\"uuid\":\"{uuid}\",\n\"dict\":{LEGEND},\n\"model\":{model},\n\"trace\":["
        );
        let compressor = is_compressed.then(|| GzEncoder::new(Vec::new(), Compression::fast()));
        Self { text: text.into_bytes(), compressor, is_empty: true, story: -1 }
    }

    /// Adds a step. It must be the one that `replay` applied last, since its side effects are read
    /// from there.
    pub fn write(&mut self, step: &Step, replay: &Replay) {
        if !std::mem::take(&mut self.is_empty) {
            self.text.push(b',');
        }
        self.story += i64::from(matches!(step.shape.cause, Cause::Observation(_)));
        StepWriter { text: &mut self.text, step, replay }.write(self.story);
    }

    /// What has been written since the last call.
    pub fn take(&mut self) -> Vec<u8> {
        let text = std::mem::take(&mut self.text);
        let Some(compressor) = &mut self.compressor else { return text };
        // Writing to memory cannot fail.
        _ = compressor.write_all(&text);
        std::mem::take(compressor.get_mut())
    }

    /// The rest of the file.
    pub fn finish(mut self) -> Vec<u8> {
        self.text.extend_from_slice(b"]\n}\n");
        let mut bytes = self.take();
        bytes.extend(self.compressor.and_then(|it| it.finish().ok()).unwrap_or_default());
        bytes
    }
}

/// Writes one step. It puts a comma after every value, and removes the last one when a list ends.
struct StepWriter<'a> {
    text: &'a mut Vec<u8>,
    step: &'a Step<'a>,
    replay: &'a Replay,
}

impl StepWriter<'_> {
    fn write(&mut self, story: i64) {
        let step = self.step;
        self.list(|writer| {
            match &step.shape.cause {
                Cause::Initial => return writer.value(3).actions(),
                Cause::Rule(rule) => writer.value(1).value(rule.0).event(),
                Cause::Intervention(text) => writer.value(2).value(text).event(),
                Cause::Observation(name) => writer.value(4).value(name).tests(),
            };
            writer.value((story, step.time, step.event, ()))
        });
        self.text.pop();
    }

    fn event(&mut self) -> &mut Self {
        self.list(|writer| writer.tests().actions().side_effects().connectivity())
    }

    fn tests(&mut self) -> &mut Self {
        let shape = self.step.shape;
        let starts = std::iter::once(&0).chain(&shape.component_ends);
        self.each(starts.zip(&shape.component_ends), |writer, (&start, &end)| {
            writer.each(&shape.tests[start..end], |writer, &test| writer.test(test))
        })
    }

    fn test(&mut self, test: Test) -> &mut Self {
        match test {
            Test::Exists(agent) => self.value((0, self.agent(self.step.agents[agent]))),
            Test::State(port, state) => self.value((1, self.port(port), state.0)),
            Test::Free(port) => self.value((2, self.port(port))),
            Test::Bound(port) => self.value((3, self.port(port))),
            Test::BoundToType(port, to) => {
                self.value((4, self.port(port), [to.agent.0, to.site.0]))
            }
            Test::Bond(port, other) => self.value((5, self.port(port), self.port(other))),
            Test::Counter(port, range) => self.value((6, self.port(port), range.min, range.max)),
        }
    }

    fn actions(&mut self) -> &mut Self {
        self.each(&self.step.shape.actions, |writer, &action| writer.action(action))
    }

    fn action(&mut self, action: Action) -> &mut Self {
        let agents = self.step.agents;
        let is_new = |port: Port| self.replay.was_created(agents[port.agent]);
        match action {
            Action::Create(agent) => self.creation(agent),
            Action::SetState(port, state) => self.value((1, self.port(port), state.0)),
            Action::Bind(first, second) if is_new(first) || is_new(second) => {
                let (first, second) = (self.port(first), self.port(second));
                self.value((3, first, second)).value((3, second, first))
            }
            Action::Bind(first, second) => self.value((2, self.port(first), self.port(second))),
            Action::Free(port) => self.value((4, self.port(port))),
            Action::Delete(agent) => self.value((5, self.agent(agents[agent]))),
            Action::AddToCounter(port, amount) => self.value((6, self.port(port), amount)),
        }
    }

    fn creation(&mut self, agent: usize) -> &mut Self {
        let (id, state) = (self.step.agents[agent], self.replay.after());
        let signature = &state.header().signatures[self.step.shape.agents[agent]];
        let sites = signature.numbered_sites().map(|(site, details)| {
            let content =
                state.site(End { agent: id, site }).filter(|_| !details.states.is_empty());
            (site.0, content.map(|content| content.value))
        });
        self.value((0, self.agent(id), sites.collect::<Vec<_>>()))
    }

    /// Writes two lists: the sites that lose a bond to a partner that the step does not name, and
    /// then those partners' sites.
    fn side_effects(&mut self) -> &mut Self {
        let (shape, agents, replay) = (self.step.shape, self.step.agents, self.replay);
        let mut ports = Vec::new();
        for action in &shape.actions {
            match *action {
                Action::Free(port) => ports.push(port),
                Action::Bind(first, second) => ports.extend([first, second]),
                Action::Delete(agent) => {
                    let sites = replay.after().header().signatures[shape.agents[agent]].sites.len();
                    ports.extend((0..sites).map(|site| Port { agent, site: SiteId::new(site) }));
                }
                _ => {}
            }
        }
        let link_test = |port: Port| {
            shape.tests.iter().copied().find(|test| match *test {
                Test::Free(it) | Test::Bound(it) | Test::BoundToType(it, _) => it == port,
                Test::Bond(first, second) => first == port || second == port,
                _ => false,
            })
        };
        ports.retain(|&port| {
            !replay.was_created(agents[port.agent])
                && !matches!(link_test(port), Some(Test::Free(_) | Test::Bond(..)))
        });
        self.each(&ports, |writer, &port| match link_test(port) {
            Some(Test::BoundToType(_, to)) => {
                writer.value((writer.port(port), (3, [to.agent.0, to.site.0])))
            }
            test => writer.value((writer.port(port), [if test.is_some() { 2 } else { 0 }])),
        });
        let partners =
            ports.iter().filter_map(|&it| replay.before().site(End::of(it, agents))?.link);
        let freed =
            partners.filter(|&end| replay.after().site(end).is_some_and(|it| it.link.is_none()));
        self.each(freed, |writer, end| writer.value(writer.end(end)))
    }

    /// Writes the path of bonds that put the two components of a unary rule in one complex.
    fn connectivity(&mut self) -> &mut Self {
        let (agents, before) = (self.step.agents, self.replay.before());
        let path = self.step.shape.joined.map(|[from, to]| before.path(agents[from], agents[to]));
        self.each(path.unwrap_or_default(), |writer, [here, there]| {
            if !agents.contains(&there.agent) {
                writer.value((0, writer.agent(there.agent)));
            }
            writer.value((5, writer.end(here), writer.end(there)))
        })
    }

    fn agent(&self, id: AgentId) -> [u32; 2] {
        [id.0, self.replay.kind(id).unwrap_or_default().0]
    }

    fn end(&self, end: End) -> ([u32; 2], u32) {
        (self.agent(end.agent), end.site.0)
    }

    fn port(&self, port: Port) -> ([u32; 2], u32) {
        ([self.step.agents[port.agent].0, self.step.shape.agents[port.agent].0], port.site.0)
    }

    fn value(&mut self, value: impl serde::Serialize) -> &mut Self {
        // Neither these values nor writing to memory can fail.
        _ = serde_json::to_writer(&mut *self.text, &value);
        self.text.push(b',');
        self
    }

    fn each<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        write: impl Fn(&mut Self, T) -> &mut Self,
    ) -> &mut Self {
        self.list(|writer| items.into_iter().fold(writer, write))
    }

    fn list(&mut self, content: impl FnOnce(&mut Self) -> &mut Self) -> &mut Self {
        self.text.push(b'[');
        content(self);
        self.text.pop_if(|last| *last == b',');
        self.text.extend_from_slice(b"],");
        self
    }
}
