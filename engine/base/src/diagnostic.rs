//! One kind of message for every language.
//!
//! The message says what is wrong in the modeller's words, and the hint what to write instead.
//! Both start in lower case and end without a full stop.

use std::fmt;
use std::ops::{Deref, DerefMut};

use serde::{Deserialize, Serialize};

use crate::source::{Edit, Span};

/// How much a diagnostic matters. Later variants matter more.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Severity {
    /// Information that needs no action.
    Note,
    /// Text that can have no effect, which the editor greys.
    Unused,
    /// The model runs, but may not mean what was intended.
    Warning,
    /// The model cannot run, or the run cannot go on.
    Error,
}

/// A problem or remark. It is one pointer wide, so a `Result` that may hold one stays small.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Diagnostic(Box<Content>);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
struct Content {
    details: Details,
    /// The fix is likely, but a person has to choose it. Only the engine needs to know.
    #[serde(skip)]
    is_guess: bool,
}

/// The fields of a [`Diagnostic`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Details {
    /// How much it matters.
    pub severity: Severity,
    /// The text could not be parsed. The command line has an exit status for this.
    pub is_syntax: bool,
    /// The text that it is about, if there is a place to point to.
    pub span: Option<Span>,
    /// What is wrong.
    pub message: String,
    /// What to write or do instead.
    pub hint: Option<String>,
    /// Other places that matter, such as an earlier definition.
    pub related: Vec<(Span, String)>,
    /// A correction that can be applied as it is.
    pub fix: Option<Fix>,
}

/// A correction that is sure enough to be applied with one click.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Fix {
    /// The label of the button that applies it.
    pub title: String,
    /// The changes to the text. They do not overlap.
    pub edits: Vec<Edit>,
}

impl Diagnostic {
    /// A diagnostic with no hint, related place or fix.
    pub fn new(severity: Severity, span: Option<Span>, message: String) -> Self {
        let (hint, related, fix) = (None, Vec::new(), None);
        let details = Details { severity, is_syntax: false, span, message, hint, related, fix };
        Self(Box::new(Content { details, is_guess: false }))
    }

    /// An error, at a place or at `None`.
    pub fn error(span: impl Into<Option<Span>>, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, span.into(), message.into())
    }

    /// An error in text that could not be parsed.
    pub fn syntax(span: Span, message: impl Into<String>) -> Self {
        let mut error = Self::error(span, message);
        error.is_syntax = true;
        error
    }

    /// A warning, at a place or at `None`.
    pub fn warning(span: impl Into<Option<Span>>, message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, span.into(), message.into())
    }

    /// A note, at a place or at `None`.
    pub fn note(span: impl Into<Option<Span>>, message: impl Into<String>) -> Self {
        Self::new(Severity::Note, span.into(), message.into())
    }

    /// Sets the advice on what to do.
    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.0.details.hint = Some(hint.into());
        self
    }

    /// Adds another place that matters, with a few words on why.
    pub fn related(mut self, span: Span, label: impl Into<String>) -> Self {
        self.0.details.related.push((span, label.into()));
        self
    }

    /// Offers to put `text` in the place of `span`.
    pub fn fix(mut self, title: impl Into<String>, span: Span, text: impl Into<String>) -> Self {
        let edits = vec![Edit { span, text: text.into() }];
        self.0.details.fix = Some(Fix { title: title.into(), edits });
        self
    }

    /// Like [`Diagnostic::fix`], for a correction that is only likely.
    pub fn guess(self, title: impl Into<String>, span: Span, text: impl Into<String>) -> Self {
        let mut diagnostic = self.fix(title, span, text);
        diagnostic.mark_as_guess();
        diagnostic
    }

    /// Keeps the fix on offer, but out of [`Diagnostic::sure_fix`].
    pub fn mark_as_guess(&mut self) {
        self.0.is_guess = self.fix.is_some();
    }

    /// The fix, if it can be applied without asking. It is that of an error, and is no guess. A
    /// diagnostic that has been serialised does not remember which fixes are guesses.
    pub fn sure_fix(&self) -> Option<&Fix> {
        self.fix.as_ref().filter(|_| self.is_error() && !self.0.is_guess)
    }

    /// If one of the `known` names is near to the misspelt `name`, suggests it and offers it as a
    /// fix for `span`. Otherwise the hint stays as it is. The fix is a guess, unless it is the only
    /// known name that differs in case alone.
    pub fn suggest<'a>(
        self,
        name: &str,
        span: Span,
        known: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        let known: Vec<&str> = known.into_iter().collect();
        let Some(near) = nearest(name, known.iter().copied()) else { return self };
        let lower = name.to_lowercase();
        let is_sure = near.to_lowercase() == lower
            && known.iter().all(|&other| other == near || other.to_lowercase() != lower);
        let offer = if is_sure { Self::fix } else { Self::guess };
        offer(self.hint(format!("did you mean `{near}`?")), format!("Change to {near}"), span, near)
    }

    /// Like [`Diagnostic::suggest`], but offers no fix. It is for a name that cannot be edited in
    /// place, such as one on the command line.
    pub fn suggest_name<'a>(self, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        match nearest(name, known) {
            Some(near) => self.hint(format!("did you mean `{near}`?")),
            None => self,
        }
    }

    /// The message and the hint on one line.
    pub fn with_hint(&self) -> String {
        match &self.hint {
            Some(hint) => format!("{self}; {hint}"),
            None => self.to_string(),
        }
    }

    /// Whether the severity is [`Severity::Error`].
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

impl Deref for Diagnostic {
    type Target = Details;

    fn deref(&self) -> &Details {
        &self.0.details
    }
}

impl DerefMut for Diagnostic {
    fn deref_mut(&mut self) -> &mut Details {
        &mut self.0.details
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Diagnostic {}

/// A message with a capital and a full stop. One that starts with a file's name keeps its case.
pub fn sentence(message: &str) -> String {
    let first_word = message.split(' ').next().unwrap_or_default();
    let mut sentence = format!("{message}{}", if message.ends_with('?') { "" } else { "." });
    if first_word.bytes().all(|byte| byte.is_ascii_lowercase()) {
        sentence[..1].make_ascii_uppercase();
    }
    sentence
}

/// The known name that a misspelt one most likely stands for.
pub fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST_COMPARED: usize = 100;
    let length = name.chars().count();
    if length > LONGEST_COMPARED {
        return None;
    }
    let allowed = (length + 1) / 3;
    let lower = name.to_lowercase();
    known
        .into_iter()
        .filter(|other| *other != name && other.chars().count().abs_diff(length) <= allowed)
        .map(|other| (strsim::osa_distance(&lower, &other.to_lowercase()), other))
        .filter(|&(distance, _)| distance <= allowed)
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, other)| other)
}

#[cfg(test)]
mod tests {
    use super::nearest;

    #[test]
    fn near_names_are_suggested_and_far_ones_are_not() {
        let known = ["Kinase", "Substrate", "B"];
        assert_eq!(nearest("Kinsae", known), Some("Kinase"));
        assert_eq!(nearest("b", known), Some("B"));
        assert_eq!(nearest("Q", known), None);
    }
}
