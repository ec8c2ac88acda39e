//! The fluxes of a network's ODEs in compiled form. They do not depend on the values of the
//! constants, so the runs of a sweep share them.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use bindery_base::expr::{Binary, Expr, Unary};
use bindery_base::source::Span;

use super::nearby::value_or_nearby;
use super::switches::Switches;
use super::tape::{Compiler, Register, Tape};
use crate::formula::{Formula, Point, Term, is_constant};
use crate::network::{Network, SpeciesId};
use crate::ode::Sparsity;

/// A reaction or a rate rule.
#[derive(Clone)]
pub(super) struct Flow {
    /// The flux, with levels in place of its switches.
    pub held: Formula,
    /// The formula of the model, if that differs.
    pub original: Option<Formula>,
    /// What a unit of flux adds to each unknown.
    pub changes: Vec<(u32, f64)>,
    pub span: Option<Span>,
}

impl Flow {
    /// The flux from its formula, which is slower than the tape but also has a value at the edge of
    /// its domain. `species` is the number of species.
    pub fn value_or_nearby(&self, point: Point<'_>, species: usize) -> f64 {
        match (value_or_nearby(&self.held, point, species), &self.original) {
            // A step may end past a switch, where the branch that is held has no value.
            (value, Some(original)) if value.is_nan() => value_or_nearby(original, point, species),
            (value, _) => value,
        }
    }
}

/// The derivative of one flux by one unknown.
pub(super) struct Slope {
    pub flow: u32,
    pub unknown: u32,
    pub register: Register,
    /// Whether it may grow without bound as the unknown nears 0.
    pub has_root: bool,
}

pub(super) struct Rates {
    /// The species of each unknown.
    pub unknowns: Vec<SpeciesId>,
    pub flows: Vec<Flow>,
    /// The flows that are no polynomials. Only they can have a switch, a pulse or no value.
    pub irregular: Vec<usize>,
    pub tape: Tape,
    /// The register of each flux.
    pub fluxes: Vec<Register>,
    pub slopes: Vec<Slope>,
    /// For one unknown after another, each flow that changes it, and by how much.
    pub terms: Vec<(u32, f64)>,
    /// How many of those each unknown has.
    pub term_counts: Vec<u32>,
    /// Worked out at the first step.
    pub sparsity: OnceLock<Option<Arc<Sparsity>>>,
}

impl Rates {
    /// The rates of a network, and the switches in them.
    fn of(network: &Network) -> (Self, Switches) {
        let reactions =
            network.reactions.iter().map(|it| (it.flux(), network.changes(it), it.span));
        let rules = network.species_ids().zip(&network.species);
        let rules =
            rules.filter_map(|(id, it)| Some((it.drift.clone()?, vec![(id, 1.0)], it.span)));
        let fluxes: Vec<_> = reactions.chain(rules).collect();
        let mut is_moving = vec![false; network.species.len()];
        fluxes.iter().flat_map(|it| &it.1).for_each(|(species, _)| is_moving[species.at()] = true);
        // The solver needs an unknown. The 1 at the end of the amounts will do.
        is_moving.push(!is_moving.contains(&true));
        let unknowns: Vec<_> =
            (0..is_moving.len()).filter(|&at| is_moving[at]).map(SpeciesId::new).collect();
        let unknown = |species| unknowns.partition_point(|&it| it < species) as u32;
        let mut switches = Switches::new(is_moving);
        let flows = fluxes.into_iter().map(|(flux, changes, span)| {
            let changes = changes.into_iter().map(|(it, count)| (unknown(it), count)).collect();
            let held = (!is_polynomial(&flux)).then(|| switches.hold(&flux, span));
            match held.filter(|held| *held != flux) {
                Some(held) => Flow { held, original: Some(flux), changes, span },
                None => Flow { held: flux, original: None, changes, span },
            }
        });
        let flows = flows.collect();
        (Self::compile(unknowns, flows), switches)
    }

    pub fn compile(unknowns: Vec<SpeciesId>, flows: Vec<Flow>) -> Self {
        let mut compiler = Compiler::new(&unknowns);
        let fluxes: Vec<_> = flows.iter().map(|flow| compiler.formula(&flow.held)).collect();
        let (mut slopes, mut terms) = (Vec::new(), vec![Vec::new(); unknowns.len()]);
        for (flow, (Flow { held, changes, .. }, &flux)) in (0..).zip(flows.iter().zip(&fluxes)) {
            let has_root = has_root(held);
            let slope = |(unknown, register)| Slope { flow, unknown, register, has_root };
            slopes.extend(compiler.gradient(flux).into_iter().map(slope));
            changes
                .iter()
                .for_each(|&(unknown, count)| terms[unknown as usize].push((flow, count)));
        }
        let is_irregular = |flow: &Flow| flow.original.is_some() || !is_polynomial(&flow.held);
        Self {
            irregular: (0..flows.len()).filter(|&at| is_irregular(&flows[at])).collect(),
            unknowns,
            flows,
            tape: compiler.finish(),
            fluxes,
            slopes,
            term_counts: terms.iter().map(|terms| terms.len() as u32).collect(),
            terms: terms.concat(),
            sparsity: OnceLock::new(),
        }
    }
}

/// Whether a formula is a polynomial in the amounts, with no high power.
fn is_polynomial(formula: &Formula) -> bool {
    match formula {
        Expr::Leaf(term) => *term != Term::Time,
        Expr::Chain(first, rest) => {
            let keeps_polynomial = |(operator, right): &(Binary, Formula)| match operator {
                Binary::Add | Binary::Subtract | Binary::Multiply => is_polynomial(right),
                Binary::Divide => is_constant(right),
                Binary::Power => matches!(right.as_constant(), Some(1.0 | 2.0 | 3.0 | 4.0)),
                _ => false,
            };
            (is_polynomial(first) && rest.iter().all(keeps_polynomial)) || is_constant(formula)
        }
        _ => is_constant(formula),
    }
}

/// Whether a formula has a square root, a logarithm, or a power that may be below 1.
fn has_root(formula: &Formula) -> bool {
    match formula {
        Expr::Constant(_) | Expr::Leaf(_) => false,
        Expr::Unary(Unary::Sqrt | Unary::Log | Unary::Log10, operand) => !is_constant(operand),
        Expr::Unary(_, operand) => has_root(operand),
        Expr::Chain(first, rest) => {
            has_root(first)
                || rest.iter().any(|(operator, right)| {
                    (*operator == Binary::Power && !matches!(right.as_constant(), Some(1.0..)))
                        || has_root(right)
                })
        }
        Expr::If(parts) => parts.iter().any(has_root),
    }
}

/// Keeps the rates of the network that was last solved.
#[derive(Default)]
pub(crate) struct RatesCache(Mutex<Option<Compiled>>);

type Compiled = (Arc<Network>, Arc<Rates>, Switches);

impl RatesCache {
    /// The rates of a network, and its switches as they are before a run.
    pub(super) fn get(&self, network: &Arc<Network>) -> (Arc<Rates>, Switches) {
        let mut last = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        last.take_if(|last| !Arc::ptr_eq(&last.0, network));
        let (_, rates, switches) = last.get_or_insert_with(|| {
            let (rates, switches) = Rates::of(network);
            (network.clone(), Arc::new(rates), switches)
        });
        (rates.clone(), switches.clone())
    }
}
