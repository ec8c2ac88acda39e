//! A simulation with its rows, files and panels.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::language::Run;
use bindery_base::number::significant;
use bindery_base::run::{
    Column, ColumnKind, Ending, FileWrite, Limit, Output, Progress, RunSettings, Slice, Status,
    WriteMode,
};
use bindery_base::sampler::Sampler;
use bindery_base::view::{View, ViewRequest};

use crate::export::{self, Lineages};
use crate::grammar::Grammar;
use crate::panels::Panels;
use crate::simulation::Simulation;
use crate::{options, tree};

pub struct EstgRun {
    pub simulation: Simulation,
    pub settings: RunSettings,
    /// The model's file name without its extension.
    pub stem: String,
    /// The time that has been reached, which is later than the last event at a limit.
    pub time: f64,
    sampler: Sampler,
    /// The time of the last row, and the number of events before it.
    last_row: Option<(f64, u64)>,
    has_reported_cut: bool,
    failure: Option<Diagnostic>,
    panels: Panels,
}

pub fn columns(grammar: &Grammar, kind: ColumnKind) -> Vec<Column> {
    let species = grammar.species.iter().map(|species| Column { name: species.name.clone(), kind });
    [Column { name: "Time".into(), kind: ColumnKind::Time }].into_iter().chain(species).collect()
}

impl EstgRun {
    pub fn new(simulation: Simulation, settings: RunSettings, stem: String) -> Self {
        let time = simulation.environment.time;
        Self {
            sampler: Sampler::new(time, settings.sampling, settings.limit),
            simulation,
            settings,
            stem,
            time,
            last_row: None,
            has_reported_cut: false,
            failure: None,
            panels: Panels::default(),
        }
    }

    pub fn start_time(&self) -> f64 {
        self.settings.start_time.unwrap_or(0.0)
    }

    pub fn lineages(&self) -> Option<Lineages<'_>> {
        let (tree, grammar) = (self.simulation.tree.as_ref()?, &*self.simulation.grammar);
        let run = self.settings.stream.saturating_add(1);
        Some(Lineages { tree, grammar, now: tree.cut_at.unwrap_or(self.time), run })
    }

    pub fn states_csv(&self) -> Result<String, Diagnostic> {
        match self.lineages().filter(|lineages| lineages.tree.cut_at.is_none()) {
            Some(lineages) => lineages.states(),
            None => export::living_states(&self.simulation),
        }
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

    fn simulate(&mut self, mut work: u64, output: &mut Output) -> Result<Status, Diagnostic> {
        if let Some(fraction) = self.simulation.load(&mut work)? {
            return Ok(Status::Loading(fraction));
        }
        if self.last_row.is_none()
            && let Some(time) = self.sampler.take_time(self.time)
        {
            self.write_row(time, output);
        }
        let grammar = self.simulation.grammar.clone();
        loop {
            if self.sampler.take_event(self.simulation.events) {
                self.write_row(self.time, output);
            }
            if self.simulation.is_stopped {
                self.write_last_row(output);
                return Ok(Status::Finished(Ending::Stopped));
            }
            let end = match self.settings.limit {
                Some(Limit::Time(end)) => end,
                Some(Limit::Events(end)) if self.simulation.events >= end => {
                    return Ok(Status::Finished(Ending::Limit));
                }
                _ => f64::INFINITY,
            };
            if work == 0 {
                return Ok(Status::Running);
            }
            let next = self.simulation.next_time()?;
            if next.min(end).is_finite()
                && !self.pass_time(next.min(end), next > end, &mut work, output)
            {
                return Ok(Status::Running);
            }
            if next.is_infinite() {
                return Ok(Status::Finished(Ending::Deadlock));
            } else if next > end {
                return Ok(Status::Finished(Ending::Limit));
            }
            self.simulation.step(&grammar, &mut work)?;
        }
    }

    /// Writes the rows up to a time and moves there. Gives false if the work ran out first.
    #[inline]
    fn pass_time(
        &mut self,
        until: f64,
        is_limit: bool,
        work: &mut u64,
        output: &mut Output,
    ) -> bool {
        while (is_limit || until >= self.sampler.next_time())
            && let Some(time) = self.sampler.take_time(until)
        {
            self.write_row(time, output);
            self.time = self.time.max(time.min(until));
            *work = work.saturating_sub(1 + self.simulation.living.len() as u64 / 8);
            if *work == 0 {
                return false;
            }
        }
        self.time = self.time.max(until);
        true
    }

    fn write_row(&mut self, time: f64, output: &mut Output) {
        output.rows.push(time);
        output.rows.extend(&self.simulation.environment.populations);
        self.last_row = Some((time, self.simulation.events));
    }

    /// A run that ends between two rows gets one more, so that its final state is not lost.
    fn write_last_row(&mut self, output: &mut Output) {
        if self.last_row.is_some_and(|last| last < (self.time, self.simulation.events)) {
            self.write_row(self.time, output);
        }
    }

    fn report_cut(&mut self, output: &mut Output) {
        if let Some(time) = self.simulation.tree.as_ref().and_then(|tree| tree.cut_at)
            && !std::mem::replace(&mut self.has_reported_cut, true)
        {
            let message = format!(
                "the lineage tree ends at time {}, at the limit of {} nodes or {} values of states",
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
        if let Some(failure) = &self.failure {
            return Status::Failed(failure.clone());
        }
        let status = self.simulate(slice.work.max(1), output);
        self.report_cut(output);
        status.unwrap_or_else(|failure| {
            self.write_last_row(output);
            Status::Failed(self.failure.insert(failure).clone())
        })
    }

    fn progress(&self) -> Progress {
        let Simulation { events, null_events, .. } = self.simulation;
        Progress { time: self.time, events, null_events }
    }

    fn set_limit(&mut self, limit: Option<Limit>) {
        self.settings.limit = limit;
    }

    fn close(&mut self, output: &mut Output) {
        let newick = self.lineages().filter(|_| options::wants_newick(&self.settings));
        let newick = newick.map(|lineages| ("newick", self.newick(lineages)));
        let states = self.settings.flag(options::STATES).then(|| ("states.csv", self.states_csv()));
        for (extension, text) in newick.into_iter().chain(states) {
            let name = format!("{}.{extension}", self.stem);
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
