//! Reads MathML.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::{Binary, Expr, Unary};

use super::scope::{Locals, Resolved, Scope, When};
use crate::syntax::{Element, child, children, math_of, name, parse_number, span, unsupported};
use crate::units::AVOGADRO;
use bindery_network::formula::{self, Formula, Term};
use bindery_network::mathml::{BINARY, TIME_SYMBOL, UNARY};

const RATE_SYMBOL: &str = "http://www.sbml.org/sbml/symbols/rateOf";

impl<'a> Scope<'a> {
    /// The formula in the `math` child of an element, with its arithmetic on numbers done.
    pub fn math(&mut self, parent: Element<'a>, when: When, locals: &Locals<'a>) -> Resolved {
        // A rate can only be taken of a formula that still reads the state.
        if when == When::Start && (self.has_rate_in_function || mentions_rate_of(parent)) {
            let formula = self.math(parent, When::Now, locals)?;
            return self.at_start(&formula, parent);
        }
        let formula = self.expression(content(parent)?, when, locals)?;
        Ok(formula.substitute(&mut |term| Expr::Leaf(*term)))
    }

    fn expression(&mut self, element: Element<'a>, when: When, locals: &Locals<'a>) -> Resolved {
        self.nested(element, |scope| match name(element) {
            "apply" => scope.application(element, when, locals),
            "piecewise" => scope.piecewise(element, when, locals),
            "semantics" | "degree" | "logbase" | "otherwise" => {
                scope.expression(first_child(element)?, when, locals)
            }
            "ci" => match locals.iter().find(|(local, _)| *local == identifier(element)) {
                Some((_, value)) => scope.copy(value, element),
                None => scope.value(identifier(element), when, element),
            },
            "csymbol" if symbol(element) == Some(TIME_SYMBOL) => {
                Ok(if when == When::Now { Expr::Leaf(Term::Time) } else { Expr::Constant(0.0) })
            }
            _ => Ok(Expr::Constant(scope.given.of(element).unwrap_or(literal(element)?))),
        })
    }

    fn piecewise(&mut self, element: Element<'a>, when: When, locals: &Locals<'a>) -> Resolved {
        let mut result = match child(element, "otherwise") {
            Some(otherwise) => self.expression(otherwise, when, locals)?,
            None => Expr::Constant(f64::NAN),
        };
        let pieces: Vec<_> = children(element).filter(|child| name(*child) == "piece").collect();
        self.count_terms(element, (0, pieces.len()))?;
        for piece in pieces.into_iter().rev() {
            let [value, condition] = children(piece).collect::<Vec<_>>()[..] else {
                return Err(wrong_count(piece, "piece"));
            };
            let condition = self.expression(condition, when, locals)?;
            result = Expr::conditional(condition, self.expression(value, when, locals)?, result);
        }
        self.count_terms(element, (0, formula::measure(&result).1))?;
        Ok(result)
    }

    fn application(&mut self, element: Element<'a>, when: When, locals: &Locals<'a>) -> Resolved {
        let operator = first_child(element)?;
        if children(element).count() == 1 && self.is_value(operator, locals) {
            return self.expression(operator, when, locals);
        }
        let mut operands = Vec::new();
        for operand in children(element).skip(1) {
            operands.push(self.expression(operand, when, locals)?);
        }
        if name(operator) == "ci" {
            return self.call(operator, operands, when);
        }
        if symbol(operator) == Some(RATE_SYMBOL) {
            let [operand] = &operands[..] else { return Err(wrong_count(operator, "rateOf")) };
            return self.rate_of(operand, element);
        }
        // A chain of comparisons repeats its operands, which must count toward the limits.
        if operands.len() > 2 {
            let nodes = operands.iter().map(|operand| formula::measure(operand).0).sum();
            self.count_terms(element, (nodes, 0))?;
        }
        operation(operator, operands)
    }

