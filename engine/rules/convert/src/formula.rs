//! Writes formulas in either language, with the functions that it lacks spelled out.

use bindery_base::expr::{Binary, Expr, Unary};
use bindery_base::number::exact;
use bindery_rules::{Leaf, Notation};

use crate::{Converted, obstacle};

/// Spelling out a function repeats its operand, so a formula could grow without bound.
const MAX_LENGTH: usize = 200_000;

/// How tightly a text holds together. A higher level needs no brackets inside a lower one.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
enum Level {
    /// A truth value, which Kappa tells from a number.
    Truth,
    Negative,
    Sum,
    Product,
    /// A power, or one of Kappa's functions.
    Power,
    Atom,
}

/// A formula, or a part of one, in the target language.
#[derive(Clone, Debug, PartialEq)]
pub struct Text {
    pub text: String,
    level: Level,
}

/// A formula whose leaves have been written.
pub type Written = Expr<Text>;

/// A name or a count.
pub fn atom(text: impl Into<String>) -> Written {
    Expr::Leaf(Text { text: text.into(), level: Level::Atom })
}

/// A formula with each leaf replaced.
pub fn with_leaves(
    formula: &Expr<Leaf>,
    mut leaf: impl FnMut(Leaf) -> Converted<Written>,
) -> Converted<Written> {
    let mut first_obstacle = None;
    let written = formula.substitute(&mut |&it| {
        leaf(it).unwrap_or_else(|obstacle| {
            first_obstacle.get_or_insert(obstacle);
            Expr::Constant(0.0)
        })
    });
    first_obstacle.map_or(Ok(written), Err)
}

/// A formula times `above` and over `below`, which are whole numbers.
pub fn scaled(formula: Written, [above, below]: [f64; 2]) -> Written {
    let (mut common, mut rest) = (above, below);
    while rest >= 1.0 && common.is_finite() {
        (common, rest) = (rest, common % rest);
    }
    let with = |formula, operator, number: f64| match number / common {
        1.0 => formula,
        number => Expr::binary(operator, formula, Expr::Constant(number)),
    };
    with(with(formula, Binary::Multiply, above), Binary::Divide, below)
}

/// Joins formulas by an operator. Without any, it gives `empty`.
pub fn joined(operator: Binary, parts: impl IntoIterator<Item = Written>, empty: f64) -> Written {
    let all = parts.into_iter().reduce(|all, part| Expr::binary(operator, all, part));
    all.unwrap_or(Expr::Constant(empty))
}

/// The text of a number-valued formula.
pub fn write(formula: &Written, target: Notation) -> Converted<String> {
    let writer = Writer { is_kappa: target == Notation::Kappa };
    Ok(writer.operand(writer.text(formula)?, Level::Negative))
}

struct Writer {
    is_kappa: bool,
}

impl Writer {
    fn text(&self, formula: &Written) -> Converted<Text> {
        let written = match formula {
            Expr::Constant(value) if value.is_finite() => Text {
                text: exact(*value),
                level: if *value < 0.0 { Level::Negative } else { Level::Atom },
            },
            Expr::Constant(_) => {
                return obstacle(
                    "it has a value that is not a finite number",
                    "give it a finite value",
                );
            }
            Expr::Leaf(text) => text.clone(),
            Expr::Unary(operator, operand) => self.unary(*operator, self.text(operand)?)?,
            Expr::Chain(first, rest) => {
                rest.iter().try_fold(self.text(first)?, |left, (operator, right)| {
                    self.binary(*operator, left, self.text(right)?).and_then(within_limit)
                })?
            }
            Expr::If(parts) => {
                let condition = self.truth(self.text(&parts[0])?);
                let [then, otherwise] = [self.text(&parts[1])?, self.text(&parts[2])?];
                let text = if self.is_kappa {
                    let [then, otherwise] =
                        [then, otherwise].map(|it| self.operand(it, Level::Atom));
                    format!("({condition} [?] {then} [:] {otherwise})")
                } else {
                    format!("if({condition},{},{})", then.text, otherwise.text)
                };
                Text { text, level: Level::Atom }
            }
        };
        within_limit(written)
    }

    /// A number, in brackets unless it has this level.
    fn operand(&self, Text { text, level }: Text, least: Level) -> String {
        match level {
            Level::Truth if self.is_kappa => format!("({text} [?] 1 [:] 0)"),
            _ if level < least => format!("({text})"),
            _ => text,
        }
    }

    /// A truth value, in brackets.
    fn truth(&self, value: Text) -> String {
        match value.level {
            Level::Truth => format!("({})", value.text),
            _ if self.is_kappa => format!("({} <> 0)", self.operand(value, Level::Sum)),
            _ => format!("({}!=0)", value.text),
        }
    }

    fn unary(&self, operator: Unary, operand: Text) -> Converted<Text> {
        let name = match operator {
            Unary::Negate => {
                return Ok(Text {
                    text: format!("-{}", self.operand(operand, Level::Atom)),
                    level: Level::Negative,
                });
            }
            Unary::Not if self.is_kappa => {
                return Ok(Text {
                    text: format!("[not] {}", self.truth(operand)),
                    level: Level::Truth,
                });
            }
            Unary::Log if self.is_kappa => "log",
            Unary::Log => "ln",
            Unary::Exp => "exp",
            Unary::Sqrt => "sqrt",
            Unary::Sin => "sin",
            Unary::Cos => "cos",
            Unary::Tan => "tan",
            Unary::Truncate if self.is_kappa => "int",
            Unary::Floor if !self.is_kappa => {
                let text = format!("rint({}-0.5)", self.operand(operand, Level::Sum));
                return Ok(Text { text, level: Level::Atom });
            }
            _ => return self.text(&spelled_out(operator, Expr::Leaf(operand))?),
        };
        Ok(match self.is_kappa {
            true => Text {
                text: format!("[{name}] {}", self.operand(operand, Level::Atom)),
                level: Level::Power,
            },
            false => Text { text: format!("{name}({})", operand.text), level: Level::Atom },
        })
    }

