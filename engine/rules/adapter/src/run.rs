//! A run of a rule-based model, as the page and the command line see it.

use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::language::Run;
use bindery_base::mixture::Mixture;
use bindery_base::parameters::unknown_curve;
use bindery_base::run::{Column, Limit, Output, Progress, RunSettings, Slice, Status};
use bindery_base::scene::Scene;
use bindery_base::source::SourceFile;
use bindery_base::view::{View, ViewRequest};
use bindery_rules::{FileKind, Model, NamedFile, NetworkBounds, RulePlot};
use bindery_sim::{DEADLOCK_FILE, Simulation};

use crate::TypedInput;
use crate::model::RuleModel;
use crate::panels::{self, SnapshotCache};
use crate::traces::{Tracer, story_series, story_summaries};

/// A run with the method `stochastic`, which follows each agent.
pub struct RuleRun {
    /// The model that is run.
    pub model: Arc<RuleModel>,
    /// What the run was started with.
    pub settings: RunSettings,
    /// The mixture and its events.
    pub simulation: Simulation,
    /// The current mixture, as far as the Snapshot panel has counted it.
    pub(crate) snapshot: SnapshotCache,
    /// The queries that the Queries panel offers.
    pub(crate) query_files: Vec<SourceFile>,
    /// Handed over in the first slice.
    warnings: Vec<Diagnostic>,
}

impl RuleRun {
    /// Starts a run, whatever method the settings name.
    pub fn start(model: Arc<RuleModel>, settings: &RunSettings) -> Result<Self, Diagnostic> {
        let mut simulation = Simulation::new(model.checked.clone(), model.program(), settings)?;
        simulation.plot_rules(rule_plots(&model.checked, settings)?);
        let tracer = Tracer::new(&model.checked, settings);
        if tracer.records() {
            simulation.state_mut().number_agents();
        }
        simulation.set_observer(Box::new(tracer));
        let mut warnings = match &settings.parameters[..] {
            [] => Vec::new(),
            parameters => model.checked.rounding_warnings(Some(parameters)),
        };
        if model.checked.settings.network_bounds != NetworkBounds::default() {
            let message =
                "the limits of `generate_network` only bound the network, and not this run";
            let hint = "the methods `ode`, `network` and `leap` keep to them";
            warnings.push(Diagnostic::warning(None, message).hint(hint));
        }
        if settings.starts_paused() {
            let input = typed_input(&model)?;
            simulation.pause_when(input.always, input.condition)?;
        }
        let query_files = model.query_files.clone();
        Ok(Self {
            model,
            settings: settings.clone(),
            simulation,
            snapshot: SnapshotCache::Empty,
            query_files,
            warnings,
        })
    }
}

fn typed_input(model: &RuleModel) -> Result<TypedInput, Diagnostic> {
    model.syntax.typed_input().ok_or_else(|| {
        let language = model.checked.notation.name();
        Diagnostic::error(None, format!("{language} has no interventions and no pause conditions"))
    })
}

/// The columns about rules that the settings ask for.
pub fn rule_plots(model: &Model, settings: &RunSettings) -> Result<Vec<RulePlot>, Diagnostic> {
    let mut all = None;
    let find = |name: &str| {
        let all = all.get_or_insert_with(|| model.rule_plots());
        let found = all.iter().find(|plot| plot.name == name).cloned();
        found.ok_or_else(|| unknown_curve(name, all.iter().map(|plot| plot.name.as_str())))
    };
    settings.extra_curves().map(find).collect()
}

impl Run for RuleRun {
    fn columns(&self) -> Vec<Column> {
        self.simulation.columns()
    }

    fn advance(&mut self, slice: Slice, output: &mut Output) -> Status {
        self.snapshot = SnapshotCache::Empty;
        output.warnings.append(&mut self.warnings);
        self.simulation.advance(slice, output)
    }

    fn advance_watched(&mut self, slice: Slice, output: &mut Output) -> Status {
        self.snapshot = SnapshotCache::Empty;
        output.warnings.append(&mut self.warnings);
        self.simulation.advance_watched(slice, output)
    }

    fn scene(&mut self) -> Option<Scene> {
        Some(self.simulation.scene())
    }

    fn progress(&self) -> Progress {
        self.simulation.progress()
    }

    fn present_row(&mut self) -> Option<Vec<f64>> {
        Some(self.simulation.present_row())
    }

    fn mixture(&mut self) -> Option<Mixture> {
        Some(panels::mixture(self))
    }

    fn set_limit(&mut self, limit: Option<Limit>) {
        self.simulation.set_limit(limit);
    }

    fn takes_interventions(&self) -> bool {
        self.model.syntax.typed_input().is_some()
    }

    fn intervene(&mut self, text: &str, output: &mut Output) -> Result<(), Diagnostic> {
        self.snapshot = SnapshotCache::Empty;
        self.simulation.intervene(text, typed_input(&self.model)?.effects, output)
    }

    fn pause_when(&mut self, condition: &str) -> Result<(), Diagnostic> {
        self.simulation.pause_when(condition, typed_input(&self.model)?.condition)
    }

    /// A model's text can set the seed but not the stream, so only run 0 of an ensemble can be
    /// written.
    fn replay(&self) -> Option<String> {
        (self.settings.stream == 0).then(|| self.model.syntax.replay(self))?
    }

    fn planned_files(&self) -> Vec<String> {
        let (model, trace) = (&self.model.checked, self.settings.trace_file());
        let named = model.named_files().into_iter();
        let named = named.filter(|file| file.kind != FileKind::Trace || trace.is_none());
        let deadlock = model.settings.dump_if_deadlocked.then_some(DEADLOCK_FILE);
        let mut names: Vec<String> = named.map(|file| file.name).collect();
        names.extend(trace.into_iter().chain(deadlock).map(str::to_owned));
        names.extend(story_summaries(model));
        names.sort_unstable();
        names.dedup();
        names
    }

    fn planned_series(&self) -> Vec<[String; 2]> {
        story_series(&self.model.checked)
    }

    fn is_snapshot(&self, name: &str) -> bool {
        let is_named = |file: &NamedFile| file.kind == FileKind::Snapshot && file.name == name;
        self.simulation.is_snapshot(name)
            || name == DEADLOCK_FILE
            || self.model.checked.named_files().iter().any(is_named)
    }

    fn close(&mut self, output: &mut Output) {
        self.simulation.close(output);
    }

    fn set_companions(&mut self, files: Vec<SourceFile>) {
        self.query_files = files;
    }

    fn panel(&mut self, request: &ViewRequest) -> Option<View> {
        panels::of_run(self, request)
    }

    fn download(
        &mut self,
        request: &ViewRequest,
        name: &str,
    ) -> Option<Result<String, Diagnostic>> {
        panels::download_of_run(self, request, name)
    }
}
