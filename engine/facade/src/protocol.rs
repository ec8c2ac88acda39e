//! The messages between the page and a worker. Each [`Request`] gets one [`Reply`], in order.
//!
//! The page pulls: a run only moves when it is asked to [`Request::Advance`], so a slow page is
//! never flooded, and pausing is a matter of not asking.
//!
//! [`Request`] and [`Reply`] are closed lists, so that programs can match on them. [`Call`] and
//! [`Answer`] hold them together with all other messages, and may grow.

use std::ops::Range;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::editor::{Completions, Highlight, Symbol};
use bindery_base::language::{Parameter, RunOption};
use bindery_base::run::{
    Column, Curve, Limit, Progress, RunDefaults, RunSettings, Status, WriteMode,
};
use bindery_base::source::{Position, SourceFile};
use bindery_base::view::{View, ViewInfo, ViewRequest};
use serde::{Deserialize, Serialize};

use crate::experiment::{Plan, Results};

/// Any message to a worker.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Call {
    /// Is answered with an [`Answer::Reply`].
    Request(Request),
    /// Asks how to draw the columns of the run.
    Curves,
    /// Gives the run the present text of the files that only ask about the model, such as queries.
    SetCompanions(Vec<SourceFile>),
    /// Asks the model for the file of this name, which the panel offers.
    ModelDownload(ViewRequest, String),
    /// Asks the run for the file of this name, which the panel offers.
    RunDownload(ViewRequest, String),
}

/// Any message from a worker.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Answer {
    /// The reply to a [`Request`]. Any call can also get [`Reply::Done`] or [`Reply::Refused`].
    Reply(Reply),
    /// One for each column of the run.
    Curves(Vec<Curve>),
    /// The text of a file, or nothing if the one who was asked does not have the panel.
    Download(Option<String>),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Request {
    /// Sets the files that later requests are about. A run that has started is not disturbed.
    Load(Vec<SourceFile>),
    Check,
    Lint,
    /// Colours these bytes of a file, or of a part of one, that need not be loaded.
    Highlight(SourceFile, Range<u32>),
    Complete(Position),
    Symbol(Position),
    ModelView(ViewRequest),
    Export(String, RunSettings),
    /// Replaces the run. If that fails, the old run stays.
    Start(RunSettings),
    /// Simulates for a moment. Does nothing once the run has paused or ended by itself.
    Advance,
    /// Lets a run that paused or ended go on, to this limit.
    Resume(Option<Limit>),
    /// Like `Advance`, but no further than the next event.
    Step,
    Intervene(String),
    PauseWhen(String),
    Replay,
    RunView(ViewRequest),
    /// Takes on some jobs of an experiment.
    Assign(Plan, Range<u64>),
    /// Works on those jobs for a moment.
    Work,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Reply {
    Done,
    Refused(Diagnostic),
    Checked(Checked),
    Findings(Vec<Diagnostic>),
    Colours(Colours),
    Completions(Option<Completions>),
    Symbol(Option<Symbol>),
    View(Option<View>),
    Text(String),
    Started(Started),
    Batch(Batch),
    /// The results of the jobs that ended, and the number of jobs that are left.
    Worked(Results, u64),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Checked {
    pub language_id: String,
    /// The extensions of files that ask about the model and are no part of it, such as queries.
    pub companion_extensions: Vec<String>,
    pub diagnostics: Vec<Diagnostic>,
    /// Present exactly when no diagnostic is an error.
    pub model: Option<Outline>,
}

/// What the page needs to know of a model.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Outline {
    pub parameters: Vec<Parameter>,
    pub defaults: RunDefaults,
    pub options: Vec<RunOption>,
    pub views: Vec<ViewInfo>,
    pub export_formats: Vec<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Colours {
    pub highlights: Vec<Highlight>,
    pub line_comment: Option<String>,
    pub block_comment: Option<(String, String)>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Started {
    pub columns: Vec<Column>,
    pub takes_interventions: bool,
}

/// What a run produced since the last batch, and where it stands.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Batch {
    /// Whole rows, one after another. They cross beside the message, as a transferred array.
    #[serde(skip)]
    pub rows: Vec<f64>,
    pub printed: String,
    pub files: Vec<Written>,
    pub warnings: Vec<Diagnostic>,
    pub status: Status,
    pub progress: Progress,
    /// The time spent simulating so far, without building the initial state.
    pub seconds: f64,
    /// Whether [`Request::Resume`] would lead anywhere.
    pub can_resume: bool,
}

/// A [`bindery_base::run::FileWrite`] whose bytes cross in one piece.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Written {
    pub name: String,
    #[serde(with = "serde_bytes")]
    pub bytes: Vec<u8>,
    pub mode: WriteMode,
}
