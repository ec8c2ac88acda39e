//! Reads a reaction as chemists write it: its arrow, its coefficients and its sign for nothing.

use std::ops::Range;

use super::Slip;
use super::line::Line;
use super::words::Kind;
use crate::cursor::is_empty_set_sign;

/// A larger coefficient is not written out as that many agents.
const MAX_COEFFICIENT: f64 = 20.0;

/// The arrows that are one character.
const ARROW_SIGNS: [(&str, Direction); 3] = [
    ("→⟶⇒⟹➔➝➞➜➡↦⇾⭢⇀↠", Direction::Forward),
    ("←⟵⇐⟸⬅", Direction::Backward),
    ("↔⟷⇌⇋⇄⇆⇔⟺⥂⥄", Direction::Both),
];

/// Which way an arrow points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Backward,
    Both,
}

/// One side of a reaction.
pub struct Side {
    pub terms: Vec<Term>,
    pub words: Range<usize>,
}

/// A species with its coefficient, or a sign for nothing.
pub struct Term {
    /// The index of the mark between this term and the one before.
    pub separator: Option<usize>,
    pub coefficient: Option<usize>,
    /// The name and any parentheses after it.
    pub words: Range<usize>,
    pub is_nothing: bool,
}

/// Whether people write this name for "no species".
pub(super) fn is_word_for_nothing(name: &str) -> bool {
    let words = ["nothing", "null", "nil", "none", "empty", "emptyset", "void"];
    is_empty_set_sign(name) || words.iter().any(|word| word.eq_ignore_ascii_case(name))
}

impl Line<'_> {
    /// The end and the direction of an arrow that starts at a word, however it is drawn.
    pub fn arrow_at(&self, at: usize) -> Option<(usize, Direction)> {
        let text = self.words.get(at).filter(|word| word.kind == Kind::Mark).map(|it| &*it.text)?;
        if let Some(&(_, direction)) = ARROW_SIGNS.iter().find(|(signs, _)| signs.contains(text)) {
            return Some((at + 1, direction));
        }
        let run = |start: usize, marks: &str| {
            let continues =
                |&at: &usize| self.is(at, marks) && (at == start || self.is_attached(at));
            start + (start..).take_while(continues).count()
        };
        let shaft = run(at, "<");
        let head = run(shaft, "- =");
        let end = run(head, ">");
        if head == shaft || (self.is_attached(at) && self.follows(at, "< - =")) {
            return None;
        }
        match (shaft > at, end > head) {
            (true, true) => Some((end, Direction::Both)),
            (false, true) => Some((end, Direction::Forward)),
            // `k <- 1` gives a value, and `a <= b` and `a < -b` compare.
            (true, false) if self.is(at, "<-") && !self.has_kind(end, Kind::Number) => {
                Some((end, Direction::Backward))
            }
            (true, false) if self.is(at, "<-") && self.find("@ {").is_some() => {
                Some((end, Direction::Backward))
            }
            _ => None,
        }
    }

    /// The first arrow of the line.
    pub fn arrow(&self) -> Option<(Range<usize>, Direction)> {
        self.indices().find_map(|at| self.arrow_at(at).map(|(end, direction)| (at..end, direction)))
    }

    /// The slip of an arrow that is none of the language's `own`. A backward one is left alone.
    pub fn misdrawn_arrow(&self, at: usize, own: &str) -> Option<Slip> {
        let (end, direction) = self.arrow_at(at)?;
        let arrow = match direction {
            _ if own.split(' ').any(|arrow| self.after(at, arrow) == Some(end)) => return None,
            Direction::Forward => "->",
            Direction::Both => "<->",
            Direction::Backward => return None,
        };
        let message = format!("the arrow is `{arrow}`, and not `{}`", self.source(at..end));
        Some(self.slip(at..end, arrow, message))
    }

    /// Where a sign for "no species" ends, if one starts at a word.
    pub fn after_nothing(&self, at: usize) -> Option<usize> {
        let is_zero = self.number(at) == Some(0.0) && !self.is_species(at + 1);
        let is_word = is_word_for_nothing(self.text(at)) && !self.is_species(at);
        let is_sign = self.is(at, ". _ *") && !self.is_attached_name(at + 1);
        let brackets = self.after(at, "()").or(self.after(at, "{}"));
        (is_zero || is_word || is_sign).then_some(at + 1).or(brackets)
    }

    fn is_attached_name(&self, at: usize) -> bool {
        self.has_kind(at, Kind::Name) && self.is_attached(at)
    }

    /// The longest side of a reaction that starts at a word. It may be empty.
    pub fn side(&self, start: usize) -> Side {
        let (mut terms, mut end) = (Vec::new(), start);
        loop {
            let separator = (end > start && self.is(end, "+ , . & ; and")).then_some(end);
            let Some(term) = self.term(end + usize::from(separator.is_some())) else { break };
            let is_joined = match separator {
                _ if end == start => true,
                // After `,` or `;` there may be a rate instead.
                Some(at) if self.is(at, ";") => self.is(term.words.start + 1, "("),
                Some(at) => {
                    self.is(at, "+")
                        || !term.is_nothing
                        || self.is(at + 1, ".")
                        || self.find("@").is_some()
                }
                None => {
                    self.follows(end, ")") && term.coefficient.is_none() && self.is(end + 1, "(")
                }
            };
            if !is_joined {
                break;
            }
            end = term.words.end;
            terms.push(Term { separator, ..term });
        }
        Side { terms, words: start..end }
    }

    fn term(&self, start: usize) -> Option<Term> {
        let term = |coefficient, words, is_nothing| Term {
            separator: None,
            coefficient,
            words,
            is_nothing,
        };
        if let Some(end) = self.after_nothing(start) {
            return Some(term(None, start..end, true));
        }
        let is_count = |it: &f64| it.fract() == 0.0 && (1.0..=MAX_COEFFICIENT).contains(it);
        let coefficient = self.number(start).filter(is_count).map(|count| count as usize);
        let name = start + coefficient.map_or(0, |_| 1 + usize::from(self.is(start + 1, "*")));
        if !self.has_kind(name, Kind::Name) || self.is_value(name) {
            return None;
        }
        let holds_rate = self.has_kind(name + 2, Kind::Number)
            || (!self.is_attached(name + 1) && self.is_value(name + 2));
        let has_sites = self.is(name + 1, "(") && !holds_rate;
        let end = if has_sites { self.after_brackets(name + 1)? } else { name + 1 };
        Some(term(coefficient, name..end, false))
    }
}
