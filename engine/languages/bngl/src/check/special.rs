//! `mratio` and `TFUN`, which are written out as ordinary operations. So every simulator can
//! evaluate them, and they follow the parameters that they read.

use bindery_base::cursor::Name;
use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::{Binary, Expr, Unary};
use bindery_base::source::{SourceFile, Span, base_name};
use bindery_rules::Leaf;

use super::Check;

/// The bounds on the number of terms of the continued fraction of `mratio`.
const MIN_TERMS: usize = 256;
const MAX_TERMS: usize = 16_384;

/// The fraction has converged if its second half changes it by less than this share.
const TOLERANCE: f64 = 1e-10;

/// The number of operands and functions in a formula.
pub fn size(value: &Expr<Leaf>) -> usize {
    match value {
        Expr::Constant(_) | Expr::Leaf(_) => 1,
        Expr::Unary(_, operand) => 1 + size(operand),
        Expr::Chain(first, rest) => size(first) + rest.iter().map(|it| size(&it.1)).sum::<usize>(),
        Expr::If(parts) => parts.iter().map(size).sum(),
    }
}

/// How many terms [`kummer_ratio`] needs, with room for other values than these.
pub fn terms_needed(arguments: [Option<f64>; 3]) -> usize {
    let [Some(a), Some(b), Some(z)] = arguments else { return MIN_TERMS };
    if (a + b + z).is_nan() {
        return MIN_TERMS;
    }
    let numbers = [a, b, z].map(Expr::Constant);
    let converges = |terms| !kummer_ratio(numbers.each_ref(), terms).evaluate(&|_| 0.0).is_nan();
    let mut terms = MIN_TERMS;
    while terms < MAX_TERMS && !converges(terms / 2) {
        terms *= 2;
    }
    terms
}

/// M(a + 1, b + 1, z) / M(a, b, z), where M is Kummer's function. It is not a number if so many
/// terms are too few.
pub fn kummer_ratio(arguments: [&Expr<Leaf>; 3], terms: usize) -> Expr<Leaf> {
    let (long, short) = (fraction(arguments, terms), fraction(arguments, terms / 2));
    let ratio = Expr::binary(Binary::Divide, short, long.clone());
    let change = Expr::unary(Unary::Abs, with(ratio, Binary::Subtract, 1.0));
    Expr::conditional(with(change, Binary::Less, TOLERANCE), long, Expr::Constant(f64::NAN))
}

/// Gauss's continued fraction 1 / (1 + p₁ / (1 + p₂ / ...)), from the inside out.
fn fraction([a, b, z]: [&Expr<Leaf>; 3], terms: usize) -> Expr<Leaf> {
    let plus = |value: &Expr<Leaf>, number: usize| with(value.clone(), Binary::Add, number as f64);
    let mut value = Expr::Constant(1.0);
    for index in (1..=terms).rev() {
        let factor = match index % 2 {
            0 => plus(a, index / 2),
            _ => Expr::binary(Binary::Subtract, a.clone(), plus(b, index / 2)),
        };
        value = Expr::binary(Binary::Multiply, value, factor);
        value = Expr::binary(Binary::Multiply, value, z.clone());
        value = Expr::binary(Binary::Divide, value, plus(b, index - 1));
        value = Expr::binary(Binary::Divide, value, plus(b, index));
        value = with(with(value, Binary::Add, 1.0), Binary::Power, -1.0);
    }
    value
}

fn with(left: Expr<Leaf>, operator: Binary, right: f64) -> Expr<Leaf> {
    Expr::binary(operator, left, Expr::Constant(right))
}

/// The rows of the table with this name: two numbers on each line, the first ones rising.
pub fn table(files: &[SourceFile], name: &Name) -> Check<Vec<[f64; 2]>> {
    let wanted = base_name(name.text.trim());
    let Some((index, file)) = (0..).zip(files).find(|it| base_name(&it.1.name) == wanted) else {
        let message = format!("the table `{wanted}` is not among the model's files");
        let hint = "open it beside the model, or name it after the model on the command line";
        return Err(Diagnostic::error(name.span, message).hint(hint));
    };
    let (mut rows, mut offset) = (Vec::<[f64; 2]>::new(), 0);
    for line in file.text.split_inclusive('\n') {
        let span = Span::new(index, offset..offset + line.trim_end().len());
        offset += line.len();
        let cells = line.split('#').next().unwrap_or_default().split_whitespace();
        let numbers: Vec<f64> = cells.map(|cell| cell.parse().unwrap_or(f64::NAN)).collect();
        match numbers[..] {
            [] => {}
            [from, value]
                if (from + value).is_finite() && rows.last().is_none_or(|it| it[0] < from) =>
            {
                rows.push([from, value]);
            }
            _ => {
                let hint = "each line has two numbers, and the first ones rise from line to line";
                return Err(Diagnostic::error(span, "this is not a row of a table").hint(hint));
            }
        }
    }
    if rows.is_empty() {
        let error = Diagnostic::error(name.span, format!("the table `{wanted}` has no rows"));
        return Err(error.hint("write two numbers on each line"));
    }
    Ok(rows)
}

/// The value of the last row that starts at or before `index`, or 0 if there is none.
pub fn look_up(index: &Expr<Leaf>, rows: &[[f64; 2]]) -> Expr<Leaf> {
    search(index, 0.0, rows)
}

/// A binary search, so that a long table gives a shallow formula.
fn search(index: &Expr<Leaf>, before: f64, rows: &[[f64; 2]]) -> Expr<Leaf> {
    let (earlier, later) = rows.split_at(rows.len() / 2);
    let Some((&[from, value], later)) = later.split_first() else { return Expr::Constant(before) };
    let is_reached = with(index.clone(), Binary::GreaterOrEqual, from);
    Expr::conditional(is_reached, search(index, value, later), search(index, before, earlier))
}
