//! The derived ODEs: each branch is a reaction whose flux is population × rate × probability.

use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::{Binary, Expr, Unary};
use bindery_base::language::{Model, Run};
use bindery_base::run::{
    Column, ColumnKind, Ending, Limit, Output, Progress, RunSettings, Slice, Status,
};
use bindery_base::source::{SourceFile, Span};
use bindery_network as network;
use bindery_network::formula::{Formula as Flux, Term, amount, product, sum};
use bindery_network::{Event, Law, Network, NetworkModel, Observable, Reaction, SpeciesKind};

use crate::formula::{Formula, Leaf};
use crate::grammar::{FormulaId, Grammar, Rule, SpeciesId};

/// The network of a grammar. Latches become variables that events set.
pub fn network(grammar: &Grammar) -> Result<Network, Diagnostic> {
    if let Some(conversion) = grammar.species.iter().flat_map(|it| &it.conversions).next() {
        let message = "a program with `convert` has no ODEs, because individuals then differ";
        let error = Diagnostic::error(grammar.spans[conversion.condition.at()], message);
        return Err(error.hint("simulate it, or use branches with probabilities in its place"));
    }
    let mut network = Network::default();
    for parameter in &grammar.parameters {
        let (name, value, span) = (parameter.name.clone(), parameter.value, parameter.span);
        network.constants.push(network::Constant { name, value, span });
    }
    for species in &grammar.species {
        let initial = species.founders.map_or(Expr::Constant(0.0), |id| formula(grammar, id));
        let span = Some(species.span);
        network
            .species
            .push(network::Species { span, ..network::Species::new(&species.name, initial) });
    }
    network.observe_all_species();
    for (name, condition) in &grammar.latches {
        let (trigger, span) = (formula(grammar, *condition), grammar.spans[condition.at()]);
        add_latch(&mut network, name, trigger, Expr::Constant(1.0), span);
    }
    for (species, rule) in grammar.rules() {
        network.reactions.extend(reactions(grammar, species, rule));
    }
    Ok(network)
}

/// Adds a variable that is 0 until the trigger holds, and then takes a value.
fn add_latch(network: &mut Network, name: &str, trigger: Flux, value: Flux, span: Span) -> Flux {
    let id = network::SpeciesId::new(network.species.len());
    let mut name = name.to_owned();
    while network.species.iter().any(|species| species.name == name) {
        name.push('_');
    }
    let variable = network::Species::new(&name, Expr::Constant(0.0));
    network.species.push(network::Species { kind: SpeciesKind::Variable, ..variable });
    network.events.push(Event {
        name,
        trigger,
        held_before_start: false,
        is_persistent: true,
        uses_values_at_trigger: true,
        delay: None,
        priority: None,
        assignments: vec![(id, value)],
        span: Some(span),
    });
    amount(id)
}

/// Whether a latch is set. It is compared with a half, because the solver's rounding can move it a
/// little away from 0.
fn is_set(latch: Flux) -> Flux {
    Expr::binary(Binary::Greater, latch, Expr::Constant(0.5))
}

fn reactions(grammar: &Grammar, species: SpeciesId, rule: &Rule) -> Vec<Reaction> {
    let side = |species: SpeciesId| (network::SpeciesId(species.0), 1.0);
    let population = amount(side(species).0);
    let given =
        rule.branches.iter().filter_map(|branch| Some(formula(grammar, branch.probability?)));
    let remainder = Expr::binary(Binary::Subtract, Expr::Constant(1.0), sum(given));
    let remainder = remainder.substitute(&mut |&term| Expr::Leaf(term));
    let reaction = |branch: &crate::grammar::Branch| {
        let probability = branch.probability.map_or(remainder.clone(), |id| formula(grammar, id));
        let rate = product(formula(grammar, rule.rate), probability);
        let law = if network::formula::is_constant(&rate) {
            Law::MassAction(rate)
        } else {
            // The rule of an absent species is not evaluated.
            let is_present = Expr::binary(Binary::Greater, population.clone(), Expr::Constant(0.0));
            let flux = product(population.clone(), rate);
            Law::Algebraic(Expr::conditional(is_present, flux, Expr::Constant(0.0)))
        };
        let children = branch.children.iter().map(|child| side(child.species)).collect();
        Reaction::new(vec![side(species)], children, law, Some(branch.span))
    };
    rule.branches.iter().map(reaction).collect()
}

