//! Finds the matches of a pattern in a graph of agents, by backtracking.
//!
//! A match maps agents to agents, and each mentioned site to a site of the same written name.
//! Every assignment of equal sites is a match of its own, and the places of bonds among the slots
//! of a site are not. Parts of the pattern that no bond joins are looked for among a given set of
//! agents, which is usually one complex.

mod plan;

use std::ops::ControlFlow;

use crate::{AgentType, Link, Pattern, PatternSite, Port, SiteId, SiteRole, SiteType, StateId};
use plan::{Among, Choice, End, Image, Step};

/// Agents that have every state and link, such as a mixture or a species.
pub trait AgentGraph {
    /// The kind of an agent.
    fn kind(&self, agent: usize) -> AgentType;

    /// The state of a site that has states.
    fn state(&self, port: Port) -> Option<StateId>;

    /// The other end of the bond at a site, if it is bound.
    fn partner(&self, port: Port) -> Option<Port>;

    /// The value of a counter. A graph that is never searched for counters need not give it.
    fn counter(&self, _port: Port) -> Option<i32> {
        None
    }
}

/// The pattern must mention every site of each agent.
impl AgentGraph for Pattern {
    fn kind(&self, agent: usize) -> AgentType {
        self.agents[agent].kind
    }

    fn state(&self, port: Port) -> Option<StateId> {
        self.agents[port.agent].sites[port.site.at()].state
    }

    fn partner(&self, port: Port) -> Option<Port> {
        match self.agents[port.agent].sites[port.site.at()].link {
            Link::Bond(partner) => Some(partner),
            _ => None,
        }
    }

    fn counter(&self, port: Port) -> Option<i32> {
        self.agents[port.agent].sites[port.site.at()].counter.map(|value| value.min)
    }
}

/// Where the agents and sites of a pattern are mapped to. Its [`Matcher`] reads it. One can serve
/// any number of searches by any matchers, which then allocate nothing.
#[derive(Clone, Debug, Default)]
pub struct Match {
    /// In the order of [`Matcher::agents`].
    agents: Vec<usize>,
    /// One for each site whose image has to be chosen.
    sites: Vec<SiteId>,
    /// The candidates that all searches have tried.
    pub work: usize,
    /// A search ends early once `work` passes this.
    pub max_work: Option<usize>,
}

impl Match {
    /// The images of [`Matcher::agents`].
    pub fn agents(&self) -> &[usize] {
        &self.agents
    }

    fn site(&self, image: Image) -> SiteId {
        match image {
            Image::Fixed(site) => site,
            Image::Chosen(choice) => self.sites[choice],
        }
    }

    fn port(&self, end: End) -> Port {
        Port { agent: self.agents[end.agent], site: self.site(end.site) }
    }
}

/// A plan of the search for some agents of a pattern.
#[derive(Clone, Debug, Default)]
pub struct Matcher {
    agents: Vec<usize>,
    /// The roles of the sites of each of `agents`.
    roles: Vec<Vec<SiteRole>>,
    /// The port of the pattern that each chosen site is the image of.
    chosen: Vec<Port>,
    steps: Vec<Step>,
    /// The steps after so many only need to succeed once.
    distinguishing_steps: usize,
    centre: Vec<End>,
    multiplicity: f64,
}

impl Matcher {
    /// The agents of the pattern in the order in which they are mapped. The first is the root.
    pub fn agents(&self) -> &[usize] {
        &self.agents
    }

    /// Whether bonds join all the agents, so that a search from a root never reads its scope.
    pub fn is_connected(&self) -> bool {
        self.steps.iter().filter(|step| matches!(step, Step::Root { .. })).count() <= 1
    }

    /// The number of matches that each visited one stands for. They differ from it only by
    /// exchanging equal sites that have the same tests and no written bond.
    pub fn multiplicity(&self) -> f64 {
        self.multiplicity
    }

    /// The image of an agent of the pattern, if it is one of [`Self::agents`].
    pub fn agent(&self, found: &Match, agent: usize) -> Option<usize> {
        self.agents.iter().position(|&it| it == agent).map(|place| found.agents[place])
    }

    /// The image of a site of one of [`Self::agents`]. A slot that tests nothing is mapped to a
    /// free one, if one is left.
    pub fn site(&self, found: &Match, port: Port) -> SiteId {
        self.chosen.iter().position(|&it| it == port).map_or(port.site, |it| found.sites[it])
    }

