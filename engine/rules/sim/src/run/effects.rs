//! Carries out effects, in slices where they are long.

use std::sync::Arc;

use bindery_base::driver::Halt;
use bindery_base::number::kasim;
use bindery_base::run::{FileWrite, Output, WriteMode};
use bindery_rules::limits::MAX_AGENTS;
use bindery_rules::{Effect, EffectKind, Formula, Model, RuleId, TextPart, snapshot_file};

use super::{Outcome, Simulation, Stage, writes_agent_numbers};
use crate::observer::Request;
use crate::program::Program;
use crate::snapshot::{Census, Format, Snapshot, Writer};
use crate::state::Failure;

/// Snapshots that are kept for viewing. All are written to files.
const KEPT_SNAPSHOTS: usize = 50;

/// Agents in the species of the kept snapshots, beyond those of the latest.
const KEPT_AGENTS: usize = 2_000_000;

/// A piece of work that must be finished before the run goes on.
pub enum Task {
    /// An effect of an intervention, by their indices.
    Effect(u32, usize),
    /// An effect that the user has typed.
    Typed(Box<Effect>),
    /// An intervention's effects are done, and it either repeats or is over.
    Conclude(u32),
    /// Applies a rule a number of times, of which some are done.
    Apply { rule: RuleId, times: f64, done: f64 },
    /// Counts the complexes for a snapshot.
    Census { file: String, format: Format, census: Box<Census> },
    /// Writes the text of a snapshot that has been counted.
    Write { file: String, snapshot: Arc<Snapshot>, writer: Box<Writer> },
    /// Ends the run, for `$STOP`.
    Stop,
}

impl Simulation {
    /// Queues the effects of an intervention.
    pub(super) fn begin_intervention(&mut self, index: u32, output: &mut Output) {
        self.note_action_in_deadlock(index, output);
        let effects = 0..self.state.model.interventions[index as usize].effects.len();
        self.tasks.extend(
            effects.map(|effect| Task::Effect(index, effect)).chain([Task::Conclude(index)]),
        );
    }

    /// Works on a task. If it is not finished, the rest goes back to the front of the queue.
    pub(super) fn perform(
        &mut self,
        model: &Model,
        program: &Program,
        task: Task,
        output: &mut Output,
    ) -> Outcome {
        self.work.spend(1);
        match task {
            Task::Effect(index, effect) => {
                let effect = &model.interventions[index as usize].effects[effect];
                let only_writes =
                    !effect.kind.changes_model() && !matches!(effect.kind, EffectKind::Stop(_));
                if !(only_writes && self.schedule.has_written(&self.state, index)) {
                    self.effect(effect, output)?;
                }
            }
            Task::Conclude(index) if self.last_step.is_some() => {
                self.schedule.after_early_firing(&self.state, index)
            }
            Task::Typed(effect) => self.effect(&effect, output)?,
            Task::Conclude(index) => {
                let repeats = self.value(&model.interventions[index as usize].repeat) != 0.0;
                self.schedule.after_firing(&self.state, index, repeats);
            }
            Task::Apply { rule, times, done } => self.apply(program, rule, times, done, output)?,
            Task::Census { file, format, mut census } => {
                let work = self.spend_on_snapshot();
                let is_done = census.advance(&self.state, work);
                self.tasks.push_front(if is_done {
                    let snapshot = Arc::new(census.finish(&self.state));
                    Task::Write { file, writer: Box::new(Writer::new(&snapshot, format)), snapshot }
                } else {
                    Task::Census { file, format, census }
                });
            }
            Task::Write { file, snapshot, mut writer } => {
                if writer.advance(&snapshot, &model.signatures, self.spend_on_snapshot()) {
                    let bytes = writer.finish(&snapshot, model).into_bytes();
                    self.keep_snapshot(file, bytes, snapshot, output);
                } else {
                    self.tasks.push_front(Task::Write { file, snapshot, writer });
                }
            }
            Task::Stop if self.stop_last_step() => {}
            Task::Stop => return Ok(Some(Halt::Stopped)),
        }
        Ok(None)
    }

    /// How many agents a snapshot may look at now. That work is taken from the slice.
    fn spend_on_snapshot(&mut self) -> u64 {
        let work = self.work.left().max(1);
        self.work.spend(self.state.agent_count());
        work
    }

    fn effect(&mut self, effect: &Effect, output: &mut Output) -> Result<(), Failure> {
        if effect.kind.changes_model() {
            self.save_before_change();
        } else if writes_agent_numbers(&effect.kind) {
            self.state.number_agents();
        }
        match &effect.kind {
            EffectKind::Apply { times, rule } => {
                let times = self.value(times).max(0.0).ceil();
                let action = &self.state.program.actions[rule.at()];
                let only_adds = self.state.model.rules[rule.at()].left.agents.is_empty();
                if only_adds && times * action.created.len() as f64 > MAX_AGENTS as f64 {
                    return Err(self.state.too_many_agents(*rule));
                }
                self.tasks.push_front(Task::Apply { rule: *rule, times, done: 0.0 });
            }
            EffectKind::Update(variable, value) => {
                let value = self.state.inexact(value, &[]);
                self.state.set_variable(*variable, value);
            }
            EffectKind::SetToken(token, value) => {
                let value = self.state.inexact(value, &[]);
                self.state.set_token(*token, value);
            }
            EffectKind::SetRate(rule, value) => {
                let value = self.state.inexact(value, &[]).as_rate();
                self.state.set_rate(*rule, value);
                self.connect();
            }
            _ => self.report(&effect.kind, output),
        }
        if effect.kind.changes_model() {
            (self.pending, self.deadlock) = (None, None);
            self.state.cancel_proposal();
            self.state.set_time(self.state.time());
            self.schedule.test_time(&mut self.state);
            self.state.refresh()?;
            self.report_values(output);
        }
        Ok(())
    }

