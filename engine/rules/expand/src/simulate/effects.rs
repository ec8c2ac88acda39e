//! Carries out the interventions of one instant, on a copy of the amounts.

use std::collections::BTreeSet;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::driver::{Halt, Work};
use bindery_base::number::kasim;
use bindery_base::random::Random;
use bindery_base::run::Output;
use bindery_network::jump::Moment;
use bindery_rules::{EffectKind, TextPart};
use bindery_sim::directly_after;

use super::apply::Application;
use super::run::{Outcome, Simulation, Stage};
use super::schedule::{Entry, Trigger};
use super::values::{Given, Input};

/// The interventions of one instant while they act.
pub struct Round {
    pub amounts: Vec<f64>,
    /// The interventions that are yet to be tried. The first in the text goes first.
    marked: BTreeSet<usize>,
    /// The one that is acting, and the index of its next effect.
    acting: Option<(usize, usize)>,
    /// The effect that is under way, with the amounts before it.
    applying: Option<(Application, Vec<f64>)>,
    has_changed: bool,
    last_step: Option<LastStep>,
}

/// The step that passes the time limit. So that the limit can be raised, it leaves nothing behind but
/// its output.
struct LastStep {
    acted: Vec<usize>,
    /// What to go back to.
    given: Given,
    random: Random,
}

impl Simulation {
    /// Tries the interventions that pass a test, and starts a round if one acts.
    pub fn try_interventions(&mut self, is_tried: impl Fn(&Entry) -> bool) {
        let (at, kinetics) =
            (Moment { time: self.time, ..self.chain.present() }, &mut self.kinetics);
        let acts = |entry: &mut Entry| {
            is_tried(entry) && entry.acts(&mut kinetics.values, at, self.instant)
        };
        if kinetics.entries.iter_mut().any(acts) {
            self.round = Some(self.new_round(is_tried));
        }
    }

    fn new_round(&self, is_tried: impl Fn(&Entry) -> bool) -> Round {
        let entries = &self.kinetics.entries;
        Round {
            amounts: self.now().amounts.to_vec(),
            marked: (0..entries.len()).filter(|&index| is_tried(&entries[index])).collect(),
            acting: None,
            applying: None,
            has_changed: false,
            last_step: None,
        }
    }

    /// Begins the last step, unless this limit has had one or it could write nothing. Returns whether
    /// it did.
    pub fn begin_last_step(&mut self) -> bool {
        let mut interventions =
            self.kinetics.entries.iter().zip(&self.kinetics.model.interventions);
        let may_write = interventions.any(|(entry, intervention)| {
            entry.is_waiting() && intervention.effects.iter().any(|it| !it.kind.changes_model())
        });
        if self.passed_limit.replace(self.time) != Some(self.time) && may_write {
            let (given, random) = (self.kinetics.values.given.clone(), self.random.clone());
            let last_step = Some(LastStep { acted: Vec::new(), given, random });
            self.round = Some(Round { last_step, ..self.new_round(|entry| entry.tests_time) });
        }
        self.round.is_some()
    }

    /// Does the next piece of a round, and keeps the round if it is not over.
    pub fn continue_round(
        &mut self,
        mut round: Round,
        work: &mut Work,
        output: &mut Output,
    ) -> Outcome {
        work.spend(4 + round.amounts.len() as u64 / 16);
        let mut halt = None;
        if let Some((mut application, before)) = round.applying.take() {
            if self.apply(&mut application, &mut round.amounts, work, output)? {
                self.mark_readers(&mut round, &before, None);
            } else {
                round.applying = Some((application, before));
            }
        } else if let Some((index, effect)) = round.acting {
            round.acting = Some((index, effect + 1));
            halt = self.effect(&mut round, index, effect, work, output);
        } else if let Some(index) = round.marked.pop_first() {
            round.acting = self.begins(&mut round, index).then_some((index, 0));
        } else {
            return self.end_round(round).map(|()| None);
        }
        self.round = Some(round);
        Ok(halt)
    }

    /// Tries an intervention, and records its firing if it acts.
    fn begins(&mut self, round: &mut Round, index: usize) -> bool {
        let at =
            Moment { amounts: &round.amounts, time: self.time, events: self.chain.events() as f64 };
        let (entry, values) = (&mut self.kinetics.entries[index], &mut self.kinetics.values);
        if let Some(LastStep { acted, .. }) = &mut round.last_step {
            let mut holds = |time| values.evaluate(&entry.condition, Moment { time, ..at }) != 0.0;
            // In a deadlock, what holds at the limit has already acted at its first instant.
            let acts = if holds(at.time) {
                self.deadlock.is_none()
            } else {
                holds(directly_after(at.time))
            };
            let acts = acts && entry.is_waiting() && !acted.contains(&index);
            acted.extend(acts.then_some(index));
            return acts;
        }
        let acts = entry.acts(values, at, self.instant);
        if acts {
            let (events, (since, firings)) = (self.chain.events(), entry.without_event);
            entry.without_event = (events, if since == events { firings + 1 } else { 1 });
            (entry.last, entry.quiet_until) = (Some((self.instant, at.time)), f64::NEG_INFINITY);
        }
        acts
    }

