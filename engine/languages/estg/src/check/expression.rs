//! Names and functions in expressions. The name of a `let` or `param` is replaced by its formula.

use bindery_base::cursor::MAX_NESTING;
use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::{Binary, Expr, Unary};
use bindery_base::folding;
use bindery_base::number::significant;
use bindery_base::source::Span;
use bindery_network::formula::measure;

use super::{Checker, Value};
use crate::formula::{self, Access, Formula, Function, Leaf};
use crate::syntax::tree::{Atom, Expression, Name, Term};

/// The most parts that writing out all the names of definitions may give.
const MAX_EXPANDED: usize = 1_000_000;

/// Each function with its arguments and what it gives.
pub const FUNCTIONS: [(&str, &str, &str); 17] = [
    ("abs", "x", "The absolute value."),
    ("min", "a, b, ...", "The least of some values, of a vector state, or of `state of Species`."),
    (
        "max",
        "a, b, ...",
        "The greatest of some values, of a vector state, or of `state of Species`.",
    ),
    ("sum", "state of Species", "The sum over the living, or without `of` over a vector state."),
    ("mean", "state of Species", "The mean over the living, or without `of` over a vector state."),
    ("clamp", "x, low, high", "The nearest value to x between low and high."),
    ("exp", "x", "The exponential."),
    ("log", "x", "The natural logarithm."),
    ("sqrt", "x", "The square root."),
    ("sin", "x", "The sine, of radians."),
    ("cos", "x", "The cosine, of radians."),
    ("round", "x", "The nearest whole number."),
    ("floor", "x", "The greatest whole number that is at most x."),
    ("ceil", "x", "The least whole number that is at least x."),
    ("uniform", "low, high", "A random number between low and high."),
    ("normal", "mean, sd", "A normally distributed random number."),
    ("choose", "value: probability, ..., value: ow", "One of the values, at random."),
];

/// Stands in for what has an error. It is no constant, so no more errors follow from it.
pub(super) const INVALID: Formula = Expr::Leaf(Leaf::Time);

/// Where an expression stands, which decides what it may use.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Place {
    Constant,
    /// It may also read populations, summaries, latches and the time.
    Environment,
    /// It may also read states.
    Conversion,
    /// It may also draw random numbers.
    State,
}

/// A `param` or a `let`.
pub(super) struct Definition<'a> {
    pub is_param: bool,
    pub symbol: usize,
    pub resolution: Resolution<'a>,
}

/// How far a definition has been resolved. Meeting one that is in progress reveals a cycle.
pub(super) enum Resolution<'a> {
    Waiting(&'a Expression),
    InProgress,
    Done { formula: Formula, size: usize, depth: usize },
}

#[derive(Clone, Copy)]
struct Context {
    place: Place,
    /// An upper bound on the levels above this point, through calls and definitions.
    depth: usize,
}