    /// Where a match puts the centre that was given to [`Self::by_centre`]. Two matches count as
    /// one if these are equal. For an agent of the centre, the site means nothing.
    pub fn centre<'a>(&'a self, found: &'a Match) -> impl Iterator<Item = Port> + 'a {
        self.centre.iter().map(|&end| found.port(end))
    }

    /// Visits the matches until `visit` breaks. The first agent is mapped to `root` if that is
    /// given. Any other agent that no bond leads to is looked for in `scope`, in order.
    pub fn search(
        &self,
        graph: &impl AgentGraph,
        root: Option<usize>,
        scope: impl Iterator<Item = usize> + Clone,
        found: &mut Match,
        visit: impl FnMut(&Match) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        found.agents.resize(self.agents.len(), 0);
        found.sites.resize(self.chosen.len(), SiteId(0));
        match (Search { matcher: self, graph, root, scope, found, visit }).run(0) {
            Outcome::Stopped => ControlFlow::Break(()),
            Outcome::Failed | Outcome::Matched => ControlFlow::Continue(()),
        }
    }

    /// The number of matches. The matcher must come from [`Self::new`].
    pub fn count(
        &self,
        graph: &impl AgentGraph,
        root: Option<usize>,
        scope: impl Iterator<Item = usize> + Clone,
        found: &mut Match,
    ) -> f64 {
        let mut count = 0.0;
        _ = self.search(graph, root, scope, found, |_| {
            count += self.multiplicity;
            ControlFlow::Continue(())
        });
        count
    }

