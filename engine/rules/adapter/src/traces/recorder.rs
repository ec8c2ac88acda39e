//! Turns what the simulator does into the steps of a trace, in memory and in a file.

use std::collections::HashMap;
use std::io::{Cursor, Read};
use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::number::significant;
use bindery_base::run::{Output, RunSettings};
use bindery_rules::{Model, Origin, RuleId, TokenId, Tracked};
use bindery_sim::{Application, Rewrite, State};
use bindery_trace::{
    AgentId, Cause, CompactWriter, Header, JsonWriter, Reader, Replay, Shape, ShapeId, Step,
};

use super::tracking::{Tracking, has_tracking, write_stories};
use super::{RECORD, append};

/// The limit on the size of a recording in memory.
pub const MAX_RECORDING_MIB: usize = 32;
/// That limit when the recording is only needed for `$TRACK`.
const MAX_TRACKING_MIB: usize = if cfg!(target_family = "wasm") { MAX_RECORDING_MIB } else { 512 };
/// A trace file is written in pieces of this many steps.
const STEPS_PER_WRITE: u64 = 4096;

/// The steps of a run in memory, up to a limit on their size.
pub struct Recording {
    pub header: Arc<Header>,
    pub steps: u64,
    /// Whether it holds an observation of `$TRACK`.
    pub has_observations: bool,
    /// Why it stopped before the run did.
    pub stop: Option<Diagnostic>,
    writer: CompactWriter,
    max_mib: usize,
}

impl Recording {
    /// Returns a function that opens a new reader of the steps recorded so far.
    pub fn reader_factory(&self) -> impl Fn() -> Result<Reader<'static>, Diagnostic> + use<> {
        let bytes: Arc<[u8]> = self.writer.bytes().into();
        move || Reader::open(Cursor::new(bytes.clone()).chain(CompactWriter::ENDING))
    }

    #[inline]
    fn write(&mut self, step: &Step, output: &mut Output) {
        self.writer.write(step);
        self.steps += 1;
        self.has_observations |= matches!(step.shape.cause, Cause::Observation(_));
        if self.writer.bytes().len() >= self.max_mib << 20 {
            let (max_mib, time, event) = (self.max_mib, significant(step.time, 6), step.event);
            let message = format!(
                "the recording stopped at its limit of {max_mib} MiB, at time {time} and event {event}, and the run went on"
            );
            let stop = Diagnostic::warning(None, message)
                .hint("`bindery run -trace FILE` records a run of any length");
            output.warnings.push(self.stop.insert(stop).clone());
        }
    }
}

enum FileWriter {
    Compact(CompactWriter),
    Json(Box<JsonWriter>),
}

/// Where the steps are written.
struct Destinations {
    memory: Option<Recording>,
    file: Option<(String, FileWriter)>,
    /// The mixture rebuilt from the steps. Only a JSON file and `$TRACK` need it.
    replay: Option<Replay>,
    steps: u64,
}

impl Destinations {
    #[inline]
    fn send(&mut self, step: &Step, output: &mut Output) {
        if let Some(Err(error)) = self.replay.as_mut().map(|replay| replay.apply(step)) {
            return self.abandon(error, output);
        }
        self.write(step, output);
    }

    #[inline]
    fn write(&mut self, step: &Step, output: &mut Output) {
        self.steps += 1;
        if let Some(recording) = self.memory.as_mut().filter(|it| it.stop.is_none()) {
            recording.write(step, output);
        }
        let Some((name, writer)) = &mut self.file else { return };
        match (&mut *writer, &self.replay) {
            (FileWriter::Compact(writer), _) => writer.write(step),
            (FileWriter::Json(writer), Some(replay)) => writer.write(step, replay),
            (FileWriter::Json(_), None) => {}
        }
        if self.steps.is_multiple_of(STEPS_PER_WRITE) {
            let bytes = match writer {
                FileWriter::Compact(writer) => writer.take(),
                FileWriter::Json(writer) => writer.take(),
            };
            append(output, name, bytes);
        }
    }

    fn close_file(&mut self, output: &mut Output) {
        match self.file.take() {
            Some((name, FileWriter::Json(writer))) => append(output, &name, writer.finish()),
            Some((name, FileWriter::Compact(writer))) => {
                append(output, &name, [writer.bytes(), CompactWriter::ENDING].concat());
            }
            None => {}
        }
    }

