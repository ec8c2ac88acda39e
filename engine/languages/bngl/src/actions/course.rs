//! One run among the actions: its rows, its files and what stops it.

use std::collections::BTreeMap;
use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::driver::Work;
use bindery_base::number::significant;
use bindery_base::particles::Particles;
use bindery_base::run::{ActionTable, Method, RunSettings, Sampling};
use bindery_base::scene::Scene;
use bindery_base::source::Span;
use bindery_network::Trajectory;
use bindery_sim::species_scene;

use super::Outcome;
use super::free::FreeRun;
use super::layout::Layout;
use super::results::Results;
use super::script::{Format, Simulate};
use super::state::{Amounts, State};
use super::times::Times;

/// BioNetGen's tolerances where an action gives none.
const USUAL_TOLERANCE: f64 = 1e-8;

/// What a run is asked to do.
pub struct Order {
    pub run: Arc<Simulate>,
    pub span: Span,
    pub method: Method,
    /// The seed and the stream, and any tolerances that win over those of the action.
    pub settings: RunSettings,
    /// The name of its files, if it writes any.
    pub name: Option<String>,
    /// The only times at which rows are needed, if not all are.
    pub wanted: Option<Vec<f64>>,
}

enum Engine {
    Network(Trajectory),
    Free(Box<FreeRun>),
}

/// A run that has begun.
pub struct Course {
    order: Order,
    engine: Engine,
    pub times: Times,
    /// The index among `times` of the next row.
    next: u64,
    max_events: u64,
    events_per_row: u64,
    /// The relative and the absolute tolerance of a steady state, if the run stops at one.
    steady_within: Option<[f64; 2]>,
    /// The amounts in the last row, if the run stops at a steady state.
    last_amounts: Vec<f64>,
    has_last_row: bool,
    /// The names of the columns, and the latest row.
    pub names: Vec<String>,
    pub row: Vec<f64>,
    /// The rows for the page, unless the run is part of a scan.
    pub table: Option<ActionTable>,
    /// The lines that the `.gdat` and the `.cdat` file are yet to get.
    unwritten: [String; 2],
    particles: Particles,
}

impl Course {
    /// Starts a run from the present state, and begins its files.
    pub fn start(mut order: Order, state: &mut State, results: &mut Results) -> Outcome<Self> {
        let run = order.run.clone();
        let mut times = Times::of(&run, order.span, state, results)?;
        if let Some(wanted) = &order.wanted {
            // A run that can stop early tests its condition at its own rows.
            times = times.with(wanted, run.until_steady || run.stop_if.is_some());
        }
        let tolerances = tolerances(&mut order, state)?;
        let count = |count: Option<f64>| count.map_or(u64::MAX, |count| count.ceil() as u64);
        let (model, script) = (state.model(), &state.script);
        let functions = script.functions.iter().filter(|_| run.prints_functions);
        let names =
            script.observables.iter().chain(functions).map(|it| &*model.variables[it.at()].name);
        let course = Self {
            names: ["time"].into_iter().chain(names).map(String::from).collect(),
            engine: start_engine(&order, times.start(), state, results)?,
            max_events: count(state.optional(&run.max_events)?),
            events_per_row: count(state.optional(&run.events_per_row)?),
            steady_within: (run.until_steady && order.method == Method::Ode).then_some(tolerances),
            order,
            times,
            next: 0,
            last_amounts: Vec::new(),
            has_last_row: false,
            row: Vec::new(),
            table: None,
            unwritten: Default::default(),
            particles: Particles::default(),
        };
        course.begin_files(state, results);
        Ok(course)
    }

    /// A run that continues adds to the files of its name.
    fn begin_files(&self, state: &State, results: &mut Results) {
        let Some(name) = &self.order.name else { return };
        let mut begin = |extension: &str, layout: Layout, names: &[String]| {
            let (file, mut header) = (format!("{name}.{extension}"), String::new());
            if !self.order.run.continues || !results.has_written(&file) {
                layout.header(&mut header, names);
                results.write(&file, header);
            }
        };
        begin("gdat", self.layout(state), &self.names);
        if let Engine::Network(trajectory) = &self.engine {
            let species = (1..=trajectory.amounts().len()).map(|number| format!("S{number}"));
            let names: Vec<String> = ["time".to_owned()].into_iter().chain(species).collect();
            begin("cdat", Layout::Network, &names);
        }
    }

    fn layout(&self, state: &State) -> Layout {
        match self.order.run.method {
            Method::Stochastic => {
                Layout::Free { functions_from: 1 + state.script.observables.len() }
            }
            _ => Layout::Network,
        }
    }

    pub fn time(&self) -> f64 {
        match &self.engine {
            Engine::Network(trajectory) => trajectory.time(),
            Engine::Free(run) => run.time(),
        }
    }

    pub fn events(&self) -> u64 {
        match &self.engine {
            Engine::Network(trajectory) => trajectory.events(),
            Engine::Free(run) => run.events(),
        }
    }

    /// Whether it takes one event at a time.
    pub fn has_single_events(&self) -> bool {
        matches!(self.order.method, Method::Stochastic | Method::Network)
    }

