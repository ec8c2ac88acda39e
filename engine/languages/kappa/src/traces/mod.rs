//! Follows a run to record it and to measure influence, and fills the panels that ask about it.

mod activities;
mod influence_panel;
mod queries_panel;
mod query_files;
mod recorder;
mod results;
mod subject;
mod tracking;
mod why_panel;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::language::RunOption;
use bindery_base::run::{FileWrite, Output, RunSettings, WriteMode};
use bindery_base::source::SourceFile;
use bindery_base::view::{Action, Block, Control, Pane, View, ViewInfo, ViewRequest, WHY};
use bindery_rules::{Model, Origin};
use bindery_sim::{Application, Observer, Request, State};

use activities::Activities;
pub use query_files::{KappaQueries, check_queries, set_aside};
use recorder::{RECORDING_MIB, Recorder, Recording};
pub use subject::trace_pattern;

const RECORD: &str = "record";
const INFLUENCE: &str = "influence";

/// The steps that a panel reads before it shows its progress.
const WORK_PER_VIEW: u64 = 250_000;

pub fn options() -> [RunOption; 2] {
    let flag = |key: &str, label: &str, help: String| RunOption {
        key: key.into(),
        label: label.into(),
        help,
        choices: Vec::new(),
    };
    [
        flag(
            RECORD,
            "Record events",
            format!("Keep up to {RECORDING_MIB} MiB of events for queries and stories."),
        ),
        flag(
            INFLUENCE,
            "Measure influence",
            "Sum how each rule changes the activity of the others.".into(),
        ),
    ]
}

pub fn views() -> [ViewInfo; 3] {
    let info = |id: &str, title: &str, about: &str| ViewInfo {
        id: id.into(),
        title: title.into(),
        pane: Pane::Results,
        follows_cursor: false,
        is_live: false,
        about: about.into(),
    };
    [
        info(
            "queries",
            "Queries",
            "Asks questions about the events of a run, such as how long a bond lasts.",
        ),
        info(WHY, "Why", "Shows which events were needed for an observable to appear."),
        info(
            "influence",
            "Influence",
            "Shows how the firing of each rule changed the activity of the others.",
        ),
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

    /// Nothing if the panel is none of [`views`].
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
            ),
            ("queries", Some(recording)) => self.queries.view(request, recording, query_files),
            (WHY, Some(recording)) => self.why.view(request, recording, state.model()),
            _ => return None,
        })
    }
}

impl Observer for Tracer {
    fn is_listening(&self) -> bool {
        self.recorder.as_ref().is_some_and(Recorder::is_active) || self.activities.is_active()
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

fn offer_rerun(explanation: &str, label: &str, option: &str) -> View {
    let rerun = Action::Rerun { key: option.into(), value: "true".into() };
    View::of(vec![
        Block::Paragraph(explanation.into()),
        Block::Buttons(vec![(label.into(), rerun)]),
    ])
}

/// Adds a choice among values with labels, and gives the place of the chosen one. Without a valid
/// value in the request, that is the first.
fn choose(
    view: &mut View,
    request: &ViewRequest,
    [key, label]: [&str; 2],
    choices: impl IntoIterator<Item = (impl Into<String>, impl Into<String>)>,
) -> usize {
    let choices: Vec<(String, String)> =
        choices.into_iter().map(|it| (it.0.into(), it.1.into())).collect();
    let place = choices.iter().position(|it| Some(&it.0[..]) == request.control(key)).unwrap_or(0);
    if let Some((value, _)) = choices.get(place).cloned() {
        view.controls.push(Control::Choice {
            key: key.into(),
            label: label.into(),
            choices,
            value,
        });
    }
    place
}

fn download(label: &str, name: &str) -> (String, Action) {
    (label.into(), Action::Download { name: name.into() })
}

/// A message, which starts in lower case and has no full stop, as a paragraph.
fn sentence(message: &str) -> Block {
    let mut rest = message.chars();
    let first: String = rest.next().into_iter().flat_map(char::to_uppercase).collect();
    let stop = if message.ends_with('?') { "" } else { "." };
    Block::Paragraph(format!("{first}{}{stop}", rest.as_str()))
}

fn problem(error: &Diagnostic) -> Block {
    sentence(&error.hint.as_ref().map_or(error.to_string(), |hint| format!("{error}; {hint}")))
}

/// Says so if the recording stopped before the run did.
fn cap_notice(recording: &Recording) -> Option<Block> {
    recording.stop.as_ref().map(|stop| sentence(&stop.message))
}