    /// Ends the trace here, and lets the run go on.
    #[cold]
    fn abandon(&mut self, reason: Diagnostic, output: &mut Output) {
        let stop = Diagnostic::warning(None, format!("the recording stopped early: {reason}"));
        self.close_file(output);
        self.replay = None;
        if let Some(recording) = &mut self.memory {
            recording.stop.get_or_insert(stop.clone());
        }
        output.warnings.push(stop);
    }
}

/// Turns each rule application of a run into a step of its trace.
pub struct Recorder {
    destinations: Destinations,
    tracking: Option<Tracking>,
    /// The shapes made so far. The first is for a step that only changes tokens, and then there is
    /// one for each rule. Those of the rewrites follow.
    shapes: Vec<Option<Shape>>,
    /// The index of each rewrite's shape, by that shape and by the rewrite's key.
    rewrite_shapes: HashMap<Shape, usize>,
    shapes_by_key: HashMap<usize, usize>,
    /// The number of agents that have been created.
    created: u64,
    /// The amount of each token as the trace last stated it.
    amounts: Vec<f64>,
    agents: Vec<AgentId>,
    tokens: Vec<(TokenId, f64)>,
}

impl Recorder {
    /// Returns `None` if nothing asks for a trace. In an ensemble, only the first run can write
    /// files.
    pub fn new(model: &Model, settings: &RunSettings) -> Option<Self> {
        let is_single = settings.stream == 0 || settings.trace_file().is_some();
        let name =
            settings.trace_file().or(model.settings.trace_file.as_deref()).filter(|_| is_single);
        let tracks = is_single && has_tracking(model);
        let max_mib = if settings.flag(RECORD) {
            Some(MAX_RECORDING_MIB)
        } else {
            tracks.then_some(MAX_TRACKING_MIB)
        };
        if name.is_none() && max_mib.is_none() {
            return None;
        }
        let header = Arc::new(Header::of_model(model));
        let file = name.map(|name| {
            let writer = if name.ends_with(".btrace") {
                FileWriter::Compact(CompactWriter::new(&header))
            } else {
                FileWriter::Json(Box::new(JsonWriter::new(
                    &header,
                    settings.seed,
                    name.ends_with(".gz"),
                )))
            };
            (name.to_owned(), writer)
        });
        let memory = max_mib.map(|max_mib| {
            let (header, writer) = (header.clone(), CompactWriter::new(&header));
            Recording { header, steps: 0, has_observations: false, stop: None, writer, max_mib }
        });
        let replay =
            (tracks || matches!(file, Some((_, FileWriter::Json(_))))).then(|| Replay::new(header));
        Some(Self {
            destinations: Destinations { memory, file, replay, steps: 0 },
            tracking: tracks.then(Tracking::default),
            shapes: Vec::new(),
            rewrite_shapes: HashMap::new(),
            shapes_by_key: HashMap::new(),
            created: 0,
            amounts: vec![0.0; model.tokens.len()],
            agents: Vec::new(),
            tokens: Vec::new(),
        })
    }

    pub fn recording(&self) -> Option<&Recording> {
        self.destinations.memory.as_ref()
    }

    #[inline]
    pub fn is_active(&self) -> bool {
        self.destinations.file.is_some() || self.recording().is_some_and(|it| it.stop.is_none())
    }

    pub fn applied(
        &mut self,
        Application { rule: id, agents, rewrites }: Application,
        state: &State,
        output: &mut Output,
    ) {
        let model = state.model();
        let rule = &model.rules[id.at()];
        let restored = rewrites.iter().skip(1).map(|rewrite| rewrite.rule.created.len());
        self.created += (rule.created.len() + restored.sum::<usize>()) as u64;
        if self.created > u64::from(u32::MAX) {
            let message = format!("it has reached the limit of {} agents", u32::MAX);
            return self.destinations.abandon(Diagnostic::error(None, message), output);
        }
        if !rewrites.is_empty() {
            return rewrites
                .iter()
                .for_each(|rewrite| self.send_rewrite(id, rewrite, state, output));
        }
        self.agents.clear();
        self.agents.extend(agents.iter().map(|&agent| AgentId(state.agent_number(agent))));
        if rule.origin == Origin::Rule {
            self.collect_token_changes(rule.tokens.iter().map(|it| it.0), state);
        } else {
            self.collect_token_changes((0..self.amounts.len()).map(TokenId::new), state);
        }
        self.send(id.at() + 1, || shape_of(model, id), state, output);
    }

