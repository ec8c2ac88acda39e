//! The events of rules about whole complexes. [`crate::program::complex_rules`] has the design.

mod apply;
mod checks;
mod counts;
mod draw;
mod local;
mod outcome;
mod rates;
mod reach;
mod record;

use bindery_rules::{
    AgentGraph, AgentType, CompartmentId, Match, Port, Signatures, SiteType, StateId,
};

use super::graph::Graph;
use super::mixture::Mixture;
use super::{AgentId, Failure, State};
use crate::program::Program;
use crate::program::complex_rules::Places;
use local::{Share, Sorted};
use outcome::Moves;
pub use rates::rate_of;
use reach::Reach;
pub use record::Rewrite;

/// What a run keeps for its rules about whole complexes.
#[derive(Clone, Default)]
pub struct ComplexState {
    /// What the rate of each case is multiplied by.
    pub scales: Vec<f64>,
    /// One for each sorting of the program.
    sorted: Vec<Sorted>,
    /// For each rate class with local functions, the parts of its activity.
    shares: Vec<Vec<Share>>,
    /// The amount of each fixed species.
    fixed: Vec<f64>,
    /// The number of events when the tallies were last counted.
    counted_at: Option<u64>,
    /// The number of events, and the failed draws since then at which a search is next worthwhile.
    next_search: (u64, u64),
    /// For each reactant of the present draw, the match that its context was found in.
    contexts: Vec<Option<Match>>,
    /// The agents that the present draw moves, if its outcome was written out.
    moves: Option<Result<Moves, Failure>>,
    /// What the latest event did, while agents are numbered.
    pub rewrites: Vec<Rewrite>,
    /// The agents that the present event has changed.
    touched: Vec<AgentId>,
    reach: Reach,
    found: Match,
}

/// The mixture as the matcher sees it.
struct MixtureGraph<'a> {
    graph: &'a Graph,
    program: &'a Program,
    signatures: &'a Signatures,
}

impl MixtureGraph<'_> {
    fn site_type(&self, port: Port) -> SiteType {
        SiteType { agent: self.kind(port.agent), site: port.site }
    }
}

impl AgentGraph for MixtureGraph<'_> {
    fn kind(&self, agent: usize) -> AgentType {
        self.graph.mixture.kind(AgentId::new(agent))
    }

    fn state(&self, port: Port) -> Option<StateId> {
        let field = self.program.layout.site(self.site_type(port)).value;
        Some(StateId(field.decode(self.graph.mixture.word(AgentId::new(port.agent), field.word))))
    }

    fn partner(&self, port: Port) -> Option<Port> {
        let (agent, site) = (AgentId::new(port.agent), self.site_type(port));
        let (partner, there) = self.graph.link_of(self.program, self.signatures, agent, site)?;
        Some(Port { agent: partner.at(), site: there.site })
    }
}

/// The compartment of an agent and that of its complex, if the model has compartments.
fn places_of(program: &Program, mixture: &Mixture, agent: AgentId) -> Option<[CompartmentId; 2]> {
    let Places { own, of_complex } = program.complex_rules.places.get(mixture.kind(agent).at())?;
    Some(
        [own, of_complex]
            .map(|it| CompartmentId(it.field.decode(mixture.word(agent, it.field.word)))),
    )
}

impl State {
    /// Counts and sorts the complexes of the initial mixture.
    pub(super) fn begin_complex_rules(&mut self) {
        let program = self.program.clone();
        let rules = &program.complex_rules;
        let amounts =
            rules.fixed.iter().map(|it| it.amount.value(|it| self.graph.matches.count(it)));
        self.complex_state.fixed = amounts.collect();
        self.complex_state.counted_at = None;
        self.recount();
        self.sort_all(&program);
    }

    /// Counts work that the slices of a run should allow for.
    fn charge(&mut self, agents: usize) {
        self.graph.complexes.iter_mut().for_each(|complexes| complexes.effort += agents as u64);
    }
}
