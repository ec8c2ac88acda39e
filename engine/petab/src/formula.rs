//! Reads the formulas of observables and of their noise.

use std::borrow::Cow;

use bindery_base::cursor::{Cursor, Name, Parse, TokenParser};
use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::{Binary, Expr, Unary};
use bindery_base::scanner::{Scanner, Token, tokens};
use bindery_base::source::Span;

/// A formula whose names are not looked up yet. Its spans count from the start of its text.
pub type Written = Expr<Name>;

/// The operators that bind less tightly than a sign, from the loosest to the tightest.
const LEVELS: [&[(&str, Binary)]; 5] = [
    &[("||", Binary::Or), ("|", Binary::Or)],
    &[("&&", Binary::And), ("&", Binary::And)],
    &[
        ("<", Binary::Less),
        ("<=", Binary::LessOrEqual),
        (">", Binary::Greater),
        (">=", Binary::GreaterOrEqual),
        ("==", Binary::Equal),
        ("!=", Binary::NotEqual),
    ],
    &[("+", Binary::Add), ("-", Binary::Subtract)],
    &[("*", Binary::Multiply), ("/", Binary::Divide)],
];

const FUNCTIONS: [(&str, Unary); 26] = [
    ("exp", Unary::Exp),
    ("log", Unary::Log),
    ("ln", Unary::Log),
    ("log10", Unary::Log10),
    ("sqrt", Unary::Sqrt),
    ("abs", Unary::Abs),
    ("floor", Unary::Floor),
    ("ceiling", Unary::Ceil),
    ("sin", Unary::Sin),
    ("cos", Unary::Cos),
    ("tan", Unary::Tan),
    ("sinh", Unary::Sinh),
    ("cosh", Unary::Cosh),
    ("tanh", Unary::Tanh),
    ("asin", Unary::Asin),
    ("acos", Unary::Acos),
    ("atan", Unary::Atan),
    ("asinh", Unary::Asinh),
    ("acosh", Unary::Acosh),
    ("atanh", Unary::Atanh),
    ("arcsin", Unary::Asin),
    ("arccos", Unary::Acos),
    ("arctan", Unary::Atan),
    ("arcsinh", Unary::Asinh),
    ("arccosh", Unary::Acosh),
    ("arctanh", Unary::Atanh),
];

/// Reads the whole text as one formula.
pub fn parse(text: &str) -> Parse<Written> {
    let mut parser = Parser(Cursor::new(tokens(0, text, Cow::Borrowed(""), token)));
    let formula = parser.operations(0)?;
    if parser.at_end() { Ok(formula) } else { Err(parser.unexpected("an operator")) }
}

fn starts_name(character: char) -> bool {
    character.is_alphabetic() || character == '_'
}

fn token<'a>(scanner: &mut Scanner<'a>, first: char) -> Cow<'a, str> {
    if scanner.at_number() {
        return scanner.eat_number();
    }
    if starts_name(first) {
        return scanner.eat_name(|next| next.is_alphanumeric() || next == '_');
    }
    match ["**", "<=", ">=", "==", "!=", "&&", "||"].into_iter().find(|it| scanner.eat(it)) {
        Some(pair) => pair.into(),
        None => scanner.bump().into_iter().collect(),
    }
}

struct Parser<'a>(Cursor<Cow<'a, str>>);

impl<'a> TokenParser for Parser<'a> {
    type Kind = Cow<'a, str>;

    fn cursor(&self) -> &Cursor<Self::Kind> {
        &self.0
    }

    fn cursor_mut(&mut self) -> &mut Cursor<Self::Kind> {
        &mut self.0
    }

    fn is_spelt(&self, token: &Token<Self::Kind>, spelling: &str) -> bool {
        token.kind == spelling
    }

    fn quote(&self, token: &Token<Self::Kind>) -> Cow<'_, str> {
        token.kind.clone()
    }
}

