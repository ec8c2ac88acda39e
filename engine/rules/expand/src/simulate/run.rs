//! A run on the network: the order of interventions and steps, and its rows.

use std::collections::BTreeSet;
use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::driver::{Driver, ExtraRows, Goal, Halt, Simulator, Work};
use bindery_base::language::Run;
use bindery_base::particles::{Firing, Particles};
use bindery_base::random::Random;
use bindery_base::run::{Column, Curve, Limit, Output, Progress, RunSettings, Slice, Status};
use bindery_base::sampler::Sampler;
use bindery_base::scene::Scene;
use bindery_network::jump::{Chain, Moment};
use bindery_rules::limits::max_events_at_one_instant;
use bindery_rules::{FileKind, Model, NamedFile, Notation, RuleId, RuleMeasure, RulePlot};
use bindery_sim::{DEADLOCK_FILE, rule_event, species_scene};

use super::effects::Round;
use super::expansion::ClassedNetwork;
use super::kinetics::Kinetics;
use super::schedule::Entry;
use super::values::Folded;
use super::wait::Deadlock;

/// The result of a step: a reason to return to the driver, or `None` to take the next step.
pub type Outcome = Result<Option<Halt>, Diagnostic>;

/// What comes next once no intervention is acting.
#[derive(Clone, Copy, PartialEq)]
pub enum Stage {
    /// A step or an alarm has happened, and a row by events may be due.
    Concluding,
    /// The time is to move on.
    Waiting,
    /// The time is that of the planned step, which is yet to be taken.
    Firing,
}

/// The state of a run, as the driver sees it.
pub struct Simulation {
    pub kinetics: Kinetics,
    pub chain: Chain,
    pub stage: Stage,
    /// The time of the latest event, alarm or limit.
    pub time: f64,
    /// Counts the moments at which something may happen. Events at one time each have their own.
    pub instant: u64,
    /// The interventions that are acting.
    pub round: Option<Round>,
    /// Chooses what `$DEL` and `$APPLY` act on.
    pub random: Random,
    pub deadlock: Option<Deadlock>,
    /// The latest time limit that has had its last step.
    pub passed_limit: Option<f64>,
    pub is_approximate: bool,
    pub follows_time: bool,
    /// The effects that have run out of matches, which is only reported once for each.
    pub exhausted: Vec<RuleId>,
    pub snapshot_files: BTreeSet<String>,
    /// The reaction that began the latest stretch of events.
    pub first_reaction: Option<usize>,
    plots: Vec<Folded>,
    rule_plots: Vec<RulePlot>,
    /// The applications since the time last moved, and their limit.
    instant_events: (u64, u64),
}

