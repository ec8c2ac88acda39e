//! Comments as other languages write them, and prose that was meant as a comment.

use super::line::Line;
use super::words::Kind;
use super::{Notation, Slip};
use crate::source::{Edit, Span};

impl Notation {
    /// A comment of the language that holds this text.
    pub(super) fn comment(&self, text: &str) -> String {
        match (self.line_comments, self.block_comments) {
            ([start, ..], []) => format!("{start}{}", text.replace('\n', &format!("\n{start}"))),
            ([start, ..], _) if !text.contains('\n') => format!("{start}{text}"),
            (_, [(opening, closing), ..]) => {
                let apart = |bracket: &str| format!("{} {}", &bracket[..1], &bracket[1..]);
                let text = text.replace(opening, &apart(opening)).replace(closing, &apart(closing));
                format!("{opening} {} {closing}", text.trim_matches(' '))
            }
            ([], []) => text.to_owned(),
        }
    }

    fn comment_message(&self, wrong: &str) -> String {
        match (self.line_comments, self.block_comments) {
            ([], [(opening, closing), ..]) => {
                format!(
                    "a comment is written `{opening} like this {closing}`, and not with `{wrong}`"
                )
            }
            (starts, _) => {
                format!(
                    "a comment starts with `{}`, and not with `{wrong}`",
                    starts.first().unwrap_or(&"")
                )
            }
        }
    }
}

impl Line<'_> {
    /// The slip of a comment that starts as in another language.
    pub fn comment_slip(&self) -> Option<Slip> {
        if self.is(0, "```") && self.words.len() <= 4 {
            let message = "this line is Markdown's, and no part of the model";
            return Some(self.slip(self.indices(), "", message));
        }
        self.indices().find_map(|at| match self.words[at].kind {
            Kind::ForeignComment(opening, closing) => self.block_comment(at, opening, closing),
            _ => self.starts_comment(at).then(|| self.line_comment(at)),
        })
    }

    fn starts_comment(&self, at: usize) -> bool {
        let is_directive = self.is(at, "%") && self.is_attached(at + 1) && self.is(at + 2, ":");
        if at == 0 {
            // These marks can also start a line that continues a statement.
            let first = (1..).find(|&next| self.text(next) != self.text(0)).unwrap_or(1);
            let is_sentence = self.has_kind(first, Kind::Name)
                && (self.has_kind(first + 1, Kind::Name) || self.is(first + 1, ":"));
            let is_heading =
                first > self.last() || (first == self.last() && self.is_unknown(first));
            let is_marker = self.is(0, "# % // \\\\")
                || (self.is(0, "-- ;") && (is_sentence || is_heading) && self.words.len() > 1)
                || (self.is(0, "! /") && !self.is_attached(1) && is_sentence && !self.is(2, "or"));
            return is_marker
                && !is_directive
                && !self.is(0, "#[")
                && self.is_error_near(self.indices());
        }
        let starts_prose = |next: usize| {
            let is_name = self.has_kind(next, Kind::Name);
            self.is_unknown(next) || (is_name && self.has_kind(next + 1, Kind::Name))
        };
        match self.text(at) {
            "/" => self.is(at, "//"),
            _ if self.is_attached(at) && !self.follows(at, ";") => false,
            // `#A()` is meant as a count.
            "#" if self.is_attached(at + 1) && self.is_species(at + 1) && self.is(at + 2, "(") => {
                false
            }
            "#" => !self.is(at, "#[") && !self.follows(at, "[ { /"),
            // `5 % per day` is a percentage, and `a % b` a remainder.
            "%" if is_directive || self.is(at + 1, "per of") => false,
            "%" => self.follows(at, "; | }") || starts_prose(at + 1) || self.is(at + 1, "%"),
            "-" => self.is(at, "--") && !self.is_attached(at + 2) && starts_prose(at + 2),
            _ => false,
        }
    }

    /// The rest of the line, from the start of a word.
    fn rest_of_line(&self, at: usize) -> Span {
        let span = self.words[at].span;
        let rest = &self.file.source[span.start as usize..];
        Span { end: span.start + rest.find('\n').unwrap_or(rest.len()) as u32, ..span }
    }

    fn line_comment(&self, at: usize) -> Slip {
        let is_repeat = |&next: &usize| self.is_attached(next) && self.text(next) == self.text(at);
        let marker = at..at + 1 + (at + 1..).take_while(is_repeat).count();
        let message = self.notation().comment_message(self.source(marker.clone()));
        if let Some(start) = self.notation().line_comments.first() {
            return self.slip(marker, start, message);
        }
        let (marker, span) = (self.span(marker), self.rest_of_line(at));
        let text =
            self.notation().comment(&self.file.source[marker.end as usize..span.end as usize]);
        Slip::new(marker, message, vec![Edit { span, text }])
    }

    fn block_comment(&self, at: usize, opening: usize, closing: usize) -> Option<Slip> {
        let (whole, span) = (self.source(at..at + 1), self.words[at].span);
        let (wrong, text) = (whole.get(..opening)?, whole.get(opening..whole.len() - closing)?);
        let mut comment = self.notation().comment(text.trim_end_matches(' '));
        // What follows on the line must not become part of the comment.
        if at < self.last()
            && self.notation().line_comments.iter().any(|it| comment.starts_with(it))
        {
            comment.push('\n');
        }
        let marker = Span { end: span.start + opening as u32, ..span };
        let message = self.notation().comment_message(wrong);
        Some(Slip::new(marker, message, vec![Edit { span, text: comment }]))
    }

    /// The slip of a line that is only a sentence.
    pub fn prose_slip(&self) -> Option<Slip> {
        let is_name = |at: usize| self.has_kind(at, Kind::Name);
        let is_prose = (0..3).all(is_name)
            && self.is_unknown(0)
            && self.indices().all(|at| is_name(at) || self.is(at, ", . : ' ! ? -"))
            && !self.notation().keywords.iter().any(|it| it.eq_ignore_ascii_case(self.text(0)));
        let span = self.rest_of_line(0);
        let text = self.notation().comment(&format!(" {}", &self.file.source[span.range()]));
        (is_prose && self.is_syntax_error() && self.is_error_near(self.indices())).then(|| {
            let advice = format!("if it is a comment, write `{}`", text.trim_end());
            let message = format!("this line is not {}", self.notation().name);
            Slip::new(span, message, vec![Edit { span, text }]).unsure(advice)
        })
    }
}
