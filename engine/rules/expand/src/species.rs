//! The species of a network, each in its canonical form.

use bindery_base::diagnostic::Diagnostic;
use bindery_network::SpeciesId;
use bindery_rules::port_graph::PortGraph;
use bindery_rules::{AgentType, CompartmentId, Model, Notation, Pattern};
use rustc_hash::FxHashMap;

use crate::budget::Budget;
use crate::complex;
use crate::counting::Placed;

/// The most agents and sites of all species together.
const MAX_KEPT_SITES: usize = 5_000_000;

/// Complexes that are all different, in the order of their discovery.
#[derive(Default)]
pub struct SpeciesList {
    pub graphs: Vec<Pattern>,
    /// The compartment of each, if the model has compartments.
    pub places: Vec<Option<CompartmentId>>,
    /// The [`kind_bits`] of each.
    pub kinds: Vec<u64>,
    ids: FxHashMap<Vec<u32>, SpeciesId>,
    /// Their agents and sites together.
    sites: usize,
}

/// A set of kinds of agent, in which several kinds may share a bit.
pub fn kind_bits(kinds: impl Iterator<Item = AgentType>) -> u64 {
    kinds.fold(0, |bits, kind| bits | 1 << (kind.0 % u64::BITS))
}

/// Where a complex is. It has no place without compartments, or if it is torn between them.
pub fn place_of(model: &Model, complex: &Pattern) -> Option<CompartmentId> {
    let agents = 0..if model.compartments.is_empty() { 0 } else { complex.agents.len() };
    model.complex_place(agents.filter_map(|agent| complex.place_of(&model.signatures, agent)))
}

/// Whether a complex gets its form from [`Pattern::canonical`], and not from a [`PortGraph`]. That
/// is quicker on small complexes, and it decides the order of the agents in Kappa's species.
fn needs_general_form(model: &Model, complex: &Pattern) -> bool {
    const SMALL: usize = 16;
    (model.notation == Notation::Bngl && complex.agents.len() > SMALL)
        || complex.agents.iter().any(|agent| model.signatures[agent.kind].has_exchangeable_sites())
}

impl SpeciesList {
    /// The number of species.
    pub fn len(&self) -> usize {
        self.graphs.len()
    }

    /// A species with its compartment.
    pub fn placed(&self, species: SpeciesId) -> Placed<'_> {
        Placed { graph: &self.graphs[species.at()], place: self.places[species.at()] }
    }

    /// The species that a complex is, if it is one of these.
    pub fn find(&self, model: &Model, complex: &Pattern) -> Option<SpeciesId> {
        let code = if needs_general_form(model, complex) {
            complex.canonical(&model.signatures).code
        } else {
            let [agents] = &complex.components()[..] else { return None };
            PortGraph::of_agents(&complex.agents).canonical(agents).code
        };
        self.ids.get(&code).copied()
    }

    /// The species that a complex is. It is added if it is new.
    pub fn intern(
        &mut self,
        model: &Model,
        complex: &Pattern,
        budget: &mut Budget<'_>,
    ) -> Result<SpeciesId, Diagnostic> {
        let size = complex::size(complex);
        if needs_general_form(model, complex) {
            let form = complex.canonical(&model.signatures);
            budget.spend(3 * size + form.work)?;
            return self.find_or_add(model, form.code, || form.pattern, budget);
        }
        let agents: Vec<usize> = (0..complex.agents.len()).collect();
        budget.spend(size.saturating_mul(2 + agents.len() / 4))?;
        let form = PortGraph::of_agents(&complex.agents).canonical(&agents);
        self.find_or_add(model, form.code, || complex.part(&form.order), budget)
    }

    fn find_or_add(
        &mut self,
        model: &Model,
        code: Vec<u32>,
        graph: impl FnOnce() -> Pattern,
        budget: &mut Budget<'_>,
    ) -> Result<SpeciesId, Diagnostic> {
        if let Some(&id) = self.ids.get(&code) {
            return Ok(id);
        }
        if self.len() == budget.capacity.species {
            return Err(budget.limit_error(self.len(), "species"));
        }
        let (id, graph) = (SpeciesId::new(self.len()), graph());
        // What is kept costs memory as well as time.
        budget.spend(20 * complex::size(&graph))?;
        self.sites += complex::size(&graph);
        if self.sites > MAX_KEPT_SITES {
            return Err(budget.limit_error(MAX_KEPT_SITES, "sites in all its species"));
        }
        self.places.push(place_of(model, &graph));
        self.kinds.push(kind_bits(graph.agents.iter().map(|agent| agent.kind)));
        self.graphs.push(graph);
        self.ids.insert(code, id);
        Ok(id)
    }
}
