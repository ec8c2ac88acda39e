//! Resolves the names of a formula, and writes out the local functions that it calls.

use std::cell::Cell;
use std::f64::consts::{E, LN_2, PI};

use bindery_base::cursor::{MAX_NESTING, Name};
use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::{Binary, Expr, Unary};
use bindery_base::source::{SourceFile, Span};
use bindery_rules::{Builtin, Formula, Leaf, LocalCount, LocalScope, PatternId};

use super::definition::{Definitions, Meaning, is_free, sum};
use super::{Check, special, unknown};
use crate::syntax::tree::{self, Atom, Expression, Term};
use crate::syntax::vocabulary::{FUNCTIONS, LAWS};

/// The most operands that writing out local functions, `mratio` and tables adds to a model.
const MAX_WRITTEN_OUT: usize = 1_000_000;

#[rustfmt::skip]
const UNARY: [(&str, Unary); 17] = [
    ("exp", Unary::Exp), ("ln", Unary::Log), ("log10", Unary::Log10), ("sqrt", Unary::Sqrt),
    ("abs", Unary::Abs), ("sin", Unary::Sin), ("cos", Unary::Cos), ("tan", Unary::Tan),
    ("asin", Unary::Asin), ("acos", Unary::Acos), ("atan", Unary::Atan), ("sinh", Unary::Sinh),
    ("cosh", Unary::Cosh), ("tanh", Unary::Tanh), ("asinh", Unary::Asinh), ("acosh", Unary::Acosh),
    ("atanh", Unary::Atanh),
];

/// What the names of a local function's arguments stand for.
#[derive(Clone, Copy)]
enum Frame<'f> {
    /// The formula is in no local function.
    Outermost,
    /// The function is checked by itself, so its arguments could be anything.
    Unknown(&'f [Name]),
    /// The names, what the call gives for them, and the frame of the call.
    Call(&'f [Name], &'f [Term], &'f Frame<'f>),
}

/// Resolves the formulas of one statement.
pub struct Resolver<'a> {
    definitions: &'a Definitions,
    files: &'a [SourceFile],
    /// The tags of the rule's left side.
    pub tags: Vec<(&'a str, LocalScope)>,
    /// What [`Leaf::Local`] reads in the formulas so far.
    pub local_counts: Vec<LocalCount>,
    /// The formula that is being resolved.
    span: Span,
    depth: usize,
    /// How many operands have been written out, also for earlier statements.
    written_out: &'a Cell<usize>,
}

impl<'a> Resolver<'a> {
    /// A resolver that knows no tags.
    pub fn new(
        definitions: &'a Definitions,
        files: &'a [SourceFile],
        written_out: &'a Cell<usize>,
    ) -> Self {
        let (tags, local_counts, span) = (Vec::new(), Vec::new(), Span::default());
        Self { definitions, files, tags, local_counts, span, depth: 0, written_out }
    }

    /// Resolves a whole formula.
    pub fn formula(&mut self, expression: &Expression) -> Check<Formula> {
        self.part(&expression.term, expression.span)
    }

    /// Resolves a term that lies within `span` as a formula of its own.
    pub fn part(&mut self, term: &Term, span: Span) -> Check<Formula> {
        self.span = span;
        let written = self.term(term, &Frame::Outermost)?;
        let value = written.substitute(&mut |&leaf| Expr::Leaf(leaf));
        let unfolded = (written != value).then(|| Box::new(written));
        Ok(Formula { value, unfolded, is_integer: false, span })
    }

    /// Resolves a formula that no run may change. `what` is what it gives.
    pub fn constant(&mut self, expression: &Expression, what: &str) -> Check<Formula> {
        let formula = self.formula(expression)?;
        if formula.constant(&self.definitions.constants).is_none() {
            let message = format!("{what} cannot depend on an observable or on the time");
            let hint = "use numbers and parameters; what changes in a run belongs in `functions`";
            return Err(Diagnostic::error(formula.span, message).hint(hint));
        }
        Ok(formula)
    }

    /// Checks the body of a local function, whatever its arguments will be.
    pub fn check_local_function(&mut self, function: &tree::Definition) -> Check<()> {
        self.span = function.value.span;
        self.term(&function.value.term, &Frame::Unknown(&function.arguments)).map(drop)
    }

    fn term(&mut self, term: &Term, frame: &Frame) -> Check<Expr<Leaf>> {
        if matches!(frame, Frame::Call(..)) {
            self.spend(1)?;
        }
        if self.depth > MAX_NESTING {
            let message = format!("this is nested more deeply than the limit of {MAX_NESTING}");
            return Err(Diagnostic::error(self.span, message).hint("use fewer levels of functions"));
        }
        self.depth += 1;
        let result = self.operation(term, frame);
        self.depth -= 1;
        result
    }

