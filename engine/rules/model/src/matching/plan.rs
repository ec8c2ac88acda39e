//! Orders the steps of a search: bonds first, since they leave no choice at their far end, then the
//! sites of the centre, and then the equal sites that are only context.

use std::collections::BTreeSet;

use super::Matcher;
use crate::{
    AgentSignature, AgentType, Centre, Link, Pattern, PatternSite, Port, Signatures, SiteId,
    SiteRole, StateId,
};

/// The site that a site of the pattern is mapped to.
#[derive(Clone, Copy, Debug)]
pub enum Image {
    Fixed(SiteId),
    /// An index into the sites of a match.
    Chosen(usize),
}

/// A port of the pattern. Here and in each step, an agent is an index into [`Matcher::agents`].
#[derive(Clone, Copy, Debug)]
pub struct End {
    pub agent: usize,
    pub site: Image,
}

/// The sites that a choice is made from.
#[derive(Clone, Copy, Debug)]
pub enum Among {
    Equal(SiteId),
    SlotsOf(Image),
}

/// A site of the pattern that has several possible images.
#[derive(Clone, Debug)]
pub struct Choice {
    pub agent: usize,
    /// Its place among the sites of a match.
    pub index: usize,
    pub among: Among,
    /// The choices that were made from the same sites before it.
    pub earlier: Vec<usize>,
    /// An earlier choice with the same tests, whose image must come before this one's.
    pub after: Option<usize>,
    /// For a slot with a written bond, the roles of the sites of the agent at the other end.
    pub far_roles: Vec<SiteRole>,
}

/// One step of a search.
#[derive(Clone, Debug)]
pub enum Step {
    /// Tries each agent of the scope.
    Root {
        agent: usize,
        kind: AgentType,
    },
    /// Tries each site.
    Choose(Choice),
    /// Checks a site that a bond has led to.
    Check(Choice),
    /// Takes one slot for a mention that has no written bond.
    Fill(Choice, Link),
    Test(End, PatternSite),
    /// Follows a bond. It has the kind of the agent that it leads to, unless that is mapped already.
    Cross {
        from: End,
        to: End,
        new_kind: Option<AgentType>,
    },
    /// Takes the owner of a slot that a bond has led to.
    Owner {
        slot: End,
        owner: usize,
    },
}

impl Matcher {
    /// Plans the search for every match of some agents of a pattern, which must be bound only to
    /// each other. The first is the root.
    pub fn new(signatures: &Signatures, pattern: &Pattern, agents: &[usize]) -> Self {
        Planner::new(signatures, pattern).plan(agents, None)
    }

    /// Plans the search for all the agents of a pattern.
    pub fn of_pattern(signatures: &Signatures, pattern: &Pattern) -> Self {
        Self::new(signatures, pattern, &(0..pattern.agents.len()).collect::<Vec<_>>())
    }

    /// Plans a search of part of a left side that visits at least one match for each place of the
    /// rule's centre, and skips most others. [`Self::centre`] tells the places apart. It skips most
    /// if the root is in the centre.
    pub fn by_centre(
        signatures: &Signatures,
        pattern: &Pattern,
        agents: &[usize],
        centre: &Centre,
    ) -> Self {
        Planner::new(signatures, pattern).plan(agents, Some(centre))
    }

    /// Makes a search [`by_centre`](Self::by_centre) visit every way to map the agents too.
    pub fn with_all_agents(mut self) -> Self {
        let maps_agent = |step: &Step| matches!(step, Step::Root { .. } | Step::Cross { .. });
        let last = self.steps.iter().rposition(maps_agent).map_or(0, |step| step + 1);
        self.distinguishing_steps = self.distinguishing_steps.max(last);
        self
    }
}

struct Planner<'a> {
    signatures: &'a Signatures,
    pattern: &'a Pattern,
    matcher: Matcher,
    /// The place of each agent of the pattern among those of the matcher, once it is mapped.
    places: Vec<Option<usize>>,
    /// The number of steps after which each agent of the matcher, and each choice, is known.
    agent_steps: Vec<usize>,
    choice_steps: Vec<usize>,
}

/// All that is asked of an equal site without a written bond: its state, and the links of it and
/// of its slots.
type Tests = (Option<StateId>, Vec<Link>);

