//! Steps, and the shapes that they share.
//!
//! All firings of a rule test and change the same things, on different agents. A [`Shape`] holds
//! those tests and changes once, with agents numbered from 0. A [`Step`] then only lists its
//! agents.

use bindery_base::index_type;
use bindery_rules::{
    AgentType, Change, CounterRange, Link, Pattern, Port, Rule, RuleId, Signatures, SiteType,
    StateId, TokenId,
};

use crate::Header;

index_type! {
    /// Identifies an agent, and is never reused. Agents are numbered in order of creation.
    pub struct AgentId;
    /// Shapes are numbered from 0 in each trace. Steps with equal numbers have equal shapes.
    pub struct ShapeId;
}

/// One entry of a trace.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Step<'a> {
    /// The number of its shape.
    pub shape_id: ShapeId,
    /// What it tests and changes.
    pub shape: &'a Shape,
    /// One for each agent of the shape.
    pub agents: &'a [AgentId],
    /// The simulated time.
    pub time: f64,
    /// The number of rule firings so far, this one included.
    pub event: u64,
    /// The new amounts of the tokens that changed.
    pub tokens: &'a [(TokenId, f64)],
}

/// What the steps of one kind test and change, with their agents numbered from 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Shape {
    /// Why such a step happens.
    pub cause: Cause,
    /// The type of each agent.
    pub agents: Vec<AgentType>,
    /// What must hold before the step.
    pub tests: Vec<Test>,
    /// For each connected component, the index in `tests` at which its tests end.
    pub component_ends: Vec<usize>,
    /// What the step changes, in order.
    pub actions: Vec<Action>,
    /// For a rule with a unary rate, one agent of each of its two components. The rate depends on
    /// whether they are in the same complex.
    pub joined: Option<[usize; 2]>,
}

/// Why a step happened.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum Cause {
    /// It builds the initial mixture.
    #[default]
    Initial,
    /// This rule fired.
    Rule(RuleId),
    /// An intervention, with its text.
    Intervention(String),
    /// A new match of the tracked pattern of this name. It changes nothing.
    Observation(String),
}

/// A condition on the agents of a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Test {
    /// The agent is there.
    Exists(usize),
    /// The site has this state.
    State(Port, StateId),
    /// The site has no bond.
    Free(Port),
    /// The site has a bond.
    Bound(Port),
    /// The site is bound to a site of this type.
    BoundToType(Port, SiteType),
    /// The two sites are bound to each other.
    Bond(Port, Port),
    /// The counter lies in this range.
    Counter(Port, CounterRange),
}

/// A change to the agents of a step. Freeing, binding and deleting also free the former partners.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Action {
    /// The agent is created, with default states and free sites.
    Create(usize),
    /// The site gets this state.
    SetState(Port, StateId),
    /// The two sites are bound to each other.
    Bind(Port, Port),
    /// The site loses its bond.
    Free(Port),
    /// The agent is removed.
    Delete(usize),
    /// The counter changes by this amount.
    AddToCounter(Port, i32),
}

impl Shape {
    /// A match of a pattern, with the pattern's numbering of agents.
    pub fn of_pattern(cause: Cause, pattern: &Pattern) -> Self {
        let agents = pattern.agents.iter().map(|agent| agent.kind).collect();
        let mut shape = Self { cause, agents, ..Self::default() };
        for component in pattern.components() {
            shape.tests.extend(component.iter().map(|&agent| Test::Exists(agent)));
            component.iter().for_each(|&agent| shape.add_tests(pattern, agent));
            shape.component_ends.push(shape.tests.len());
        }
        shape
    }

