//! The derived ODEs: each branch is a reaction whose flux is population × rate × probability.

mod constraints;
mod run;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::{Binary, Expr, Unary};
use bindery_base::source::Span;
use bindery_network as network;
use bindery_network::formula::{Formula as Flux, Term, amount, product, sum};
use bindery_network::{Event, Law, Network, Reaction, SpeciesKind};

pub use self::run::start;
use crate::formula::{Formula, Leaf, reads_summary, visit};
use crate::grammar::{FormulaId, Grammar, Rule, SpeciesId};

/// The most parts in the rates of all reactions. Each branch has a copy of its rule's rate.
const MAX_PARTS: usize = 3_000_000;

/// Fails, with the reason, if a grammar has no ODEs.
pub fn check_derivable(grammar: &Grammar) -> Result<(), Diagnostic> {
    if let Some(conversion) = grammar.species.iter().flat_map(|it| &it.conversions).next() {
        let message =
            "a program with `convert` has no ODEs and no leaps, because individuals then differ";
        let error = Diagnostic::error(grammar.spans[conversion.condition.at()], message);
        return Err(error.hint(
            "choose the method `stochastic`, or use branches with probabilities in its place",
        ));
    }
    let in_rules = grammar.rules().flat_map(|(_, rule)| {
        rule.branches.iter().filter_map(|branch| branch.probability).chain([rule.rate])
    });
    let latches = grammar.latches.iter().map(|latch| latch.1);
    let mut read = in_rules.chain(latches).chain(grammar.stops.iter().copied());
    if let Some(id) = read.find(|id| reads_summary(&grammar.formulas[id.at()])) {
        let message = "a program that reads a summary of states, such as `mean(x of A)`, has no ODEs and no leaps";
        let error = Diagnostic::error(grammar.spans[id.at()], message);
        return Err(error
            .hint("choose the method `stochastic`, since the others follow only the populations"));
    }
    let mut parts = 0_usize;
    for (_, rule) in grammar.rules() {
        let rate = &grammar.formulas[rule.rate.at()];
        let mut size = network::formula::measure(rate).0;
        visit(rate, &mut |leaf| {
            if let Leaf::Call(_, arguments) = leaf {
                size += network::formula::measure(&arguments[0]).0;
            }
        });
        parts = parts.saturating_add(size.saturating_mul(rule.branches.len()));
        if parts > MAX_PARTS {
            let message = format!("the ODEs pass the limit of {MAX_PARTS} parts");
            return Err(Diagnostic::error(rule.span, message).hint("simulate the program"));
        }
    }
    Ok(())
}

/// The network of a grammar. Latches become variables that events set.
pub fn network(grammar: &Grammar) -> Result<Network, Diagnostic> {
    check_derivable(grammar)?;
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
    for (column, species) in network.observables.iter_mut().zip(&grammar.species) {
        column.name.clone_from(&species.title);
    }
    for (name, condition) in &grammar.latches {
        add_latch(&mut network, name, formula(grammar, *condition), grammar.spans[condition.at()]);
    }
    for (species, rule) in grammar.rules() {
        network.reactions.extend(reactions(grammar, species, rule));
    }
    Ok(network)
}

/// Adds a variable that is 0 until the trigger holds, and then 1.
fn add_latch(network: &mut Network, name: &str, trigger: Flux, span: Span) -> Flux {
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
        assignments: vec![(id, Expr::Constant(1.0))],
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
        Leaf::State(..) | Leaf::Summary(_) => Expr::Constant(f64::NAN),
    })
}
