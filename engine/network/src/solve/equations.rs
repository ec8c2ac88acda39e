//! The right-hand side of a network's ODEs, and its Jacobian.
//!
//! The solver's unknowns are only the amounts that reactions or rate rules change. All others keep
//! the exact values that they had at the last stop.

use std::cell::RefCell;
use std::sync::Arc;

use bindery_base::expr::Expr;
use bindery_base::source::Span;

use super::State;
use super::rates::{Flow, Rates, Slope};
use crate::formula::{self, Formula, Point, Term, species_read};
use crate::network::SpeciesId;
use crate::ode::{Sparsity, System, exact_sum};

pub(super) struct Equations {
    rates: Arc<Rates>,
    /// The number of species in the network.
    species: usize,
    /// The unknowns that do not move until the next stop. See [`super::sliding`].
    pub pinned: Vec<usize>,
    numbers: RefCell<Numbers>,
}

/// What an evaluation writes.
struct Numbers {
    registers: Vec<f64>,
    fluxes: Vec<f64>,
    /// The state at the last stop. The unknowns are written into it when a formula is to read them.
    state: State,
}

impl Equations {
    /// They cannot be evaluated before [`Self::restart_from`].
    pub fn new(rates: Arc<Rates>, species: usize, state: &State) -> Self {
        let fluxes = vec![0.0; rates.flows.len()];
        let numbers = RefCell::new(Numbers { registers: Vec::new(), fluxes, state: state.clone() });
        Self { rates, species, pinned: Vec::new(), numbers }
    }

    /// The species of each unknown.
    pub fn unknowns(&self) -> &[SpeciesId] {
        &self.rates.unknowns
    }

    /// Takes the amounts and levels that hold until the next stop, and gives the unknowns.
    pub fn restart_from(&mut self, state: &State) -> Vec<f64> {
        let numbers = self.numbers.get_mut();
        numbers.state.amounts.clone_from(&state.amounts);
        self.rates.tape.load(state.point(), &mut numbers.registers);
        self.unknowns().iter().map(|species| state.amounts[species.at()]).collect()
    }

    /// Writes the values of the unknowns into a list of all amounts.
    pub fn write_unknowns(&self, values: impl Iterator<Item = f64>, amounts: &mut [f64]) {
        self.unknowns()
            .iter()
            .zip(values)
            .for_each(|(species, value)| amounts[species.at()] = value);
    }

    fn irregular_flows(&self) -> impl Iterator<Item = &Flow> {
        self.rates.irregular.iter().map(|&at| &self.rates.flows[at])
    }

    /// The fluxes that are no polynomials, with levels in place of their switches.
    pub fn formulas(&self) -> impl Iterator<Item = &Formula> {
        self.irregular_flows().map(|flow| &flow.held)
    }

    /// A flux that has no value at `point`, with the one of these unknowns that it reads.
    pub fn undefined_flux(
        &self,
        point: Point<'_>,
        unknowns: &[u32],
    ) -> Option<(SpeciesId, Option<Span>)> {
        let is_listed = |species: &SpeciesId| {
            unknowns.binary_search_by_key(species, |&it| self.unknowns()[it as usize]).is_ok()
        };
        self.irregular_flows().find_map(|flow| {
            let flux = flow.original.as_ref().unwrap_or(&flow.held);
            let read = point.value(flux).is_nan().then(|| species_read(flux))?;
            Some((read.into_iter().find(is_listed)?, flow.span))
        })
    }

    /// Replaces each flux that reads a level. [`Self::restart_from`] must follow.
    pub fn replace_readers(
        &mut self,
        level: SpeciesId,
        mut replace: impl FnMut(&Formula, Option<Span>) -> Formula,
    ) {
        let mut flows = self.rates.flows.clone();
        for Flow { held, span, .. } in &mut flows {
            if held.any_leaf(|&term| term == Term::Amount(level)) {
                *held = replace(held, *span);
            }
        }
        self.rates = Arc::new(Rates::compile(self.rates.unknowns.clone(), flows));
    }

    /// The derivative of an unknown, as it would be if the unknown were not pinned.
    pub fn derivative_of(&self, unknown: usize) -> Formula {
        formula::sum(self.rates.flows.iter().filter_map(|flow| {
            let &(_, count) = flow.changes.iter().find(|change| change.0 as usize == unknown)?;
            Some(formula::product(Expr::Constant(count), flow.held.clone()))
        }))
    }

