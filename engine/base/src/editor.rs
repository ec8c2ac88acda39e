//! What a language tells the editor.

use serde::{Deserialize, Serialize};

use crate::source::Span;

/// The role of a word, which decides its colour and its icon in a list of completions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Role {
    Comment,
    Keyword,
    Number,
    Text,
    Operator,
    /// An agent, species or process.
    Agent,
    /// A site or channel.
    Site,
    State,
    Bond,
    Variable,
    /// The name of a rule, module or query.
    Label,
    Function,
}

/// A coloured stretch of text, in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Highlight {
    pub start: u32,
    pub end: u32,
    pub role: Role,
}

/// What could be typed at the cursor. The editor filters the items by what is there already.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Completions {
    /// The partly typed word that an item replaces.
    pub replace: Span,
    pub items: Vec<Completion>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Completion {
    pub text: String,
    pub role: Role,
    pub detail: String,
}

/// The name under the cursor, for hovering and for going to its definition.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Symbol {
    pub span: Span,
    /// Shown as code, such as a signature.
    pub code: String,
    /// Shown as prose, such as an evaluated rate.
    pub detail: String,
    pub definition: Option<Span>,
}
