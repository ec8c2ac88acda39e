//! What a language tells the editor.

use serde::{Deserialize, Serialize};

use crate::source::Span;

/// The role of a word, which decides its colour and its icon in a list of completions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Role {
    /// A comment.
    Comment,
    /// A reserved word or a directive.
    Keyword,
    /// A number.
    Number,
    /// Text in quotes.
    Text,
    /// An operator or an arrow.
    Operator,
    /// An agent, species or process.
    Agent,
    /// A site or channel.
    Site,
    /// The internal state of a site.
    State,
    /// The binding state of a site.
    Bond,
    /// A variable or a constant.
    Variable,
    /// The name of a rule, module or query.
    Label,
    /// A built-in function.
    Function,
}

/// A coloured stretch of text, in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Highlight {
    /// The offset of its first byte.
    pub start: u32,
    /// The offset after its last byte.
    pub end: u32,
    /// What the text is.
    pub role: Role,
}

/// What could be typed at the cursor. The editor filters the items by what is there already.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Completions {
    /// The partly typed word that an item replaces.
    pub replace: Span,
    /// The suggestions.
    pub items: Vec<Completion>,
}

/// One suggestion.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Completion {
    /// What is inserted.
    pub text: String,
    /// What kind of word it is.
    pub role: Role,
    /// A short description that is shown beside it.
    pub detail: String,
}

/// The name under the cursor, for hovering and for going to its definition.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Symbol {
    /// The name itself.
    pub span: Span,
    /// Shown as code, such as a signature.
    pub code: String,
    /// Shown as prose, such as an evaluated rate.
    pub detail: String,
    /// Where it is defined, if that is in the model's text.
    pub definition: Option<Span>,
}

/// A declaration or a rule, for a list that leads to each.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct OutlineEntry {
    /// The heading that it is listed under, such as `Rules`.
    pub group: String,
    /// Its name, or the start of its text if it has none.
    pub name: String,
    /// Where it is.
    pub span: Span,
}

impl OutlineEntry {
    /// An entry whose name is put on one line, and shortened if it is long.
    pub fn new(group: &str, name: &str, span: Span) -> Self {
        let start: String = name.chars().take(200).collect();
        Self { group: group.to_owned(), name: crate::editor_help::on_one_line(&start), span }
    }
}
