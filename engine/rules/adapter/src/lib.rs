//! Makes a checked rule-based model into the `Model` and the `Run` that the page and the command
//! line use, whichever language it was written in.
//!
//! [`RuleModel`] has the methods, the exports and the panels. What depends on the text of a language
//! comes from its [`Syntax`]. What is only printed follows the model's `Notation`.

pub mod kasa;
mod methods;
mod model;
mod panels;
mod run;
mod traces;

use bindery_rules::{Effect, Formula};
use bindery_sim::CheckTyped;

pub use model::RuleModel;
pub use panels::rule_text::{describe_rate, rule_at};
pub use run::RuleRun;
pub use traces::{check_queries, split_query_files};

/// The parts of running a model that read or write the text of its language. A language may have
/// none of them.
pub trait Syntax: Send + Sync {
    /// How to read what is typed into a paused run.
    fn typed_input(&self) -> Option<TypedInput> {
        None
    }

    /// A model that repeats this run up to now.
    fn replay(&self, _run: &RuleRun) -> Option<String> {
        None
    }

    /// The model's own text in the newest version of the language.
    fn newest_text(&self, _model: &RuleModel) -> Option<String> {
        None
    }
}

/// The [`Syntax`] of a language that has none of those parts.
pub struct NoSyntax;

impl Syntax for NoSyntax {}

/// The readers of what is typed into a paused run.
#[derive(Clone, Copy)]
pub struct TypedInput {
    /// Reads an intervention.
    pub effects: CheckTyped<Vec<Effect>>,
    /// Reads a condition on which to pause.
    pub condition: CheckTyped<Formula>,
    /// The text of a condition that always holds.
    pub always: &'static str,
}
