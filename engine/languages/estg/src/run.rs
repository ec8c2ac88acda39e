//! A simulation with its rows, files and panels.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::driver::{Driver, ExtraRows, Goal, Halt, Simulator, Work};
use bindery_base::language::Run;
use bindery_base::number::significant;
use bindery_base::run::{
    Column, ColumnKind, FileWrite, Limit, Output, Progress, RunSettings, Slice, Status, WriteMode,
};
use bindery_base::sampler::Sampler;
use bindery_base::scene::Scene;
use bindery_base::view::{View, ViewRequest};

use crate::export::{self, Lineages};
use crate::grammar::{Grammar, TIME_TITLE};
use crate::panels::Panels;
use crate::simulation::Simulation;
use crate::watch::Watcher;
use crate::{options, tree};

/// A stochastic run of a grammar.
pub struct EstgRun {
    pub simulation: Simulation,
    pub settings: RunSettings,
    /// The model's file name without its extension.
    pub stem: String,
    driver: Driver,
    has_reported_cut: bool,
    panels: Panels,
    watcher: Watcher,
}

/// The time, and a column of this kind for each species.
pub fn columns(grammar: &Grammar, kind: ColumnKind) -> Vec<Column> {
    let species =
        grammar.species.iter().map(|species| Column { name: species.title.clone(), kind });
    [Column { name: TIME_TITLE.into(), kind: ColumnKind::Time }]
        .into_iter()
        .chain(species)
        .collect()
}

impl EstgRun {
    /// A run of a simulation that has not begun.
    pub fn new(simulation: Simulation, settings: RunSettings, stem: String) -> Self {
        let sampler = Sampler::of_run(simulation.environment.time, &settings);
        let extra_rows = ExtraRows {
            at_start_past_limit: true,
            at_stop_or_failure: true,
            after_deadlock: false,
        };
        Self {
            driver: Driver::new(sampler, settings.limit, extra_rows),
            simulation,
            settings,
            stem,
            has_reported_cut: false,
            panels: Panels::default(),
            watcher: Watcher::default(),
        }
    }

    /// The time that has been reached, which is later than the last event at a limit.
    pub fn time(&self) -> f64 {
        self.driver.time(self.simulation.environment.time)
    }

    /// The time at which the run began.
    pub fn start_time(&self) -> f64 {
        self.settings.start_time.unwrap_or(0.0)
    }

    /// The trees so far, if they are recorded.
    pub fn lineages(&self) -> Option<Lineages<'_>> {
        let (tree, grammar) = (self.simulation.tree.as_ref()?, &*self.simulation.grammar);
        let run = self.settings.stream.saturating_add(1);
        Some(Lineages { tree, grammar, now: tree.cut_at.unwrap_or(self.time()), run })
    }

    /// The states of every individual that has lived, or of the living if the tree is incomplete.
    pub fn states_csv(&self) -> Result<String, Diagnostic> {
        match self.lineages().filter(|lineages| lineages.tree.cut_at.is_none()) {
            Some(lineages) => lineages.states(),
            None => export::living_states(&self.simulation),
        }
    }

    /// The name of the file of trees, if the run is to write one.
    fn newick_file(&self) -> Option<String> {
        options::wants_newick(&self.settings).then(|| format!("{}.newick", self.stem))
    }

    /// The name of the table of states, if the run is to write one.
    fn states_file(&self) -> Option<String> {
        self.settings.flag(options::STATES).then(|| format!("{}.states.csv", self.stem))
    }

    fn newick(&self, lineages: Lineages) -> Result<String, Diagnostic> {
        let founders: Vec<_> = lineages.tree.founders().collect();
        let mut text = String::new();
        if self.settings.flag(options::SEPARATE_TREES) {
            founders.chunks(1).try_for_each(|founder| lineages.newick(founder, &mut text))?;
        } else {
            lineages.newick(&founders, &mut text)?;
        }
        Ok(text)
    }

    /// Warns, once, that the tree has reached its limit.
    fn report_cut(&mut self, output: &mut Output) {
        if let Some(time) = self.simulation.tree.as_ref().and_then(|tree| tree.cut_at)
            && !std::mem::replace(&mut self.has_reported_cut, true)
        {
            let message = format!(
                "the lineage tree ends at time {}, at the limit of {} nodes, of {} values of \
                 states or of the available memory",
                significant(time, 6),
                tree::MAX_NODES,
                tree::MAX_VALUES
            );
            let hint = "the populations are not affected; the option `no-tree` records no tree";
            output.warnings.push(Diagnostic::warning(None, message).hint(hint));
        }
    }
}

