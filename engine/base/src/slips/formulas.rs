//! Slips in formulas, keywords and punctuation that are the same in every language.

use super::Slip;
use super::line::Line;
use super::numbers::superscript;
use super::rewrite::{Rewrite, rewrite};
use super::words::Kind;

#[rustfmt::skip]
const SIGNS: &[Rewrite] = &[
    rewrite(&["ERROR", "· ⋅ ∙ •"], &[(1, 1, "*")], "a product is written with `*`, and not with `$1`"),
    rewrite(&["NUMBER DEFINED )", "x", "NUMBER DEFINED"], &[(1, 1, "*")], "a product is written with `*`, and not with `x`"),
    rewrite(&["ERROR", "÷ ⁄"], &[(1, 1, "/")], "a quotient is written with `/`, and not with `$1`"),
    rewrite(&["ERROR", "≤ ⩽"], &[(1, 1, "<=")], "`$1` is written `<=`"),
    rewrite(&["ERROR", "≥ ⩾"], &[(1, 1, ">=")], "`$1` is written `>=`"),
    rewrite(&["=<"], &[(0, 0, "<=")], "`$0` is written `<=`"),
    rewrite(&["if when", "ANY", "=>"], &[(2, 2, ">=")], "`$2` is written `>=`"),
    rewrite(&[",", ","], &[(1, 1, "")], "there is one comma too many"),
    rewrite(&[",", ") ] }"], &[(0, 0, "")], "no comma follows the last item of a list"),
    rewrite(&["NUMBER", "ERROR", "DEFINED", "NOT = := ARROW"], &[(1, 1, " * ")], "a product is written with `*`"),
];

#[rustfmt::skip]
const POWERS: &[Rewrite] = &[
    // Kappa raises `-a` as a whole, unlike the languages that have `**`.
    rewrite(&["-", "VALUE", "**", "VALUE", "NOT **"], &[(1, 3, "($1^$3)")], "a power is written with `^`, and not with `**`"),
    rewrite(&["**"], &[(0, 0, "^")], "a power is written with `^`, and not with `**`"),
    rewrite(&["^", "BRACES"], &[(1, 1, "(#1)")], "an exponent is in parentheses, and not in braces"),
];

impl Line<'_> {
    /// The slip of a sign or a comma that no language has there.
    pub fn sign_slip(&self) -> Option<Slip> {
        self.rewritten_syntax(SIGNS).or_else(|| self.mismatched_bracket())
    }

    /// The slip of a power, in a language that writes it with `^`.
    pub fn power_slip(&self) -> Option<Slip> {
        self.rewritten_syntax(POWERS).or_else(|| {
            let raised = |at: usize| self.text(at).chars().next().and_then(superscript);
            let start = (1..self.words.len()).find(|&at| raised(at).is_some())?;
            let exponent: String = (start..).map_while(raised).collect();
            let (end, base) = (start + exponent.len(), start - 1);
            let is_slip = self.is_error_near(base..end) && !self.follows(base, "-");
            let message = "a power is written with `^`";
            is_slip.then(|| self.slip(start..end, &format!("^{exponent}"), message))
        })
    }

    /// The slip of a keyword that is written in another case.
    pub fn case_slip(&self) -> Option<Slip> {
        let keywords = self.notation().keywords;
        self.indices().filter(|&at| self.has_kind(at, Kind::Name)).find_map(|at| {
            let word = self.text(at);
            let keyword = keywords.iter().find(|it| it.eq_ignore_ascii_case(word))?;
            let is_own_name = self.is(at + 1, "= ->") || self.is_value(at);
            let is_slip = self.is_syntax_error() && !is_own_name && !keywords.contains(&word);
            let message = format!("`{keyword}` is not written `{word}`");
            (is_slip && self.is_error_near(at..at + 1))
                .then(|| self.slip(at..at + 1, keyword, message))
        })
    }

    /// The slip of a `;` that ends the line, in a language whose statements have none.
    pub fn final_semicolon(&self) -> Option<Slip> {
        let message = format!("a statement of {} does not end with `;`", self.notation().name);
        let last = self.last();
        (last > 0 && self.is(last, ";")).then(|| self.slip(last..last + 1, "", message))
    }

    /// The slip of `(...]`, if all other brackets of the line are right.
    fn mismatched_bracket(&self) -> Option<Slip> {
        let count = |brackets| self.indices().filter(|&at| self.is(at, brackets)).count();
        if !self.is_syntax_error() || count("( [ {") != count(") ] }") {
            return None;
        }
        self.indices().filter(|&at| self.is(at, ") ] }")).find_map(|at| {
            let opening = self.text(self.opening_bracket(at)?);
            let closing = [")", "]", "}"]["([{".find(opening)?];
            let message =
                format!("`{opening}` is closed by `{closing}`, and not by `{}`", self.text(at));
            (self.text(at) != closing).then(|| self.slip(at..at + 1, closing, message))
        })
    }
}
