//! Numbers as they are written in other countries and in print.

use super::Slip;
use super::line::Line;
use super::words::Kind;
use crate::diagnostic::Diagnostic;
use crate::scanner::Scanner;
use crate::source::{Edit, Span};

/// The functions in whose parentheses a comma cannot separate two arguments.
const FUNCTIONS_OF_ONE: &str = "exp ln sqrt sin cos tan abs floor ceil round";

/// A number that is not written as our languages write it.
struct Numeral {
    /// How many bytes it takes.
    length: usize,
    /// The same number in digits, a point and an exponent.
    plain: String,
    /// What else it could be.
    other_reading: Option<String>,
    message: &'static str,
}

impl Numeral {
    /// The numeral that a text starts with.
    fn read(text: &str) -> Option<Self> {
        power_of_ten(text).or_else(|| grouped(text, ",.'_ ")).or_else(|| grouped(text, ",.'_"))
    }

    fn advice(&self) -> Option<String> {
        let (whole, fraction) = (&self.plain, self.other_reading.as_ref()?);
        Some(format!(
            "write `{whole}` if it separates thousands, or `{fraction}` if it is a decimal comma"
        ))
    }
}

/// Gives an error the hint and the fix for `text`, if that is a number in another notation. `span`
/// is where it is written, if that is known.
pub fn explain_number(error: Diagnostic, text: &str, span: Option<Span>) -> Diagnostic {
    let Some(numeral) = Numeral::read(text) else { return error };
    let rest = &text[numeral.length..];
    let plain = format!("{}{rest}", numeral.plain);
    match (numeral.advice(), span) {
        _ if plain.parse::<f64>().is_err() => error,
        (Some(advice), _) => error.hint(advice),
        (None, None) => error.hint(format!("write `{plain}`")),
        (None, Some(span)) => {
            error.hint(format!("write `{plain}`")).fix(format!("Change to {plain}"), span, plain)
        }
    }
}

/// The keyboard character for a raised digit or sign.
pub(super) fn superscript(character: char) -> Option<char> {
    "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺".chars().zip("0123456789-+".chars()).find(|it| it.0 == character).map(|it| it.1)
}

fn eat_digits(scanner: &mut Scanner) -> String {
    scanner.eat_name(|next| next.is_ascii_digit()).into_owned()
}

/// Digits in groups with these `marks` between them, such as `0,01`, `1 000` or `1.000,5`.
fn grouped(text: &str, marks: &str) -> Option<Numeral> {
    let mut scanner = Scanner::new(0, text);
    let sign = if scanner.eat("-") { "-" } else { "" };
    let (mut groups, mut separators) = (vec![eat_digits(&mut scanner)], Vec::new());
    while let Some(mark) = scanner.peek().filter(|&mark| marks.contains(mark))
        && scanner.peek_ahead(1).is_some_and(|next| next.is_ascii_digit())
    {
        scanner.bump();
        separators.push(mark);
        groups.push(eat_digits(&mut scanner));
    }
    let is_single =
        |at: &usize| separators.iter().filter(|&&it| it == separators[*at]).count() == 1;
    let point = separators.iter().rposition(|&mark| mark == '.' || mark == ',').filter(is_single);
    let (whole, fraction) = groups.split_at(point.map_or(groups.len(), |at| at + 1));
    let leads = |group: &str| (1..=3).contains(&group.len()) && !group.starts_with('0');
    let is_whole_right = match (whole, separators.first()?) {
        ([only], _) => !only.is_empty(),
        (_, mark) if separators[..whole.len() - 1].iter().any(|other| other != mark) => false,
        (_, '_') => true,
        // In India, all groups but the last have two digits.
        ([first, middle @ .., last], &mark) => {
            let all_have = |digits| middle.iter().all(|group| group.len() == digits);
            leads(first) && last.len() == 3 && (all_have(3) || (mark == ',' && all_have(2)))
        }
        _ => false,
    };
    let is_fraction_right = fraction.iter().rev().skip(1).all(|group| group.len() == 3);
    if separators == ['.'] || !is_whole_right || !is_fraction_right {
        return None;
    }
    let plain = match fraction {
        [] => format!("{sign}{}", whole.concat()),
        _ => format!("{sign}{}.{}", whole.concat(), fraction.concat()),
    };
    let length = scanner.offset();
    if separators == [','] && leads(&groups[0]) && groups[1].len() == 3 {
        let message = "a number has no comma, and this one can be read in two ways";
        return Some(Numeral {
            length,
            plain: plain.replace('.', ""),
            other_reading: Some(plain),
            message,
        });
    }
    let message = match point {
        Some(at) if separators[at] == ',' => "a number has a decimal point, and not a comma",
        _ => "nothing separates the digits of a number",
    };
    Some(Numeral { length, plain, other_reading: None, message })
}