    /// Writes the step of a rule about whole complexes. Each distinct shape gets a number of its own.
    fn send_rewrite(&mut self, id: RuleId, rewrite: &Rewrite, state: &State, output: &mut Output) {
        let model = state.model();
        let shape = || {
            let cause = match (rewrite.rule.origin, &rewrite.rule.label) {
                (Origin::Effect, Some(label)) => Cause::Intervention(label.clone()),
                _ => Cause::Rule(id),
            };
            Shape {
                joined: rewrite.joined,
                ..Shape::of_rule(cause, &rewrite.rule, &model.signatures)
            }
        };
        let known = rewrite.key.and_then(|key| self.shapes_by_key.get(&key)).copied();
        let index = known.unwrap_or_else(|| {
            let next = model.rules.len() + 1 + self.rewrite_shapes.len();
            let index = *self.rewrite_shapes.entry(shape()).or_insert(next);
            self.shapes_by_key.extend(rewrite.key.map(|key| (key, index)));
            index
        });
        self.agents.clear();
        self.agents.extend(rewrite.agents.iter().copied().map(AgentId));
        self.send(index, shape, state, output);
    }

    /// Records the tokens that an intervention has changed.
    pub fn values_set(&mut self, state: &State, output: &mut Output) {
        self.collect_token_changes((0..self.amounts.len()).map(TokenId::new), state);
        if !self.tokens.is_empty() {
            self.agents.clear();
            let shape =
                || Shape { cause: Cause::Intervention("set tokens".into()), ..Shape::default() };
            self.send(0, shape, state, output);
        }
    }

    /// Switches tracking on or off. Returns false if this run cannot track.
    pub fn track(&mut self, what: &Tracked, on: bool, model: &Model) -> bool {
        let (Some(tracking), Some(replay)) = (&mut self.tracking, &self.destinations.replay) else {
            return false;
        };
        tracking.switch(what, on, model, replay.after());
        true
    }

    /// Completes the trace file and writes the stories. The recording in memory stays open, in case
    /// the run is resumed.
    pub fn close(&mut self, state: &State, output: &mut Output) {
        self.destinations.close_file(output);
        if let (Some(tracking), Some(recording)) = (&mut self.tracking, &self.destinations.memory)
            && std::mem::take(&mut tracking.has_new_matches)
            && let Err(error) = write_stories(tracking, recording, state, output)
        {
            output
                .warnings
                .push(Diagnostic::warning(None, format!("no stories were written: {error}")));
        }
    }

    #[inline]
    fn collect_token_changes(&mut self, candidates: impl Iterator<Item = TokenId>, state: &State) {
        self.tokens.clear();
        for token in candidates {
            let amount = state.tokens()[token.at()];
            if std::mem::replace(&mut self.amounts[token.at()], amount).to_bits()
                != amount.to_bits()
            {
                self.tokens.push((token, amount));
            }
        }
    }

    /// Writes a step, and then an observation for each new match of a tracked pattern. The shapes
    /// of steps get the even ids, and those of observations the odd ones.
    #[inline]
    fn send(
        &mut self,
        index: usize,
        shape: impl FnOnce() -> Shape,
        state: &State,
        output: &mut Output,
    ) {
        if self.shapes.len() <= index {
            self.shapes.resize(index + 1, None);
        }
        let step = Step {
            shape_id: ShapeId::new(2 * index),
            shape: self.shapes[index].get_or_insert_with(shape),
            agents: &self.agents,
            time: state.time(),
            event: state.events(),
            tokens: &self.tokens,
        };
        self.destinations.send(&step, output);
        let (Some(tracking), Some(replay)) = (&mut self.tracking, &self.destinations.replay) else {
            return;
        };
        for (number, agents) in tracking.new_matches(replay) {
            let Some(shape) = tracking.shape(number) else { continue };
            let shape_id = ShapeId::new(2 * number + 1);
            self.destinations
                .send(&Step { shape_id, shape, agents: &agents, tokens: &[], ..step }, output);
        }
    }
}

fn shape_of(model: &Model, id: RuleId) -> Shape {
    let rule = &model.rules[id.at()];
    let cause = match rule.origin {
        Origin::Rule => Cause::Rule(id),
        Origin::Init => Cause::Initial,
        Origin::Effect => {
            Cause::Intervention(format!("$APPLY 1 {}", rule.to_kappa(&model.signatures)))
        }
    };
    Shape::of_rule(cause, rule, &model.signatures)
}
