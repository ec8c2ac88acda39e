//! Recognises the laws that are a plain product, which the stochastic solver has a fast path for.

use bindery_base::expr::{Binary, Expr};

use crate::formula::{Formula, Point, Term, is_constant};
use crate::network::SpeciesId;

const MAX_FACTORS: usize = 4;

/// The product `coefficient * (amount - offset) * ...`, with a species and an offset for each
/// factor.
#[derive(Clone)]
pub(super) struct Monomial {
    pub coefficient: f64,
    pub factors: Vec<(SpeciesId, f64)>,
}

impl Monomial {
    /// The formula as a monomial under the constants of `point`, if it is one.
    pub fn of(formula: &Formula, point: Point<'_>) -> Option<Self> {
        match formula {
            Expr::Leaf(Term::Amount(species)) => {
                Some(Self { coefficient: 1.0, factors: vec![(*species, 0.0)] })
            }
            Expr::Chain(first, rest) => {
                rest.iter().try_fold(Self::of(first, point)?, |left, (operator, right)| {
                    left.apply(*operator, Self::of(right, point)?)
                })
            }
            _ => is_constant(formula)
                .then(|| Self { coefficient: point.value(formula), factors: Vec::new() }),
        }
    }

    fn apply(mut self, operator: Binary, right: Self) -> Option<Self> {
        let number = right.factors.is_empty().then_some(right.coefficient);
        match (operator, number, self.factors.len()) {
            (Binary::Multiply, ..) => self.factors.extend(right.factors),
            (_, Some(_), 0) | (Binary::Divide, Some(_), _) => {}
            (Binary::Power, Some(power @ (1.0 | 2.0 | 3.0 | 4.0)), _) => {
                self.factors = self.factors.repeat(power as usize);
            }
            (Binary::Subtract, Some(offset), 1) if self.coefficient == 1.0 => {
                self.factors[0].1 += offset;
                return Some(self);
            }
            _ => return None,
        }
        self.coefficient = operator.apply(self.coefficient, right.coefficient);
        (self.factors.len() <= MAX_FACTORS).then_some(self)
    }
}
