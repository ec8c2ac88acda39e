//! Variables, and the evaluation of expressions and patterns over them.

use std::cell::Cell;
use std::cmp::Ordering;
use std::rc::Rc;
use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::memory::{self, Meter};
use bindery_base::number;
use bindery_base::source::Span;
use smallvec::smallvec;

use super::residues::Residues;
use super::value::{Channel, Value};
use crate::program::{Binding, Expr, Located, Operation, Pattern, Program, Tag, Variable};
use crate::syntax::tree::{Infix, Prefix};

/// The most parts or characters in one value.
const MAX_VALUE_SIZE: u64 = 1_000_000;

/// About the bytes of a link of a list, a field of a tuple or a channel.
const PART_BYTES: usize = 100;

/// The values of all variables.
pub struct Store {
    program: Arc<Program>,
    parameters: Vec<f64>,
    globals: Vec<Value>,
    /// The frames of the processes that are unfolding. A frame is known by its first index.
    pub locals: Vec<Value>,
    pub channels_made: u64,
    /// The work done on large values since this was last taken.
    pub effort: Cell<u64>,
    memory: Meter,
    residues: Residues,
}

impl Store {
    /// Makes the top-level channels and values.
    pub fn new(program: &Arc<Program>, parameters: Vec<f64>) -> Result<Self, Diagnostic> {
        let mut store = Self {
            program: program.clone(),
            parameters,
            globals: vec![Value::default(); program.global_count],
            locals: Vec::new(),
            channels_made: 0,
            effort: Cell::new(0),
            memory: Meter::default(),
            residues: Residues::default(),
        };
        store.bind_all(&program.globals, 0)?;
        Ok(store)
    }

    fn set(&mut self, variable: Variable, frame: usize, value: Value) {
        match variable {
            Variable::Local(slot) => self.locals[frame + slot.at()] = value,
            Variable::Global(id) => self.globals[id.at()] = value,
        }
    }

    /// Carries out declarations in order, in the frame that starts at `frame`.
    pub fn bind_all(&mut self, bindings: &[Binding], frame: usize) -> Result<(), Diagnostic> {
        for binding in bindings {
            match binding {
                Binding::Val { pattern, value } => {
                    let value = self.evaluate(value, frame)?;
                    self.matches(pattern, &value, frame)?;
                }
                Binding::New { target, name, rate } => {
                    let rate = match rate {
                        Some(rate) => self.amount(rate, frame, "rate", f64::INFINITY)?,
                        None => f64::INFINITY,
                    };
                    self.allocate(PART_BYTES, None)?;
                    self.channels_made += 1;
                    let channel = Channel {
                        serial: self.channels_made,
                        name: *name,
                        rate,
                        is_private: matches!(target, Variable::Local(_)),
                        active: Cell::new(None),
                    };
                    self.set(*target, frame, Value::Channel(Rc::new(channel)));
                }
            }
        }
        Ok(())
    }

    /// Whether the value matches. The pattern's variables are set on the way.
    pub fn matches(
        &mut self,
        pattern: &Pattern,
        value: &Value,
        frame: usize,
    ) -> Result<bool, Diagnostic> {
        match (pattern, value) {
            (Pattern::Any, _) => {}
            (Pattern::Bind(variable), _) => self.set(*variable, frame, value.clone()),
            (Pattern::Equal(expr), _) => return Ok(self.evaluate(expr, frame)?.equals(value)),
            (Pattern::Compound(tag, parts), Value::Compound(compound)) if compound.tag == *tag => {
                for (part, field) in parts.iter().zip(&compound.fields) {
                    if !self.matches(part, field, frame)? {
                        return Ok(false);
                    }
                }
            }
            (Pattern::Compound(..), _) => return Ok(false),
            (Pattern::List(items, rest), mut list) => {
                for item in items {
                    match list.split() {
                        Some((head, tail)) if self.matches(item, head, frame)? => list = tail,
                        _ => return Ok(false),
                    }
                }
                return self.matches(rest, list, frame);
            }
        }
        Ok(true)
    }

    /// A rate or weight, which must lie between 0 and `largest`. Rounding cannot make it negative.
    #[inline]
    pub fn amount(
        &self,
        value: &Located,
        frame: usize,
        what: &str,
        largest: f64,
    ) -> Result<f64, Diagnostic> {
        match self.evaluate(&value.expr, frame)? {
            Value::Float(amount) if (0.0..=largest).contains(&amount) => Ok(amount),
            Value::Float(amount) if self.residues.contains(amount) => Ok(0.0),
            Value::Float(amount) => Err(invalid_amount(value.span, what, amount)),
            _ => Err(wrong_type(value.span)),
        }
    }

