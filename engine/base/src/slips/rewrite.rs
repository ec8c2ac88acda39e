//! Slips as tables of patterns.
//!
//! A pattern is a list of elements. An element lists its choices with spaces between them, and
//! each choice is a spelling or one of these:
//!
//! | Choice | Matches |
//! | --- | --- |
//! | `NAME`, `NUMBER`, `LABEL`, `TEXT` | a word of that [`Kind`] |
//! | `FRACTION` | a number that is not whole |
//! | `SPECIES`, `DEFINED`, `UNKNOWN` | a name that the file uses for a species, for a value, or for neither |
//! | `PARENS`, `BRACKETS`, `BRACES` | `(...)`, `[...]`, `{...}` |
//! | `CALL` | a name with `(...)` after it |
//! | `VALUE` | a number, a name, a label, a call or `(...)`, perhaps after a minus |
//! | `DECIMAL_COMMA` | digits, a comma and digits, without spaces |
//! | `ARROW`, `NOTHING` | any arrow, and any way to write "no species" |
//! | `ANY` | as few words and whole brackets as will do, but at least one |
//! | `START`, `END`, `ERROR` | no word: the start of the line, its end, and the start of the error |
//!
//! An element that starts with `MAYBE` can be absent. One that starts with `AT` or `NOT` takes no
//! word, and holds if one of its choices comes next, or if none does.
//!
//! In the texts of a rewrite, `$2` stands for what the element with the index 2 has matched, and
//! `#2` for the same without its quotes or brackets.

use std::ops::Range;

use super::Slip;
use super::line::{Line, inside};
use super::words::Kind;

/// A kind of slip and its correction.
pub struct Rewrite {
    pattern: &'static [&'static str],
    /// The first and the last of some elements, and the text that takes their place.
    changes: &'static [(usize, usize, &'static str)],
    message: &'static str,
    advice: Option<&'static str>,
}

/// A slip that is sure.
pub const fn rewrite(
    pattern: &'static [&'static str],
    changes: &'static [(usize, usize, &'static str)],
    message: &'static str,
) -> Rewrite {
    Rewrite { pattern, changes, message, advice: None }
}

impl Rewrite {
    /// The same slip with this hint and no fix.
    pub const fn unsure(self, advice: &'static str) -> Self {
        Self { advice: Some(advice), ..self }
    }
}

impl Line<'_> {
    /// The first slip of the table that matches at the error.
    pub fn rewritten(&self, table: &[Rewrite]) -> Option<Slip> {
        table.iter().find_map(|rewrite| {
            let parts = self.indices().find_map(|start| {
                let mut parts = Vec::new();
                let end = self.match_from(start, rewrite.pattern, &mut parts)?;
                self.is_error_near(start..end).then_some(parts)
            })?;
            let words = |&(first, last, _): &(usize, usize, _)| parts[first].start..parts[last].end;
            let edit = |change: &(usize, usize, &str)| {
                self.edit(parts[change.0].start..parts[change.1].end, &self.fill(change.2, &parts))
            };
            let shown = rewrite.changes.iter().map(words).find(|words| !words.is_empty());
            Some(Slip {
                span: self.span(shown.unwrap_or(parts[0].start..parts[parts.len() - 1].end)),
                message: self.fill(rewrite.message, &parts),
                edits: rewrite.changes.iter().map(edit).collect(),
                advice: rewrite.advice.map(|advice| self.fill(advice, &parts)),
            })
        })
    }

    /// [`Line::rewritten`], if the error is one of syntax.
    pub fn rewritten_syntax(&self, table: &[Rewrite]) -> Option<Slip> {
        self.is_syntax_error().then(|| self.rewritten(table)).flatten()
    }

    /// Where the pattern ends. `parts` gets the words of each element.
    fn match_from(
        &self,
        at: usize,
        pattern: &[&str],
        parts: &mut Vec<Range<usize>>,
    ) -> Option<usize> {
        let Some((element, rest)) = pattern.split_first() else { return Some(at) };
        let mut go_on = |end: usize| {
            parts.push(at..end);
            let matched = self.match_from(end, rest, parts);
            parts.truncate(parts.len() - usize::from(matched.is_none()));
            matched
        };
        if let Some(choices) = element.strip_prefix("NOT ") {
            let is_absent = choices.split(' ').all(|choice| self.end_of(choice, at).is_none());
            return is_absent.then(|| go_on(at)).flatten();
        }
        if let Some(choices) = element.strip_prefix("AT ") {
            let is_next = choices.split(' ').any(|choice| self.end_of(choice, at).is_some());
            return is_next.then(|| go_on(at)).flatten();
        }
        let optional = element.strip_prefix("MAYBE ");
        let matched = optional.unwrap_or(element).split(' ').find_map(|choice| match choice {
            "ANY" => {
                std::iter::successors(self.step(at), |&end| self.step(end)).find_map(&mut go_on)
            }
            _ => self.end_of(choice, at).and_then(&mut go_on),
        });
        matched.or_else(|| optional.and_then(|_| go_on(at)))
    }

    /// The index after a word or a whole bracket.
    fn step(&self, at: usize) -> Option<usize> {
        let is_word = at < self.words.len() && !self.is(at, ") ] }");
        is_word.then(|| self.after_brackets(at).unwrap_or(at + 1))
    }

    fn end_of(&self, choice: &str, at: usize) -> Option<usize> {
        let word = |holds: bool| holds.then_some(at + 1);
        let brackets = |opening, at| self.after(at, opening).and_then(|_| self.after_brackets(at));
        match choice {
            "START" => (at == 0).then_some(at),
            "END" => (at == self.words.len()).then_some(at),
            "ERROR" => self.is_error_at(at).then_some(at),
            "NAME" => word(self.has_kind(at, Kind::Name)),
            "NUMBER" => word(self.has_kind(at, Kind::Number)),
            "LABEL" => word(self.has_kind(at, Kind::Label)),
            "TEXT" => word(self.has_kind(at, Kind::Text)),
            "FRACTION" => word(self.number(at).is_some_and(|number| number.fract() != 0.0)),
            "SPECIES" => word(self.is_species(at)),
            "DEFINED" => word(self.is_value(at)),
            "UNKNOWN" => word(self.is_unknown(at)),
            "PARENS" => brackets("(", at),
            "BRACKETS" => brackets("[", at),
            "BRACES" => brackets("{", at),
            "CALL" => self.end_of("NAME", at).and_then(|next| brackets("(", next)),
            "VALUE" => {
                let at = at + usize::from(self.is(at, "-"));
                let call = self.end_of("CALL", at).filter(|_| self.is_attached(at + 1));
                let simple = ["NUMBER", "NAME", "LABEL", "PARENS"];
                call.or_else(|| simple.iter().find_map(|choice| self.end_of(choice, at)))
            }
            "DECIMAL_COMMA" => self.is_decimal_comma(at).then_some(at + 3),
            "ARROW" => self.arrow_at(at).map(|(end, _)| end),
            "NOTHING" => self.after_nothing(at),
            spelling => self.after(at, spelling),
        }
    }

    fn fill(&self, template: &str, parts: &[Range<usize>]) -> String {
        let mut text = String::new();
        let mut characters = template.chars().peekable();
        while let Some(next) = characters.next() {
            match characters.next_if(|digit| "$#".contains(next) && digit.is_ascii_digit()) {
                Some(digit) => {
                    let part = self.source(parts[digit as usize - '0' as usize].clone());
                    text += if next == '$' { part } else { inside(part).trim() };
                }
                None => text.push(next),
            }
        }
        text
    }
}