    /// Counts operands that the text does not hold itself.
    fn spend(&mut self, operands: usize) -> Check<()> {
        self.written_out.set(self.written_out.get().saturating_add(operands));
        if self.written_out.get() <= MAX_WRITTEN_OUT {
            return Ok(());
        }
        let message = format!("functions and tables pass the limit of {MAX_WRITTEN_OUT} terms");
        Err(Diagnostic::error(self.span, message).hint("use simpler functions or shorter tables"))
    }

    fn operation(&mut self, term: &Term, frame: &Frame) -> Check<Expr<Leaf>> {
        Ok(match term {
            Expr::Constant(number) => Expr::Constant(*number),
            Expr::Leaf(Atom::Call(name, arguments)) => self.call(name, arguments, frame)?,
            Expr::Leaf(Atom::Quoted(text)) => {
                let error = Diagnostic::error(text.span, "a formula holds no quoted text");
                return Err(error.hint("write names without quotes"));
            }
            Expr::Unary(operator, operand) => Expr::unary(*operator, self.term(operand, frame)?),
            Expr::Chain(first, rest) => {
                let mut chain = self.term(first, frame)?;
                for (operator, right) in rest {
                    chain = Expr::binary(*operator, chain, self.term(right, frame)?);
                }
                chain
            }
            Expr::If(parts) => {
                let [condition, then, otherwise] = parts.each_ref().map(|it| self.term(it, frame));
                Expr::conditional(condition?, then?, otherwise?)
            }
        })
    }

    fn call(&mut self, name: &Name, arguments: &[Term], frame: &Frame) -> Check<Expr<Leaf>> {
        let position = |names: &[Name]| names.iter().position(|it| it.text == name.text);
        match *frame {
            Frame::Unknown(names) if position(names).is_some() => return Ok(unknown_value()),
            Frame::Call(names, values, outer) => {
                if let Some(index) = position(names) {
                    return self.term(&values[index], outer);
                }
            }
            _ => {}
        }
        let definitions = self.definitions;
        let Some(definition) = definitions.index.get(&name.text).map(|&it| &definitions.all[it])
        else {
            return self.built_in(name, arguments, frame);
        };
        match (&definition.meaning, arguments) {
            (Meaning::Function(function), _) if function.arguments.len() != arguments.len() => {
                let names: Vec<&str> = function.arguments.iter().map(|it| &*it.text).collect();
                Err(wrong_arguments(name, &names.join(", ")))
            }
            (_, []) => {
                Ok(definition.variable.map_or(unknown_value(), |it| Expr::Leaf(Leaf::Variable(it))))
            }
            (Meaning::Function(_), _) if !definition.is_sound => Ok(unknown_value()),
            (Meaning::Function(function), _) => {
                self.term(&function.value.term, &Frame::Call(&function.arguments, arguments, frame))
            }
            _ if FUNCTIONS.iter().any(|it| it.0 == name.text) => {
                self.built_in(name, arguments, frame)
            }
            (Meaning::Observable(patterns), [tag]) => self.local_count(name, patterns, tag, frame),
            _ => Err(Diagnostic::error(name.span, format!("`{}` is not a function", name.text))
                .hint("write `*` before the bracket to multiply")),
        }
    }

    /// The count of an observable within what a tag marks.
    fn local_count(
        &mut self,
        observable: &Name,
        patterns: &[PatternId],
        tag: &Term,
        frame: &Frame,
    ) -> Check<Expr<Leaf>> {
        const HINT: &str = "tag a reactant as in `%x:A()`, or a molecule as in `A%x()`";
        let name = match tag {
            Expr::Leaf(Atom::Call(name, arguments)) if arguments.is_empty() => name,
            _ => {
                let message = format!("`{}` can only be counted within a tag", observable.text);
                return Err(Diagnostic::error(self.span, message).hint(HINT));
            }
        };
        let position = |names: &[Name]| names.iter().position(|it| it.text == name.text);
        match *frame {
            Frame::Unknown(names) if position(names).is_some() => return Ok(unknown_value()),
            Frame::Call(names, values, outer) => {
                if let Some(index) = position(names) {
                    return self.local_count(observable, patterns, &values[index], outer);
                }
            }
            _ => {}
        }
        let Some(&(_, scope)) = self.tags.iter().find(|tag| tag.0 == name.text) else {
            let message = format!("`{}` is not the tag of a reactant", name.text);
            return Err(unknown(message, name, HINT, self.tags.iter().map(|tag| tag.0)));
        };
        self.spend(patterns.len() * (1 + self.local_counts.len() / 64))?;
        Ok(sum(patterns.iter().map(|&pattern| {
            let count = LocalCount { pattern, scope };
            let index = self.local_counts.iter().position(|&it| it == count).unwrap_or_else(|| {
                self.local_counts.push(count);
                self.local_counts.len() - 1
            });
            Expr::Leaf(Leaf::Local(index as u32))
        })))
    }

