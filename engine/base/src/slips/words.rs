//! Splits a text into words. Unlike a language's lexer, this accepts any text.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::collections::BTreeSet;

use super::chemistry::is_word_for_nothing;
use super::line::Line;
use super::numbers::superscript;
use super::{Notation, units};
use crate::scanner::{Scanner, plain_name};
use crate::source::Span;

/// The longer comments of other languages.
const BLOCK_COMMENTS: [(&str, &str); 6] = [
    ("/*", "*/"),
    ("(*", "*)"),
    ("<!--", "-->"),
    ("%{", "%}"),
    ("\"\"\"", "\"\"\""),
    ("'''", "'''"),
];

/// What a word is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Name,
    Number,
    /// In single quotes.
    Label,
    /// In double quotes.
    Text,
    /// Any other single character.
    Mark,
    /// A whole comment in the brackets of another language, with the length of each bracket.
    ForeignComment(usize, usize),
}

/// A name, a number, a quotation or a mark.
pub struct Word<'a> {
    pub kind: Kind,
    /// In keyboard characters, apart from quotes.
    pub text: Cow<'a, str>,
    pub span: Span,
    pub(super) starts_line: bool,
}

/// The words of a file, without its comments.
pub(super) struct Text<'a> {
    pub source: &'a str,
    pub notation: &'static Notation,
    pub words: Vec<Word<'a>>,
    species: OnceCell<BTreeSet<String>>,
    values: OnceCell<BTreeSet<String>>,
    has_one_time_unit: OnceCell<bool>,
}

impl<'a> Text<'a> {
    pub fn new(file: u32, source: &'a str, notation: &'static Notation) -> Self {
        let mut scanner = Scanner::new(file, source);
        let (mut words, mut starts_line) = (Vec::<Word>::new(), true);
        while let Some(first) = scanner.peek() {
            let start = scanner.offset();
            if first.is_whitespace() {
                starts_line |= scanner.bump() == Some('\n');
            } else if eat_own_comment(&mut scanner, notation) {
                starts_line |= scanner.since(start).contains('\n');
            } else {
                let follows_word = words
                    .last()
                    .is_some_and(|last| last.span.end as usize == start && last.kind != Kind::Mark);
                let kind = read_word(&mut scanner, first, follows_word, notation);
                let text = match scanner.since(start) {
                    text if kind == Kind::Mark && !text.is_ascii() => first.to_string().into(),
                    text => plain_name(text),
                };
                words.push(Word { kind, text, span: scanner.span_since(start), starts_line });
                starts_line = false;
            }
        }
        let (species, values, has_one_time_unit) = Default::default();
        Self { source, notation, words, species, values, has_one_time_unit }
    }

    /// Whether the file uses this name for an agent, a species or a process.
    pub fn is_species(&self, name: &str) -> bool {
        let is_species = |line: &Line, at: usize| {
            let is_nothing = is_word_for_nothing(line.text(at)) && !line.is(at + 1, "( =");
            line.has_kind(at, Kind::Name) && !is_nothing && (self.notation.is_species)(line, at)
        };
        self.species.get_or_init(|| self.names(is_species)).contains(name)
    }

    /// Whether the file gives this name a value, in the way of any language.
    pub fn is_value(&self, name: &str) -> bool {
        let is_defined = |line: &Line, at: usize| {
            let follows = |distance: usize, words: &str| {
                at.checked_sub(distance).is_some_and(|start| line.is(start, words))
            };
            let is_in_list = || line.opening_bracket(at).is_some_and(|it| line.is(it, "( {"));
            (line.is(at + 1, "= :=") && !line.is(at + 1, "== =>") && !is_in_list())
                || (line.is(at + 1, "<-") && line.has_kind(at + 3, Kind::Number))
                || follows(1, "param val rate")
                || follows(2, "var: obs:")
        };
        self.values.get_or_init(|| self.names(is_defined)).contains(name) && !self.is_species(name)
    }

    /// Whether all times and rates that the file gives with a unit have the same unit.
    pub fn has_one_time_unit(&self) -> bool {
        *self.has_one_time_unit.get_or_init(|| units::has_one_time_unit(self))
    }

    fn names(&self, is_wanted: impl Fn(&Line, usize) -> bool) -> BTreeSet<String> {
        let mut names = BTreeSet::new();
        for line in Line::all(self).filter(Line::is_short) {
            for at in line.indices() {
                let is_name = !matches!(line.words[at].kind, Kind::Mark | Kind::Number);
                if is_name && !names.contains(line.name(at)) && is_wanted(&line, at) {
                    names.insert(line.name(at).to_owned());
                }
            }
        }
        names
    }
}

fn eat_own_comment(scanner: &mut Scanner, notation: &Notation) -> bool {
    if notation.line_comments.iter().any(|start| scanner.eat(start)) {
        scanner.eat_line();
        return true;
    }
    let brackets = notation.block_comments.iter().find(|(opening, _)| scanner.eat(opening));
    let Some(&(opening, closing)) = brackets else { return false };
    scanner.eat_comment(notation.comments_nest.then_some(opening), closing);
    true
}

fn read_word(scanner: &mut Scanner, first: char, follows_word: bool, notation: &Notation) -> Kind {
    let mut ahead = scanner.clone();
    if let Some((opening, closing)) = BLOCK_COMMENTS.iter().find(|it| ahead.eat(it.0)) {
        // A comment that is not closed takes the rest of the text, and is no comment to correct.
        let is_closed = ahead.eat_comment(None, closing);
        *scanner = ahead;
        return if is_closed {
            Kind::ForeignComment(opening.len(), closing.len())
        } else {
            Kind::Mark
        };
    }
    if matches!(first, '\'' | '"') && !follows_word && ahead.eat_quoted().is_some() {
        *scanner = ahead;
        return if first == '"' { Kind::Text } else { Kind::Label };
    }
    if scanner.at_number() {
        scanner.eat_number();
        return Kind::Number;
    }
    scanner.bump();
    if !first.is_alphabetic() {
        return Kind::Mark;
    }
    eat_name(scanner, notation.name_marks);
    Kind::Name
}

/// A sign is part of a name only where it cannot be chemistry's `A+B` or the unit `s-1`.
fn eat_name(scanner: &mut Scanner, marks: &str) {
    let is_part = |it: char| (it.is_alphanumeric() && superscript(it).is_none()) || it == '_';
    let mut longest = scanner.clone();
    longest.eat_while(|it| it.is_alphanumeric() || it == '_' || marks.contains(it));
    if longest.peek() == Some('(') {
        *scanner = longest;
    }
    while let Some(next) = scanner.peek() {
        let joins = match next {
            '-' => scanner.peek_ahead(1).is_some_and(char::is_alphabetic),
            other => other == '\'',
        };
        if !(is_part(next) || (joins && marks.contains(next))) {
            break;
        }
        scanner.bump();
    }
}