    /// An application of a rule, with the rule's numbering of agents.
    pub fn of_rule(cause: Cause, rule: &Rule, signatures: &Signatures) -> Self {
        let mut shape = Self::of_pattern(cause, &rule.left);
        if let (Some(_), [first, second]) = (&rule.unary, &rule.left.components()[..]) {
            shape.joined = Some([first[0], second[0]]);
        }
        let created = rule.left.agents.len()..rule.agent_count();
        shape.agents.extend(rule.created.iter().map(|&(kind, _)| kind));
        shape.actions.extend(rule.deleted.iter().map(|&agent| Action::Delete(agent)));
        shape.actions.extend(created.clone().map(Action::Create));
        shape.actions.extend(rule.changes.iter().filter_map(|&change| match change {
            Change::SetState(port, _) | Change::Free(port) if rule.is_created(port.agent) => None,
            Change::SetState(port, state) => Some(Action::SetState(port, state)),
            Change::Free(port) => Some(Action::Free(port)),
            Change::Bind(first, second) => Some(Action::Bind(first, second)),
            Change::AddToCounter(port, amount) => Some(Action::AddToCounter(port, amount)),
        }));
        // As in KaSim, the actions spell out every site of a new agent.
        let right = rule.right(signatures);
        for agent in created {
            for mention in &right.agents[agent].sites {
                let port = Port { agent, site: mention.site };
                shape.actions.extend((mention.link == Link::Free).then_some(Action::Free(port)));
                shape.actions.extend(mention.state.map(|state| Action::SetState(port, state)));
            }
        }
        shape
    }

    fn add_tests(&mut self, pattern: &Pattern, agent: usize) {
        for mention in &pattern.agents[agent].sites {
            let port = Port { agent, site: mention.site };
            self.tests.extend(match mention.link {
                Link::Any => None,
                Link::Free => Some(Test::Free(port)),
                Link::Bound => Some(Test::Bound(port)),
                Link::Typed(other) => Some(Test::BoundToType(port, other)),
                Link::Bond(other) => (port < other).then_some(Test::Bond(port, other)),
            });
            self.tests.extend(mention.state.map(|state| Test::State(port, state)));
            self.tests.extend(mention.counter.map(|range| Test::Counter(port, range)));
        }
    }

    /// The type of agent and the site that a port stands for.
    pub fn site_type(&self, port: Port) -> SiteType {
        SiteType { agent: self.agents[port.agent], site: port.site }
    }

    /// Whether every index in the shape is in range. A shape read from a file must pass this check.
    pub(crate) fn is_valid_for(&self, header: &Header) -> bool {
        let kinds = &header.signatures.agents;
        let site_of = |site: SiteType| kinds.get(site.agent.at())?.sites.get(site.site.at());
        let has_agent = |agent: usize| agent < self.agents.len();
        let site = |port: Port| has_agent(port.agent).then(|| site_of(self.site_type(port)))?;
        let has = |port: Port| site(port).is_some();
        let has_state =
            |port, state: StateId| site(port).is_some_and(|it| state.at() < it.states.len());
        let is_counter = |port| site(port).is_some_and(|it| it.counter.is_some());
        let is_valid_test = |test: &Test| match *test {
            Test::Exists(agent) => has_agent(agent),
            Test::State(port, state) => has_state(port, state),
            Test::Free(port) | Test::Bound(port) => has(port),
            Test::BoundToType(port, other) => has(port) && site_of(other).is_some(),
            Test::Bond(first, second) => has(first) && has(second),
            Test::Counter(port, _) => is_counter(port),
        };
        let is_valid_action = |action: &Action| match *action {
            Action::Create(agent) | Action::Delete(agent) => has_agent(agent),
            Action::SetState(port, state) => has_state(port, state),
            Action::Bind(first, second) => has(first) && has(second) && first != second,
            Action::Free(port) => has(port),
            Action::AddToCounter(port, _) => is_counter(port),
        };
        !matches!(self.cause, Cause::Rule(rule) if rule.at() >= header.rules.len())
            && self.agents.iter().all(|kind| kind.at() < kinds.len())
            && self.tests.iter().all(is_valid_test)
            && self.actions.iter().all(is_valid_action)
            && self.joined.iter().flatten().all(|&agent| has_agent(agent))
            && self.component_ends.is_sorted()
            && self.component_ends.last().copied().unwrap_or(0) == self.tests.len()
    }
}