    fn binary(&self, operator: Binary, left: Text, right: Text) -> Converted<Text> {
        use Level::{Atom, Power, Product, Sum, Truth};
        let (sign, level, least) = match operator {
            Binary::Add => ("+", Sum, [Sum, Product]),
            Binary::Subtract => ("-", Sum, [Sum, Product]),
            Binary::Multiply => ("*", Product, [Product, Power]),
            Binary::Divide => ("/", Product, [Product, Power]),
            Binary::Power => ("^", Power, [Atom, Atom]),
            Binary::Less => ("<", Truth, [Sum, Sum]),
            Binary::Greater => (">", Truth, [Sum, Sum]),
            Binary::Equal => (if self.is_kappa { "=" } else { "==" }, Truth, [Sum, Sum]),
            Binary::NotEqual => (if self.is_kappa { "<>" } else { "!=" }, Truth, [Sum, Sum]),
            Binary::LessOrEqual if !self.is_kappa => ("<=", Truth, [Sum, Sum]),
            Binary::GreaterOrEqual if !self.is_kappa => (">=", Truth, [Sum, Sum]),
            // KaSim has neither of these two.
            Binary::LessOrEqual => {
                return self.unary(Unary::Not, self.binary(Binary::Greater, left, right)?);
            }
            Binary::GreaterOrEqual => {
                return self.unary(Unary::Not, self.binary(Binary::Less, left, right)?);
            }
            Binary::And | Binary::Or => {
                let sign = if operator == Binary::And { "&&" } else { "||" };
                return Ok(self.infix(self.truth(left), sign, &self.truth(right), Truth));
            }
            Binary::Min | Binary::Max => {
                let name = if operator == Binary::Min { "min" } else { "max" };
                if !self.is_kappa {
                    return Ok(Text {
                        text: format!("{name}({},{})", left.text, right.text),
                        level: Atom,
                    });
                }
                let [left, right] = [left, right].map(|it| self.operand(it, Atom));
                return Ok(Text {
                    text: format!("[{name}] {left} {right}"),
                    level: Level::Negative,
                });
            }
            Binary::Modulo => {
                let [left, right] = [left, right].map(Expr::Leaf);
                let times = Expr::unary(
                    Unary::Truncate,
                    Expr::binary(Binary::Divide, left.clone(), right.clone()),
                );
                return self.text(&Expr::binary(
                    Binary::Subtract,
                    left,
                    Expr::binary(Binary::Multiply, right, times),
                ));
            }
        };
        Ok(self.infix(self.operand(left, least[0]), sign, &self.operand(right, least[1]), level))
    }

    /// A name of Kappa can hold `+` and `-`, so its operators need spaces.
    fn infix(&self, mut text: String, sign: &str, right: &str, level: Level) -> Text {
        let space = if self.is_kappa { " " } else { "" };
        text.extend([space, sign, space, right]);
        Text { text, level }
    }
}

fn within_limit(written: Text) -> Converted<Text> {
    match written.text.len() {
        ..=MAX_LENGTH => Ok(written),
        _ => obstacle(format!("its formula would have over {MAX_LENGTH} characters"), ""),
    }
}

/// A function in terms of those that both languages have, and of one way to round.
fn spelled_out(function: Unary, x: Written) -> Converted<Written> {
    use Binary::{Add, Divide, Equal, Less, Max, Multiply, Subtract};
    let (number, with, of) = (Expr::Constant, Expr::binary, Expr::unary);
    let minus = |value| of(Unary::Negate, value);
    let exponentials =
        |sign| with(sign, of(Unary::Exp, x.clone()), of(Unary::Exp, minus(x.clone())));
    Ok(match function {
        Unary::Not => with(Equal, x, number(0.0)),
        Unary::Log10 => with(Divide, of(Unary::Log, x), number(std::f64::consts::LN_10)),
        Unary::Abs => with(Max, x.clone(), minus(x)),
        Unary::Floor => {
            let whole = of(Unary::Truncate, x.clone());
            with(Subtract, whole.clone(), with(Less, x, whole))
        }
        Unary::Ceil => minus(of(Unary::Floor, minus(x))),
        Unary::Truncate => Expr::conditional(
            with(Less, x.clone(), number(0.0)),
            of(Unary::Ceil, x.clone()),
            of(Unary::Floor, x),
        ),
        Unary::Sinh => with(Divide, exponentials(Subtract), number(2.0)),
        Unary::Cosh => with(Divide, exponentials(Add), number(2.0)),
        Unary::Tanh => {
            let below = with(Add, of(Unary::Exp, with(Multiply, number(2.0), x)), number(1.0));
            with(Subtract, number(1.0), with(Divide, number(2.0), below))
        }
        _ => return obstacle(format!("it uses the function `{function:?}`").to_lowercase(), ""),
    })
}
