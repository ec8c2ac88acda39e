//! Watches the conditions that must hold throughout a run.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::{Binary, Expr, Unary};
use bindery_base::interval::{Interval, Precision};
use bindery_base::number::significant;

use super::State;
use super::switches::Path;
use crate::formula::{self, Point, Term};
use crate::network::{Constraint, Law, Network, Reaction, SpeciesKind};

/// How often in a step of the ODE solver the constraints are read.
const READINGS: u32 = 4;

/// The constraints that have held so far.
pub(super) struct Constraints(Vec<Constraint>);

impl Constraints {
    pub fn new(network: &Network) -> Self {
        Self(network.constraints.clone())
    }

    /// The network's own, and that no rate constant is negative unless its reaction is reversible. A
    /// stochastic run finds a negative one itself.
    pub fn with_rates(network: &Network, state: &State) -> Self {
        let mut constraints = Self::new(network);
        for reaction in network.reactions.iter().filter(|reaction| !reaction.is_reversible) {
            let (Law::MassAction(rate) | Law::Combinations(rate)) = &reaction.law else { continue };
            let ever = Interval::of(rate, Precision::Tight, &|&term| match term {
                Term::Constant(_) => Interval::point(state.point().read(term)),
                Term::Amount(it) if network.species[it.at()].kind == SpeciesKind::Variable => {
                    Interval::new(-1e100, 1e100)
                }
                Term::Amount(_) => Interval::new(0.0, 1e100),
                Term::Time => Interval::new(state.time, 1e100),
            });
            if ever.low < 0.0 {
                constraints.0.push(rate_is_not_negative(network, reaction));
            }
        }
        constraints
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Fails at a broken constraint whose problem is an error, and warns once of any other.
    /// `errors` gives the solver's tolerance for an amount, given its position and its value.
    pub fn check(
        &mut self,
        point: Point<'_>,
        errors: &dyn Fn(usize, f64) -> f64,
        warnings: &mut Vec<Diagnostic>,
    ) -> Result<(), Diagnostic> {
        for Constraint { mut problem, .. } in
            self.0.extract_if(.., |it| is_broken(it, point, errors))
        {
            // The margins of the test put the time a little late.
            problem.message += &format!(" at time {}", significant(point.time, 5));
            if problem.is_error() {
                return Err(problem);
            }
            warnings.push(problem);
        }
        Ok(())
    }

    /// The first time after `from`, up to `to`, at which a constraint is seen to be broken.
    pub fn first_broken(
        &self,
        path: &mut Path<'_>,
        errors: &dyn Fn(usize, f64) -> f64,
        from: f64,
        to: f64,
    ) -> Option<f64> {
        if self.is_empty() {
            return None;
        }
        let mut is_any_broken = |time: f64| {
            let amounts = (path.amounts_at)(time);
            self.0.iter().any(|it| is_broken(it, path.state.point().at(time, &amounts), errors))
        };
        let reading = |left: u32| to - (to - from) / f64::from(READINGS) * f64::from(left);
        let mut readings = (0..READINGS).rev().map(reading).filter(|&time| time > from);
        let (mut before, mut after) = (from, readings.find(|&time| is_any_broken(time))?);
        while after > before.next_up() {
            let middle = before.midpoint(after);
            *(if is_any_broken(middle) { &mut after } else { &mut before }) = middle;
        }
        Some(after)
    }
}

fn is_broken(
    constraint: &Constraint,
    point: Point<'_>,
    errors: &dyn Fn(usize, f64) -> f64,
) -> bool {
    point.value(&constraint.holds) == 0.0
        && point.near(&constraint.holds, errors).truth() == Some(false)
}

/// As in a stochastic run, the rate only matters while the reactants are there.
fn rate_is_not_negative(network: &Network, reaction: &Reaction) -> Constraint {
    let compare = |operator, value| Expr::binary(operator, value, Expr::Constant(0.0));
    let is_negative = compare(Binary::Less, reaction.law.formula().clone());
    let is_wrong = network.needs(reaction).fold(is_negative, |all, (species, _)| {
        Expr::binary(Binary::And, all, compare(Binary::Greater, formula::amount(species)))
    });
    let message = format!("the rate of `{}` is negative", network.reaction_title(reaction));
    let hint = "a rate is 0 or more; write a reaction for each direction";
    let problem = Diagnostic::error(reaction.span, message).hint(hint);
    Constraint { holds: Expr::unary(Unary::Not, is_wrong), problem }
}