    /// Carries out one effect of an intervention, or concludes it after the last.
    fn effect(
        &mut self,
        round: &mut Round,
        index: usize,
        effect: usize,
        work: &mut Work,
        output: &mut Output,
    ) -> Option<Halt> {
        let (model, events) = (self.kinetics.model.clone(), self.chain.events());
        let at = Moment { amounts: &round.amounts, time: self.time, events: events as f64 };
        let (entry, values) = (&mut self.kinetics.entries[index], &mut self.kinetics.values);
        let Some(effect) = model.interventions[index].effects.get(effect) else {
            let is_last_step = round.last_step.is_some();
            (round.acting, entry.written_after) = (None, is_last_step.then_some(events));
            entry.due = None;
            if !is_last_step && values.value(&model.interventions[index].repeat, at) == 0.0 {
                entry.trigger = Trigger::Never;
            }
            return None;
        };
        // A leap is cut at the first event past the time, and an exact step just before that event.
        let slack = u64::from(self.is_approximate);
        let has_written = entry.written_after.is_some_and(|after| events <= after + slack);
        let mut text = |parts: &[TextPart]| -> String {
            let part = |part: &TextPart| match part {
                TextPart::Text(text) => text.clone(),
                TextPart::Value(formula) => kasim(values.value(formula, at), formula.is_integer),
            };
            parts.iter().map(part).collect()
        };
        match &effect.kind {
            EffectKind::Apply { times, rule } => {
                let application = Application::new(*rule, values.value(times, at));
                round.applying = Some((application, round.amounts.clone()));
            }
            EffectKind::Update(variable, value) => {
                values.given.variables[variable.at()] = Some(values.inexact(value, &[], at));
                self.mark_readers(round, &[], Some(Input::Variable(variable.at())));
            }
            EffectKind::SetRate(rule, value) => {
                values.given.rates[rule.at()] = Some(values.inexact(value, &[], at).as_rate());
                self.mark_readers(round, &[], None);
            }
            EffectKind::SetToken(token, value) => {
                let value = values.inexact(value, &[], at);
                (values.given.tokens[token.at()], round.amounts[values.token(*token)]) =
                    (value, value.value);
                self.mark_readers(round, &[], Some(Input::Token(*token)));
            }
            EffectKind::Stop(file) => {
                if !file.is_empty() {
                    let file = text(file);
                    work.spend(self.write_snapshot(file, &round.amounts, output));
                }
                if round.last_step.is_none() {
                    return Some(Halt::Stopped);
                }
                let past_effects = model.interventions[index].effects.len();
                (round.acting, round.marked) = (Some((index, past_effects)), BTreeSet::new());
            }
            _ if has_written => {}
            EffectKind::Snapshot { file, .. } => {
                let file = text(file);
                work.spend(self.write_snapshot(file, &round.amounts, output));
            }
            EffectKind::PlotEntry => {
                work.spend(self.write_row_of(Some(&round.amounts), self.time, &mut output.rows));
            }
            EffectKind::Print { text: line, file } => {
                let line = text(line) + "\n";
                bindery_sim::append(output, &text(file), &line);
            }
            // The run has warned of these at its start.
            EffectKind::SpeciesOf { .. }
            | EffectKind::Influence { .. }
            | EffectKind::Track { .. }
            | EffectKind::Run(_) => {}
        }
        None
    }

    /// After a change of the model, marks the conditions that read the time, the input that was set,
    /// or an amount that differs from `before`.
    fn mark_readers(&mut self, round: &mut Round, before: &[f64], set: Option<Input>) {
        round.has_changed = true;
        let values = &self.kinetics.values;
        let has_changed = |&input: &Input| {
            let differs =
                |amount: usize| before.get(amount).is_some_and(|it| *it != round.amounts[amount]);
            input == Input::Time
                || Some(input) == set
                || values.amount_of(input).is_some_and(differs)
        };
        for (index, entry) in self.kinetics.entries.iter_mut().enumerate() {
            if entry.is_waiting() && entry.condition.inputs.iter().any(has_changed) {
                round.marked.insert(index);
                if round.last_step.is_none()
                    && set.is_some_and(|it| entry.condition.inputs.contains(&it))
                {
                    entry.quiet_until = f64::NEG_INFINITY;
                }
            }
        }
    }

    fn end_round(&mut self, round: Round) -> Result<(), Diagnostic> {
        if let Some(LastStep { given, random, .. }) = round.last_step {
            (self.kinetics.values.given, self.random) = (given, random);
        } else if round.has_changed {
            self.deadlock = None;
            self.kinetics.entries.iter_mut().for_each(|entry| entry.due = None);
            self.chain.restart(&round.amounts, self.time, &mut self.kinetics);
            // As in KaSim, the event that an intervention has come before still happens at its time.
            if self.stage == Stage::Firing && !self.chain.plan_at_once(&mut self.kinetics)? {
                self.stage = Stage::Concluding;
            }
        }
        Ok(())
    }
}
