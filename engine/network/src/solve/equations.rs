//! The right-hand side of a network's ODEs, and its Jacobian.

use std::cell::OnceCell;
use std::sync::Arc;

use super::State;
use super::monomial::Monomial;
use super::timing::varies_continuously;
use crate::formula::{Formula, Point, species_read};
use crate::network::{Network, Side, SpeciesId};
use crate::ode::{Sparsity, System};

/// The ODEs of a network, with the values of its constants.
pub(super) struct Equations {
    flows: Vec<Flow>,
    constants: Vec<f64>,
    /// Formulas are evaluated at no later time than this, so that a step across a switch stays
    /// smooth.
    pub latest: f64,
    /// Whether a flux or a trigger changes with time other than at switches.
    pub varies_with_time: bool,
    /// Worked out at the first step, and kept when an event restarts the integration.
    sparsity: OnceCell<Option<Arc<Sparsity>>>,
}

/// A reaction or a rate rule: its flux, the species that this reads, and those that it changes.
struct Flow {
    flux: Flux,
    reads: Vec<SpeciesId>,
    changes: Side,
}

enum Flux {
    Monomial(Monomial),
    General(Formula),
}

impl Flux {
    #[inline]
    fn value(&self, point: Point<'_>) -> f64 {
        match self {
            Self::Monomial(monomial) => monomial.value(point.amounts),
            Self::General(formula) => value_near_zero(formula, point),
        }
    }
}

impl Equations {
    /// The equations of a network under the constants of `state`.
    pub fn new(network: &Network, state: &State) -> Self {
        let reactions = network.reactions.iter();
        let reactions = reactions.map(|reaction| (reaction.flux(), network.changes(reaction)));
        let drifts = network.species_ids().zip(&network.species);
        let drifts =
            drifts.filter_map(|(id, species)| Some((species.drift.clone()?, vec![(id, 1.0)])));
        let mut varies_with_time =
            network.events.iter().any(|event| varies_continuously(&event.trigger));
        let flows = reactions.chain(drifts).map(|(flux, changes)| {
            varies_with_time |= varies_continuously(&flux);
            let reads = species_read(&flux);
            let flux =
                Monomial::of(&flux, state.point()).map_or(Flux::General(flux), Flux::Monomial);
            Flow { flux, reads, changes }
        });
        let flows = flows.collect();
        Self {
            flows,
            constants: state.constants.clone(),
            latest: f64::INFINITY,
            varies_with_time,
            sparsity: OnceCell::new(),
        }
    }

    fn point<'a>(&'a self, time: f64, amounts: &'a [f64]) -> Point<'a> {
        Point { amounts, constants: &self.constants, time: time.min(self.latest) }
    }
}

impl System for Equations {
    /// The sums are compensated for rounding. Otherwise the large fluxes of a fast equilibrium
    /// would leave noise in the slow changes, and the steps could not grow.
    fn derivative(&self, time: f64, amounts: &[f64], slope: &mut [f64]) {
        let point = self.point(time, amounts);
        let mut sums = vec![(0.0, 0.0); slope.len()];
        for Flow { flux, changes, .. } in &self.flows {
            let flux = flux.value(point);
            for &(species, count) in changes {
                let ((old, lost), term) = (sums[species.at()], count * flux);
                let sum = old + term;
                let taken = sum - old;
                sums[species.at()] = (sum, lost + ((old - (sum - taken)) + (term - taken)));
            }
        }
        slope.iter_mut().zip(sums).for_each(|(slope, (sum, lost))| *slope = sum + lost);
    }

    fn jacobian_entries(&self) -> Box<dyn Iterator<Item = (u32, u32)> + '_> {
        Box::new(self.flows.iter().flat_map(|Flow { reads, changes, .. }| {
            reads.iter().flat_map(|read| changes.iter().map(|(changed, _)| (changed.0, read.0)))
        }))
    }

    fn sparsity(&self, size: usize) -> Option<Arc<Sparsity>> {
        self.sparsity
            .get_or_init(|| Sparsity::new(size, self.jacobian_entries()).map(Arc::new))
            .clone()
    }

    /// Products are differentiated exactly, and other fluxes by forward differences whose steps
    /// suit amounts of any size.
    fn jacobian(&self, time: f64, amounts: &[f64], small: f64) -> Vec<f64> {
        let (mut moved, mut terms) = (amounts.to_vec(), Vec::new());
        for Flow { flux, reads, changes } in &self.flows {
            let here = flux.value(self.point(time, amounts));
            for &read in reads {
                let slope = if let Flux::Monomial(monomial) = flux {
                    monomial.slope(read, amounts)
                } else {
                    let amount = amounts[read.at()];
                    let beside = amount + f64::EPSILON.sqrt() * amount.abs().max(small);
                    moved[read.at()] = beside;
                    let there = flux.value(self.point(time, &moved));
                    moved[read.at()] = amount;
                    (there - here) / (beside - amount)
                };
                terms.extend(changes.iter().map(|(_, count)| count * slope));
            }
        }
        terms
    }
}

/// The value of a formula, with negative amounts taken as 0 if it is otherwise NaN. The solver may
/// try an amount just below 0, where a root or a Hill function has no value.
pub(super) fn value_near_zero(formula: &Formula, point: Point<'_>) -> f64 {
    let value = point.value(formula);
    if !value.is_nan() {
        return value;
    }
    let amounts: Vec<f64> = point.amounts.iter().map(|amount| amount.max(0.0)).collect();
    Point { amounts: &amounts, ..point }.value(formula)
}
