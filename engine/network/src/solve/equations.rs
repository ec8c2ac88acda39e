//! The right-hand side of a network's ODEs, and its Jacobian.
//!
//! The solver's unknowns are only the amounts that reactions or rate rules change. All others keep
//! the exact values that they had at the last stop.

use std::cell::{OnceCell, RefCell};
use std::sync::Arc;

use bindery_base::expr::Expr;
use bindery_base::source::Span;

use super::State;
use super::monomial::Monomial;
use super::nearby::value_or_nearby;
use super::switches::Switches;
use crate::formula::{self, Formula, Point, Term, species_read};
use crate::network::{Network, Side, SpeciesId};
use crate::ode::{Sparsity, System};

pub(super) struct Equations {
    flows: Vec<Flow>,
    /// The number of species in the network.
    species: usize,
    /// The species of each unknown.
    pub unknowns: Vec<SpeciesId>,
    /// The unknowns that do not move until the next stop. See [`super::sliding`].
    pub pinned: Vec<usize>,
    /// The state at the last stop. Each evaluation writes the unknowns into it.
    state: RefCell<State>,
    /// Worked out at the first step, and kept when an event restarts the integration.
    sparsity: OnceCell<Option<Arc<Sparsity>>>,
}

struct Flow {
    flux: Flux,
    /// The unknowns that the flux reads.
    reads: Vec<u32>,
    /// What a unit of flux adds to each unknown.
    changes: Vec<(u32, f64)>,
    span: Option<Span>,
}

enum Flux {
    Monomial(Monomial),
    General {
        /// With levels in place of its switches.
        held: Formula,
        /// The formula of the model, if that differs.
        original: Option<Formula>,
    },
}

impl Flux {
    #[inline]
    fn value(&self, point: Point<'_>, species: usize) -> f64 {
        match self {
            Self::Monomial(monomial) => monomial.value(point.amounts),
            Self::General { held, original } => {
                match (value_or_nearby(held, point, species), original) {
                    // A step may end past a switch, where the branch that is held has no value.
                    (value, Some(original)) if value.is_nan() => {
                        value_or_nearby(original, point, species)
                    }
                    (value, _) => value,
                }
            }
        }
    }
}

/// Each flux of a network, with what it changes and where it is written.
fn fluxes(network: &Network) -> impl Iterator<Item = (Formula, Side, Option<Span>)> {
    let reactions = network.reactions.iter().map(|it| (it.flux(), network.changes(it), it.span));
    let rules = network.species_ids().zip(&network.species);
    reactions
        .chain(rules.filter_map(|(id, it)| Some((it.drift.clone()?, vec![(id, 1.0)], it.span))))
}

impl Equations {
    /// The equations, and the switches in them.
    pub fn new(network: &Network, state: &State) -> (Self, Switches) {
        let mut is_moving: Vec<bool> =
            network.species.iter().map(|it| it.drift.is_some()).collect();
        for (species, _) in network.reactions.iter().flat_map(|it| network.changes(it)) {
            is_moving[species.at()] = true;
        }
        // The solver needs an unknown. The 1 at the end of the amounts will do.
        is_moving.push(!is_moving.contains(&true));
        let unknowns =
            (0..is_moving.len()).filter(|&at| is_moving[at]).map(SpeciesId::new).collect();
        let mut switches = Switches::new(is_moving);
        let mut equations = Self {
            flows: Vec::new(),
            species: network.species.len(),
            unknowns,
            pinned: Vec::new(),
            state: RefCell::new(state.clone()),
            sparsity: OnceCell::new(),
        };
        for (original, changes, span) in fluxes(network) {
            let reads = equations.unknowns_read(&original);
            let changes =
                changes.iter().filter_map(|&(it, count)| Some((equations.unknown(it)?, count)));
            let changes = changes.collect();
            let flux =
                Monomial::of(&original, state.point()).map(Flux::Monomial).unwrap_or_else(|| {
                    let held = switches.hold(&original, span);
                    Flux::General { original: (held != original).then_some(original), held }
                });
            equations.flows.push(Flow { flux, reads, changes, span });
        }
        (equations, switches)
    }

    fn unknown(&self, species: SpeciesId) -> Option<u32> {
        self.unknowns.binary_search(&species).ok().map(|unknown| unknown as u32)
    }

    fn unknowns_read(&self, formula: &Formula) -> Vec<u32> {
        species_read(formula).into_iter().filter_map(|species| self.unknown(species)).collect()
    }

    /// Takes the amounts and levels that hold until the next stop, and gives the unknowns.
    pub fn restart_from(&mut self, state: &State) -> Vec<f64> {
        self.state.get_mut().amounts.clone_from(&state.amounts);
        self.unknowns.iter().map(|species| state.amounts[species.at()]).collect()
    }

    /// Writes the values of the unknowns into a list of all amounts.
    pub fn write_unknowns(&self, values: &[f64], amounts: &mut [f64]) {
        for (unknown, (species, &value)) in self.unknowns.iter().zip(values).enumerate() {
            if !self.pinned.contains(&unknown) {
                amounts[species.at()] = value;
            }
        }
    }