/// `2×10^-3`, `2 x 10⁻³`, `10**(-3)`, `2 e-3` and their like.
fn power_of_ten(text: &str) -> Option<Numeral> {
    let spaces = |scanner: &mut Scanner| scanner.eat_while(|next| next == ' ');
    let mut scanner = Scanner::new(0, text);
    let mut factor = scanner.eat_number();
    factor.parse::<f64>().ok().filter(|_| !factor.contains(['e', 'E']))?;
    let mut ahead = scanner.clone();
    spaces(&mut ahead);
    let mark = ahead.bump()?;
    spaces(&mut ahead);
    let has_letter = matches!(mark, 'e' | 'E');
    if has_letter || ("*xX·⋅∙•".contains(mark) && ahead.eat("10")) {
        scanner = ahead;
    } else if factor == "10" {
        factor = "1".into();
    } else {
        return None;
    }
    let raised = scanner.eat_name(|next| superscript(next).is_some());
    let mut exponent: String = raised.chars().filter_map(superscript).collect();
    if exponent.is_empty() {
        spaces(&mut scanner);
        (has_letter || scanner.eat("^") || scanner.eat("**")).then_some(())?;
        spaces(&mut scanner);
        let closing =
            [("(", ")"), ("{", "}")].iter().find(|it| scanner.eat(it.0)).map_or("", |it| it.1);
        exponent = scanner.eat_name(|next| matches!(next, '-' | '+')).into_owned();
        exponent += &eat_digits(&mut scanner);
        scanner.eat(closing).then_some(())?;
    } else if has_letter {
        return None;
    }
    let exponent: i16 = exponent.parse().ok()?;
    let length = scanner.offset();
    let is_fraction = scanner.peek() == Some('.');
    spaces(&mut scanner);
    (!is_fraction && !scanner.eat("^") && !scanner.eat("**")).then(|| Numeral {
        length,
        plain: format!("{}e{exponent}", factor.trim_end_matches('.')),
        other_reading: None,
        message: "a power of ten is written with `e`, as part of its number",
    })
}

impl Line<'_> {
    /// The value of a word that is a number.
    pub fn number(&self, at: usize) -> Option<f64> {
        self.text(at).parse().ok().filter(|_| self.has_kind(at, Kind::Number))
    }

    /// Whether a number such as `0,5` starts at a word.
    pub(super) fn is_decimal_comma(&self, at: usize) -> bool {
        let is_whole = |at| self.has_kind(at, Kind::Number) && !self.text(at).contains('.');
        let has_comma =
            self.is(at + 1, ",") && self.is_attached(at + 1) && self.is_attached(at + 2);
        has_comma && is_whole(at) && is_whole(at + 2) && !self.text(at).contains(['e', 'E'])
    }

    /// The slip in a number that has caused the error.
    pub fn number_slip(&self) -> Option<Slip> {
        let mut covered = 0;
        self.indices().filter(|&at| self.has_kind(at, Kind::Number)).find_map(|at| {
            let start = self.words[at].span;
            if start.start < covered {
                return None;
            }
            let Some(numeral) = Numeral::read(self.source(at..self.words.len())) else {
                return self.percentage(at).or_else(|| self.unit_slip(at));
            };
            let span = Span { end: start.start + numeral.length as u32, ..start };
            covered = span.end;
            // `a / 2×10³` and `a / 2e3` are different numbers.
            let is_operand =
                at > 0 && (self.follows(at, "/ ^") || (at > 1 && self.is(at - 2, "**")));
            let is_regrouped = is_operand && numeral.plain.contains('e') && self.text(at) != "10";
            (self.is_error_in_numeral(at, span) && !is_regrouped).then(|| Slip {
                span,
                message: numeral.message.into(),
                advice: numeral.advice(),
                edits: vec![Edit { span, text: numeral.plain }],
            })
        })
    }

    fn is_error_in_numeral(&self, at: usize, numeral: Span) -> bool {
        let error = self.error_span();
        if self.is_syntax_error() {
            // With two decimal commas in a list, the parser stops at the comma between the numbers.
            let is_before_comma = self.file.source[numeral.end as usize..].starts_with(',');
            return (numeral.start..numeral.end + u32::from(is_before_comma))
                .contains(&error.start);
        }
        let overlaps = error.start < numeral.end && numeral.start < error.end;
        match self.opening_bracket(at) {
            Some(opening) if self.follows(opening, FUNCTIONS_OF_ONE) => {
                self.is_error_at(opening - 1)
            }
            Some(opening) => self.follows(opening, "@") && self.is_error_at(opening),
            None => overlaps,
        }
    }

    fn percentage(&self, at: usize) -> Option<Slip> {
        let ends = at + 1 == self.last() || self.is(at + 2, ") ] } , ; | * / + { //");
        let is_percentage = self.is(at + 1, "%") && ends && self.is_error_near(at..at + 2);
        // Moving the point is exact, where dividing by 100 would round.
        let fraction: f64 =
            format!("{}e-2", self.text(at)).parse().ok().filter(|_| is_percentage)?;
        let message = "a share is written as a fraction, and not with `%`";
        Some(self.slip(at..at + 2, &crate::number::exact(fraction), message))
    }
}

#[cfg(test)]
mod tests {
    use super::Numeral;

    #[test]
    fn local_numbers_are_read_whole() {
        for (written, plain) in [
            ("0,001", "0.001"),
            ("12,50", "12.50"),
            ("1234,567", "1234.567"),
            ("1\u{202f}000\u{a0}000", "1000000"),
            ("1.000.000", "1000000"),
            ("1,000,000", "1000000"),
            ("1,00,000", "100000"),
            ("1.000,5", "1000.5"),
            ("1,000.5", "1000.5"),
            ("1’000", "1000"),
            ("1_0000", "10000"),
            ("0.000 001", "0.000001"),
            ("2.5 × 10^−3", "2.5e-3"),
            ("2x10⁻³", "2e-3"),
            ("2·10^{6}", "2e6"),
            ("10**(-3)", "1e-3"),
            ("2 E-3", "2e-3"),
        ] {
            let numeral = Numeral::read(written).unwrap();
            assert_eq!((numeral.length, &*numeral.plain), (written.len(), plain));
            assert_eq!(numeral.other_reading, None, "{written}");
        }
    }

    #[test]
    fn other_texts_are_no_numbers() {
        for text in
            ["1.000", "0.1,0.2", "1,2,3", "1 20", "10^k", "10^2.5", "10^2^3", "2*100^2", "2 e"]
        {
            assert!(Numeral::read(text).is_none(), "{text}");
        }
    }
}