    /// Whether it is building its initial mixture.
    pub fn is_loading(&self) -> bool {
        matches!(&self.engine, Engine::Free(run) if run.is_loading)
    }

    /// Lets the next scene describe an event, if the next unit of work is one.
    pub fn expect_event(&mut self) {
        match &mut self.engine {
            Engine::Network(trajectory) => trajectory.expect_event(),
            Engine::Free(run) => run.simulation.expect_event(),
        }
    }

    /// A sample of its molecules. It must have single events, and the network must be its own.
    pub fn scene(&mut self, state: &State) -> Option<Scene> {
        let trajectory = match &mut self.engine {
            Engine::Network(trajectory) => trajectory,
            Engine::Free(run) => return Some(run.simulation.scene()),
        };
        let (firing, amounts) = (trajectory.take_firing(), trajectory.amounts());
        let species = state.species.generated()?.expansion.species();
        let amounts = amounts.get(..species.len())?;
        Some(species_scene(&mut self.particles, state.model(), species, amounts, firing))
    }

    /// Does some of the run. Returns true once it has ended and has left its amounts in `state`.
    pub fn advance(
        &mut self,
        state: &mut State,
        work: &mut Work,
        results: &mut Results,
    ) -> Outcome<bool> {
        let mut outcome = Ok(());
        while outcome.is_ok() && !self.has_last_row && !work.is_spent() {
            outcome = self.step(state, work, results);
        }
        if let Some(name) = &self.order.name {
            results.append(&format!("{name}.gdat"), &mut self.unwritten[0]);
            results.append(&format!("{name}.cdat"), &mut self.unwritten[1]);
        }
        self.table.iter_mut().for_each(|table| results.show(table));
        outcome?;
        Ok(self.has_last_row && self.finish(state, work, results)?)
    }

    /// Moves to the next row, or to the next event after which a row may be due.
    fn step(&mut self, state: &State, work: &mut Work, results: &mut Results) -> Outcome {
        let (until, events) = (self.times.at(self.next), self.events());
        let watches_events =
            self.order.run.stop_if.is_some() && self.order.method == Method::Network;
        let per_row = (events / self.events_per_row + 1).saturating_mul(self.events_per_row);
        let goal = if watches_events { events + 1 } else { per_row.min(self.max_events) };
        let is_at_time = match &mut self.engine {
            Engine::Network(trajectory) => {
                let has_arrived = trajectory.advance(until, goal, work);
                results.warn(trajectory.take_warnings());
                if !has_arrived? {
                    return Ok(());
                }
                trajectory.events() < goal
            }
            Engine::Free(run) => match run.advance(until, work, results)? {
                true => true,
                false => return Ok(()),
            },
        };
        let is_stopped = self.observe(if is_at_time { until } else { self.time() }, state);
        work.spend(1 + self.row.len() as u64 / 4);
        let is_first = is_at_time && self.next == 0;
        self.next += u64::from(is_at_time);
        let is_at_end = self.next == self.times.count();
        let is_steady = !is_first && self.is_steady(is_at_end);
        let has_all_events = !is_at_time && self.events() >= self.max_events;
        self.has_last_row = is_at_end || is_stopped || is_steady || has_all_events;
        if is_at_time || self.has_last_row || self.events() == per_row {
            work.spend(self.write_row(is_first, state));
        }
        if is_at_end && self.steady_within.is_some() && !is_steady && !is_stopped {
            let message = format!("no steady state is reached by time {}", significant(until, 6));
            return Err(Diagnostic::error(self.order.span, message)
                .hint("raise `t_end`, or remove `steady_state`"));
        }
        Ok(())
    }

    /// Fills in the present row, and says whether the condition of `stop_if` holds.
    fn observe(&mut self, time: f64, state: &State) -> bool {
        self.row.clear();
        self.row.push(time);
        match &mut self.engine {
            Engine::Network(trajectory) => self.row.extend(trajectory.observed().skip(1)),
            Engine::Free(run) => self.row.extend(run.observed()),
        }
        let Simulate { prints_functions, stop_if, .. } = &*self.order.run;
        if !prints_functions && stop_if.is_none() {
            return false;
        }
        let moment = state.moment(time, &self.row[1..]);
        let functions = state.script.functions.iter().filter(|_| *prints_functions);
        self.row.extend(functions.map(|&function| moment.variable(function)));
        stop_if.as_ref().is_some_and(|condition| moment.value(condition).abs() > 0.0)
    }

    /// BioNetGen's test is on the derivatives. With large amounts their rounding errors can exceed
    /// the tolerance for ever, so at the end it is enough that no amount has changed since the last row.
    fn is_steady(&mut self, is_at_end: bool) -> bool {
        let (Some([relative, absolute]), Engine::Network(trajectory)) =
            (self.steady_within, &self.engine)
        else {
            return false;
        };
        let amounts = trajectory.amounts();
        let is_near =
            |(old, new): (&f64, &f64)| (new - old).abs() <= absolute + relative * new.abs();
        trajectory
            .derivative_norm()
            .is_some_and(|norm| norm / (amounts.len().max(1) as f64) < absolute)
            || (is_at_end && self.last_amounts.iter().zip(amounts).all(is_near))
    }

