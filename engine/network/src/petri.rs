//! A network as a place/transition net, in which whatever the reactions can do is possible.

use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::{Expr, Unary};
use bindery_base::interval::{Interval, Precision};

use crate::formula::{Formula, Point, Term, species_read};
use crate::network::{Law, Network, Reaction, Side, SpeciesId, SpeciesKind, merged};
use crate::solve::State;

/// The least and the greatest amount at which laws are examined. With 0 or infinity, a quotient of
/// two amounts would have no bounds.
const AMOUNTS: (f64, f64) = (1e-30, 1e30);

/// A place for each species of its network, and a transition for each reaction.
pub(crate) struct PetriNet {
    /// It has a reaction for each direction of a reversible one.
    pub network: Arc<Network>,
    /// The arcs of each transition.
    pub arcs: Vec<Arcs>,
}

/// The tokens that a transition takes and gives.
pub(crate) struct Arcs {
    pub inputs: Side,
    pub outputs: Side,
}

impl PetriNet {
    /// The net of a network whose constant stoichiometries have been worked out.
    pub fn new(network: &Arc<Network>, start: Point<'_>) -> Result<Self, Diagnostic> {
        let hint = "a Petri net needs a fixed one; the formats `sbml` and `ode` keep it";
        network.check_fixed_stoichiometry().map_err(|error| error.hint(hint))?;
        let network = network.with_reverses(start);
        let arcs = network.reactions.iter().map(|it| Arcs::new(&network, it, start)).collect();
        Ok(Self { network, arcs })
    }
}

impl Arcs {
    /// A transition gives back a clamped species, and one that it needs only for its rate.
    fn new(network: &Network, reaction: &Reaction, start: Point<'_>) -> Self {
        let mut inputs: Side = network.needs(reaction).collect();
        let mut others = species_read(reaction.law.formula());
        others.retain(|&species| {
            let is_counted = match network.species[species.at()].kind {
                SpeciesKind::Population | SpeciesKind::Clamped => true,
                // A fraction is present, although it makes no token.
                SpeciesKind::Boundary => start.amounts[species.at()].fract() == 0.0,
                SpeciesKind::Variable => false,
            };
            is_counted && inputs.iter().all(|input| input.0 != species)
        });
        let essential = network.essential(reaction.law.formula(), &others, start);
        inputs.extend(essential.into_iter().map(|species| (species, 1.0)));
        let outputs = merged(inputs.iter().copied().chain(network.changes(reaction)).collect());
        Self { inputs, outputs }
    }

    /// Whether the transition can fire.
    pub fn is_enabled(&self, marking: &[f64]) -> bool {
        self.inputs.iter().all(|&(species, count)| marking[species.at()] >= count)
    }
}

impl Network {
    /// The first reaction whose one law covers both of its directions.
    pub fn first_net_rate(&self) -> Option<&Reaction> {
        let start = State::as_written(self).ok()?;
        self.reactions.iter().find(|reaction| self.goes_backwards(reaction, start.point()))
    }

    /// Whether a reaction is reversible, and its law can be negative. In SBML Level 2 a reaction is
    /// reversible unless it says otherwise, so the flag alone says little.
    pub(crate) fn goes_backwards(&self, reaction: &Reaction, start: Point<'_>) -> bool {
        // The propensity of a pair has the factor `X - 1`, which is no sign of a way back.
        let range = |species| {
            let term = reaction.reactants.iter().find(|term| term.0 == species && term.1 > 1.0);
            term.map(|&(_, count)| Interval::new(count - 1.0, AMOUNTS.1))
        };
        reaction.is_reversible && self.bounds(reaction.law.formula(), start, &range).low < 0.0
    }

    /// The same network, with the reverse of each reaction that can go backwards after it.
    pub(crate) fn with_reverses(self: &Arc<Self>, start: Point<'_>) -> Arc<Self> {
        if !self.reactions.iter().any(|reaction| reaction.is_reversible) {
            return self.clone();
        }
        let directions = self.reactions.iter().flat_map(|reaction| {
            let reverse = self.goes_backwards(reaction, start).then(|| reversed(reaction));
            [reaction.clone()].into_iter().chain(reverse)
        });
        Arc::new(Self { reactions: directions.collect(), ..Self::clone(self) })
    }

    /// Those of some species without which a law is 0, such as an enzyme but not an inhibitor.
    fn essential(&self, law: &Formula, species: &[SpeciesId], start: Point<'_>) -> Vec<SpeciesId> {
        let is_absent = |it: SpeciesId| species.binary_search(&it).is_ok();
        let without_all = || {
            law.evaluate(&|&term| match term {
                Term::Amount(it) => f64::from(!is_absent(it)),
                _ => start.read(term),
            })
        };
        match species {
            // This rules out all the terms of a long sum in a few tries.
            _ if species.is_empty() || without_all().abs() > 0.0 => Vec::new(),
            [_] => {
                let range = |it| is_absent(it).then(|| Interval::point(0.0));
                let Interval { low, high, .. } = self.bounds(law, start, &range);
                if low == 0.0 && high == 0.0 { species.to_vec() } else { Vec::new() }
            }
            _ => {
                let halves = species.chunks(species.len().div_ceil(2));
                halves.flat_map(|half| self.essential(law, half, start)).collect()
            }
        }
    }

    /// Bounds on a formula throughout any run. `range` may give those of an amount.
    fn bounds(
        &self,
        formula: &Formula,
        start: Point<'_>,
        range: &dyn Fn(SpeciesId) -> Option<Interval>,
    ) -> Interval {
        let (least, most) = AMOUNTS;
        Interval::of(formula, Precision::Tight, &|&term| match term {
            Term::Constant(_) => Interval::point(start.read(term)),
            Term::Time => Interval::new(least, most),
            Term::Amount(species) => range(species).unwrap_or_else(|| {
                Interval::new(
                    if self.may_be_negative(species, start) { -most } else { least },
                    most,
                )
            }),
        })
    }

    /// Whether it is a variable that starts below 0, or that a rule or an event may take there.
    fn may_be_negative(&self, id: SpeciesId, start: Point<'_>) -> bool {
        let species = &self.species[id.at()];
        if species.kind != SpeciesKind::Variable
            || self.sizes.contains(&Expr::Leaf(Term::Amount(id)))
        {
            return false;
        }
        let assignments = self.events.iter().flat_map(|event| &event.assignments);
        let mut changes = assignments.filter(|it| it.0 == id).map(|it| &it.1).chain(&species.drift);
        let positive = |_| Some(Interval::new(AMOUNTS.0, AMOUNTS.1));
        start.amounts[id.at()] < 0.0
            || changes.any(|it| self.bounds(it, start, &positive).low < 0.0)
    }
}

fn reversed(reaction: &Reaction) -> Reaction {
    let mut reverse = reaction.clone();
    std::mem::swap(&mut reverse.reactants, &mut reverse.products);
    reverse.computed.iter_mut().for_each(|term| term.is_product = !term.is_product);
    reverse.law = Law::Algebraic(Expr::unary(Unary::Negate, reaction.flux()));
    reverse.name = reaction.name.as_ref().map(|name| format!("{name} (reverse)"));
    reverse
}
