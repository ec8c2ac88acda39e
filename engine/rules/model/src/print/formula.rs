//! Writes formulas as BNGL, with brackets wherever BNGL's order of operations is unusual.

use bindery_base::expr::{Binary, Expr, Unary};
use bindery_base::number::exact;

/// How tightly a piece of text holds together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Loose,
    Sum,
    Product,
    Atom,
}

/// A formula as BNGL, without spaces. There is none for a factorial, which BNGL lacks.
pub fn bngl_formula<L>(formula: &Expr<L>, name: &dyn Fn(&L) -> String) -> Option<String> {
    Some(written(formula, name)?.0)
}

fn bracketed((text, level): (String, Level), least: Level) -> String {
    if level < least { format!("({text})") } else { text }
}

fn written<L>(formula: &Expr<L>, name: &dyn Fn(&L) -> String) -> Option<(String, Level)> {
    Some(match formula {
        Expr::Constant(value) if value.is_nan() => ("0/0".into(), Level::Loose),
        Expr::Constant(value) if value.is_infinite() => {
            (format!("{}/0", value.signum()), Level::Loose)
        }
        Expr::Constant(value) => {
            (exact(*value), if *value < 0.0 { Level::Loose } else { Level::Atom })
        }
        Expr::Leaf(leaf) => (name(leaf), Level::Atom),
        Expr::Unary(operator, operand) => function(*operator, written(operand, name)?)?,
        Expr::Chain(first, rest) => {
            rest.iter().try_fold(written(first, name)?, |left, (operator, right)| {
                operation(*operator, left, written(right, name)?)
            })?
        }
        Expr::If(parts) => {
            let [condition, then, otherwise] =
                parts.each_ref().map(|part| bngl_formula(part, name));
            (format!("if({},{},{})", condition?, then?, otherwise?), Level::Atom)
        }
    })
}

fn function(operator: Unary, operand: (String, Level)) -> Option<(String, Level)> {
    let atom = bracketed(operand.clone(), Level::Atom);
    let (floor, ceil) = (format!("rint({atom}-0.5)"), format!("-rint(-{atom}-0.5)"));
    Some(match operator {
        Unary::Factorial => return None,
        Unary::Negate => (format!("-{atom}"), Level::Loose),
        Unary::Not => (format!("{atom}==0"), Level::Loose),
        Unary::Floor => (floor, Level::Atom),
        Unary::Ceil => (ceil, Level::Loose),
        Unary::Truncate => (format!("if({atom}<0,{ceil},{floor})"), Level::Atom),
        Unary::Log => (format!("ln({})", operand.0), Level::Atom),
        _ => (format!("{}({})", format!("{operator:?}").to_lowercase(), operand.0), Level::Atom),
    })
}

fn operation(
    operator: Binary,
    left: (String, Level),
    right: (String, Level),
) -> Option<(String, Level)> {
    let (symbol, level) = match operator {
        Binary::Min => return Some((format!("min({},{})", left.0, right.0), Level::Atom)),
        Binary::Max => return Some((format!("max({},{})", left.0, right.0), Level::Atom)),
        Binary::Modulo => {
            let times =
                function(Unary::Truncate, operation(Binary::Divide, left.clone(), right.clone())?)?;
            return operation(Binary::Subtract, left, operation(Binary::Multiply, right, times)?);
        }
        Binary::Add => ("+", Level::Sum),
        Binary::Subtract => ("-", Level::Sum),
        Binary::Multiply => ("*", Level::Product),
        Binary::Divide => ("/", Level::Product),
        Binary::Power => ("^", Level::Loose),
        Binary::Less => ("<", Level::Loose),
        Binary::LessOrEqual => ("<=", Level::Loose),
        Binary::Greater => (">", Level::Loose),
        Binary::GreaterOrEqual => (">=", Level::Loose),
        Binary::Equal => ("==", Level::Loose),
        Binary::NotEqual => ("!=", Level::Loose),
        Binary::And => ("&&", Level::Loose),
        Binary::Or => ("||", Level::Loose),
    };
    let [least_left, least_right] = match level {
        Level::Sum => [Level::Sum, Level::Product],
        Level::Product => [Level::Product, Level::Atom],
        _ => [Level::Atom; 2],
    };
    Some((bracketed(left, least_left) + symbol + &bracketed(right, least_right), level))
}
