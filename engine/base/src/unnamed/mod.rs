//! The rates and amounts that a text gives as plain numbers, so that they can be set like named
//! constants.
//!
//! A language shows each such number to [`Unnamed`] while it compiles, and uses the value that it
//! gets back. Setting one compiles the model again. So the result is exactly that of editing the
//! text, and no simulator knows of them.

mod model;

use std::collections::HashMap;

pub use model::compile;

use crate::editor_help::on_one_line;
use crate::expr::{Binary, Expr};
use crate::language::Parameter;
use crate::number::exact;
use crate::source::{Edit, SourceFile, Span};

/// The most characters of a rule or a species that a name holds.
const MAX_OWNER_LENGTH: usize = 60;

/// What a number is. Its name is this word with its owner in brackets, as in `rate(bind)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Rate,
    UnaryRate,
    /// An initial amount that may be any number.
    Amount,
    /// An initial amount that is a whole number.
    Count,
    /// The number that a longer formula is multiplied by.
    Factor,
    Probability,
    Weight,
    Size,
    /// What a call gives for a rate.
    Argument,
}

const WORDS: [(Kind, &str); 9] = [
    (Kind::Rate, "rate"),
    (Kind::UnaryRate, "unary_rate"),
    (Kind::Amount, "init"),
    (Kind::Count, "init"),
    (Kind::Factor, "factor"),
    (Kind::Probability, "probability"),
    (Kind::Weight, "weight"),
    (Kind::Size, "size"),
    (Kind::Argument, "argument"),
];

/// Whether a name has the form that unnamed numbers get.
fn has_form(name: &str) -> bool {
    name.split_once('(').is_some_and(|(word, _)| WORDS.iter().any(|known| known.1 == word))
}

/// Collects the unnamed numbers of a text, and gives them their values from outside.
#[derive(Default)]
pub struct Unnamed {
    given: Vec<(String, f64)>,
    found: Vec<Parameter>,
    /// How many numbers have asked for each name.
    counts: HashMap<String, usize>,
    edits: Vec<Edit>,
}

impl Unnamed {
    /// Records the number at `span`, and returns its new value if it is given one. The span is
    /// empty if the number cannot be written there. The second number of a name is `name#2`.
    pub fn number(&mut self, kind: Kind, owner: &str, span: Span, value: f64) -> Option<f64> {
        if !value.is_finite() {
            return None;
        }
        let name = self.free_name(kind, owner);
        let given = self.given.iter().rfind(|(given, _)| *given == name).map(|given| given.1);
        self.edits.extend(given.map(|value| Edit { span, text: exact(value) }));
        let is_integer = kind == Kind::Count && value.fract() == 0.0;
        self.found.push(Parameter { name, value: given.unwrap_or(value), span, is_integer });
        given
    }

    /// Records a formula that holds only numbers, or else its [`Self::factor`]. `literal` gives the
    /// value of a leaf that is a number.
    pub fn formula<L>(
        &mut self,
        (kind, owner): (Kind, &str),
        (formula, span): (&mut Expr<L>, Span),
        files: &[SourceFile],
        literal: impl Fn(&L) -> Option<f64>,
    ) {
        if formula.any_leaf(|leaf| literal(leaf).is_none()) {
            return self.factor(owner, (formula, span), files, literal);
        }
        let value = formula.evaluate(&|leaf| literal(leaf).unwrap_or(f64::NAN));
        if let Some(given) = self.number(kind, owner, span, value) {
            *formula = Expr::Constant(given);
        }
    }

    /// Records the number that a product starts or ends with, as in `0.1 * A / V` or `A * 0.1`.
    pub fn factor<L>(
        &mut self,
        owner: &str,
        (formula, span): (&mut Expr<L>, Span),
        files: &[SourceFile],
        literal: impl Fn(&L) -> Option<f64>,
    ) {
        let Expr::Chain(first, rest) = formula else { return };
        if !rest.iter().all(|(operator, _)| matches!(operator, Binary::Multiply | Binary::Divide)) {
            return;
        }
        let last = rest.last_mut().filter(|(operator, _)| *operator == Binary::Multiply);
        let ends = [Some(&mut **first), last.map(|(_, operand)| operand)];
        for (operand, written) in ends.into_iter().zip(outer_operands(span, files)) {
            let Some(operand) = operand else { continue };
            let value = match operand {
                Expr::Leaf(leaf) => literal(leaf),
                _ => operand.as_constant(),
            };
            if let Some(value) = value.filter(|&value| written.text(files).parse() == Ok(value)) {
                if let Some(given) = self.number(Kind::Factor, owner, written, value) {
                    *operand = Expr::Constant(given);
                }
                return;
            }
        }
    }

    /// Whether an initial amount has been recorded.
    pub fn has_amounts(&self) -> bool {
        self.found.iter().any(|parameter| parameter.name.starts_with("init("))
    }

    /// The edits that would write the given values into the text.
    pub fn edits(&self) -> &[Edit] {
        &self.edits
    }

    fn free_name(&mut self, kind: Kind, owner: &str) -> String {
        let mut owner = on_one_line(owner);
        if let Some((cut, _)) = owner.char_indices().nth(MAX_OWNER_LENGTH) {
            owner.replace_range(cut.., "...");
        }
        let owner = owner.strip_suffix("()").filter(|it| !it.contains('(')).unwrap_or(&owner);
        let word = WORDS.iter().find(|known| known.0 == kind).map_or("", |known| known.1);
        let name = format!("{word}({owner})");
        let count = self.counts.entry(name.clone()).or_default();
        *count += 1;
        if *count == 1 { name } else { format!("{name}#{count}") }
    }
}

/// The text of a product before its first operator, and that after its last.
pub fn outer_operands(span: Span, files: &[SourceFile]) -> [Span; 2] {
    let (text, operators) = (span.text(files), ['*', '/']);
    let first = text.split(operators).next().unwrap_or_default().trim_end();
    let last = text.rsplit(operators).next().unwrap_or_default().trim_start();
    [
        Span { end: span.start + first.len() as u32, ..span },
        Span { start: span.end - last.len() as u32, ..span },
    ]
}
