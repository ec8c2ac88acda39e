//! A run: the order of interventions and events, between the rows that the driver asks for.
//!
//! A run is a series of small steps, so a slice can end anywhere, even inside an effect.

mod deadlock;
mod effects;
mod events;
mod last_step;
mod loading;
mod schedule;
mod species;
mod typed;

use std::any::Any;
use std::collections::VecDeque;
use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::driver::{Driver, ExtraRows, Goal, Halt, Simulator, Work};
use bindery_base::run::{Column, Limit, Output, Progress, RunSettings, Slice, Status};
use bindery_base::sampler::Sampler;
use bindery_base::scene::Scene;
use bindery_base::thinning::Step;
use bindery_rules::{EffectKind, Formula, Model, RuleId, RuleMeasure, RulePlot};
use rustc_hash::FxHashSet;

use crate::observer::Observer;
use crate::program::Program;
use crate::scene::Watcher;
use crate::snapshot::Snapshot;
use crate::state::{Failure, Folded, State};
use deadlock::Deadlock;
pub use deadlock::{DEADLOCK_FILE, abandoned_test, deadlock_warning};
use effects::Task;
pub use effects::append;
use last_step::LastStep;
use schedule::Schedule;
pub use schedule::directly_after;
use species::SpeciesReport;
pub use typed::{CheckTyped, TypedIntervention};

/// The result of a step: a reason to return to the driver, or `None` to take the next step.
type Outcome = Result<Option<Halt>, Failure>;

/// What comes next once no task is left and no intervention is to be tried.
#[derive(Clone, Copy, PartialEq)]
enum Stage {
    /// The initial mixture is being built, and will have this many agents.
    Loading(f64),
    /// An event or an alarm has happened. A row by events and the pause condition are checked next.
    Concluding,
    /// The next event is to be drawn, or the time is to move on to it.
    Waiting,
    /// The time is that of an event, which is yet to be carried out.
    Firing,
}

/// One run of a rule-based model. It reads the options `symmetry`, `exact-time` and `rescale`.
pub struct Simulation {
    state: State,
    stage: Stage,
    tasks: VecDeque<Task>,
    schedule: Schedule,
    driver: Driver,
    plots: Vec<Folded>,
    /// The columns after those of the model.
    rule_plots: Vec<RulePlot>,
    /// The next step, once it is drawn. It is kept across rows, pauses and alarms that only report,
    /// so that these do not change the trajectory.
    pending: Option<Step>,
    deadlock: Option<Deadlock>,
    /// An intervention has acted after a deadlock.
    has_passed_deadlock: bool,
    /// A test of the time has had to wait for an alarm, which is only reported once.
    has_delayed_test: bool,
    last_step: Option<LastStep>,
    /// The latest time limit that has had its last step.
    passed_limit: Option<f64>,
    /// The latest time limit in whose last step an intervention acted.
    acted_at_limit: Option<f64>,
    /// The time of the last event, null or not, or else of the start.
    last_event_time: f64,
    /// The events and applications since the time last moved, and the number of agents then.
    instant_events: (u64, u64),
    /// What is left of the slice's work.
    work: Work,
    /// The pause condition, as written and folded.
    pause: Option<(Formula, Folded)>,
    /// The effects that have run out of matches, which is only reported once for each.
    exhausted: Vec<RuleId>,
    typed: Vec<TypedIntervention>,
    species_reports: Vec<SpeciesReport>,
    snapshots: VecDeque<(String, Arc<Snapshot>)>,
    /// The names of the files of all snapshots so far.
    snapshot_files: FxHashSet<String>,
    observer: Option<Box<dyn Observer>>,
    is_observed: bool,
    watcher: Box<Watcher>,
}

impl Simulation {
    /// Prepares a run. [`Self::advance`] builds the initial mixture.
    pub fn new(
        model: Arc<Model>,
        program: Arc<Program>,
        settings: &RunSettings,
    ) -> Result<Self, Diagnostic> {
        let schedule = Schedule::new(model.constants(&settings.parameters));
        let mut effects = model.interventions.iter().flat_map(|intervention| &intervention.effects);
        let writes_numbers = effects.any(|effect| writes_agent_numbers(&effect.kind));
        let mut state = State::new(model, program, settings)?;
        if writes_numbers {
            state.number_agents();
        }
        let sampler = Sampler::of_run(state.time(), settings);
        let extra_rows = ExtraRows { at_start_past_limit: true, ..ExtraRows::default() };
        let mut simulation = Self {
            driver: Driver::new(sampler, settings.limit, extra_rows),
            last_event_time: state.time(),
            state,
            stage: Stage::Loading(0.0),
            tasks: VecDeque::new(),
            schedule,
            plots: Vec::new(),
            rule_plots: Vec::new(),
            pending: None,
            deadlock: None,
            has_passed_deadlock: false,
            has_delayed_test: false,
            last_step: None,
            passed_limit: None,
            acted_at_limit: None,
            instant_events: (0, 0),
            work: Work::default(),
            pause: None,
            exhausted: Vec::new(),
            typed: Vec::new(),
            species_reports: Vec::new(),
            snapshots: VecDeque::new(),
            snapshot_files: FxHashSet::default(),
            observer: None,
            is_observed: false,
            watcher: Box::default(),
        };
        simulation.connect();
        simulation.plan_loading(settings)?;
        Ok(simulation)
    }

