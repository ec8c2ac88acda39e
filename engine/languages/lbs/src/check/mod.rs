//! Evaluates a program to networks.
//!
//! The whole program is evaluated once for each variation. No module can reach itself, so a
//! binding has one value at a time, and the environment is simply a slot for each binding.

mod call;
mod collect;
mod combinations;
mod complex;
mod entities;
mod fold;
mod naming;
mod program;
mod reaction;
mod value;

use std::collections::BTreeMap;
use std::rc::Rc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::diagnostic_list::{MAX_ERRORS, has_errors};
use bindery_base::expr::Expr;
use bindery_base::source::{SourceFile, Span};
use bindery_network::{Constant, ConstantId, Variation};

use crate::syntax::Parsed;
use crate::syntax::scope::{Names, Origin, Sort};
use crate::syntax::tree::{BindingId, Rate, Sequence};
use collect::Collector;
use combinations::Combinations;
use complex::Complex;
use entities::{CompartmentId, Entities, LocationId};
use reaction::Picks;
use value::{Quantity, RateValue};

const MAX_VARIATIONS: usize = 1000;

/// The most reactions in all variations together.
const MAX_REACTIONS: usize = 200_000;

/// The most steps of work. A step is about the handling of one member of a complex or one term of a
/// rate.
const MAX_STEPS: usize = 20_000_000;

/// How deeply invocations, brackets and rates nest, all together.
const MAX_DEPTH: usize = 400;

/// The evaluation of something was given up, and the reason has been reported.
struct Failed;

type Outcome<T = ()> = Result<T, Failed>;

#[derive(Clone, Default)]
enum Value<'a> {
    /// Its definition has an error.
    #[default]
    Failed,
    /// The variation has left out what would bind it.
    Unbound,
    Species(Rc<[Complex]>),
    Compartment(CompartmentId),
    Rate(Rc<RateValue>),
    /// A definition of a rate, which reads populations wherever it is used.
    Function(&'a Rate),
    Module(&'a Sequence),
}

/// The state that all variations share.
#[derive(Default)]
struct SharedState {
    diagnostics: Vec<Diagnostic>,
    variations: Combinations,
    steps: usize,
    reactions: usize,
    /// A limit has been passed, so nothing more is evaluated.
    is_past_limit: bool,
    /// For each population that is read but is not in the network, its name and the number of
    /// variations that lack it.
    absent: BTreeMap<Span, (String, usize)>,
}

struct Expander<'a> {
    names: &'a Names,
    constants: &'a [Constant],
    shared: &'a mut SharedState,
    slots: Vec<Value<'a>>,
    entities: Entities,
    network: Collector,
    location: Option<LocationId>,
    /// The choices of the reaction that is being evaluated.
    picks: Option<Picks>,
    /// The species that have been bound, in order, for outputs and exports to look through.
    bound: Vec<BindingId>,
    /// The invocations under way, the outermost first.
    calls: Vec<(Span, BindingId)>,
    /// The branches of `||` that were taken.
    branches: Vec<Span>,
    depth: usize,
}