    /// Writes the present row, and returns the work that this took.
    fn write_row(&mut self, is_first: bool, state: &State) -> u64 {
        let amounts = match &self.engine {
            Engine::Network(trajectory) => Some(trajectory.amounts()),
            Engine::Free(_) => None,
        };
        if self.steady_within.is_some() {
            amounts.unwrap_or_default().clone_into(&mut self.last_amounts);
        }
        self.table.iter_mut().for_each(|table| table.rows.extend(&self.row));
        // The last run has written a row for this time.
        if self.order.name.is_none()
            || (is_first && self.order.run.continues && state.time.is_some())
        {
            return 0;
        }
        let layout = self.layout(state);
        layout.row(&mut self.unwritten[0], self.row.iter().copied());
        let amounts =
            amounts.filter(|_| self.order.run.prints_species || is_first || self.has_last_row);
        if let Some(amounts) = amounts {
            Layout::Network
                .row(&mut self.unwritten[1], self.row[..1].iter().chain(amounts).copied());
        }
        (self.row.len() + amounts.map_or(0, <[f64]>::len)) as u64
    }

    /// Leaves the final amounts and time in `state`. Returns false if the work ran out first.
    fn finish(
        &mut self,
        state: &mut State,
        work: &mut Work,
        results: &mut Results,
    ) -> Outcome<bool> {
        let observed = self.row[1..=state.script.observables.len()].to_vec();
        match &mut self.engine {
            Engine::Network(trajectory) => {
                let positions = state.species.network()?.positions.iter().copied();
                let amounts = positions.zip(trajectory.amounts().iter().copied());
                state.amounts = Amounts::after_run(amounts, observed);
                if let Some(name) = self.order.name.as_ref().filter(|_| self.order.run.prints_end) {
                    results.write(&format!("{name}_end.net"), state.network_text(Format::Net)?);
                }
            }
            Engine::Free(_) if !self.order.run.keeps_mixture => {}
            Engine::Free(run) => {
                let Some(found) = run.count_species(work) else { return Ok(false) };
                // Complexes that differ only in the numbers of their equal sites are one species.
                let mut merged = BTreeMap::new();
                for (species, count) in &found {
                    merged.entry(state.species.add(species)).or_insert((species, 0.0)).1 += count;
                }
                if let Some(name) = &self.order.name {
                    let line = |(it, count): &(&_, f64)| {
                        format!("{}  {count}\n", state.model().species_text(it))
                    };
                    let lines: String = merged.values().map(line).collect();
                    results.write(
                        &format!("{name}.species"),
                        format!("# Created by Bindery\n{lines}"),
                    );
                }
                let amounts = merged.into_iter().map(|(species, (_, count))| (species, count));
                state.amounts = Amounts::after_run(amounts, observed);
            }
        }
        state.time = Some(self.row[0]);
        Ok(true)
    }
}

/// Gives the solver the action's tolerances, unless the settings have their own. Returns those that
/// a steady state is held to.
fn tolerances(order: &mut Order, state: &mut State) -> Outcome<[f64; 2]> {
    let ([relative, absolute], [given_relative, given_absolute]) =
        (&order.run.tolerances, order.settings.tolerances()?);
    let relative = given_relative.or(state.optional(relative)?.map(|it| it.clamp(1e-13, 0.1)));
    let absolute =
        given_absolute.or(state.optional(absolute)?.filter(|it| (1e-100..1e100).contains(it)));
    order.settings.set_tolerances(relative, absolute);
    Ok([relative, absolute].map(|tolerance| tolerance.unwrap_or(USUAL_TOLERANCE)))
}

fn start_engine(
    order: &Order,
    start: f64,
    state: &mut State,
    results: &mut Results,
) -> Outcome<Engine> {
    let mut settings = RunSettings {
        start_time: Some(start),
        sampling: Sampling::Never,
        ..order.settings.clone()
    };
    let is_exact_on_network = order.method == Method::Network;
    let is_cut_short = is_exact_on_network && state.species.network()?.expansion.is_cut_short();
    if order.method != Method::Stochastic && !is_cut_short {
        settings.set_method(order.method);
        return state.trajectory(order.method, settings).map(Engine::Network);
    }
    if is_cut_short {
        let message = "`max_iter` has cut the network short, so this run is network-free";
        let hint = "BioNetGen would extend the network as it goes, with the same results; no `.cdat` is written";
        results.warn([Diagnostic::note(order.span, message).hint(hint)]);
    } else {
        settings.start_time = Some(start - state.optional(&order.run.lead_time)?.unwrap_or(0.0));
    }
    let amount =
        |at| (at, if is_exact_on_network { state.amount(at).round() } else { state.amount(at) });
    let present = (0..state.species.count()).map(amount);
    let model =
        state.species.model_from(present.filter(|it| it.1 != 0.0 || state.species.is_fixed(it.0)));
    let settings = RunSettings { parameters: state.parameters(), ..settings };
    Ok(Engine::Free(Box::new(FreeRun::start(model, &settings)?)))
}
