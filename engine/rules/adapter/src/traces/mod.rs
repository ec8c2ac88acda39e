//! Observes a run to record its events and to measure influence, and fills the Queries, Why and
//! Influence panels.

mod activities;
mod influence_panel;
mod queries_panel;
mod query_files;
mod recorder;
mod results;
mod tracking;
mod why_panel;

use bindery_base::diagnostic::{self, Diagnostic};
use bindery_base::form::{download, offer_rerun, panel_info};
use bindery_base::language::RunOption;
use bindery_base::run::{FileWrite, Output, RunSettings, WriteMode};
use bindery_base::source::SourceFile;
use bindery_base::view::{Action, Block, Pane, View, ViewInfo, ViewRequest, WHY};
use bindery_rules::{Model, Origin};
use bindery_sim::{Application, Observer, Request, State};

use activities::Activities;
pub use query_files::{check_queries, split_query_files};
use recorder::{MAX_RECORDING_MIB, Recorder, Recording};
pub use tracking::{story_series, story_summaries};

const RECORD: &str = "record";
const INFLUENCE: &str = "influence";

/// The number of steps that a panel reads in one request, before it reports its progress.
const WORK_PER_REQUEST: u64 = 250_000;

/// The run options that switch recording and measuring on.
pub fn options() -> [RunOption; 2] {
    let keep = format!("Keep up to {MAX_RECORDING_MIB} MiB of events for queries and stories.");
    let sum = "Sum how each rule changes the activity of the others.";
    [
        RunOption::flag(RECORD, "Record events", &keep),
        RunOption::flag(INFLUENCE, "Measure influence", sum),
    ]
}

/// The panels that this module fills.
pub fn panel_list() -> [ViewInfo; 3] {
    let queries = "Asks questions about the events of a run, such as how long a bond lasts.";
    let why = "Shows which events were needed for an observable to appear.";
    let influence = "Shows how the firing of each rule changed the activity of the others.";
    [
        panel_info("queries", "Queries", Pane::Results, queries),
        panel_info(WHY, "Why", Pane::Results, why),
        panel_info("influence", "Influence", Pane::Results, influence),
    ]
}

/// The observer of every run. It costs nothing while nothing is recorded or measured.
pub struct Tracer {
    recorder: Option<Recorder>,
    activities: Activities,
    queries: queries_panel::Panel,
    why: why_panel::Panel,
}

impl Tracer {
    pub fn new(model: &Model, settings: &RunSettings) -> Self {
        Self {
            recorder: Recorder::new(model, settings),
            activities: Activities::new(model, settings),
            queries: queries_panel::Panel::default(),
            why: why_panel::Panel::default(),
        }
    }

    /// Whether it records a trace, for which the run must number its agents.
    pub fn records(&self) -> bool {
        self.recorder.is_some()
    }

    /// The content of a panel of [`panel_list`], or `None` for any other.
    pub fn view(
        &mut self,
        request: &ViewRequest,
        state: &State,
        query_files: &[SourceFile],
    ) -> Option<View> {
        let recording = self.recorder.as_ref().and_then(Recorder::recording);
        Some(match (&request.id[..], recording) {
            ("influence", _) => influence_panel::view(request, &self.activities, state),
            ("queries" | WHY, None) => offer_rerun(
                "The events of this run were not kept. Recording repeats it exactly, from its seed.",
                "Record this run",
                RECORD,
                true,
            ),
            ("queries", Some(recording)) => self.queries.view(request, recording, query_files),
            (WHY, Some(recording)) => self.why.view(request, recording, state.model()),
            _ => return None,
        })
    }

    /// The file that one of those panels offers.
    pub fn download(
        &mut self,
        request: &ViewRequest,
        name: &str,
        state: &State,
        query_files: &[SourceFile],
    ) -> Option<Result<String, Diagnostic>> {
        let recording = self.recorder.as_ref().and_then(Recorder::recording);
        match &request.id[..] {
            "influence" => influence_panel::download(request, name, &self.activities, state),
            "queries" => Some(self.queries.download(request, name, recording?, query_files)),
            WHY => Some(self.why.download(request, name, recording?, state.model())),
            _ => None,
        }
    }
}

impl Observer for Tracer {
    fn is_listening(&self) -> bool {
        self.recorder.as_ref().is_some_and(Recorder::is_active) || self.activities.is_active()
    }

    fn follows_activities(&self) -> bool {
        self.activities.is_active()
    }

    fn applied(&mut self, application: Application, state: &State, output: &mut Output) {
        if let Some(recorder) = self.recorder.as_mut().filter(|recorder| recorder.is_active()) {
            recorder.applied(application, state, output);
        }
        if self.activities.is_active() {
            match state.model().rules[application.rule.at()].origin {
                Origin::Rule => self.activities.fired(application.rule, state, output),
                Origin::Effect => self.activities.refresh(state),
                Origin::Init => {}
            }
        }
    }

    fn values_set(&mut self, state: &State, output: &mut Output) {
        if let Some(recorder) = self.recorder.as_mut().filter(|recorder| recorder.is_active()) {
            recorder.values_set(state, output);
        }
        if self.activities.is_active() {
            self.activities.refresh(state);
        }
    }

    fn request(&mut self, request: Request, state: &State, output: &mut Output) {
        match request {
            Request::Influence { file, mode, on: true } => self.activities.start(file, mode, state),
            Request::Influence { file, on: false, .. } => self.activities.stop(file, state, output),
            Request::Track { what, on } => {
                if !self.recorder.as_mut().is_some_and(|it| it.track(what, on, state.model())) && on
                {
                    let message =
                        "`$TRACK` has no effect, since this run is not followed from its start";
                    let hint = "write the `$TRACK` in the model, and make a single run";
                    warn_once(output, Diagnostic::warning(None, message).hint(hint));
                }
            }
        }
    }

    fn close(&mut self, state: &State, output: &mut Output) {
        if let Some(recorder) = &mut self.recorder {
            recorder.close(state, output);
        }
        self.activities.close(state, output);
    }
}

fn warn_once(output: &mut Output, warning: Diagnostic) {
    if !output.warnings.contains(&warning) {
        output.warnings.push(warning);
    }
}

fn append(output: &mut Output, name: &str, bytes: Vec<u8>) {
    output.files.push(FileWrite { name: name.to_owned(), bytes, mode: WriteMode::Append });
}

fn write_whole(output: &mut Output, name: String, text: String, state: &State) {
    let mode = WriteMode::Whole { event: state.events() };
    output.files.push(FileWrite { name, bytes: text.into_bytes(), mode });
}

/// An entry of [`Block::Buttons`] that saves the file of this name.
fn download_button(label: &str, name: &str) -> (String, Action) {
    (label.into(), download(name))
}

/// A message in the style of a diagnostic, as a paragraph with a capital and a full stop.
fn sentence(message: &str) -> Block {
    Block::Paragraph(diagnostic::sentence(message))
}

/// A paragraph that says why the recording stopped before the run did, if it did.
fn truncation_notice(recording: &Recording) -> Option<Block> {
    recording.stop.as_ref().map(|stop| sentence(&stop.message))
}