    /// Whether an element is a value and no operator. Some programs wrap one in an `apply`.
    fn is_value(&self, element: Element<'a>, locals: &Locals<'a>) -> bool {
        match name(element) {
            "apply" | "piecewise" | "semantics" | "cn" => true,
            "ci" => {
                let id = identifier(element);
                locals.iter().any(|(local, _)| *local == id)
                    || self.declarations.get(id).is_some_and(|it| name(*it) != "functionDefinition")
            }
            _ => symbol(element) == Some(TIME_SYMBOL) || literal(element).is_ok(),
        }
    }

    fn call(&mut self, callee: Element<'a>, arguments: Vec<Formula>, when: When) -> Resolved {
        let id = identifier(callee);
        let mut lambda = content(self.declaration(id, callee)?)?;
        if name(lambda) == "semantics" {
            lambda = first_child(lambda)?;
        }
        let (variables, body): (Vec<_>, Vec<_>) =
            children(lambda).partition(|it| name(*it) == "bvar");
        if name(lambda) != "lambda" || variables.len() != arguments.len() || body.len() != 1 {
            return Err(
                wrong_count(callee, id).related(span(lambda), "the function is defined here")
            );
        }
        let mut locals = Vec::new();
        for (variable, argument) in variables.into_iter().zip(arguments) {
            locals.push((identifier(first_child(variable)?), argument));
        }
        self.expression(body[0], when, &locals)
    }
}

/// Whether `rateOf` is written anywhere in an element.
pub(super) fn mentions_rate_of(element: Element<'_>) -> bool {
    element.descendants().any(|it| symbol(it) == Some(RATE_SYMBOL))
}

/// The address that says what a `csymbol` means.
fn symbol(element: Element<'_>) -> Option<&str> {
    element.attribute("definitionURL").map(str::trim)
}

/// The pieces of text directly inside an element.
fn words<'a>(element: Element<'a>) -> impl Iterator<Item = &'a str> {
    let texts = element.children().filter(Element::is_text).filter_map(|text| text.text());
    texts.map(str::trim).filter(|text| !text.is_empty())
}

fn identifier<'a>(element: Element<'a>) -> &'a str {
    words(element).next().unwrap_or("")
}