    fn built_in(&mut self, name: &Name, arguments: &[Term], frame: &Frame) -> Check<Expr<Leaf>> {
        let Some(&(function, wanted, _)) = FUNCTIONS.iter().find(|it| it.0 == name.text) else {
            return Err(self.unknown_name(name, arguments.is_empty()));
        };
        if let ("TFUN", [index, Expr::Leaf(Atom::Quoted(file))]) = (function, arguments) {
            let (index, rows) = (self.term(index, frame)?, special::table(self.files, file)?);
            self.spend(rows.len().saturating_mul(2 + special::size(&index)))?;
            return Ok(special::look_up(&index, &rows));
        }
        let values = arguments.iter().map(|argument| self.term(argument, frame));
        let mut values = values.collect::<Check<Vec<_>>>()?;
        let count = values.len();
        if function == "mratio"
            && let [a, b, z] = &values[..]
        {
            let known = |value: &Expr<Leaf>| {
                Formula::new(value.clone(), name.span).constant(&self.definitions.constants)
            };
            let values_now = [a, b, z].map(known);
            // Finding the number of terms is slow, and of no use once the limit is passed.
            self.spend(0)?;
            let terms = special::terms_needed(values_now);
            let size = 4 + values.iter().map(special::size).sum::<usize>();
            self.spend((3 * terms).saturating_mul(size))?;
            return Ok(special::kummer_ratio([a, b, z], terms));
        }
        let number = Expr::Constant;
        let mut next = || values.remove(0);
        Ok(match (function, count) {
            ("_pi", 0) => number(PI),
            ("_e", 0) => number(E),
            ("time", 0) => Expr::Leaf(Leaf::Builtin(Builtin::Time)),
            ("if", 3) => Expr::conditional(next(), next(), next()),
            ("log2", 1) => {
                Expr::binary(Binary::Divide, Expr::unary(Unary::Log, next()), number(LN_2))
            }
            ("rint", 1) => {
                Expr::unary(Unary::Floor, Expr::binary(Binary::Add, next(), number(0.5)))
            }
            ("sum", 1..) => sum(values),
            ("avg", 1..) => Expr::binary(Binary::Divide, sum(values), number(count as f64)),
            ("min" | "max", 1..) => {
                let operator = if function == "min" { Binary::Min } else { Binary::Max };
                let first = next();
                values.into_iter().fold(first, |left, right| Expr::binary(operator, left, right))
            }
            _ => match UNARY.iter().find(|it| it.0 == function && count == 1) {
                Some(&(_, operator)) => Expr::unary(operator, next()),
                None => return Err(wrong_arguments(name, wanted)),
            },
        })
    }

    fn unknown_name(&self, name: &Name, is_bare: bool) -> Diagnostic {
        let text = name.text.as_str();
        let error = |message: String| Diagnostic::error(name.span, message);
        if is_free(text) {
            let hint = format!("write a value here, or run with `-var {text} VALUE`");
            return error(format!(
                "`{text}` has no value: it is left for a fitting program to supply"
            ))
            .hint(hint);
        }
        if !is_bare && LAWS.iter().any(|law| law.0 == text) {
            return error(format!("`{text}` is a rate law, and cannot be part of a formula"))
                .hint("write it alone, as the whole rate of a rule");
        }
        let what = if is_bare { "name" } else { "function" };
        let error = error(format!("unknown {what} `{text}`"));
        let hint = match (text, is_bare) {
            ("log", false) => {
                let error = error.hint("write `ln` for the natural logarithm, or `log10`");
                return error.guess("Change to ln", name.span, "ln");
            }
            ("floor", false) => return error.hint("write `rint(x - 0.5)`"),
            ("ceil", false) => return error.hint("write `-rint(-x - 0.5)`"),
            ("pow", false) => return error.hint("write `x^y`"),
            ("pi", true) => {
                return error.hint("write `_pi()`").guess("Change to _pi()", name.span, "_pi()");
            }
            (_, true) => format!("define it in the block `parameters`, as in `{text} 1`"),
            (_, false) => "define it in the block `functions`".to_owned(),
        };
        let built_in = FUNCTIONS.iter().chain(LAWS).filter(|it| it.1.is_empty() == is_bare);
        let defined = self.definitions.all.iter().map(|definition| definition.name.text.as_str());
        error.hint(hint).suggest(text, name.span, defined.chain(built_in.map(|it| it.0)))
    }
}

/// What stands for a value that is unknown, or whose error is reported elsewhere.
fn unknown_value() -> Expr<Leaf> {
    Expr::Constant(f64::NAN)
}

/// The error for a call with too few or too many arguments.
pub fn wrong_arguments(name: &Name, wanted: &str) -> Diagnostic {
    Diagnostic::error(name.span, format!("these are not the arguments that `{}` takes", name.text))
        .hint(format!("write `{}({wanted})`", name.text))
}
