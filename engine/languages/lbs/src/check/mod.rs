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
mod scale;
mod settings;
mod unnamed;
mod value;

use std::collections::BTreeMap;
use std::rc::Rc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::diagnostic_list::{MAX_ERRORS, has_errors};
use bindery_base::expr::Expr;
use bindery_base::memory::Meter;
use bindery_base::source::{SourceFile, Span};
use bindery_network::{Constant, ConstantId, Variation};

use crate::limits::{out_of_memory, past_limit};
use crate::syntax::Parsed;
use crate::syntax::scope::{Names, Origin, Sort};
use crate::syntax::tree::{BindingId, Rate, Sequence};
use collect::Collector;
use combinations::Combinations;
use complex::Complex;
use entities::{CompartmentId, Entities, LocationId};
use reaction::Picks;
pub use settings::Settings;
pub use unnamed::{set_missing_amounts, set_numbers};
use value::{Quantity, RateValue};

const MAX_VARIATIONS: usize = 1000;

/// The most steps of work. A step is about the handling of one member of a complex or one term of a
/// rate.
const MAX_STEPS: usize = 20_000_000;

/// About the most bytes that a step allocates, and that a name takes before the first step.
const STEP_BYTES: usize = 64;
const NAME_BYTES: usize = 500;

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
    memory: Meter,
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

/// What a program stands for.
#[derive(Default)]
pub struct Expanded {
    pub variations: Vec<Variation>,
    pub settings: Settings,
}

/// Expands a program, which must have no error so far.
///
/// The memory of a large program peaks while its last network is built, so all that is not needed
/// for that is freed first.
pub fn expand(
    mut parsed: Parsed,
    files: &[SourceFile],
    diagnostics: &mut Vec<Diagnostic>,
) -> Expanded {
    (parsed.tokens, parsed.roles, parsed.comments) = Default::default();
    parsed.names.keep_only_bindings();
    let constants: Vec<_> = parsed.constants.iter().map(|(_, it)| it.clone()).collect();
    let (mut shared, mut expanded) = (SharedState::default(), Expanded::default());
    let mut remaining = Some(parsed);
    while let Some(parsed) = &remaining {
        if !shared.has_room(parsed.names.bindings.len().saturating_mul(NAME_BYTES)) {
            break;
        }
        let mut expander = Expander::new(parsed, &constants, &mut shared);
        let _reported = expander.sequence(&parsed.program);
        let _reported = expander.sequence(&parsed.directives.events);
        let plots = expander.plots(&parsed.directives.plots);
        expanded.settings = expander.settings(&parsed.directives);
        let size = expander.slots.len() + 10 * constants.len();
        let last_branch = expander.branches.last().copied().unwrap_or_default();
        let _reported = expander.count_steps(size, last_branch);
        let (network, entities, branches) = expander.into_results();
        if shared.is_past_limit || !shared.has_room(network.bytes_to_finish()) {
            break;
        }
        if !shared.variations.advance() {
            remaining = None;
        }
        let (mut network, coloured) =
            network.finish(&entities, plots, constants.clone(), &mut shared.absent);
        if let Some(scale) = &expanded.settings.scale {
            scale.apply(&mut network);
        }
        let (label, coloured) = (label(&branches, files), Some(coloured));
        expanded.variations.push(Variation { label, network: network.into(), coloured });
        if remaining.is_some() && expanded.variations.len() == MAX_VARIATIONS {
            let message =
                format!("the program has more variations than the limit of {MAX_VARIATIONS}");
            let hint = "each `||` multiplies their number; sweep a rate to try many values";
            shared.diagnostics.push(Diagnostic::error(last_branch, message).hint(hint));
            break;
        }
    }
    diagnostics.append(&mut shared.diagnostics);
    if !has_errors(diagnostics) {
        let count = expanded.variations.len();
        let absent = shared.absent.into_iter().filter(|(_, (_, lacking))| *lacking == count);
        diagnostics.extend(
            absent.take(MAX_ERRORS).map(|(span, (name, _))| absent_species_warning(span, &name)),
        );
    }
    expanded
}

impl SharedState {
    /// Whether about this many more bytes can be allocated. If not, that ends the expansion.
    fn has_room(&mut self, bytes: usize) -> bool {
        let has_room = self.memory.allows(bytes);
        if !has_room {
            self.diagnostics.push(out_of_memory(None));
            self.is_past_limit = true;
        }
        has_room
    }
}

fn absent_species_warning(span: Span, name: &str) -> Diagnostic {
    let hint = match name.contains('-') {
        true => "`-` between species forms a complex, and `--` subtracts",
        false => "check its compartment and the values of its sites",
    };
    Diagnostic::warning(span, format!("`{name}` is in no reaction and has no `init`, so it is 0"))
        .hint(hint)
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

    /// Frees the values of the names, and gives what the network is built from.
    fn into_results(self) -> (Collector, Entities, Vec<Span>) {
        (self.network, self.entities, self.branches)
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
            self.report(past_limit(span, limit, what));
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
        if self.shared.has_room(steps * STEP_BYTES) { Ok(()) } else { Err(Failed) }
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