    /// Folds every formula of the run and connects it to its inputs.
    fn connect(&mut self) {
        let state = &mut self.state;
        state.connect();
        self.schedule.connect(state);
        self.plots = state.model.plots.iter().map(|plot| state.fold(&plot.formula)).collect();
        if let Some((formula, folded)) = &mut self.pause {
            *folded = state.fold(formula);
            state.readers.follow(&state.values, folded, None);
        }
        state.mark_read_counts();
    }

    /// The present state.
    pub fn state(&self) -> &State {
        &self.state
    }

    /// The state, for [`State::evaluate`]. None of its public methods changes the trajectory.
    pub fn state_mut(&mut self) -> &mut State {
        &mut self.state
    }

    /// The columns of a row.
    pub fn columns(&self) -> Vec<Column> {
        self.state.model.columns(&self.rule_plots)
    }

    /// Adds columns about rules. It must be called before the first slice.
    pub fn plot_rules(&mut self, plots: Vec<RulePlot>) {
        self.rule_plots = plots;
    }

    /// The time and the numbers of events so far.
    pub fn progress(&self) -> Progress {
        Progress {
            time: self.state.time(),
            events: self.state.events(),
            null_events: self.state.null_events(),
        }
    }

    /// The row of the present time.
    pub fn present_row(&mut self) -> Vec<f64> {
        let mut row = Vec::new();
        self.write_row(self.state.time(), &mut row);
        row
    }

    /// Moves the limit. A run that has ended at the old one can then go on.
    pub fn set_limit(&mut self, limit: Option<Limit>) {
        self.driver.set_limit(limit);
    }

    /// The latest snapshots that effects have taken, oldest first, each with its file's name.
    pub fn snapshots(&self) -> impl Iterator<Item = &(String, Arc<Snapshot>)> {
        self.snapshots.iter()
    }

    /// Whether a snapshot has been written to the file of this name.
    pub fn is_snapshot(&self, name: &str) -> bool {
        self.snapshot_files.contains(name)
    }

    /// Sets the observer. To see the initial mixture being built, it must be set before the first
    /// slice.
    pub fn set_observer(&mut self, observer: Box<dyn Observer>) {
        self.observer = Some(observer);
    }

    /// The observer, if it is of this type, and the state that it has followed.
    pub fn observer<T: Observer>(&mut self) -> Option<(&mut T, &State)> {
        let observer: &mut dyn Any = self.observer.as_deref_mut()?;
        Some((observer.downcast_mut()?, &self.state))
    }

    /// Tells the observer that the run will go no further.
    pub fn close(&mut self, output: &mut Output) {
        if let Some(observer) = &mut self.observer {
            observer.close(&self.state, output);
        }
    }

    /// Does one slice of the run, and appends what that produces to `output`.
    pub fn advance(&mut self, slice: Slice, output: &mut Output) -> Status {
        self.state.values.clock.seconds = slice.clock_seconds;
        self.update_is_observed();
        let (model, program) = (self.state.model.clone(), self.state.program.clone());
        let mut driver = self.driver.clone();
        let mut stepper = Stepper { simulation: self, model: &model, program: &program };
        let status = driver.advance(&mut stepper, slice, output);
        self.driver = driver;
        status
    }

    /// Builds some of the initial mixture, or else takes the least step that there is. If that is an
    /// event, the next [`Self::scene`] describes it.
    pub fn advance_watched(&mut self, slice: Slice, output: &mut Output) -> Status {
        self.expect_event();
        let least = Slice { work: 1, ..slice };
        for _ in 1..slice.work {
            match self.advance(least, output) {
                Status::Loading(_) => {}
                status => return status,
            }
        }
        self.advance(least, output)
    }