impl Simulation {
    /// The present state.
    pub fn now(&self) -> Moment<'_> {
        Moment { time: self.time, ..self.chain.present() }
    }

    /// Moves the time on to an instant at which something may happen.
    pub fn begin_instant(&mut self, time: f64) {
        if time > self.time {
            (self.time, self.instant_events) = (time, (0, max_events_at_one_instant(0)));
        }
        self.instant += 1;
    }

    /// Counts one more application that takes no time, and fails if there have been too many.
    pub fn count_instant_event(&mut self, rule: RuleId, hint: &str) -> Result<(), Diagnostic> {
        self.instant_events.0 += 1;
        if self.instant_events.0 == max_events_at_one_instant(0) {
            let species = self.kinetics.network.species.iter().zip(self.now().amounts);
            let agents: f64 = species.map(|(it, count)| it.agents.len() as f64 * count).sum();
            self.instant_events.1 = max_events_at_one_instant(agents.min(1e15) as u64);
        }
        let (events, limit) = self.instant_events;
        if events <= limit {
            return Ok(());
        }
        Err(self.kinetics.model.endless_instant(rule, self.time, limit).hint(hint))
    }

    fn step(&mut self, goal: &Goal, work: &mut Work, output: &mut Output) -> Outcome {
        if let Some(round) = self.round.take() {
            return self.continue_round(round, work, output);
        }
        match self.stage {
            Stage::Concluding if self.chain.events() >= goal.row_event => {
                Ok(Some(Halt::Row { until: self.time }))
            }
            Stage::Concluding | Stage::Waiting => {
                self.stage = Stage::Waiting;
                self.wait(goal, work, output)
            }
            Stage::Firing => self.fire(goal, work).map(|()| None),
        }
    }

    /// Takes the step whose time has come.
    fn fire(&mut self, goal: &Goal, work: &mut Work) -> Result<(), Diagnostic> {
        if let Some(reaction) =
            self.chain.planned_instant().filter(|_| goal.event_limit == u64::MAX)
        {
            let hint =
                "look for rules of infinite rate that undo each other, or that change nothing";
            self.count_instant_event(self.kinetics.rule_of(reaction), hint)?;
        }
        let (events, is_leap) = (self.chain.events(), self.chain.is_leaping());
        self.first_reaction = self.chain.planned_transition();
        self.chain.take_step(&mut self.kinetics)?;
        self.stage = Stage::Concluding;
        work.spend(1 + self.kinetics.entries.len() as u64 / 2);
        if is_leap || self.chain.events() > events {
            self.try_interventions(Entry::is_waiting);
        }
        Ok(())
    }

    /// Appends the row of a moment, and returns the work that this took.
    pub fn write_row_of(&mut self, amounts: Option<&[f64]>, time: f64, rows: &mut Vec<f64>) -> u64 {
        let (present, kinetics) = (self.chain.present(), &mut self.kinetics);
        let at = Moment { amounts: amounts.unwrap_or(present.amounts), time, ..present };
        rows.extend(self.plots.iter().map(|plot| kinetics.values.evaluate(plot, at)));
        rows.extend(self.rule_plots.iter().map(|plot| match plot.measure {
            RuleMeasure::Activity => kinetics.activity(plot.rule, at),
            RuleMeasure::Firings => at.amounts[kinetics.firings[&plot.rule]],
        }));
        1 + ((self.plots.len() + self.rule_plots.len()) * (16 + at.amounts.len())) as u64 / 64
    }
}

impl Simulator for Simulation {
    fn advance(
        &mut self,
        goal: Goal,
        work: &mut Work,
        output: &mut Output,
    ) -> Result<Halt, Diagnostic> {
        while !work.is_spent() {
            let halt = self.step(&goal, work, output)?;
            self.chain.charge(work);
            if let Some(halt) = halt {
                return Ok(halt);
            }
        }
        Ok(Halt::OutOfWork)
    }

    fn write_row(&mut self, time: f64, rows: &mut Vec<f64>) -> u64 {
        self.write_row_of(None, time, rows)
    }

    fn time(&self) -> f64 {
        self.time
    }

    fn events(&self) -> u64 {
        self.chain.events()
    }

    fn next_change(&self) -> f64 {
        let test = self.deadlock.map_or(f64::INFINITY, |it| it.next_test);
        // A test such as `[T] > 0` is due at once, which says nothing about the scale of the time.
        let is_at_once = test <= bindery_sim::directly_after(self.time);
        self.chain.planned_time().min(self.next_alarm()).min(if is_at_once {
            self.time + 1.0
        } else {
            test
        })
    }
}

/// A run with the method `network` or `leap`.
pub struct NetworkRun {
    driver: Driver,
    simulation: Simulation,
    /// Handed over in the first slice.
    warnings: Vec<Diagnostic>,
    particles: Particles,
    /// The number of events before the one that the next scene is to describe.
    watched_from: Option<u64>,
}