    /// The fluxes that are no plain products, with levels in place of their switches.
    pub fn formulas(&self) -> impl Iterator<Item = &Formula> {
        self.flows.iter().filter_map(|flow| match &flow.flux {
            Flux::General { held, .. } => Some(held),
            Flux::Monomial(_) => None,
        })
    }

    /// A flux that has no value at `point`, with the one of these unknowns that it reads.
    pub fn undefined_flux(
        &self,
        point: Point<'_>,
        unknowns: &[u32],
    ) -> Option<(SpeciesId, Option<Span>)> {
        self.flows.iter().find_map(|flow| {
            let Flux::General { held, original } = &flow.flux else { return None };
            let &read = flow.reads.iter().find(|read| unknowns.binary_search(read).is_ok())?;
            let is_undefined = point.value(original.as_ref().unwrap_or(held)).is_nan();
            is_undefined.then_some((self.unknowns[read as usize], flow.span))
        })
    }

    /// Replaces each flux that reads a level. The new one may only read the same amounts as the
    /// model's own formula does.
    pub fn replace_readers(
        &mut self,
        level: SpeciesId,
        mut replace: impl FnMut(&Formula, Option<Span>) -> Formula,
    ) {
        for flow in &mut self.flows {
            if let Flux::General { held, .. } = &mut flow.flux
                && held.any_leaf(|&term| term == Term::Amount(level))
            {
                *held = replace(held, flow.span);
            }
        }
    }

    /// The derivative of an unknown, as it would be if the unknown were not pinned.
    pub fn derivative_of(&self, unknown: usize) -> Formula {
        formula::sum(self.flows.iter().filter_map(|flow| {
            let &(_, count) = flow.changes.iter().find(|change| change.0 as usize == unknown)?;
            let flux = match &flow.flux {
                Flux::Monomial(monomial) => monomial.to_formula(),
                Flux::General { held, .. } => held.clone(),
            };
            Some(formula::product(Expr::Constant(count), flux))
        }))
    }

    fn state_at(&self, time: f64, values: &[f64]) -> std::cell::RefMut<'_, State> {
        let mut state = self.state.borrow_mut();
        self.write_unknowns(values, &mut state.amounts);
        state.time = time;
        state
    }
}

impl System for Equations {
    /// What each addition rounds off is added at the end. Otherwise the large fluxes of a fast
    /// equilibrium would leave noise in the slow changes, and the steps could not grow.
    fn derivative(&self, time: f64, values: &[f64], slope: &mut [f64]) {
        let state = self.state_at(time, values);
        let mut sums = vec![(0.0, 0.0); slope.len()];
        for Flow { flux, changes, .. } in &self.flows {
            let flux = flux.value(state.point(), self.species);
            for &(unknown, count) in changes {
                let ((old, lost), term) = (sums[unknown as usize], count * flux);
                let sum = old + term;
                let taken = sum - old;
                sums[unknown as usize] = (sum, lost + ((old - (sum - taken)) + (term - taken)));
            }
        }
        slope.iter_mut().zip(sums).for_each(|(slope, (sum, lost))| *slope = sum + lost);
        self.pinned.iter().for_each(|&unknown| slope[unknown] = 0.0);
    }

    fn jacobian_entries(&self) -> Box<dyn Iterator<Item = (u32, u32)> + '_> {
        Box::new(self.flows.iter().flat_map(|Flow { reads, changes, .. }| {
            reads.iter().flat_map(|&read| changes.iter().map(move |&(changed, _)| (changed, read)))
        }))
    }

    fn sparsity(&self, size: usize) -> Option<Arc<Sparsity>> {
        self.sparsity
            .get_or_init(|| Sparsity::new(size, self.jacobian_entries()).map(Arc::new))
            .clone()
    }

    /// Products are differentiated exactly, and other fluxes by forward differences whose steps suit
    /// amounts of any size.
    fn jacobian(&self, time: f64, values: &[f64], small: &[f64]) -> Vec<f64> {
        let (mut state, mut terms) = (self.state_at(time, values), Vec::new());
        for Flow { flux, reads, changes, .. } in &self.flows {
            let here = flux.value(state.point(), self.species);
            for &read in reads {
                let species = self.unknowns[read as usize];
                let slope = if let Flux::Monomial(monomial) = flux {
                    monomial.slope(species, &state.amounts)
                } else {
                    let amount = state.amounts[species.at()];
                    let beside =
                        amount + f64::EPSILON.sqrt() * amount.abs().max(small[read as usize]);
                    state.amounts[species.at()] = beside;
                    let there = flux.value(state.point(), self.species);
                    state.amounts[species.at()] = amount;
                    (there - here) / (beside - amount)
                };
                let term = |&(changed, count): &(u32, f64)| {
                    if self.pinned.contains(&(changed as usize)) { 0.0 } else { count * slope }
                };
                terms.extend(changes.iter().map(term));
            }
        }
        terms
    }
}