impl<'a> Planner<'a> {
    fn new(signatures: &'a Signatures, pattern: &'a Pattern) -> Self {
        Self {
            signatures,
            pattern,
            matcher: Matcher { multiplicity: 1.0, ..Matcher::default() },
            places: vec![None; pattern.agents.len()],
            agent_steps: Vec::new(),
            choice_steps: Vec::new(),
        }
    }

    fn plan(mut self, agents: &[usize], centre: Option<&Centre>) -> Matcher {
        let mut crossed = BTreeSet::new();
        for &root in agents {
            if self.places[root].is_some() {
                continue;
            }
            let mut next = self.matcher.agents.len();
            let kind = self.pattern.agents[root].kind;
            self.matcher.steps.push(Step::Root { agent: next, kind });
            self.add_agent(root);
            while let Some(&agent) = self.matcher.agents.get(next) {
                next += 1;
                for (site, far) in self.pattern.agents[agent].bonds() {
                    if crossed.insert(far.min(Port { agent, site })) {
                        self.cross(Port { agent, site }, far);
                    }
                }
            }
        }
        let is_mapped = |agent: usize| self.places[agent].is_some();
        let (mut centre_agents, mut centre_sites) = (Vec::new(), Vec::new());
        if let Some(centre) = centre {
            centre_agents.extend(centre.agents.iter().copied().filter(|&it| is_mapped(it)));
            centre_sites.extend(centre.sites.iter().copied().filter(|it| is_mapped(it.agent)));
        }
        centre_sites.iter().for_each(|&port| self.choose_site(port, None));
        for agent in self.matcher.agents.clone() {
            self.choose_context(agent);
            self.fill_slots(agent);
        }
        let whole = centre_agents
            .iter()
            .map(|&agent| End { agent: self.place(agent), site: Image::Fixed(SiteId(0)) });
        let ends: Vec<End> = whole.chain(centre_sites.iter().map(|&it| self.end(it))).collect();
        let known_after = ends.iter().map(|end| match end.site {
            Image::Fixed(_) => self.agent_steps[end.agent],
            Image::Chosen(choice) => self.choice_steps[choice],
        });
        let distinguishing_steps = centre.map_or(usize::MAX, |_| known_after.max().unwrap_or(0));
        Matcher { distinguishing_steps, centre: ends, ..self.matcher }
    }

