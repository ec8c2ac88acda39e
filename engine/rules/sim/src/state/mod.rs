//! Everything that changes during a run, kept consistent from event to event.

mod activities;
mod activity_tracker;
mod complex_rules;
mod complexes;
mod embedding;
mod event;
mod exact_time;
mod graph;
mod inspect;
mod matches;
mod memo;
mod mixture;
mod pairs;
mod prefetch;
mod read_ahead;
mod readers;
mod root_counts;
mod root_set;
mod rounding;
mod shared_walks;
mod time_course;
mod values;
mod worklist;

use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::random::Random;
use bindery_base::rounding::Inexact;
use bindery_base::run::RunSettings;
use bindery_base::thinning::Window;
use bindery_rules::{Formula, Model, Notation, RuleId, Symmetry, TokenId, VariableId};
use rustc_hash::FxHashSet;

use crate::program::Program;
use crate::program::case::{Draw, PairId};
use crate::program::component::ComponentId;
use activities::{Activities, rate_multiplier};
pub use activity_tracker::ActivityTracker;
use activity_tracker::Journal;
use complex_rules::ComplexState;
pub use complex_rules::Rewrite;
use exact_time::ExactTime;
use graph::Graph;
pub(crate) use matches::MatchChange;
pub use mixture::AgentId;
pub(crate) use readers::Reader;
use readers::{Readers, Stale};
pub(crate) use time_course::{FirstTime, TimeCourse};
use values::Values;
pub(crate) use values::{Folded, Input};

/// What ends a run.
pub(crate) type Failure = Diagnostic;

/// The mixture, tokens, variables and activities of a run.
#[derive(Clone)]
pub struct State {
    pub(crate) model: Arc<Model>,
    pub(crate) program: Arc<Program>,
    pub(crate) graph: Graph,
    pub(crate) values: Values,
    pub(crate) readers: Readers,
    pub(crate) stale: Stale,
    /// The agents of the latest application. There may be unused entries after them.
    pub(crate) agents: Vec<AgentId>,
    /// How often each kinetic rule has fired.
    pub(crate) firings: Vec<u64>,
    pub(crate) journal: Journal,
    pub(crate) complex_state: Box<ComplexState>,
    activities: Activities,
    random: Random,
    /// The rate class of the next event, once its wait is drawn, and its roots if the class is
    /// thinned.
    proposal: Option<(u32, [AgentId; 2])>,
    /// For each case, what it adds to each token.
    token_changes: Vec<Vec<(TokenId, Folded)>>,
    /// A buffer for the values of those changes.
    amounts: Vec<f64>,
    /// For each rule, the radius of its unary rate.
    radii: Vec<Option<Folded>>,
    wants_exact_time: bool,
    exact_time: Option<Box<ExactTime>>,
    /// The number of failed draws in a row.
    failed_draws: u64,
    /// The rate classes that have no usable embedding. They have no activity until the mixture
    /// changes.
    disabled: Vec<u32>,
    /// The components whose roots have been sorted for an effect.
    ordered: FxHashSet<ComponentId>,
}

impl State {
    /// An empty mixture. [`Self::connect`] must come before anything else.
    pub(crate) fn new(
        model: Arc<Model>,
        program: Arc<Program>,
        settings: &RunSettings,
    ) -> Result<Self, Failure> {
        program.complex_rules.refusal.clone().map_or(Ok(()), Err)?;
        let mut given = vec![None; model.variables.len()];
        for (name, value) in &settings.parameters {
            let variable = model.variable_named(name).ok_or_else(|| {
                Diagnostic::error(None, format!("the model has no variable `{name}`"))
            })?;
            given[variable.at()] = Some(*value);
        }
        let convention = Symmetry::named(settings.option("symmetry").unwrap_or("none"))
            .ok_or_else(|| {
                Diagnostic::error(None, "the symmetry convention is `none`, `pattern` or `rule`")
            })?;
        let time = settings.start_time.unwrap_or(model.settings.start_time);
        Ok(Self {
            graph: Graph::new(&program),
            values: Values::new(&model, &program, given, time, settings.limit),
            readers: Readers::default(),
            stale: Stale::default(),
            agents: Vec::new(),
            firings: vec![0; model.kinetic_rules().len()],
            complex_state: Box::default(),
            activities: Activities::new(&model, &program, convention),
            random: Random::new(settings.seed, settings.stream),
            journal: Journal::default(),
            proposal: None,
            token_changes: Vec::new(),
            amounts: Vec::new(),
            radii: Vec::new(),
            wants_exact_time: settings.flag("exact-time") || model.notation == Notation::Bngl,
            exact_time: None,
            failed_draws: 0,
            disabled: Vec::new(),
            ordered: FxHashSet::default(),
            model,
            program,
        })
    }

