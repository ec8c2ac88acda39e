//! The rates of the Kappa rules for a BNGL rule: its law, and the sizes of compartments.

use bindery_base::expr::{Binary, Expr, Unary};
use bindery_rules::{CompartmentId, ComplexRule, CountedUnit, RateLaw, Rule};

use super::Writer;
use super::fixed::is_one_species;
use super::places::Placed;
use super::rules::{Cases, Molecularity};
use crate::formula::{Written, joined, scaled};
use crate::{Converted, obstacle};

impl Writer<'_> {
    /// The rate for each choice of reactants, before the factor of a case. `all` are the cases of
    /// the whole rule.
    pub(super) fn rate(
        &self,
        placed: &Placed,
        whole: &ComplexRule,
        all: &[(Placed, Cases)],
    ) -> Converted<Written> {
        use Binary::{Add, Divide, Multiply, Power, Subtract};
        let (rate, with) = (self.formula(&placed.rule.rate)?, Expr::binary);
        let amount = |reactant| self.amount(&placed.rule, whole, reactant);
        let constant = match &whole.law {
            RateLaw::MassAction => rate,
            RateLaw::Total => return Ok(share(rate, self.choices(all)?)),
            RateLaw::Saturating { half } => {
                with(Divide, rate, with(Add, self.formula(half)?, amount(0)?))
            }
            RateLaw::Hill { half, exponent } => {
                let power = |base| Ok(with(Power, base, self.formula(exponent)?));
                let below = with(Add, power(self.formula(half)?)?, power(amount(0)?)?);
                share(with(Divide, with(Multiply, rate, power(amount(0)?)?), below), amount(0)?)
            }
            // With F the free substrate, F / (K + F) is S / (K + E + F).
            RateLaw::MichaelisMenten { half } => {
                let (half, substrate, enzyme) = (self.formula(half)?, amount(0)?, amount(1)?);
                let excess =
                    with(Subtract, with(Subtract, substrate.clone(), half.clone()), enzyme.clone());
                let product =
                    with(Multiply, with(Multiply, Expr::Constant(4.0), half.clone()), substrate);
                let root = Expr::unary(
                    Unary::Sqrt,
                    with(Add, with(Power, excess.clone(), Expr::Constant(2.0)), product),
                );
                let free = with(Divide, with(Add, excess, root), Expr::Constant(2.0));
                with(Divide, rate, with(Add, with(Add, half, enzyme), free))
            }
            RateLaw::Arrhenius { .. } => {
                return obstacle("its rate depends on energy patterns", "");
            }
        };
        let model = self.source.model;
        let size = |place: CompartmentId| self.formula(&model.compartments[place.at()].size);
        let mut factors =
            Vec::from_iter(placed.multiplier.map(size).transpose()?.map(|it| (Multiply, it)));
        for &place in &placed.divisors {
            factors.push((Divide, size(place)?));
            factors
                .extend(model.number_per_quantity.map(|number| (Divide, Expr::Constant(number))));
        }
        factors.retain(|(_, factor)| factor.as_constant() != Some(1.0));
        Ok(factors
            .into_iter()
            .fold(constant, |rate, (operator, factor)| with(operator, rate, factor)))
    }

    /// The amount of the one species that a reactant can be.
    fn amount(&self, rule: &Rule, whole: &ComplexRule, reactant: usize) -> Converted<Written> {
        let agents = Vec::from_iter(whole.reactants[reactant].agents.clone());
        if !is_one_species(self.source, [&rule.left; 2], &agents) {
            let reason = "its rate law reads the amount of each species that a reactant matches, and there may be several";
            return obstacle(reason, "write the reactant with all its sites");
        }
        self.count(&rule.left.part(&agents), CountedUnit::Complex { least: 1, most: u32::MAX })
    }

    /// The number of ways in which a rule can fire, over which `TotalRate` is shared out.
    fn choices(&self, all: &[(Placed, Cases)]) -> Converted<Written> {
        let mut terms = Vec::new();
        for (_, Cases { rules, divisor, molecularity }) in all {
            for (rule, factor) in rules {
                let (left, parts) = (&rule.left, rule.left.components());
                let kinds =
                    |part: &Vec<usize>| Vec::from_iter(part.iter().map(|&it| left.agents[it].kind));
                let shares_kind = |index: usize| {
                    parts[..index]
                        .iter()
                        .flat_map(kinds)
                        .any(|it| kinds(&parts[index]).contains(&it))
                };
                if *molecularity != Molecularity::Any || (0..parts.len()).any(shares_kind) {
                    return obstacle(
                        "it has `TotalRate`, and its reactants may be in one complex",
                        "",
                    );
                }
                let counts = parts.iter().map(|part| self.matches(&left.part(part)));
                terms.push(scaled(joined(Binary::Multiply, counts, 1.0), [*factor, *divisor]));
            }
        }
        Ok(joined(Binary::Add, terms, 0.0))
    }
}

/// A value over an amount, or 0 if that is 0.
fn share(value: Written, amount: Written) -> Written {
    if amount.as_constant() == Some(1.0) {
        return value;
    }
    let is_there = Expr::binary(Binary::Greater, amount.clone(), Expr::Constant(0.0));
    Expr::conditional(is_there, Expr::binary(Binary::Divide, value, amount), Expr::Constant(0.0))
}