    fn signature(&self, agent: usize) -> &'a AgentSignature {
        &self.signatures[self.pattern.agents[agent].kind]
    }

    fn role(&self, port: Port) -> SiteRole {
        self.signature(port.agent).sites[port.site.at()].role
    }

    fn roles(&self, agent: usize) -> Vec<SiteRole> {
        self.signature(agent).sites.iter().map(|site| site.role).collect()
    }

    fn owner(&self, port: Port) -> Port {
        Port { site: self.signature(port.agent).owner(port.site), ..port }
    }

    /// The place of an agent that is mapped, or is about to be.
    fn place(&self, agent: usize) -> usize {
        self.places[agent].unwrap_or(self.matcher.agents.len())
    }

    fn choice_of(&self, port: Port) -> Option<usize> {
        self.matcher.chosen.iter().position(|&it| it == port)
    }

    fn end(&self, port: Port) -> End {
        let site = self.choice_of(port).map_or(Image::Fixed(port.site), Image::Chosen);
        End { agent: self.place(port.agent), site }
    }

    /// Records that the last step maps an agent, and tests its sites that leave no choice.
    fn add_agent(&mut self, agent: usize) {
        self.places[agent] = Some(self.matcher.agents.len());
        self.matcher.agents.push(agent);
        self.matcher.roles.push(self.roles(agent));
        self.agent_steps.push(self.matcher.steps.len());
        for mention in &self.pattern.agents[agent].sites {
            let port = Port { agent, site: mention.site };
            if matches!(self.role(port), SiteRole::Distinct | SiteRole::Compartment) {
                self.test(port);
            }
        }
    }

    fn test(&mut self, port: Port) {
        let mut test = self.pattern.site(port);
        if let Link::Bond(_) = test.link {
            test.link = Link::Any;
        }
        if !test.is_open() {
            self.matcher.steps.push(Step::Test(self.end(port), test));
        }
    }

    /// Gives a site a place in a match, which the next step fills.
    fn reserve(&mut self, port: Port) -> usize {
        self.matcher.chosen.push(port);
        self.choice_steps.push(self.matcher.steps.len() + 1);
        self.matcher.chosen.len() - 1
    }

    /// The choice for a site that has been reserved. The owner of a slot must be known.
    fn choice(&self, port: Port, index: usize) -> Choice {
        let role = self.role(port);
        let among = match role {
            SiteRole::Equal { first } => Among::Equal(first),
            _ => Among::SlotsOf(self.end(self.owner(port)).site),
        };
        let is_rival = |other: Port| other.agent == port.agent && self.role(other) == role;
        let earlier = (0..index).filter(|&other| is_rival(self.matcher.chosen[other])).collect();
        let agent = self.place(port.agent);
        Choice { agent, index, among, earlier, after: None, far_roles: Vec::new() }
    }

    fn is_unchosen_equal(&self, port: Port) -> bool {
        matches!(self.role(port), SiteRole::Equal { .. }) && self.choice_of(port).is_none()
    }

    /// Chooses the image of a written site, if there is a choice that has not been made.
    fn choose_site(&mut self, port: Port, after: Option<usize>) {
        if self.is_unchosen_equal(port) {
            let index = self.reserve(port);
            self.matcher.steps.push(Step::Choose(Choice { after, ..self.choice(port, index) }));
            self.test(port);
        }
    }

    fn cross(&mut self, near: Port, far: Port) {
        self.choose_site(self.owner(near), None);
        if near != self.owner(near) {
            let (index, far_roles) = (self.reserve(near), self.roles(far.agent));
            self.matcher.steps.push(Step::Choose(Choice { far_roles, ..self.choice(near, index) }));
        }
        let reached = (self.role(far) != SiteRole::Distinct).then(|| self.reserve(far));
        let is_new = self.places[far.agent].is_none();
        let new_kind = is_new.then_some(self.pattern.agents[far.agent].kind);
        self.matcher.steps.push(Step::Cross { from: self.end(near), to: self.end(far), new_kind });
        if is_new {
            self.add_agent(far.agent);
        }
        let Some(index) = reached else { return };
        let owner = self.owner(far);
        if self.is_unchosen_equal(owner) {
            let chosen = self.reserve(owner);
            self.matcher.steps.push(Step::Owner { slot: self.end(far), owner: chosen });
            self.matcher.steps.push(Step::Check(self.choice(owner, chosen)));
            self.test(owner);
        }
        self.matcher.steps.push(Step::Check(self.choice(far, index)));
        self.test(far);
    }

    /// Chooses the equal sites of an agent that are left. Those with the same tests are taken in
    /// one order only.
    fn choose_context(&mut self, agent: usize) {
        let mut seen: Vec<(SiteRole, Tests, usize)> = Vec::new();
        for site in self.pattern.agents[agent].written_sites(self.signatures) {
            let port = Port { agent, site };
            if !self.is_unchosen_equal(port) {
                continue;
            }
            let holders = self.signature(agent).bond_holders(site);
            let links = holders.map(|site| self.pattern.site(Port { agent, site }).link).collect();
            let (role, tests) = (self.role(port), (self.pattern.site(port).state, links));
            let twins = seen.iter().filter(|it| it.0 == role && it.1 == tests).map(|it| it.2);
            self.matcher.multiplicity *= (twins.clone().count() + 1) as f64;
            self.choose_site(port, twins.max());
            seen.push((role, tests, self.matcher.chosen.len() - 1));
        }
    }

    /// Maps the slots of an agent that have no written bond. Those that test nothing come last.
    fn fill_slots(&mut self, agent: usize) {
        let signature = self.signature(agent);
        let owners = self.pattern.agents[agent].written_sites(self.signatures);
        let slots = owners.iter().flat_map(|&owner| signature.bond_holders(owner));
        let slots = slots.map(|site| Port { agent, site });
        let mut slots: Vec<Port> =
            slots.filter(|&it| it != self.owner(it) && self.choice_of(it).is_none()).collect();
        slots.sort_by_key(|&slot| self.pattern.site(slot).link == Link::Any);
        for slot in slots {
            let index = self.reserve(slot);
            let step = Step::Fill(self.choice(slot, index), self.pattern.site(slot).link);
            self.matcher.steps.push(step);
        }
    }
}