    /// Lets the next [`Self::scene`] describe the event of a slice whose work is 1.
    pub fn expect_event(&mut self) {
        self.watcher.expect_event(&self.state);
    }

    /// A sample of the mixture.
    pub fn scene(&mut self) -> Scene {
        let is_provisional = self.is_provisional();
        self.watcher.scene(&self.state, is_provisional)
    }

    fn update_is_observed(&mut self) {
        let is_listening = self.observer.as_ref().is_some_and(|observer| observer.is_listening());
        self.is_observed = is_listening || !self.species_reports.is_empty();
        self.state.keep_journal(self.observer.as_ref().is_some_and(|it| it.follows_activities()));
    }

    /// Takes one step: a task, else an intervention that is due, else whatever the stage calls for.
    fn step(
        &mut self,
        model: &Model,
        program: &Program,
        goal: &Goal,
        output: &mut Output,
    ) -> Outcome {
        if let Some(task) = self.tasks.pop_front() {
            return self.perform(model, program, task, output);
        }
        if let Stage::Loading(_) = self.stage {
            return self.finish_loading(output);
        }
        if self.last_step.is_some() {
            self.continue_last_step(output);
            return Ok(None);
        }
        if !self.state.stale.conditions.is_empty() || !self.state.stale.variables.is_empty() {
            if let Some(intervention) = self.schedule.next_to_fire(&mut self.state) {
                self.begin_intervention(intervention, output);
            }
            return Ok(None);
        }
        match self.stage {
            Stage::Loading(_) | Stage::Concluding => Ok(self.conclude_instant(goal)),
            Stage::Waiting => self.wait(program, goal, output),
            Stage::Firing => self.fire(program, goal, output),
        }
    }

    /// Writes a row as of `time`, which lies between the last event and the next. Returns the
    /// work that this took.
    fn write_row(&mut self, time: f64, rows: &mut Vec<f64>) -> u64 {
        let state = &mut self.state;
        let counted = state.recount();
        let now = std::mem::replace(&mut state.values.clock.time, time);
        state.values.refresh_all(&state.graph.matches);
        rows.extend(self.plots.iter().map(|plot| state.evaluate_folded(plot)));
        rows.extend(self.rule_plots.iter().map(|plot| match plot.measure {
            RuleMeasure::Activity => state.present_activity(plot.rule),
            RuleMeasure::Firings => state.firings(plot.rule) as f64,
        }));
        state.values.clock.time = now;
        1 + ((self.plots.len() + state.values.changing.len()) as u64 + counted) / 16
    }
}

fn writes_agent_numbers(effect: &EffectKind) -> bool {
    matches!(
        effect,
        EffectKind::Snapshot { keeps_numbers: true, .. } | EffectKind::SpeciesOf { .. }
    )
}

/// A simulation as the driver sees it during one slice.
///
/// The steps need the model and the program borrowed apart from the state. Cloning their `Arc`s is
/// slow while other threads run the same model, so it is done once for a slice and not for a row.
struct Stepper<'a> {
    simulation: &'a mut Simulation,
    model: &'a Model,
    program: &'a Program,
}

impl Simulator for Stepper<'_> {
    fn advance(
        &mut self,
        goal: Goal,
        work: &mut Work,
        output: &mut Output,
    ) -> Result<Halt, Failure> {
        let simulation = &mut *self.simulation;
        simulation.work = *work;
        let mut halt = None;
        while halt.is_none() && !simulation.work.is_spent() {
            halt = simulation.step(self.model, self.program, &goal, output)?;
        }
        *work = simulation.work;
        Ok(halt.unwrap_or_else(|| match simulation.stage {
            Stage::Loading(agents) => {
                Halt::Loading(simulation.state.agent_count() as f64 / agents.max(1.0))
            }
            _ => Halt::OutOfWork,
        }))
    }

    fn write_row(&mut self, time: f64, rows: &mut Vec<f64>) -> u64 {
        self.simulation.write_row(time, rows)
    }

    fn time(&self) -> f64 {
        self.simulation.state.time()
    }

    fn events(&self) -> u64 {
        self.simulation.state.events()
    }

    fn next_change(&self) -> f64 {
        let next_step = self.simulation.pending.map_or(self.time(), |step| step.time);
        let next_test = self.simulation.deadlock.map_or(f64::INFINITY, |it| it.next_test);
        // A test such as `[T] > 0` is due at once, which says nothing about the scale of the time.
        let is_at_once = next_test <= directly_after(self.time());
        let next_test = if is_at_once { self.time() + 1.0 } else { next_test };
        next_step.min(self.simulation.schedule.next_alarm).min(next_test)
    }
}