    /// Whether there is a match. If so, `found` holds the first.
    pub fn find(
        &self,
        graph: &impl AgentGraph,
        root: Option<usize>,
        scope: impl Iterator<Item = usize> + Clone,
        found: &mut Match,
    ) -> bool {
        let mut is_found = false;
        _ = self.search(graph, root, scope, found, |_| {
            is_found = true;
            ControlFlow::Break(())
        });
        is_found
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Outcome {
    Failed,
    Matched,
    Stopped,
}

struct Search<'a, G, S, V> {
    matcher: &'a Matcher,
    graph: &'a G,
    root: Option<usize>,
    scope: S,
    found: &'a mut Match,
    visit: V,
}

impl<G, S, V> Search<'_, G, S, V>
where
    G: AgentGraph,
    S: Iterator<Item = usize> + Clone,
    V: FnMut(&Match) -> ControlFlow<()>,
{
    /// Takes the steps from `first` on. It recurses only where there is a choice.
    fn run(&mut self, first: usize) -> Outcome {
        let matcher = self.matcher;
        for (index, step) in matcher.steps.iter().enumerate().skip(first) {
            let holds = match *step {
                Step::Root { agent, kind } => match self.root.filter(|_| agent == 0) {
                    Some(root) => self.place(agent, kind, root),
                    None => {
                        let scope = self.scope.clone();
                        return self.branch(index, scope, |it, image| it.place(agent, kind, image));
                    }
                },
                Step::Choose(ref choice) => {
                    let least = choice.after.map_or(0, |twin| self.found.sites[twin].at() + 1);
                    let sites = least..matcher.roles[choice.agent].len();
                    return self.branch(index, sites, |search, site| {
                        search.found.sites[choice.index] = SiteId::new(site);
                        search.is_allowed(choice) && !search.repeats_bond(choice)
                    });
                }
                Step::Check(ref choice) => self.is_allowed(choice),
                Step::Fill(ref choice, link) => self.fill(choice, link),
                Step::Test(end, ref test) => self.passes(test, self.found.port(end)),
                Step::Cross { from, to, new_kind } => self.cross(from, to, new_kind),
                Step::Owner { slot, owner } => {
                    match matcher.roles[slot.agent][self.found.site(slot.site).at()] {
                        SiteRole::BondSlot { owner: site } => {
                            self.found.sites[owner] = site;
                            true
                        }
                        _ => false,
                    }
                }
            };
            if !holds {
                return Outcome::Failed;
            }
        }
        if (self.visit)(self.found).is_break() { Outcome::Stopped } else { Outcome::Matched }
    }

    /// Goes on from a step with each candidate that `take` accepts.
    fn branch(
        &mut self,
        step: usize,
        candidates: impl Iterator<Item = usize>,
        take: impl Fn(&mut Self, usize) -> bool,
    ) -> Outcome {
        let mut outcome = Outcome::Failed;
        for candidate in candidates {
            self.found.work += 1;
            if self.found.max_work.is_some_and(|most| self.found.work > most) {
                return Outcome::Stopped;
            }
            if take(self, candidate) {
                match self.run(step + 1) {
                    Outcome::Failed => {}
                    Outcome::Matched if step < self.matcher.distinguishing_steps => {
                        outcome = Outcome::Matched;
                    }
                    last => return last,
                }
            }
        }
        outcome
    }

    fn place(&mut self, agent: usize, kind: AgentType, image: usize) -> bool {
        self.found.agents[agent] = image;
        self.graph.kind(image) == kind && !self.found.agents[..agent].contains(&image)
    }

    fn cross(&mut self, from: End, to: End, new_kind: Option<AgentType>) -> bool {
        let Some(partner) = self.graph.partner(self.found.port(from)) else { return false };
        match to.site {
            Image::Fixed(site) if site != partner.site => return false,
            Image::Fixed(_) => {}
            Image::Chosen(choice) => self.found.sites[choice] = partner.site,
        }
        match new_kind {
            Some(kind) => self.place(to.agent, kind, partner.agent),
            None => self.found.agents[to.agent] == partner.agent,
        }
    }

    fn is_allowed(&self, choice: &Choice) -> bool {
        self.is_open_to(choice, self.found.sites[choice.index])
    }

    /// Whether a site has the role that a choice needs, and no earlier choice took it.
    fn is_open_to(&self, choice: &Choice, site: SiteId) -> bool {
        let role = match choice.among {
            Among::Equal(first) => SiteRole::Equal { first },
            Among::SlotsOf(owner) => SiteRole::BondSlot { owner: self.found.site(owner) },
        };
        self.matcher.roles[choice.agent][site.at()] == role
            && choice.earlier.iter().all(|&other| self.found.sites[other] != site)
    }

    /// Whether a slot before the chosen one leads to the same site, and so gives the same matches.
    fn repeats_bond(&self, choice: &Choice) -> bool {
        let Among::SlotsOf(_) = choice.among else { return false };
        let (agent, chosen) = (self.found.agents[choice.agent], self.found.sites[choice.index]);
        let far_owner = |site: SiteId| {
            let partner = self.graph.partner(Port { agent, site })?;
            match choice.far_roles.get(partner.site.at())? {
                SiteRole::BondSlot { owner } => Some((partner.agent, *owner)),
                _ => None,
            }
        };
        let Some(target) = far_owner(chosen) else { return false };
        let mut before = (0..chosen.0).map(SiteId);
        before.any(|site| self.is_open_to(choice, site) && far_owner(site) == Some(target))
    }

    /// Takes the first slot that is left and is as `link` asks.
    fn fill(&mut self, choice: &Choice, link: Link) -> bool {
        let agent = self.found.agents[choice.agent];
        let sites = (0..self.matcher.roles[choice.agent].len()).map(SiteId::new);
        let left = sites.filter(|&site| self.is_open_to(choice, site));
        let fitting = |link| left.clone().find(|&site| self.has_link(link, Port { agent, site }));
        let preferred = if link == Link::Any { fitting(Link::Free) } else { None };
        let Some(site) = preferred.or_else(|| fitting(link)) else { return false };
        self.found.sites[choice.index] = site;
        true
    }

    fn passes(&self, test: &PatternSite, port: Port) -> bool {
        let is_in = |range: crate::CounterRange| {
            self.graph.counter(port).is_some_and(|value| range.contains(value))
        };
        test.state.is_none_or(|state| self.graph.state(port) == Some(state))
            && self.has_link(test.link, port)
            && test.counter.is_none_or(is_in)
    }

    /// Where a written bond leads is left to [`Self::cross`].
    fn has_link(&self, link: Link, port: Port) -> bool {
        match link {
            Link::Any | Link::Bond(_) => true,
            Link::Free => self.graph.partner(port).is_none(),
            Link::Bound => self.graph.partner(port).is_some(),
            Link::Typed(wanted) => self.graph.partner(port).is_some_and(|partner| {
                wanted == SiteType { agent: self.graph.kind(partner.agent), site: partner.site }
            }),
        }
    }
}