    /// The value of an expression in a frame.
    #[inline]
    pub fn evaluate(&self, expr: &Expr, frame: usize) -> Result<Value, Diagnostic> {
        Ok(match expr {
            Expr::Variable(Variable::Local(slot)) => self.locals[frame + slot.at()].clone(),
            Expr::Variable(Variable::Global(id)) => self.globals[id.at()].clone(),
            Expr::Int(number) => Value::Int(*number),
            Expr::Float(number) => Value::Float(*number),
            Expr::Bool(truth) => Value::Bool(*truth),
            Expr::Char(letter) => Value::Char(*letter),
            Expr::Text(text) => Value::Text(text.clone()),
            Expr::EmptyList => Value::EmptyList,
            Expr::Process(callee) => Value::Process(*callee),
            Expr::Parameter(id) if self.program.parameters[id.at()].is_integer => {
                Value::Int(self.parameters[id.at()] as i64)
            }
            Expr::Parameter(id) => Value::Float(self.parameters[id.at()]),
            Expr::Operation(operation, span) => return self.operate(operation, *span, frame),
        })
    }

    fn operate(
        &self,
        operation: &Operation,
        span: Span,
        frame: usize,
    ) -> Result<Value, Diagnostic> {
        let result = match operation {
            Operation::Prefix(operator, operand) => {
                self.prefix(*operator, self.evaluate(operand, frame)?, span)?
            }
            Operation::Chain(first, steps) => {
                let mut left = self.evaluate(first, frame)?;
                for (operator, operand) in steps {
                    let right = self.evaluate(operand, frame)?;
                    self.count_effort(&left);
                    left = within_limit(self.infix(*operator, left, right, span)?, span)?;
                }
                left
            }
            Operation::Compound(tag, fields) => {
                self.allocate((1 + fields.len()) * PART_BYTES, span)?;
                let fields = fields.iter().map(|field| self.evaluate(field, frame));
                Value::compound(tag.clone(), fields.collect::<Result<_, _>>()?)
            }
            Operation::List(items, rest) => {
                self.allocate(items.len() * PART_BYTES, span)?;
                let mut list = self.evaluate(rest, frame)?;
                for item in items.iter().rev() {
                    list = Value::compound(Tag::Cons, smallvec![self.evaluate(item, frame)?, list]);
                }
                list
            }
        };
        within_limit(result, span)
    }

    /// Applies an operator, and keeps track of its rounding and of the memory that it takes.
    #[inline]
    fn infix(
        &self,
        operator: Infix,
        left: Value,
        right: Value,
        span: Span,
    ) -> Result<Value, Diagnostic> {
        match (operator, &left, &right) {
            (_, &Value::Float(a), &Value::Float(b)) => {
                let result = infix(operator, left, right, span)?;
                if let Value::Float(result) = result {
                    self.residues.observe(operator, a, b, result);
                }
                return Ok(result);
            }
            (Infix::Add, Value::Text(a), Value::Text(b)) => {
                self.allocate(PART_BYTES + 2 * (a.len() + b.len()), span)?
            }
            (Infix::Add, Value::Compound(_), _) => {
                self.allocate(left.size() as usize * PART_BYTES, span)?
            }
            _ => {}
        }
        infix(operator, left, right, span)
    }

    /// Fails unless about this many more bytes can be allocated.
    #[inline]
    pub fn allocate(&self, bytes: usize, span: impl Into<Option<Span>>) -> Result<(), Diagnostic> {
        if self.memory.allows(bytes) { Ok(()) } else { Err(out_of_memory(span)) }
    }

    /// Counts the work of going through a value.
    pub fn count_effort(&self, value: &Value) {
        self.effort.set(self.effort.get() + value.size() / 4);
    }

    fn prefix(&self, operator: Prefix, operand: Value, span: Span) -> Result<Value, Diagnostic> {
        Ok(match (operator, operand) {
            (Prefix::Show, value) => {
                self.count_effort(&value);
                let text = value.show(&self.program, MAX_VALUE_SIZE as usize);
                self.allocate(PART_BYTES + text.capacity(), span)?;
                Value::Text(Arc::new(text))
            }
            (Prefix::Negate, Value::Int(number)) => integer(number.checked_neg(), span)?,
            (Prefix::Negate, Value::Float(number)) => Value::Float(-number),
            (Prefix::Negate, Value::Bool(truth)) => Value::Bool(!truth),
            (Prefix::Sqrt, Value::Float(number)) => Value::Float(number.sqrt()),
            (Prefix::FloatOfInt, Value::Int(number)) => Value::Float(number as f64),
            (Prefix::IntOfFloat, Value::Float(number)) => {
                integer((number.abs() < i64::MAX as f64).then_some(number as i64), span)?
            }
            (_, unchanged) => unchanged,
        })
    }
}