/// The network of each variation. The program must have no error so far.
pub fn expand(
    parsed: &Parsed,
    files: &[SourceFile],
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Variation> {
    let constants = constants(parsed);
    let (mut shared, mut variations) = (SharedState::default(), Vec::new());
    loop {
        let mut expander = Expander::new(parsed, &constants, &mut shared);
        let _reported = expander.sequence(&parsed.program);
        let plots = expander.plots(&parsed.directives.plots);
        let size = expander.slots.len() + 10 * constants.len();
        let last_branch = expander.branches.last().copied().unwrap_or_default();
        let _reported = expander.count_steps(size, last_branch);
        let Expander { network, entities, branches, .. } = expander;
        if shared.is_past_limit {
            break;
        }
        let (network, coloured) =
            network.finish(&entities, plots, constants.clone(), &mut shared.absent);
        let label = label(&branches, files);
        variations.push(Variation { label, network: network.into(), coloured: Some(coloured) });
        if !shared.variations.advance() {
            break;
        }
        if variations.len() == MAX_VARIATIONS {
            let message =
                format!("the program has more variations than the limit of {MAX_VARIATIONS}");
            let hint = "each `||` multiplies their number; sweep a rate to try many values";
            shared.diagnostics.push(Diagnostic::error(last_branch, message).hint(hint));
            break;
        }
    }
    diagnostics.append(&mut shared.diagnostics);
    if !has_errors(diagnostics) {
        let absent = shared.absent.into_iter().filter(|(_, (_, count))| *count == variations.len());
        diagnostics.extend(
            absent.take(MAX_ERRORS).map(|(span, (name, _))| absent_species_warning(span, &name)),
        );
    }
    variations
}

fn absent_species_warning(span: Span, name: &str) -> Diagnostic {
    let hint = match name.contains('-') {
        true => "`-` between species forms a complex, and `--` subtracts",
        false => "check its compartment and the values of its sites",
    };
    Diagnostic::warning(span, format!("`{name}` is in no reaction and has no `init`, so it is 0"))
        .hint(hint)
}

/// The constants of the model. A name that is defined again is numbered from its second definition
/// on.
fn constants(parsed: &Parsed) -> Vec<Constant> {
    let mut counts = BTreeMap::<&str, usize>::new();
    let constant = |&(id, span): &(BindingId, Span)| {
        let binding = &parsed.names[id];
        let count = counts.entry(&binding.name).and_modify(|count| *count += 1).or_insert(1);
        let name = if *count == 1 {
            binding.name.to_string()
        } else {
            format!("{}#{count}", binding.name)
        };
        Constant { name, value: binding.value.unwrap_or(f64::NAN), span }
    };
    parsed.constants.iter().map(constant).collect()
}

/// The beginnings of the branches that a variation takes.
fn label(branches: &[Span], files: &[SourceFile]) -> String {
    const MAX_BRANCHES: usize = 8;
    const MAX_WORDS: usize = 8;
    let shortened = |span: &Span| {
        let lines = span.text(files).lines().map(|line| line.split("//").next().unwrap_or(""));
        let mut words: Vec<_> = lines.flat_map(str::split_whitespace).take(MAX_WORDS + 1).collect();
        if let Some(extra) = words.get_mut(MAX_WORDS) {
            *extra = "…";
        }
        words.join(" ")
    };
    branches.iter().take(MAX_BRANCHES).map(shortened).collect::<Vec<_>>().join("; ")
}

impl<'a> Expander<'a> {
    fn new(parsed: &'a Parsed, constants: &'a [Constant], shared: &'a mut SharedState) -> Self {
        let mut entities = Entities::default();
        let implicit =
            parsed.names.bindings.iter().map(|binding| match (binding.origin, binding.sort) {
                (Origin::Implicit, Sort::Species) => {
                    let species =
                        Complex::fresh(&mut entities, binding.name.clone(), None, binding.span);
                    Value::Species(Rc::new([species]))
                }
                (Origin::Implicit, _) => {
                    Value::Compartment(entities.implicit_compartment(binding.name.clone()))
                }
                _ => Value::Failed,
            });
        let mut slots: Vec<_> = implicit.collect();
        for (index, (binding, _)) in parsed.constants.iter().enumerate() {
            slots[binding.at()] =
                Value::Rate(Rc::new(Expr::Leaf(Quantity::Constant(ConstantId::new(index)))));
        }
        Self {
            names: &parsed.names,
            constants,
            shared,
            slots,
            entities,
            network: Collector::default(),
            location: None,
            picks: None,
            bound: Vec::new(),
            calls: Vec::new(),
            branches: Vec::new(),
            depth: 0,
        }
    }

    /// Reports a problem once, with the invocations that led to it.
    fn report(&mut self, mut diagnostic: Diagnostic) {
        const MAX_CALLS_SHOWN: usize = 8;
        let reported = &mut self.shared.diagnostics;
        if reported
            .iter()
            .any(|it| it.span == diagnostic.span && it.severity == diagnostic.severity)
        {
            return;
        }
        for &(span, callee) in self.calls.iter().rev().take(MAX_CALLS_SHOWN) {
            diagnostic =
                diagnostic.related(span, format!("`{}` is invoked here", self.names[callee].name));
        }
        if diagnostic.is_error() || reported.len() < MAX_ERRORS / 2 {
            reported.push(diagnostic);
        }
        self.shared.is_past_limit |= reported.len() >= MAX_ERRORS;
    }

    fn fail(&mut self, error: Diagnostic) -> Failed {
        // Building the message counts as work too.
        self.shared.steps = self.shared.steps.saturating_add(100);
        self.report(error);
        Failed
    }

    /// Ends the expansion at a limit.
    fn fail_at_limit(&mut self, span: Span, limit: usize, what: &str) -> Failed {
        if !self.shared.is_past_limit {
            let message = format!("the program expands past the limit of {limit} {what}");
            let hint = "each choice, site variable, invocation and variation multiplies its size";
            self.report(Diagnostic::error(span, message).hint(hint));
        }
        self.shared.is_past_limit = true;
        Failed
    }

    /// Counts work toward the limit. Call it before doing the work.
    fn count_steps(&mut self, steps: usize, span: Span) -> Outcome {
        self.shared.steps = self.shared.steps.saturating_add(steps);
        if self.shared.steps > MAX_STEPS || self.shared.is_past_limit {
            return Err(self.fail_at_limit(span, MAX_STEPS, "steps"));
        }
        Ok(())
    }

    fn nested<T>(
        &mut self,
        levels: usize,
        span: Span,
        work: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        self.count_steps(1, span)?;
        if self.depth + levels > MAX_DEPTH {
            return Err(self.fail_at_limit(span, MAX_DEPTH, "levels of nesting"));
        }
        self.depth += levels;
        let result = work(self);
        self.depth -= levels;
        result
    }
}