impl Checker<'_> {
    /// The formula of an expression. What is not allowed in this place is reported.
    pub(super) fn resolve(&mut self, expression: &Expression, place: Place) -> Formula {
        self.term(&expression.term, Context { place, depth: 0 })
    }

    /// Resolves a definition unless that has begun. `depth` is that of the place where it is used.
    pub(super) fn resolve_definition(&mut self, index: usize, depth: usize) {
        let Definition { is_param, symbol, resolution: Resolution::Waiting(expression) } =
            self.definitions[index]
        else {
            return;
        };
        self.definitions[index].resolution = Resolution::InProgress;
        let place = if is_param { Place::Constant } else { Place::Environment };
        let mut formula = self.term(&expression.term, Context { place, depth });
        if is_param {
            let name = self.symbols[symbol].name.text.clone();
            formula = self.as_parameter(&name, formula, expression.span, false);
            let parameters = &self.grammar.parameters;
            let value = formula::rewrite(&formula, &mut |leaf| match leaf {
                Leaf::Parameter(id) => Some(Expr::Constant(parameters[id.at()].value)),
                _ => None,
            });
            if let Some(value) = value.as_constant() {
                self.symbols[symbol].detail = format!("A constant: {}.", significant(value, 8));
            }
        }
        let (size, depth) = size_and_depth(&formula);
        self.definitions[index].resolution = Resolution::Done { formula, size, depth };
    }

    fn term(&mut self, term: &Term, context: Context) -> Formula {
        let context = Context { depth: context.depth + measure(term).1, ..context };
        folding::substitute(term, &mut |atom| self.atom(atom, context))
    }

    fn atom(&mut self, atom: &Atom, context: Context) -> Formula {
        match atom {
            Atom::Name(name) if name.text == "time" => self.varying_leaf(Leaf::Time, name, context),
            Atom::Name(name) => self.named(name, Access::Plain, context),
            Atom::Element(name, index) => {
                self.named(name, Access::Element(*index as usize - 1), context)
            }
            Atom::Population(name) => match self.find_species(name) {
                Some(species) => self.varying_leaf(Leaf::Population(species), name, context),
                None => INVALID,
            },
            Atom::Call(name, arguments) => self.call(name, arguments, context),
            Atom::Choose(outcomes, span) => self.choose(outcomes, *span, context),
            Atom::Summary(summary) => {
                self.forbid_in_constant(&summary.state, context);
                self.summary(summary)
            }
        }
    }

    fn varying_leaf(&mut self, leaf: Leaf, name: &Name, context: Context) -> Formula {
        self.forbid_in_constant(name, context);
        Expr::Leaf(leaf)
    }

    fn forbid_in_constant(&mut self, name: &Name, context: Context) {
        if context.place == Place::Constant {
            let message = format!("this must be a constant, but `{}` can change", name.text);
            self.error(name.span, message, "a constant is a `param`; for what changes, use `let`");
        }
    }

    fn named(&mut self, name: &Name, access: Access, context: Context) -> Formula {
        let Some(&(value, symbol)) = self.values.get(name.text.as_str()) else {
            self.report(|checker| checker.undefined(name));
            return INVALID;
        };
        self.references.push((name.span, symbol));
        match value {
            Value::State(state) if context.place >= Place::Conversion => {
                return Expr::Leaf(Leaf::State(state, access));
            }
            Value::State(_) => {
                let message =
                    format!("`{}` is an individual's state and cannot be read here", name.text);
                let hint = format!(
                    "read its mean over a species as `mean({} of A)`, or act on it with `convert`",
                    name.text
                );
                self.error(name.span, message, &hint);
            }
            _ if access != Access::Plain => {
                let message = format!("`{}` is not a vector state", name.text);
                self.error(name.span, message, "declare one as `state MS[10] of A = 0`");
            }
            Value::Latch(latch) => return self.varying_leaf(Leaf::Latch(latch), name, context),
            Value::Definition(index) => return self.expand(index, name, context),
        }
        INVALID
    }

    fn undefined(&self, name: &Name) -> Diagnostic {
        let Name { text, span } = name;
        if self.species.contains_key(text.as_str()) {
            return Diagnostic::error(*span, format!("`{text}` is a species, not a number"))
                .hint(format!("its population is `|{text}|`"))
                .guess(format!("Change to |{text}|"), *span, format!("(|{text}|)"));
        }
        Diagnostic::error(*span, format!("`{text}` is not defined"))
            .hint(format!("define it, as in `param {text} = 1`"))
            .suggest(text, *span, self.values.keys().copied().chain(["time"]))
    }

    fn expand(&mut self, index: usize, name: &Name, context: Context) -> Formula {
        if !self.definitions[index].is_param {
            self.forbid_in_constant(name, context);
        }
        if context.depth <= MAX_NESTING {
            self.resolve_definition(index, context.depth);
        }
        let problem = match &self.definitions[index].resolution {
            Resolution::InProgress => "is defined in terms of itself".into(),
            Resolution::Done { size, .. } if self.expanded + size > MAX_EXPANDED => {
                format!("takes the formulas past the limit of {MAX_EXPANDED} parts")
            }
            Resolution::Done { formula, size, depth }
                if context.depth + depth <= 2 * MAX_NESTING =>
            {
                self.expanded += size - 1;
                return formula.clone();
            }
            _ => format!("is nested in other definitions past the limit of {MAX_NESTING} levels"),
        };
        let hint = "a definition is written out wherever its name is used";
        self.error(name.span, format!("`{}` {problem}", name.text), hint);
        INVALID
    }

    fn call(&mut self, name: &Name, arguments: &[Term], context: Context) -> Formula {
        let over_vector = [
            ("min", Access::Min),
            ("max", Access::Max),
            ("sum", Access::Sum),
            ("mean", Access::Mean),
        ];
        if let Some((_, access)) = over_vector.into_iter().find(|(it, _)| *it == name.text)
            && let [Expr::Leaf(Atom::Name(vector))] = arguments
        {
            return self.named(vector, access, context);
        }
        let arguments: Vec<_> = arguments.iter().map(|it| self.term(it, context)).collect();
        let fold = |operators: &[Binary], arguments: Vec<Formula>| {
            let mut operators = operators.iter().cycle();
            let join =
                |left, right| Expr::binary(*operators.next().unwrap_or(&Binary::Min), left, right);
            arguments.into_iter().reduce(join).unwrap_or(INVALID)
        };
        let formula = match (name.text.as_str(), arguments.len(), unary(&name.text)) {
            (_, 1, Some(operator)) => Expr::unary(operator, fold(&[], arguments)),
            ("min", 2.., _) => fold(&[Binary::Min], arguments),
            ("max", 2.., _) => fold(&[Binary::Max], arguments),
            ("clamp", 3, _) => fold(&[Binary::Max, Binary::Min], arguments),
            ("round", 1, _) => return formula::call(Function::Round, arguments),
            ("uniform", 2, _) => {
                return self.random_draw(Function::Uniform, arguments, name.span, context);
            }
            ("normal", 2, _) => {
                return self.random_draw(Function::Normal, arguments, name.span, context);
            }
            _ => {
                self.report(|_| wrong_call(name));
                INVALID
            }
        };
        formula.substitute(&mut |leaf| Expr::Leaf(leaf.clone()))
    }

    fn choose(
        &mut self,
        outcomes: &[(Term, Option<Term>)],
        span: Span,
        context: Context,
    ) -> Formula {
        let (mut arguments, mut otherwise) = (Vec::new(), Vec::new());
        for (value, probability) in outcomes {
            let value = self.term(value, context);
            match probability {
                Some(probability) => arguments.extend([value, self.term(probability, context)]),
                None => otherwise.push(value),
            }
        }
        if otherwise.len() > 1 {
            self.error(
                span,
                "only one value can have `ow`".into(),
                "give the others a probability",
            );
        }
        arguments.extend(otherwise.pop());
        self.random_draw(Function::Choose, arguments, span, context)
    }

    fn random_draw(
        &mut self,
        function: Function,
        arguments: Vec<Formula>,
        span: Span,
        context: Context,
    ) -> Formula {
        if context.place != Place::State {
            let hint = "draw it in a `state`, or in an assignment such as `{A(x = uniform(0, 1))}`";
            self.error(span, "only the value of a state can be random".into(), hint);
        }
        formula::call(function, arguments)
    }
}

