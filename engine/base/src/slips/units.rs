//! Units after numbers. None of the text languages has units.
//!
//! Leaving a unit out keeps the meaning if it only says what is counted, or if it is the file's
//! one unit of time. The fix then moves it to a comment.

use super::Slip;
use super::line::Line;
use super::numbers::superscript;
use super::words::{Kind, Text};

/// The spellings of each unit of time.
const TIMES: [&str; 7] = [
    "ms msec",
    "s sec secs second seconds",
    "min mins minute minutes",
    "h hr hrs hour hours",
    "d day days",
    "wk week weeks",
    "yr year years",
];
const COUNTS: &str = "molecule molecules copy copies cell cells particles individuals agents";
const AMOUNTS: &str = "M mM uM µM μM nM pM mol mmol umol µmol μmol nmol L l mL ml uL µL μL fL Hz";

impl Line<'_> {
    /// The slip of a unit after the number at `at`.
    pub(super) fn unit_slip(&self, at: usize) -> Option<Slip> {
        let end = self.after_unit(at + 1)?;
        if self.error_span().end <= self.words[at].span.end {
            return None;
        }
        let (unit, number) = (self.source(at + 1..end), self.text(at));
        let mut slip =
            self.slip(at + 1..end, "", format!("a number has no unit, such as `{unit}`"));
        let comment = self.notation().comment(&format!(" {}", self.source(at..end)));
        let line_end = self.words.len();
        if end == line_end {
            slip.edits[0].text = format!(" {comment}");
        } else {
            slip.edits.push(self.edit(line_end..line_end, &format!(" {comment}")));
        }
        let has = |is_unit: &dyn Fn(usize) -> bool| (at + 1..end).any(is_unit);
        let has_time = has(&|at| TIMES.iter().any(|names| self.is(at, names)));
        if has(&|at| self.is(at, AMOUNTS)) || (has_time && !self.file.has_one_time_unit()) {
            let advice = "convert it to the units of the rest of the model if need be";
            return Some(slip.unsure(format!("write `{number}` alone, and {advice}")));
        }
        Some(slip)
    }

    /// The end of a unit such as `nM`, `per second`, `/(M s)`, `s^-1` or `[1/min]`.
    fn after_unit(&self, start: usize) -> Option<usize> {
        let (mut end, mut depth, mut has_name) = (None, 0, false);
        for at in start..self.words.len() {
            let is_listed = [COUNTS, AMOUNTS].iter().chain(&TIMES).any(|names| self.is(at, names));
            let is_name = is_listed
                && self.is_unknown(at)
                && !(self.is(at + 1, "(") && self.is_attached(at + 1));
            let is_exponent = (self.has_kind(at, Kind::Number)
                && self.follows(at, "- ^")
                && self.is_attached(at))
                || self.text(at).chars().all(|it| superscript(it).is_some());
            has_name |= is_name;
            let can_end = match self.text(at) {
                _ if is_name || (is_exponent && has_name) => true,
                "/" | "per" => false,
                "1" if self.is(at + 1, "/") => false,
                "*" | "·" | "^" | "-" if has_name => false,
                "(" | "[" => {
                    depth += 1;
                    false
                }
                ")" | "]" if depth > 0 => {
                    depth -= 1;
                    has_name
                }
                _ => break,
            };
            if can_end && depth == 0 {
                end = Some(at + 1);
            }
        }
        end
    }
}

/// Whether a text names at most one unit of time after a number, a `/` or `per`. Comments count,
/// since earlier fixes have moved units there.
pub(super) fn has_one_time_unit(text: &Text) -> bool {
    let is_used = |name: &str| {
        !text.is_value(name)
            && !text.is_species(name)
            && text.source.match_indices(name).any(|(at, _)| {
                let before = text.source[..at].trim_end_matches([' ', '(', '[']);
                let follows_number = before.ends_with(|it: char| it.is_ascii_digit() || it == '/');
                (follows_number || before.ends_with("per"))
                    && !text.source[at + name.len()..]
                        .starts_with(|it: char| it.is_ascii_alphanumeric())
            })
    };
    TIMES.iter().filter(|names| names.split(' ').any(is_used)).count() <= 1
}