fn infix(operator: Infix, left: Value, right: Value, span: Span) -> Result<Value, Diagnostic> {
    use Infix::*;
    use Value::{Bool, Float, Int, Text};
    let ordered = |holds: fn(Ordering) -> bool| Bool(left.compare(&right).is_some_and(holds));
    Ok(match (operator, &left, &right) {
        (Equal, ..) => Bool(left.equals(&right)),
        (Different, ..) => Bool(!left.equals(&right)),
        (Less, ..) => ordered(Ordering::is_lt),
        (Greater, ..) => ordered(Ordering::is_gt),
        (LessOrEqual, ..) => ordered(Ordering::is_le),
        (GreaterOrEqual, ..) => ordered(Ordering::is_ge),
        (Divide, Int(_), Int(0)) => {
            let error = Diagnostic::error(span, "an integer is divided by zero");
            return Err(error.hint("test the divisor with `if` first"));
        }
        (Add, Int(a), Int(b)) => integer(a.checked_add(*b), span)?,
        (Subtract, Int(a), Int(b)) => integer(a.checked_sub(*b), span)?,
        (Multiply, Int(a), Int(b)) => integer(a.checked_mul(*b), span)?,
        (Divide, Int(a), Int(b)) => integer(a.checked_div(*b), span)?,
        (Add, Float(a), Float(b)) => Float(a + b),
        (Subtract, Float(a), Float(b)) => Float(a - b),
        (Multiply, Float(a), Float(b)) => Float(a * b),
        (Divide, Float(a), Float(b)) => Float(a / b),
        (Add, Bool(a), Bool(b)) => Bool(a | b),
        (Add, Value::EmptyList, _) => right,
        (Multiply, Bool(a), Bool(b)) => Bool(a & b),
        (Add, Text(a), Text(b)) => Text(Arc::new(format!("{a}{b}"))),
        (Add, ..) if left.split().is_some() => {
            let links: Vec<_> =
                std::iter::successors(left.split(), |link| link.1.split()).collect();
            let prepend =
                |list, head: &Value| Value::compound(Tag::Cons, smallvec![head.clone(), list]);
            links.into_iter().rev().map(|(head, _)| head).fold(right, prepend)
        }
        _ => left,
    })
}

fn integer(result: Option<i64>, span: Span) -> Result<Value, Diagnostic> {
    result.map(Value::Int).ok_or_else(|| {
        Diagnostic::error(span, "the result is outside the limit of 64-bit integers")
            .hint("use floats for very large numbers")
    })
}

#[inline]
fn within_limit(value: Value, span: Span) -> Result<Value, Diagnostic> {
    if value.size() <= MAX_VALUE_SIZE {
        return Ok(value);
    }
    let message = format!("this value has grown past the limit of {MAX_VALUE_SIZE} parts");
    Err(Diagnostic::error(span, message).hint("look for a list or string that only ever grows"))
}

/// The error for a run whose processes and values have no room to grow.
#[cold]
pub fn out_of_memory(span: impl Into<Option<Span>>) -> Diagnostic {
    memory::exhausted(span, "the run")
        .hint("look for processes, channels or values that only ever grow in number or size")
}

#[cold]
fn invalid_amount(span: Span, what: &str, amount: f64) -> Diagnostic {
    let (state, hint) = match amount {
        _ if amount < 0.0 => {
            (format!("negative ({})", number::significant(amount, 6)), "it must be 0 or more")
        }
        _ if amount.is_nan() => {
            ("undefined".into(), "look for `0.0 / 0.0` or a negative square root")
        }
        _ => ("infinite".into(), "for a step that takes no time, use a channel without a rate"),
    };
    Diagnostic::error(span, format!("this {what} is {state}")).hint(hint)
}

/// The error for a value of the wrong type. Only a channel whose type has a type variable can carry
/// such a value past the type checker.
#[cold]
pub fn wrong_type(span: Span) -> Diagnostic {
    Diagnostic::error(span, "a value here is not of its declared type")
        .hint("give the channel that carried it a type without type variables")
}