fn unary(name: &str) -> Option<Unary> {
    Some(match name {
        "abs" => Unary::Abs,
        "exp" => Unary::Exp,
        "log" => Unary::Log,
        "sqrt" => Unary::Sqrt,
        "sin" => Unary::Sin,
        "cos" => Unary::Cos,
        "floor" => Unary::Floor,
        "ceil" => Unary::Ceil,
        _ => return None,
    })
}

fn wrong_call(Name { text, span }: &Name) -> Diagnostic {
    match FUNCTIONS.iter().find(|(name, ..)| name == text) {
        Some((_, arguments, _)) => {
            Diagnostic::error(*span, format!("`{text}` has the wrong arguments"))
                .hint(format!("write `{text}({arguments})`"))
        }
        None => {
            let names = FUNCTIONS.map(|(name, ..)| name);
            Diagnostic::error(*span, format!("there is no function `{text}`"))
                .hint(format!("the functions are {}", names.join(", ")))
                .suggest(text, *span, names)
        }
    }
}

/// The number of parts, and an upper bound on the depth.
fn size_and_depth(formula: &Formula) -> (usize, usize) {
    let ((mut size, depth), mut inner_depth) = (measure(formula), 0);
    formula.for_each_leaf(&mut |leaf| {
        if let Leaf::Call(_, arguments) = leaf {
            for inner in arguments.iter().map(size_and_depth) {
                (size, inner_depth) = (size + inner.0, inner.1.max(inner_depth));
            }
        }
    });
    (size, depth + inner_depth)
}