    /// Folds all formulas and connects them to their inputs. This changes no activity.
    pub(crate) fn connect(&mut self) {
        let (model, program) = (&*self.model, &*self.program);
        self.values.fold_variables(model, program);
        self.values.refresh_all(&self.graph.matches);
        let values = &self.values;
        let mut readers = Readers::new(program, values);
        self.activities.connect(model, program, values, &mut readers);
        let mut followed = |formula, counters| {
            let folded = values.fold(program, formula, counters);
            readers.follow(values, &folded, None);
            folded
        };
        self.token_changes.clear();
        for case in &program.cases {
            let tokens = model.rules[case.rule.at()].tokens.iter();
            self.token_changes.push(
                tokens.map(|(token, amount)| (*token, followed(amount, &case.counters))).collect(),
            );
        }
        let radii = model.kinetic_rules().iter().map(|rule| rule.unary.as_ref()?.radius.as_ref());
        self.radii = radii.map(|radius| Some(followed(radius?, &[]))).collect();
        self.readers = readers;
        self.connect_complex_rules();
        if self.wants_exact_time {
            self.exact_time = ExactTime::new(self, self.exact_time.as_deref()).map(Box::new);
        }
    }

    /// Tells each set of roots whether a formula reads its count. All readers must be connected.
    pub(crate) fn mark_read_counts(&mut self) {
        for (set, component) in self.graph.matches.sets.iter_mut().zip(0..) {
            set.set_read(
                self.journal.is_on()
                    || !self.readers.of(Input::Count(ComponentId(component))).is_empty(),
            );
        }
    }

    /// Evaluates every variable, rate and activity, once the initial mixture is complete.
    pub(crate) fn begin(&mut self) -> Result<(), Failure> {
        self.forget_changes();
        for (set, component) in self.graph.matches.sets.iter_mut().zip(&self.program.components) {
            set.update_band();
            if component.is_kinetic {
                set.draw_ahead(&mut self.random);
            }
        }
        self.begin_complex_rules();
        self.values.refresh_all(&self.graph.matches);
        (0..self.program.classes.len() as u32).try_for_each(|class| self.refresh_rate(class))
    }

    /// Drops the list of changed counts, which is not needed before [`Self::begin`].
    pub(crate) fn forget_changes(&mut self) {
        self.graph.matches.changed.clear();
    }

    /// Brings variables and activities up to date.
    #[inline(always)]
    pub(crate) fn refresh(&mut self) -> Result<(), Failure> {
        let matches = &mut self.graph.matches;
        while let Some(component) = matches.changed.pop() {
            self.journal.note_count(component);
            let set = &mut matches.sets[component.at()];
            let is_read = set.is_read();
            if set.update_band() {
                self.activities.ceiling_moved(component, matches);
                self.stale.mark(self.readers.of_ceiling(component));
            }
            if is_read {
                self.stale.mark(self.readers.of(Input::Count(component)));
            }
        }
        let is_done = self.stale.variables.is_empty()
            && self.stale.rates.is_empty()
            && self.stale.activities.is_empty()
            && self.disabled.is_empty()
            && self.graph.complexes.is_none();
        if is_done { Ok(()) } else { self.refresh_readers() }
    }

    #[inline(never)]
    fn refresh_readers(&mut self) -> Result<(), Failure> {
        if let Some(complexes) = &mut self.graph.complexes {
            while let Some(pair) = complexes.pairs.changed.pop() {
                self.stale.mark(self.readers.of_pair(PairId(pair)));
            }
        }
        if self.failed_draws == 0 {
            self.disabled.drain(..).for_each(|class| self.stale.activities.push(class));
        }
        self.refresh_variables();
        while let Some(class) = self.stale.rates.pop() {
            self.refresh_rate(class)?;
        }
        while let Some(class) = self.stale.activities.pop() {
            let complexes = self.graph.complexes.as_ref().filter(|_| self.disabled.is_empty());
            let matches = &self.graph.matches;
            if complexes.is_some_and(|it| self.activities.refresh_paired(class, matches, &it.pairs))
            {
                self.journal.note_class(class);
            } else {
                self.refresh_activity(class)?;
            }
        }
        Ok(())
    }

    /// Brings up to date the variables that rates and conditions read, and leaves the rates alone.
    pub(crate) fn refresh_variables(&mut self) {
        while let Some(variable) = self.stale.variables.pop().map(VariableId) {
            self.values.refresh(variable, &self.graph.matches);
            self.stale.mark(self.readers.of(Input::Variable(variable)));
        }
    }