fn content(parent: Element<'_>) -> Result<Element<'_>, Diagnostic> {
    math_of(parent).ok_or_else(|| {
        Diagnostic::error(span(parent), format!("this `{}` has no formula", name(parent)))
            .hint("add a `math` element")
    })
}

fn first_child(element: Element<'_>) -> Result<Element<'_>, Diagnostic> {
    children(element).next().ok_or_else(|| wrong_count(element, name(element)))
}

fn wrong_count(element: Element<'_>, what: &str) -> Diagnostic {
    Diagnostic::error(span(element), format!("`{what}` has the wrong number of operands"))
        .hint("check the file with an SBML validator")
}

fn unknown(element: Element<'_>) -> Diagnostic {
    let symbol = symbol(element).and_then(|url| url.rsplit('/').next());
    unsupported(element, &format!("the MathML `{}`", symbol.unwrap_or(name(element))))
}

fn literal(element: Element<'_>) -> Result<f64, Diagnostic> {
    let parts: Vec<&str> = words(element).collect();
    let is_avogadro = symbol(element).is_some_and(|it| it.ends_with("/avogadro"));
    match (name(element), element.attribute("type"), &parts[..]) {
        ("cn", ..) if element.attribute("base").is_some_and(|base| base != "10") => {
            Err(unsupported(element, "a number in another `base` than 10"))
        }
        ("cn", Some("e-notation"), [digits, power]) => {
            parse_number(element, &format!("{digits}e{power}"))
        }
        ("cn", Some("rational"), [above, below]) => {
            Ok(parse_number(element, above)? / parse_number(element, below)?)
        }
        ("cn", ..) => parse_number(element, &parts.join(" ")),
        ("true", ..) => Ok(1.0),
        ("false", ..) => Ok(0.0),
        ("pi", ..) => Ok(std::f64::consts::PI),
        ("exponentiale", ..) => Ok(std::f64::consts::E),
        ("infinity", ..) => Ok(f64::INFINITY),
        ("notanumber", ..) => Ok(f64::NAN),
        ("csymbol", ..) if is_avogadro => Ok(AVOGADRO),
        _ => Err(unknown(element)),
    }
}

fn operation(operator: Element<'_>, mut operands: Vec<Formula>) -> Resolved {
    let word = name(operator);
    let truth = |operand| Expr::unary(Unary::Not, Expr::unary(Unary::Not, operand));
    let fold = |operator, operands: Vec<Formula>, empty| {
        let joined = operands.into_iter().reduce(|left, right| Expr::binary(operator, left, right));
        joined.unwrap_or(Expr::Constant(empty))
    };
    let binary = BINARY.iter().find(|(known, _)| *known == word).map(|&(_, binary)| binary);
    match (binary, operands.len()) {
        (Some(Binary::And | Binary::Or), 1) => Ok(truth(operands.remove(0))),
        (Some(operator @ (Binary::Add | Binary::Or)), _) => Ok(fold(operator, operands, 0.0)),
        (Some(operator @ (Binary::Multiply | Binary::And)), _) => Ok(fold(operator, operands, 1.0)),
        (Some(operator), 2) | (Some(operator @ (Binary::Min | Binary::Max)), 1..) => {
            Ok(fold(operator, operands, 0.0))
        }
        (Some(Binary::NotEqual), 1) => Err(wrong_count(operator, word)),
        (Some(operator), 1..) if operator.is_logical() => {
            let pairs = operands.windows(2).map(|pair| fold(operator, pair.to_vec(), 0.0));
            Ok(fold(Binary::And, pairs.collect(), 1.0))
        }
        _ if word == "xor" => {
            Ok(fold(Binary::NotEqual, operands.into_iter().map(truth).collect(), 0.0))
        }
        (_, 1) => function(word, operands.remove(0)).ok_or_else(|| match binary {
            Some(_) => wrong_count(operator, word),
            None => unknown(operator),
        }),
        (None, 2) => {
            let (left, right) = (operands.remove(0), operands.remove(0));
            function_of_two(word, left, right).ok_or_else(|| unknown(operator))
        }
        _ => Err(wrong_count(operator, word)),
    }
}

/// The degree of a root and the base of a logarithm come first.
fn function_of_two(word: &str, left: Formula, right: Formula) -> Option<Formula> {
    let log = |operand| Expr::unary(Unary::Log, operand);
    Some(match (word, left.as_constant()) {
        ("root", Some(2.0)) => Expr::unary(Unary::Sqrt, right),
        ("root", _) => {
            Expr::binary(Binary::Power, right, formula::quotient(Expr::Constant(1.0), left))
        }
        ("log", Some(10.0)) => Expr::unary(Unary::Log10, right),
        ("log", _) => formula::quotient(log(right), log(left)),
        ("quotient", _) => Expr::unary(Unary::Truncate, formula::quotient(left, right)),
        ("implies", _) => Expr::binary(Binary::Or, Expr::unary(Unary::Not, left), right),
        _ => return None,
    })
}

fn function(word: &str, operand: Formula) -> Option<Formula> {
    let inverse = |value| formula::quotient(Expr::Constant(1.0), value);
    let inverse_of = |word, operand| function(word, operand).map(inverse);
    Some(match word {
        "arcsec" => function("arccos", inverse(operand))?,
        "arccsc" => function("arcsin", inverse(operand))?,
        "arccot" => function("arctan", inverse(operand))?,
        "arcsech" => function("arccosh", inverse(operand))?,
        "arccsch" => function("arcsinh", inverse(operand))?,
        "arccoth" => function("arctanh", inverse(operand))?,
        "sec" => inverse_of("cos", operand)?,
        "csc" => inverse_of("sin", operand)?,
        "cot" => inverse_of("tan", operand)?,
        "sech" => inverse_of("cosh", operand)?,
        "csch" => inverse_of("sinh", operand)?,
        "coth" => inverse_of("tanh", operand)?,
        _ => Expr::unary(UNARY.iter().find(|(known, _)| *known == word)?.1, operand),
    })
}
