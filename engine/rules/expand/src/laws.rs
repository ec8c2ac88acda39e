//! The rate of one reaction of a rule: its law, the sizes of compartments, and energies.

use std::collections::BTreeMap;

use bindery_base::expr::{Binary, Expr, Unary};
use bindery_network::SpeciesId;
use bindery_network::formula::{product, quotient, sum};
use bindery_rules::{CompartmentId, Formula, Leaf, Model, RateLaw, Rule, RuleId, Symmetry};

use crate::explore::Firing;

/// What the rate of a reaction depends on, other than its rule and the counts that this reads.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Circumstances {
    pub scaling: Scaling,
    /// Each energy pattern whose number of occurrences changes, with the change.
    pub energy_changes: Vec<(usize, i32)>,
    /// The reactant that a law saturates in. Its amount is part of the law, and no further factor.
    pub substrate: Option<SpeciesId>,
    /// The enzyme of Michaelis and Menten's law.
    pub enzyme: Option<SpeciesId>,
}

/// How the sizes of compartments turn a rate constant into one for amounts.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Scaling {
    multiplier: Option<CompartmentId>,
    divisors: Vec<CompartmentId>,
}

impl Scaling {
    /// For a reaction whose reactants and products are in these places. Synthesis is only scaled if
    /// it is all in one place.
    pub fn of(model: &Model, reactants: &[CompartmentId], products: &[CompartmentId]) -> Self {
        let is_scaled =
            |first: &CompartmentId| reactants.is_empty() && products.iter().all(|it| it == first);
        let mut divisors = model.dividing_places(reactants);
        divisors.sort();
        Self { multiplier: products.first().copied().filter(is_scaled), divisors }
    }

    /// A rate with the sizes applied.
    pub fn applied<'a>(&self, model: &'a Model, rate: Expr<Operand<'a>>) -> Expr<Operand<'a>> {
        let size = |place: CompartmentId| given(&model.compartments[place.at()].size);
        let unit = || Expr::Constant(model.number_per_quantity.unwrap_or(1.0));
        let rate = self.multiplier.into_iter().map(size).fold(rate, product);
        self.divisors.iter().map(|&place| product(unit(), size(place))).fold(rate, quotient)
    }
}

/// A leaf of a rate.
#[derive(Clone, Copy)]
pub enum Operand<'a> {
    /// A formula of the model.
    Formula(&'a Formula),
    Amount(SpeciesId),
}

fn given(formula: &Formula) -> Expr<Operand<'_>> {
    Expr::Leaf(Operand::Formula(formula))
}

fn amount<'a>(species: SpeciesId) -> Expr<Operand<'a>> {
    Expr::Leaf(Operand::Amount(species))
}

/// `value / divisor`, or 0 unless the divisor is above 0.
pub fn share<L: Clone>(value: Expr<L>, divisor: Expr<L>) -> Expr<L> {
    let is_positive = Expr::binary(Binary::Greater, divisor.clone(), Expr::Constant(0.0));
    Expr::conditional(is_positive, quotient(value, divisor), Expr::Constant(0.0))
}

/// The law of a rule.
pub fn law_of(rule: &Rule) -> &RateLaw {
    rule.complexes.as_ref().map_or(&RateLaw::MassAction, |details| &details.law)
}

/// What the rates of a model's reactions are made from.
pub struct RateLaws<'a> {
    model: &'a Model,
    /// What the embeddings of each rule are divided by.
    divisors: Vec<f64>,
    /// See [`Model::constants`].
    constants: Vec<Option<f64>>,
    /// For each rule whose rate is its whole propensity, what that is shared out over.
    totals: BTreeMap<RuleId, Expr<Operand<'a>>>,
}

impl<'a> RateLaws<'a> {
    /// `convention` is for the rules that say nothing about whole complexes.
    pub fn new(model: &'a Model, convention: Symmetry) -> Self {
        let divisor = |rule: &Rule| match rule.complexes {
            Some(_) => rule.centre(&model.signatures).divisor,
            None => rule.symmetries(&model.signatures, convention),
        };
        Self {
            model,
            divisors: model.kinetic_rules().iter().map(divisor).collect(),
            constants: model.constants(&[]),
            totals: BTreeMap::new(),
        }
    }

    /// Tells it of the reactions, which it must know to give the rates of a `TotalRate` rule.
    pub fn add_firings(&mut self, firings: &BTreeMap<Firing, u32>, is_stochastic: bool) {
        for (firing, &embeddings) in firings {
            self.add_reaction(
                firing.rule,
                firing.reactants.iter().copied(),
                embeddings.into(),
                is_stochastic,
            );
        }
    }

    /// The same for one reaction. A stochastic run cannot choose one molecule twice.
    pub fn add_reaction(
        &mut self,
        rule: RuleId,
        reactants: impl Iterator<Item = SpeciesId>,
        embeddings: f64,
        is_stochastic: bool,
    ) {
        if !matches!(law_of(&self.model.rules[rule.at()]), RateLaw::Total) {
            return;
        }
        let (mut weight, mut taken) = (Expr::Constant(self.factor(rule, embeddings)), Vec::new());
        for species in reactants {
            let gone = taken.iter().filter(|&&it| is_stochastic && it == species).count() as f64;
            taken.push(species);
            let left = || Expr::binary(Binary::Subtract, amount(species), Expr::Constant(gone));
            weight = product(weight, if gone == 0.0 { amount(species) } else { left() });
        }
        let total = self.totals.entry(rule).or_insert(Expr::Constant(0.0));
        *total = sum([std::mem::replace(total, Expr::Constant(0.0)), weight]);
    }