    fn write_state(&self, time: f64, values: &[f64], state: &mut State) {
        self.write_unknowns(values.iter().copied(), &mut state.amounts);
        state.time = time;
    }

    /// The slope of a flux as one unknown rises by `step`.
    fn secant(&self, slope: &Slope, step: f64, state: &mut State) -> f64 {
        let flow = &self.rates.flows[slope.flow as usize];
        let at = self.unknowns()[slope.unknown as usize].at();
        let (amount, here) = (state.amounts[at], flow.value_or_nearby(state.point(), self.species));
        state.amounts[at] = amount + step;
        let there = flow.value_or_nearby(state.point(), self.species);
        (there - here) / (std::mem::replace(&mut state.amounts[at], amount) - amount)
    }
}

impl System for Equations {
    /// What each addition rounds off is added at the end. Otherwise the large fluxes of a fast
    /// equilibrium would leave noise in the slow changes, and the steps could not grow.
    fn derivative(&self, time: f64, values: &[f64], slope: &mut [f64]) {
        let (rates, Numbers { registers, fluxes, state }) =
            (&*self.rates, &mut *self.numbers.borrow_mut());
        rates.tape.compute_values(time, values, registers);
        for (flux, &register) in fluxes.iter_mut().zip(&rates.fluxes) {
            *flux = registers[register as usize];
        }
        if rates.irregular.iter().any(|&at| fluxes[at].is_nan()) {
            self.write_state(time, values, state);
            for (flux, flow) in fluxes.iter_mut().zip(&rates.flows).filter(|it| it.0.is_nan()) {
                *flux = flow.value_or_nearby(state.point(), self.species);
            }
        }
        let mut rest = &rates.terms[..];
        for (slope, &count) in slope.iter_mut().zip(&rates.term_counts) {
            let terms;
            (terms, rest) = rest.split_at(count as usize);
            let (sum, lost) = terms.iter().fold((0.0, 0.0), |(sum, lost), &(flow, change)| {
                let (sum, more) = exact_sum(sum, change * fluxes[flow as usize]);
                (sum, lost + more)
            });
            *slope = sum + lost;
        }
        self.pinned.iter().for_each(|&unknown| slope[unknown] = 0.0);
    }

    fn derivative_work(&self) -> f64 {
        (self.rates.tape.length() + 2 * self.rates.terms.len()) as f64
    }

    fn jacobian_entries(&self) -> Box<dyn Iterator<Item = (u32, u32)> + '_> {
        Box::new(self.rates.slopes.iter().flat_map(|slope| {
            let changes = &self.rates.flows[slope.flow as usize].changes;
            changes.iter().map(|&(changed, _)| (changed, slope.unknown))
        }))
    }

    fn sparsity(&self) -> Option<Arc<Sparsity>> {
        let analyse =
            || Sparsity::new(self.unknowns().len(), self.jacobian_entries()).map(Arc::new);
        self.rates.sparsity.get_or_init(analyse).clone()
    }

    /// A secant stands in for a derivative that has no value. It also does for that of a root near 0,
    /// which is so steep that Newton's method would hardly move.
    fn jacobian(&self, time: f64, values: &[f64], small: &[f64], terms: &mut Vec<f64>) {
        let Numbers { registers, state, .. } = &mut *self.numbers.borrow_mut();
        self.rates.tape.compute_values(time, values, registers);
        self.rates.tape.compute_slopes(registers);
        self.write_state(time, values, state);
        terms.clear();
        for slope in &self.rates.slopes {
            let size = values[slope.unknown as usize].abs();
            let step = || f64::EPSILON.sqrt() * size.max(small[slope.unknown as usize]);
            let mut value = registers[slope.register as usize];
            if !value.is_finite() || (slope.has_root && size < step()) {
                value = self.secant(slope, step(), state);
            }
            let term = |&(changed, count): &(u32, f64)| {
                if self.pinned.contains(&(changed as usize)) { 0.0 } else { count * value }
            };
            terms.extend(self.rates.flows[slope.flow as usize].changes.iter().map(term));
        }
    }
}
