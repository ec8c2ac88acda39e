//! The species that the actions know of, and the network among them once there is one.

use std::sync::Arc;

use bindery_expand::Expansion;
use bindery_rules::{Initial, Model, NetworkBounds, Pattern, Seed};
use rustc_hash::FxHashMap;

use super::Outcome;
use crate::network::OwnNetwork;

/// The seeds in the order of the text, and then the species that the expansion, a network-free run
/// or an action has added. A species keeps its position.
pub struct KnownSpecies {
    /// That of the text, unless an action has changed the size of a compartment.
    pub model: Arc<Model>,
    own: Arc<OwnNetwork>,
    all: Vec<Pattern>,
    /// The position of each of the first `indexed` species, by its canonical code. It is filled when
    /// a species is looked up.
    index: FxHashMap<Vec<u32>, usize>,
    indexed: usize,
    network: Option<Network>,
    bounds: NetworkBounds,
}

/// An expansion, with the position of each of its species among the known ones.
pub struct Network {
    pub expansion: Arc<Expansion>,
    pub positions: Vec<usize>,
    /// So many of the known species were its seeds.
    seeds: usize,
}

impl KnownSpecies {
    /// The seeds of a model.
    pub fn new(own: Arc<OwnNetwork>) -> Self {
        let model = own.model.clone();
        let species = model.inits.iter().map(|init| match init.what {
            Initial::Agents(rule) => model.rules[rule.at()].right(&model.signatures),
            Initial::Token(_) => Pattern::default(),
        });
        let (all, index, bounds) =
            (species.collect(), FxHashMap::default(), NetworkBounds::default());
        Self { model, own, all, index, indexed: 0, network: None, bounds }
    }

    pub fn count(&self) -> usize {
        self.all.len()
    }

    /// The network, if one has been generated.
    pub fn generated(&self) -> Option<&Network> {
        self.network.as_ref()
    }

    /// The position of a species, if it is known.
    pub fn find(&mut self, species: &Pattern) -> Option<usize> {
        let code = self.code(species);
        self.index.get(&code).copied()
    }

    /// The position of a species, which is added if it is not known.
    pub fn add(&mut self, species: &Pattern) -> usize {
        let code = self.code(species);
        *self.index.entry(code).or_insert_with(|| {
            self.all.push(species.clone());
            self.indexed += 1;
            self.all.len() - 1
        })
    }

    /// The key of a species in the index, which is brought up to date.
    fn code(&mut self, species: &Pattern) -> Vec<u32> {
        let code = |species: &Pattern| species.canonical(&self.model.signatures).code;
        self.index.extend(self.all[self.indexed..].iter().map(code).zip(self.indexed..));
        self.indexed = self.all.len();
        code(species)
    }

    /// The model with these known species as its seeds, each with its amount.
    pub fn model_from(&self, amounts: impl Iterator<Item = (usize, f64)>) -> Model {
        let seed = |(at, amount): (usize, f64)| Seed {
            species: self.all[at].clone(),
            amount,
            is_fixed: self.is_fixed(at),
        };
        self.model.with_seeds(amounts.map(seed))
    }

    pub fn is_fixed(&self, species: usize) -> bool {
        self.model.fixed_inits.contains(&species)
    }

    /// Carries out `generate_network`. A second one goes on where the first was cut short.
    pub fn generate(&mut self, bounds: &NetworkBounds) -> Outcome {
        self.bounds = bounds.clone();
        self.network.take_if(|network| network.expansion.is_cut_short());
        self.network().map(drop)
    }

    /// The network, which is generated first if it does not have every known species.
    pub fn network(&mut self) -> Outcome<&Network> {
        let network = match self.network.take() {
            Some(network) if network.positions.len() == self.all.len() => network,
            _ => self.expand(self.all.len())?,
        };
        Ok(self.network.insert(network))
    }

    /// Goes on with a model that has other sizes of compartments.
    pub fn replace_model(&mut self, model: Model) -> Outcome {
        self.model = Arc::new(model);
        self.network = self.network.take().map(|old| self.expand(old.seeds)).transpose()?;
        Ok(())
    }

    /// Expands the model from so many of the known species.
    fn expand(&mut self, seeds: usize) -> Outcome<Network> {
        let model = match seeds == self.model.inits.len() {
            true => self.model.clone(),
            false => Arc::new(self.model_from((0..seeds).map(|at| (at, 0.0)))),
        };
        let is_own =
            Arc::ptr_eq(&model, &self.own.model) && self.bounds == model.settings.network_bounds;
        let expansion = if is_own {
            self.own.expansion()?
        } else {
            Arc::new(Expansion::new(model, &self.bounds)?)
        };
        let known = self.all.iter().zip(0..).filter_map(|(it, at)| Some((expansion.find(it)?, at)));
        let known: FxHashMap<usize, usize> = known.collect();
        let position = |(number, species): (usize, &Pattern)| {
            known.get(&number).copied().unwrap_or_else(|| {
                self.all.push(species.clone());
                self.all.len() - 1
            })
        };
        let positions = expansion.species().iter().enumerate().map(position).collect();
        Ok(Network { expansion, positions, seeds })
    }

    /// Whether the seeds of the network are those of the text.
    pub fn has_own_seeds(&self) -> bool {
        self.network.as_ref().is_some_and(|network| network.seeds == self.model.inits.len())
    }
}