    /// What a reaction's rate is multiplied by, if it has so many embeddings.
    pub fn factor(&self, rule: RuleId, embeddings: f64) -> f64 {
        embeddings / self.divisors.get(rule.at()).unwrap_or(&1.0)
    }

    /// The rate for each ordered choice of reactants, or of those other than the substrate, before
    /// the factor and the sizes of compartments. `written` is the rule's rate.
    pub fn unscaled<'f>(
        &'f self,
        rule: RuleId,
        written: &'f Formula,
        circumstances: &Circumstances,
    ) -> Expr<Operand<'f>> {
        let (details, rate) = (&self.model.rules[rule.at()], given(written));
        let substrate = || circumstances.substrate.map_or(Expr::Constant(1.0), amount);
        let saturated = |rate, amount: Expr<Operand<'f>>, half| {
            quotient(product(rate, amount.clone()), sum([half, amount]))
        };
        match law_of(details) {
            RateLaw::MassAction => rate,
            RateLaw::Total => match self.totals.get(&rule) {
                Some(total) if total.as_constant().is_none() => share(rate, total.clone()),
                total => total.into_iter().cloned().fold(rate, quotient),
            },
            RateLaw::Saturating { half } => saturated(rate, substrate(), given(half)),
            RateLaw::Hill { half, exponent } => {
                let power = |base| Expr::binary(Binary::Power, base, given(exponent));
                saturated(rate, power(substrate()), power(given(half)))
            }
            RateLaw::MichaelisMenten { half } => {
                let enzyme = circumstances.enzyme.map_or(Expr::Constant(1.0), amount);
                saturated(rate, free_substrate(substrate(), enzyme, given(half)), given(half))
            }
            RateLaw::Arrhenius { phi } => {
                let rest = Expr::binary(Binary::Subtract, Expr::Constant(1.0), given(phi));
                let changes = circumstances.energy_changes.iter().map(|&(energy, change)| {
                    product(
                        Expr::Constant(change.into()),
                        given(&self.model.energies[energy].value),
                    )
                });
                let barrier = match circumstances.energy_changes[..] {
                    [] => rate,
                    _ => sum([
                        rate,
                        product(if details.is_reverse { rest } else { given(phi) }, sum(changes)),
                    ]),
                };
                Expr::unary(Unary::Exp, Expr::unary(Unary::Negate, barrier))
            }
        }
    }

    /// The same with the sizes of compartments.
    pub fn rate<'f>(
        &'f self,
        rule: RuleId,
        written: &'f Formula,
        circumstances: &Circumstances,
    ) -> Expr<Operand<'f>> {
        circumstances.scaling.applied(self.model, self.unscaled(rule, written, circumstances))
    }

    /// The reactions of the network, each with its factor. Firings that change no species are left
    /// out, and those that differ only in their rule are one if the rules have the same law.
    pub fn merged<'f>(&self, firings: &'f BTreeMap<Firing, u32>) -> Vec<(&'f Firing, f64)> {
        let mut reactions: Vec<(&Firing, f64)> = Vec::new();
        let mut by_sides = rustc_hash::FxHashMap::<_, Vec<usize>>::default();
        for (firing, &embeddings) in firings.iter().filter(|it| it.0.reactants != it.0.products) {
            let factor = self.factor(firing.rule, embeddings.into());
            let others = by_sides.entry((&firing.reactants, &firing.products)).or_default();
            match others.iter().find(|&&other| self.has_same_law(reactions[other].0, firing)) {
                Some(&other) => reactions[other].1 += factor,
                None => {
                    others.push(reactions.len());
                    reactions.push((firing, factor));
                }
            }
        }
        reactions
    }

    /// As in BioNetGen, a constant only counts as the same if it is the same parameter.
    fn has_same_law(&self, first: &Firing, second: &Firing) -> bool {
        let [one, other] = [first, second].map(|firing| &self.model.rules[firing.rule.at()]);
        let same = |one: &Formula, other: &Formula| {
            let is_function = || {
                one.constant(&self.constants).is_none()
                    && !one.value.any_leaf(|it| matches!(it, Leaf::Local(_)))
            };
            one.value == other.value
                && (matches!(one.value, Expr::Leaf(Leaf::Variable(_))) || is_function())
        };
        first.circumstances == second.circumstances
            && same(&one.rate, &other.rate)
            && match (law_of(one), law_of(other)) {
                (RateLaw::MassAction, RateLaw::MassAction) => true,
                (RateLaw::Saturating { half }, RateLaw::Saturating { half: other })
                | (RateLaw::MichaelisMenten { half }, RateLaw::MichaelisMenten { half: other }) => {
                    same(half, other)
                }
                (
                    RateLaw::Hill { half, exponent },
                    RateLaw::Hill { half: other, exponent: power },
                ) => same(half, other) && same(exponent, power),
                _ => false,
            }
    }
}

/// The substrate that no enzyme holds, when binding is at equilibrium.
fn free_substrate<L: Clone>(substrate: Expr<L>, enzyme: Expr<L>, half: Expr<L>) -> Expr<L> {
    let less = |left, right| Expr::binary(Binary::Subtract, left, right);
    let excess = less(less(substrate.clone(), half.clone()), enzyme);
    let square = product(excess.clone(), excess.clone());
    let root = Expr::unary(
        Unary::Sqrt,
        sum([square, product(product(Expr::Constant(4.0), half), substrate)]),
    );
    quotient(sum([excess, root]), Expr::Constant(2.0))
}