fn formula(grammar: &Grammar, id: FormulaId) -> Flux {
    translate(&grammar.formulas[id.at()], grammar.species.len())
}

fn translate(formula: &Formula, first_latch: usize) -> Flux {
    formula.substitute(&mut |leaf| match leaf {
        Leaf::Population(species) => amount(network::SpeciesId(species.0)),
        Leaf::Latch(latch) => is_set(amount(network::SpeciesId::new(first_latch + latch.at()))),
        Leaf::Parameter(id) => Expr::Leaf(Term::Constant(network::ConstantId(id.0))),
        Leaf::Time => Expr::Leaf(Term::Time),
        // Only `round` can occur outside states. Negative halves go up here, a difference of
        // measure zero, and the operand is not repeated.
        Leaf::Call(_, arguments) => Expr::unary(
            Unary::Floor,
            sum([translate(&arguments[0], first_latch), Expr::Constant(0.5)]),
        ),
        Leaf::State(..) => Expr::Constant(f64::NAN),
    })
}

/// Starts a solution of the ODEs, which ends at the first stop condition that holds.
pub fn start(
    grammar: &Grammar,
    files: &[SourceFile],
    settings: &RunSettings,
) -> Result<Box<dyn Run>, Diagnostic> {
    let mut network = network(grammar)?;
    let stops = grammar.stops.iter().map(|&stop| formula(grammar, stop));
    let Some(stop) = stops.reduce(|left, right| Expr::binary(Binary::Or, left, right)) else {
        return Arc::new(NetworkModel::new(vec![network.into()], files)).start(settings);
    };
    let span = grammar.spans[grammar.stops[0].at()];
    let has_stopped = is_set(add_latch(&mut network, "stop", stop, Expr::Constant(1.0), span));
    let stop_time =
        add_latch(&mut network, "stop time", has_stopped.clone(), Expr::Leaf(Term::Time), span);
    for reaction in &mut network.reactions {
        let flux = Expr::conditional(has_stopped.clone(), Expr::Constant(0.0), reaction.flux());
        reaction.law = Law::Algebraic(flux);
    }
    let hidden = |value| Observable { name: String::new(), value, kind: ColumnKind::Real };
    network.observables.extend([has_stopped, stop_time].map(hidden));
    let inner = Arc::new(NetworkModel::new(vec![network.into()], files)).start(settings)?;
    let columns = crate::run::columns(grammar, ColumnKind::Real);
    Ok(Box::new(UntilStop { inner, columns, stopped_at: None }))
}

/// Ends a solution at its stop condition. The inner run stays constant from there on, and has two
/// more columns: whether it has stopped, and when.
struct UntilStop {
    inner: Box<dyn Run>,
    columns: Vec<Column>,
    stopped_at: Option<f64>,
}

impl Run for UntilStop {
    fn columns(&self) -> Vec<Column> {
        self.columns.clone()
    }

    fn advance(&mut self, slice: Slice, output: &mut Output) -> Status {
        if self.stopped_at.is_some() {
            return Status::Finished(Ending::Stopped);
        }
        let (first, width) = (output.rows.len(), self.columns.len());
        let status = self.inner.advance(slice, output);
        for row in output.rows.split_off(first).chunks(width + 2) {
            self.stopped_at = (row[width] != 0.0).then_some(row[width + 1]);
            output.rows.push(self.stopped_at.unwrap_or(row[0]));
            output.rows.extend(&row[1..width]);
            if self.stopped_at.is_some() {
                return Status::Finished(Ending::Stopped);
            }
        }
        status
    }

    fn progress(&self) -> Progress {
        let progress = self.inner.progress();
        Progress { time: self.stopped_at.unwrap_or(progress.time), ..progress }
    }

    fn set_limit(&mut self, limit: Option<Limit>) {
        self.inner.set_limit(limit);
    }
}