    /// Carries out an effect that does not change the trajectory.
    fn report(&mut self, effect: &EffectKind, output: &mut Output) {
        match effect {
            EffectKind::Stop(file) => {
                self.tasks.push_front(Task::Stop);
                if !file.is_empty() {
                    let file = self.text(file);
                    self.begin_snapshot(file, false);
                }
            }
            EffectKind::Snapshot { file, keeps_numbers } => {
                let file = self.text(file);
                self.begin_snapshot(file, *keeps_numbers);
            }
            EffectKind::PlotEntry => {
                let cost = self.write_row(self.state.time(), &mut output.rows);
                self.work.spend(cost);
            }
            EffectKind::Print { text, file } => {
                let line = self.text(text) + "\n";
                append(output, &self.text(file), &line);
            }
            EffectKind::SpeciesOf { pattern, on, file } => {
                let file = self.text(file);
                self.switch_species_report(*pattern, file, *on);
            }
            EffectKind::Influence { file, mode, on } => {
                let file = self.text(file);
                self.request(Request::Influence { file, mode: *mode, on: *on }, output);
            }
            EffectKind::Track { what, on } => {
                self.request(Request::Track { what, on: *on }, output)
            }
            EffectKind::Run(condition) => self.set_pause(condition.clone()),
            EffectKind::Apply { .. }
            | EffectKind::Update(..)
            | EffectKind::SetRate(..)
            | EffectKind::SetToken(..) => {}
        }
    }

    fn request(&mut self, request: Request, output: &mut Output) {
        if let Some(observer) = &mut self.observer {
            observer.request(request, &self.state, output);
        }
        self.update_is_observed();
    }

    /// Tells the observer that values have been set.
    pub(super) fn report_values(&mut self, output: &mut Output) {
        if !self.is_provisional()
            && let Some(observer) = &mut self.observer
        {
            observer.values_set(&self.state, output);
            self.state.journal.clear();
        }
    }

    fn value(&mut self, formula: &Formula) -> f64 {
        formula.value.as_constant().or_else(|| self.state.evaluate(formula)).unwrap_or(f64::NAN)
    }

    fn text(&mut self, parts: &[TextPart]) -> String {
        let part = |part: &TextPart| match part {
            TextPart::Text(text) => text.clone(),
            TextPart::Value(formula) => kasim(self.value(formula), formula.is_integer),
        };
        parts.iter().map(part).collect()
    }

    fn apply(
        &mut self,
        program: &Program,
        rule: RuleId,
        times: f64,
        mut done: f64,
        output: &mut Output,
    ) -> Result<(), Failure> {
        let is_loading = matches!(self.stage, Stage::Loading(_));
        let cost = 1 + program.actions[rule.at()].updates.len() as u64 / 2;
        while done < times {
            if times > MAX_AGENTS as f64 {
                self.count_instant_event(
                    rule,
                    "give it a number of times, or a rule that uses up its matches",
                )?;
            }
            if !self.state.apply_at_random(program, rule)? {
                if times.is_finite() && !self.exhausted.contains(&rule) {
                    self.exhausted.push(rule);
                    let (model, time) = (&self.state.model, self.state.time());
                    output.warnings.push(model.out_of_matches(rule, time, times, done));
                }
                break;
            }
            if is_loading {
                self.state.forget_changes();
            } else {
                self.state.refresh()?;
            }
            if self.is_observed {
                self.report_application(rule, output);
            }
            done += 1.0;
            self.work.spend(cost);
            if self.work.is_spent() {
                self.tasks.push_front(Task::Apply { rule, times, done });
                break;
            }
        }
        Ok(())
    }

    /// Queues a snapshot, in the format that the file's extension asks for.
    pub(super) fn begin_snapshot(&mut self, file: String, keeps_numbers: bool) {
        let file = snapshot_file(file);
        let format = match Format::of_file(&file) {
            Format::Kappa if keeps_numbers => Format::NumberedKappa,
            format => format,
        };
        let census = Box::new(Census::new(&self.state, !keeps_numbers));
        self.tasks.push_front(Task::Census { file, format, census });
    }

    fn keep_snapshot(
        &mut self,
        name: String,
        bytes: Vec<u8>,
        snapshot: Arc<Snapshot>,
        output: &mut Output,
    ) {
        self.snapshot_files.insert(name.clone());
        output.files.push(FileWrite {
            name: name.clone(),
            bytes,
            mode: WriteMode::Whole { event: snapshot.events },
        });
        let size = |(_, kept): &(String, Arc<Snapshot>)| {
            kept.species.iter().map(|species| species.agents.len()).sum::<usize>()
        };
        while self.snapshots.len() >= KEPT_SNAPSHOTS
            || self.snapshots.iter().map(size).sum::<usize>() > KEPT_AGENTS
        {
            self.snapshots.pop_front();
        }
        self.snapshots.push_back((name, snapshot));
    }
}

/// Adds text to a file, or to the terminal if the name is empty.
pub fn append(output: &mut Output, name: &str, text: &str) {
    match output.files.last_mut() {
        _ if name.is_empty() => output.printed += text,
        Some(last) if last.name == name && last.mode == WriteMode::Append => {
            last.bytes.extend(text.bytes())
        }
        _ => output.files.push(FileWrite {
            name: name.into(),
            bytes: text.into(),
            mode: WriteMode::Append,
        }),
    }
}
