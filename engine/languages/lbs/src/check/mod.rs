//! Evaluates a program to networks.
//!
//! The whole program is evaluated once for each variation. No module can reach itself, so a
//! binding has one value at a time, and the environment is simply a slot for each binding.

mod call;
mod collect;
mod complex;
mod fold;
mod naming;
mod odometer;
mod program;
mod reaction;
mod value;
mod world;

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
use complex::Complex;
use odometer::Odometer;
use reaction::Picks;
use value::{Quantity, RateValue};
use world::{LocationId, SpaceId, World};

const MAX_VARIATIONS: usize = 1000;

/// In all variations together.
const MAX_REACTIONS: usize = 200_000;

/// A step is about the handling of one member of a complex or one term of a rate.
const MAX_STEPS: usize = 20_000_000;

/// How deeply invocations, brackets and rates nest, all together.
const MAX_DEPTH: usize = 400;

/// The evaluation of something was given up, and the reason has been reported.
struct Failed;

type Outcome<T = ()> = Result<T, Failed>;

#[derive(Clone, Default)]
enum Value<'a> {
    /// Its definition went wrong.
    #[default]
    Failed,
    /// The variation has left out what would bind it.
    Unbound,
    Species(Rc<[Complex]>),
    Compartment(SpaceId),
    Rate(Rc<RateValue>),
    /// A definition of a rate, which reads populations wherever it is used.
    Function(&'a Rate),
    Module(&'a Sequence),
}

/// What lasts from one variation to the next.
#[derive(Default)]
struct Ledger {
    diagnostics: Vec<Diagnostic>,
    variations: Odometer,
    steps: usize,
    reactions: usize,
    /// A limit has been passed, so nothing more is evaluated.
    is_over: bool,
    /// For each population that is read and is nowhere, its name and in how many variations.
    absent: BTreeMap<Span, (String, usize)>,
}

struct Expander<'a> {
    names: &'a Names,
    constants: &'a [Constant],
    ledger: &'a mut Ledger,
    slots: Vec<Value<'a>>,
    world: World,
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

pub fn expand(
    parsed: &Parsed,
    files: &[SourceFile],
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Variation> {
    let constants = constants(parsed);
    let (mut ledger, mut variations) = (Ledger::default(), Vec::new());
    loop {
        let mut expander = Expander::new(parsed, &constants, &mut ledger);
        let _reported = expander.sequence(&parsed.program);
        let plots = expander.plots(&parsed.directives.plots);
        let size = expander.slots.len() + 10 * constants.len();
        let last_branch = expander.branches.last().copied().unwrap_or_default();
        let _reported = expander.spend(size, last_branch);
        let Expander { network, world, branches, .. } = expander;
        if ledger.is_over {
            break;
        }
        let (network, coloured) =
            network.finish(&world, plots, constants.clone(), &mut ledger.absent);
        let label = label(&branches, files);
        variations.push(Variation { label, network: network.into(), coloured: Some(coloured) });
        if !ledger.variations.advance() {
            break;
        }
        if variations.len() == MAX_VARIATIONS {
            let message =
                format!("the program has more variations than the limit of {MAX_VARIATIONS}");
            let hint = "each `||` multiplies their number; sweep a rate to try many values";
            ledger.diagnostics.push(Diagnostic::error(last_branch, message).hint(hint));
            break;
        }
    }
    diagnostics.append(&mut ledger.diagnostics);
    if !has_errors(diagnostics) {
        let absent = ledger.absent.into_iter().filter(|(_, (_, count))| *count == variations.len());
        diagnostics.extend(absent.take(MAX_ERRORS).map(|(span, (name, _))| absence(span, &name)));
    }
    variations
}

fn absence(span: Span, name: &str) -> Diagnostic {
    let hint = match name.contains('-') {
        true => "`-` between species forms a complex, and `--` subtracts",
        false => "check its compartment and the values of its sites",
    };
    Diagnostic::warning(span, format!("`{name}` is in no reaction and has no `init`, so it is 0"))
        .hint(hint)
}

/// A name that is defined again is numbered from its second definition on.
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
    fn new(parsed: &'a Parsed, constants: &'a [Constant], ledger: &'a mut Ledger) -> Self {
        let mut world = World::default();
        let implicit =
            parsed.names.bindings.iter().map(|binding| match (binding.origin, binding.sort) {
                (Origin::Implicit, Sort::Species) => {
                    let species =
                        Complex::fresh(&mut world, binding.name.clone(), None, binding.span);
                    Value::Species(Rc::new([species]))
                }
                (Origin::Implicit, _) => {
                    Value::Compartment(world.implicit_space(binding.name.clone()))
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
            ledger,
            slots,
            world,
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
        let reported = &mut self.ledger.diagnostics;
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
        self.ledger.is_over |= reported.len() >= MAX_ERRORS;
    }

    fn fail(&mut self, error: Diagnostic) -> Failed {
        // Making the message is a cost too.
        self.ledger.steps = self.ledger.steps.saturating_add(100);
        self.report(error);
        Failed
    }

    /// Ends the expansion at a limit.
    fn refuse(&mut self, span: Span, limit: usize, what: &str) -> Failed {
        if !self.ledger.is_over {
            let message = format!("the program expands past the limit of {limit} {what}");
            let hint = "each choice, site variable, invocation and variation multiplies its size";
            self.report(Diagnostic::error(span, message).hint(hint));
        }
        self.ledger.is_over = true;
        Failed
    }

    /// Call this before doing the work.
    fn spend(&mut self, steps: usize, span: Span) -> Outcome {
        self.ledger.steps = self.ledger.steps.saturating_add(steps);
        if self.ledger.steps > MAX_STEPS || self.ledger.is_over {
            return Err(self.refuse(span, MAX_STEPS, "steps"));
        }
        Ok(())
    }

    fn deeper<T>(
        &mut self,
        levels: usize,
        span: Span,
        work: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        self.spend(1, span)?;
        if self.depth + levels > MAX_DEPTH {
            return Err(self.refuse(span, MAX_DEPTH, "levels of nesting"));
        }
        self.depth += levels;
        let result = work(self);
        self.depth -= levels;
        result
    }
}