impl NetworkRun {
    pub fn start(
        model: Arc<Model>,
        network: Arc<ClassedNetwork>,
        settings: &RunSettings,
        rule_plots: Vec<RulePlot>,
        warnings: Vec<Diagnostic>,
    ) -> Result<Self, Diagnostic> {
        let time = settings.start_time.unwrap_or(model.settings.start_time);
        let mut kinetics = Kinetics::new(model.clone(), network, settings, &rule_plots, time)?;
        let amounts = kinetics.initial_amounts(settings.rescale()?.unwrap_or(1.0), time)?;
        let (is_approximate, follows_time) = (
            settings.is_approximate(),
            settings.flag("exact-time") || model.notation == Notation::Bngl,
        );
        let (scheme, random) =
            (kinetics.scheme(follows_time), Random::new(settings.seed, settings.stream));
        let mut simulation = Simulation {
            chain: Chain::new(scheme, &amounts, time, random, is_approximate, &mut kinetics),
            plots: model.plots.iter().map(|it| kinetics.values.fold(&it.formula, &[])).collect(),
            kinetics,
            stage: Stage::Concluding,
            time,
            instant: 0,
            round: None,
            random: Random::new(!settings.seed, settings.stream),
            deadlock: None,
            passed_limit: None,
            is_approximate,
            follows_time,
            exhausted: Vec::new(),
            snapshot_files: BTreeSet::new(),
            first_reaction: None,
            rule_plots,
            instant_events: (0, max_events_at_one_instant(0)),
        };
        simulation.try_interventions(|entry| entry.is_waiting() || entry.due_at.is_some());
        let sampler = Sampler::of_run(time, settings);
        let extra_rows = ExtraRows { at_start_past_limit: true, ..ExtraRows::default() };
        let driver = Driver::new(sampler, settings.limit, extra_rows);
        Ok(Self {
            driver,
            simulation,
            warnings,
            particles: Particles::default(),
            watched_from: None,
        })
    }

    /// The files of snapshots and of `$PRINT` whose names are known at the start.
    fn named_files(&self) -> impl Iterator<Item = NamedFile> {
        let files = self.simulation.kinetics.model.named_files().into_iter();
        files.filter(|file| matches!(file.kind, FileKind::Snapshot | FileKind::Lines))
    }
}

impl Run for NetworkRun {
    fn columns(&self) -> Vec<Column> {
        self.simulation.kinetics.model.columns(&self.simulation.rule_plots)
    }

    fn curves(&self) -> Vec<Curve> {
        let mut curve = Curve::default();
        curve.is_approximate = self.simulation.is_approximate;
        vec![curve; self.simulation.plots.len() + self.simulation.rule_plots.len()]
    }

    fn advance(&mut self, slice: Slice, output: &mut Output) -> Status {
        output.warnings.append(&mut self.warnings);
        self.simulation.kinetics.values.seconds = slice.clock_seconds;
        self.driver.advance(&mut self.simulation, slice, output)
    }

    fn advance_watched(&mut self, slice: Slice, output: &mut Output) -> Status {
        self.watched_from = Some(self.simulation.events());
        let work = if self.simulation.is_approximate { slice.work } else { 1 };
        self.advance(Slice { work, ..slice }, output)
    }

    fn scene(&mut self) -> Option<Scene> {
        let Simulation { kinetics, chain, first_reaction, is_approximate, .. } = &self.simulation;
        let is_single = self.watched_from.take().is_some_and(|from| from + 1 == chain.events());
        let (model, network) = (&kinetics.model, &kinetics.network);
        let firing = first_reaction.filter(|_| is_single).map(|at| {
            let (rule, reaction) = (kinetics.rule_of(at), &network.reactions[at]);
            let event = rule_event(model, rule);
            let (reactants, products) = (reaction.reactants.clone(), reaction.products.clone());
            Firing { event, reactants, products }
        });
        let (particles, amounts) = (&mut self.particles, chain.present().amounts);
        (!is_approximate)
            .then(|| species_scene(particles, model, &network.species, amounts, firing))
    }

    fn progress(&self) -> Progress {
        Progress { time: self.simulation.time, events: self.simulation.events(), null_events: 0 }
    }

    fn present_row(&mut self) -> Option<Vec<f64>> {
        Some(self.driver.present_row(&mut self.simulation))
    }

    fn set_limit(&mut self, limit: Option<Limit>) {
        self.driver.set_limit(limit);
    }

    fn planned_files(&self) -> Vec<String> {
        let dumps = self.simulation.kinetics.model.settings.dump_if_deadlocked;
        let names = self.named_files().map(|file| file.name);
        BTreeSet::from_iter(names.chain(dumps.then(|| DEADLOCK_FILE.to_owned())))
            .into_iter()
            .collect()
    }

    fn is_snapshot(&self, name: &str) -> bool {
        self.simulation.snapshot_files.contains(name)
            || name == DEADLOCK_FILE
            || self.named_files().any(|file| file.kind == FileKind::Snapshot && file.name == name)
    }
}