impl Parser<'_> {
    /// Operands joined by the operators of this level of [`LEVELS`] and of later ones.
    fn operations(&mut self, level: usize) -> Parse<Written> {
        let mut left = self.nested(Self::signed)?;
        loop {
            let next = (level..LEVELS.len()).find_map(|level| {
                LEVELS[level].iter().find(|(sign, _)| self.at(sign)).map(|it| (level, it.1))
            });
            let Some((level, operator)) = next else { return Ok(left) };
            self.bump();
            left = Expr::binary(operator, left, self.operations(level + 1)?);
        }
    }

    /// A power binds more tightly than the sign before it, so `-a^2` is negative.
    fn signed(&mut self) -> Parse<Written> {
        for (sign, operator) in [("-", Some(Unary::Negate)), ("!", Some(Unary::Not)), ("+", None)] {
            if self.eat(sign) {
                let operand = self.nested(Self::signed)?;
                return Ok(operator.into_iter().fold(operand, |it, sign| Expr::unary(sign, it)));
            }
        }
        let base = self.operand()?;
        if !self.eat("^") && !self.eat("**") {
            return Ok(base);
        }
        Ok(Expr::binary(Binary::Power, base, self.nested(Self::signed)?))
    }

    fn operand(&mut self) -> Parse<Written> {
        let (text, span) = (self.peek().kind.to_string(), self.span());
        if self.eat("(") {
            let inner = self.operations(0)?;
            return self.close(")", span).map(|()| inner);
        }
        if !text.starts_with(starts_name) {
            let number = text.parse().map_err(|_| self.expected("a number or a name"))?;
            self.bump();
            return Ok(Expr::Constant(number));
        }
        self.bump();
        let opening = self.span();
        if !self.eat("(") {
            return Ok(Expr::Leaf(Name { text, span }));
        }
        let arguments = self.separated(",", |parser| parser.operations(0))?;
        self.close(")", opening)?;
        call(&text, span, arguments)
    }
}

fn call(name: &str, span: Span, mut arguments: Vec<Written>) -> Parse<Written> {
    let (lower, count) = (name.to_ascii_lowercase(), arguments.len());
    let function = FUNCTIONS.iter().find(|(known, _)| *known == lower);
    let mut last = || arguments.pop().unwrap_or(Expr::Constant(f64::NAN));
    let logarithm = |of, base| {
        Expr::binary(Binary::Divide, Expr::unary(Unary::Log, of), Expr::unary(Unary::Log, base))
    };
    let right = last();
    Ok(match (lower.as_str(), count, function) {
        (_, 1, Some(&(_, function))) => Expr::unary(function, right),
        ("log2", 1, _) => logarithm(right, Expr::Constant(2.0)),
        ("log", 2, _) => logarithm(last(), right),
        ("pow", 2, _) => Expr::binary(Binary::Power, last(), right),
        ("min" | "max", 2.., _) => {
            let operator = if lower == "min" { Binary::Min } else { Binary::Max };
            (1..count).fold(right, |all, _| Expr::binary(operator, all, last()))
        }
        ("piecewise", 3.., _) if count % 2 == 1 => {
            (0..count / 2).fold(right, |otherwise, _| Expr::conditional(last(), last(), otherwise))
        }
        (.., Some(_)) | ("log2" | "pow" | "min" | "max" | "piecewise", ..) => {
            return Err(Diagnostic::error(
                span,
                format!("`{name}` has the wrong number of arguments"),
            ));
        }
        _ => {
            return Err(Diagnostic::error(span, format!("there is no function `{name}`"))
                .suggest_name(name, FUNCTIONS.map(|it| it.0)));
        }
    })
}

#[cfg(test)]
mod tests {
    use super::parse;

    #[test]
    fn operators_and_functions_have_their_usual_meaning() {
        for (text, value) in [
            ("-x^2", -9.0),
            ("2**x^2 / 2 / 4", 64.0),
            ("10 - x - 2 * -x", 13.0),
            ("(1 + x) * 2^-1", 2.0),
            ("log(81, x) + log2(8) + ln(exp(1e0))", 8.0),
            ("piecewise(1, x < 2, 5, x <= 3 && !(x == 4), 7)", 5.0),
            ("Max(1, x, 2) - pow(2, x)", -5.0),
        ] {
            let found = parse(text).unwrap().evaluate(&|_| 3.0);
            assert!((found - value).abs() < 1e-12, "{text} is {found}");
        }
    }

    #[test]
    fn what_is_no_formula_is_refused() {
        let deep = "(".repeat(10_000);
        for (text, message) in [
            ("2 x", "expected an operator"),
            ("x +", "expected a number or a name"),
            ("exq(x)", "no function `exq`"),
            ("exp(x, 2)", "wrong number"),
            (&deep, "nested more deeply"),
        ] {
            assert!(parse(text).unwrap_err().message.contains(message), "{message}");
        }
    }
}