    fn refresh_rate(&mut self, class: u32) -> Result<(), Failure> {
        self.activities.rates[class as usize] = match self.program.classes[class as usize].draw {
            Draw::Local => self.local_activity(class)?,
            _ => self.evaluate_folded(&self.activities.formulas[class as usize]),
        };
        self.refresh_activity(class)
    }

    fn refresh_activity(&mut self, index: u32) -> Result<(), Failure> {
        self.journal.note_class(index);
        let class = self.program.classes[index as usize];
        let case = &self.program.cases[class.case.at()];
        let rate = self.activities.rates[index as usize];
        let count = rate_multiplier(case, class, &self.graph);
        let is_idle = count <= 0.0
            || (case.parts.is_empty()
                && !rate.is_finite()
                && self.model.notation == Notation::Kappa)
            || self.disabled.contains(&index);
        if rate < 0.0 && count > 0.0 {
            return self.clear_negative_rate(index);
        }
        self.activities.set(index, if is_idle { 0.0 } else { rate * count });
        Ok(())
    }

    #[cold]
    fn negative_rate(&self, rule: RuleId, rate: f64) -> Failure {
        self.model.negative_rate(rule, self.time(), rate)
    }

    /// Moves the time on. What reads it is out of date until the next refresh.
    #[inline]
    pub(crate) fn set_time(&mut self, time: f64) {
        self.values.clock.time = time;
        self.stale.mark(self.readers.of(Input::Time));
    }

    /// Discards what was drawn for the next event, because an effect has changed the model.
    pub(crate) fn cancel_proposal(&mut self) {
        self.proposal = None;
    }

    /// Opens the span of time over which the activities hold. It only ends under exact time.
    pub(crate) fn open_window(&mut self) -> Result<Window, Failure> {
        let Some(mut exact_time) = self.exact_time.take() else { return Ok(Window::ENDLESS) };
        let window = exact_time.open_window(self);
        self.exact_time = Some(exact_time);
        window
    }

    /// Whether a lack of activity lasts until an effect changes the model. Under exact time, a rate
    /// may also rise by itself.
    pub(crate) fn stays_idle(&mut self) -> bool {
        let mut exact_time = self.exact_time.take();
        let stays_idle = exact_time.as_mut().is_none_or(|exact| exact.stays_idle(self));
        self.exact_time = exact_time;
        stays_idle
    }

    /// Whether a rule with no activity might gain some if its rate were not held between events.
    pub(crate) fn is_idle_by_held_rate(&self) -> bool {
        !self.wants_exact_time
            && ExactTime::new(self, None).is_some_and(|mut exact| !exact.stays_idle(self))
    }

    /// Whether the next event needs nothing but a wait and a choice.
    #[inline]
    pub(crate) fn can_use_inner_loop(&self) -> bool {
        self.activities.instant.is_empty()
            && self.exact_time.is_none()
            && self.stale.conditions.is_empty()
    }

    /// Whether any rule can be drawn.
    pub(crate) fn has_activity(&mut self) -> bool {
        !self.activities.instant.is_empty() || self.activities.choice.total() > 0.0
    }

    /// A rule of infinite rate that can apply.
    pub(crate) fn instant_rule(&self) -> Option<RuleId> {
        let class = self.program.classes[*self.activities.instant.first()? as usize];
        Some(self.program.cases[class.case.at()].rule)
    }

    /// A formula with its constants worked out.
    pub(crate) fn fold(&self, formula: &Formula) -> Folded {
        self.values.fold(&self.program, formula, &[])
    }

    /// The value of a formula whose variables are up to date.
    #[inline]
    pub(crate) fn evaluate_folded(&self, formula: &Folded) -> f64 {
        self.values.evaluate(formula, &self.graph.matches)
    }

    /// Gives a variable a constant value, for `$UPDATE`.
    pub(crate) fn set_variable(&mut self, variable: VariableId, value: Inexact) {
        self.values.set(variable, value);
        self.stale.variables.push(variable.0);
        self.failed_draws = 0;
    }

    /// Sets the amount of a token.
    pub(crate) fn set_token(&mut self, token: TokenId, amount: Inexact) {
        self.values.tokens[token.at()] = amount.value;
        self.values.token_errors[token.at()] = amount.error;
        self.stale.mark(self.readers.of(Input::Token(token)));
    }

    /// Gives a rule a constant rate. [`Self::connect`] must be called afterwards.
    pub(crate) fn set_rate(&mut self, rule: RuleId, rate: f64) {
        self.activities.given[rule.at()] = Some(rate);
        self.program.classes_of_rule[rule.at()]
            .clone()
            .for_each(|class| self.stale.rates.push(class as u32));
    }
}