impl Run for EstgRun {
    fn columns(&self) -> Vec<Column> {
        columns(&self.simulation.grammar, ColumnKind::Count)
    }

    fn advance(&mut self, slice: Slice, output: &mut Output) -> Status {
        let grammar = self.simulation.grammar.clone();
        let mut stepper = Stepper { simulation: &mut self.simulation, grammar: &grammar };
        let status = self.driver.advance(&mut stepper, slice, output);
        self.report_cut(output);
        status
    }

    /// Each founder costs at least one unit of work, so making them leaves none for an event.
    fn advance_watched(&mut self, slice: Slice, output: &mut Output) -> Status {
        self.watcher.expect_event(&self.simulation);
        let work = slice.work.min(self.simulation.missing_founders().into()).max(1);
        self.advance(Slice { work, ..slice }, output)
    }

    fn scene(&mut self) -> Option<Scene> {
        Some(self.watcher.scene(&self.simulation))
    }

    fn progress(&self) -> Progress {
        let Simulation { events, null_events, .. } = self.simulation;
        Progress { time: self.time(), events, null_events }
    }

    fn present_row(&mut self) -> Option<Vec<f64>> {
        let grammar = self.simulation.grammar.clone();
        let mut stepper = Stepper { simulation: &mut self.simulation, grammar: &grammar };
        Some(self.driver.present_row(&mut stepper))
    }

    fn set_limit(&mut self, limit: Option<Limit>) {
        self.settings.limit = limit;
        self.driver.set_limit(limit);
    }

    fn planned_files(&self) -> Vec<String> {
        [self.newick_file(), self.states_file()].into_iter().flatten().collect()
    }

    fn close(&mut self, output: &mut Output) {
        let newick = self.newick_file().zip(self.lineages());
        let newick = newick.map(|(name, lineages)| (name, self.newick(lineages)));
        let states = self.states_file().map(|name| (name, self.states_csv()));
        for (name, text) in newick.into_iter().chain(states) {
            let mode = WriteMode::Whole { event: self.simulation.events };
            match text {
                Ok(text) => output.files.push(FileWrite { name, bytes: text.into(), mode }),
                Err(warning) => output.warnings.push(warning),
            }
        }
    }

    fn panel(&mut self, request: &ViewRequest) -> Option<View> {
        let mut panels = std::mem::take(&mut self.panels);
        let view = panels.view(self, request);
        self.panels = panels;
        view
    }

    fn download(
        &mut self,
        request: &ViewRequest,
        name: &str,
    ) -> Option<Result<String, Diagnostic>> {
        let mut panels = std::mem::take(&mut self.panels);
        let file = panels.download(self, request, name);
        self.panels = panels;
        file
    }
}

/// A simulation as the driver sees it during one slice.
///
/// A step needs the grammar borrowed apart from the state. Cloning its `Arc` is slow while other
/// threads run the same model, so it is done once for a slice and not for a row.
struct Stepper<'a> {
    simulation: &'a mut Simulation,
    grammar: &'a Grammar,
}

impl Simulator for Stepper<'_> {
    fn advance(&mut self, goal: Goal, work: &mut Work, _: &mut Output) -> Result<Halt, Diagnostic> {
        let simulation = &mut *self.simulation;
        if let Some(fraction) = simulation.load(work)? {
            return Ok(Halt::Loading(fraction));
        }
        loop {
            match goal.halt_at(simulation.environment.time, simulation.events) {
                None | Some(Halt::Limit) if simulation.is_stopped => return Ok(Halt::Stopped),
                Some(halt) => return Ok(halt),
                None if work.is_spent() => return Ok(Halt::OutOfWork),
                None => {}
            }
            if let Some(halt) = goal.halt_before(simulation.next_time()?) {
                return Ok(halt);
            }
            simulation.step(self.grammar, work)?;
        }
    }

    fn write_row(&mut self, time: f64, rows: &mut Vec<f64>) -> u64 {
        rows.push(time);
        rows.extend(&self.simulation.environment.populations);
        1 + self.grammar.species.len() as u64 / 8
    }

    fn time(&self) -> f64 {
        self.simulation.environment.time
    }

    fn events(&self) -> u64 {
        self.simulation.events
    }

    fn next_change(&self) -> f64 {
        self.simulation.drawn_time().unwrap_or(self.time())
    }
}
