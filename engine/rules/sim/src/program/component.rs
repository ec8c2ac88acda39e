//! Connected components of patterns, in a canonical form that rules and observables share.

use bindery_base::index_type;
use bindery_rules::port_graph::PortGraph;
use bindery_rules::{
    AgentType, Link, Pattern, PatternAgent, PatternSite, Port, Signatures, SiteType,
};

use super::layout::{ALIVE, Field, Layout};

index_type! {
    /// An index into the program's components.
    pub struct ComponentId;
}

impl ComponentId {
    /// Stands for no agents at all, and so always has one match.
    pub const EMPTY: Self = Self(0);
}

/// Asks whether some bits of a word lie in a range. An equality has a `span` of 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Test {
    pub word: u32,
    pub mask: u32,
    pub low: u32,
    pub span: u32,
}

impl Test {
    /// Whether the value of the tested word passes.
    #[inline]
    pub fn passes(self, word: u32) -> bool {
        (word & self.mask).wrapping_sub(self.low) <= self.span
    }

    /// Whether no agent can pass both.
    pub fn excludes(self, other: Test) -> bool {
        let are_equalities = self.span == 0 && other.span == 0;
        self.word == other.word
            && are_equalities
            && (self.low ^ other.low) & self.mask & other.mask != 0
    }
}

/// One agent of a component.
#[derive(Clone, Debug)]
pub struct Node {
    pub kind: AgentType,
    /// The tests on its site bits. The first is always an equality on the first word.
    pub tests: Vec<Test>,
    pub edges: Vec<Edge>,
}

/// A bond from one node of a component to another.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    /// The link bits of the site on this side.
    pub link: Field,
    /// The word that holds the partner.
    pub partner: u32,
    pub to: usize,
    /// The word of the other agent that points back.
    pub back: u32,
}

/// How the matches of a component are kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    /// Only their number.
    Count,
    /// A set of roots, each of which holds its place in this word of its record.
    Word(u32),
    /// A set of roots, with their places in a hash table.
    Table,
}

/// A connected pattern, and how its matches are kept.
#[derive(Clone, Debug)]
pub struct Component {
    /// The root comes first. A component that can never match has none.
    pub nodes: Vec<Node>,
    pub storage: Storage,
    /// A rule or an effect draws from its matches, so their order bears on the trajectory.
    pub is_drawn_from: bool,
    /// A kinetic rule draws from its matches, and not only an effect.
    pub is_kinetic: bool,
    /// Each gain or loss of a match is reported, for unary rates or `$SPECIES_OF`.
    pub reports_changes: bool,
}

/// A component of some pattern, ready to be looked up among those already known.
pub struct Shape {
    /// Equal for components that have the same matches at the same roots.
    pub code: Vec<u32>,
    /// The agent of the pattern that is the root.
    pub root: usize,
    pattern: Pattern,
    order: Vec<usize>,
}

impl Shape {
    /// The canonical form of the component that `members` make up in a pattern.
    pub fn new(whole: &Pattern, members: &[usize], signatures: &Signatures) -> Self {
        let mut pattern = whole.clone();
        for &member in members {
            drop_empty_tests(&mut pattern.agents[member], signatures);
        }
        let mut kept = members.to_vec();
        // The greatest type goes first, so that of two bare agents the same one always stays.
        kept.sort_by_key(|&member| std::cmp::Reverse(pattern.agents[member].kind));
        kept.retain(|&member| !fold_into_neighbour(&mut pattern, member, members));
        let form = PortGraph::of_agents(&pattern.agents).canonical(&kept);
        Self { code: form.code, root: form.order[0], pattern, order: form.order }
    }

    /// The nodes, root first. There are none if the component can never match.
    pub fn nodes(&self, layout: &Layout, signatures: &Signatures) -> Vec<Node> {
        let nodes = self.order.iter().map(|&agent| self.node(agent, layout, signatures));
        nodes.collect::<Option<_>>().unwrap_or_default()
    }

    /// The tests and edges of one agent, or `None` if no agent can pass the tests.
    fn node(&self, agent: usize, layout: &Layout, signatures: &Signatures) -> Option<Node> {
        let kind = self.pattern.agents[agent].kind;
        let alive = Test { word: 0, mask: ALIVE, low: ALIVE, span: 0 };
        let mut node = Node { kind, tests: vec![alive], edges: Vec::new() };
        for mention in &self.pattern.agents[agent].sites {
            let site_type = SiteType { agent: kind, site: mention.site };
            let site = layout.site(site_type);
            if let Some(state) = mention.state {
                node.require(site.value, site.value.encode(state.0));
            }
            if let Some((range, whole)) = mention.counter.zip(signatures[site_type].counter) {
                let span = site.value.encode(range.len().checked_sub(1)?);
                let low = site.value.encode(range.min.abs_diff(whole.min));
                match span {
                    0 => node.require(site.value, low),
                    _ => node.tests.push(Test {
                        word: site.value.word,
                        mask: site.value.mask,
                        low,
                        span,
                    }),
                }
            }
            let bound = Field { mask: site.link.encode(1), ..site.link };
            match mention.link {
                Link::Any => {}
                Link::Free => node.require(bound, 0),
                Link::Bound if site.link.mask == 0 => return None,
                Link::Bound => node.require(bound, bound.mask),
                Link::Typed(partner) => {
                    node.require(site.link, layout.link_bits(signatures, site_type, partner)?)
                }
                Link::Bond(other) => {
                    let partner = self.pattern.site_type(other);
                    node.require(site.link, layout.link_bits(signatures, site_type, partner)?);
                    let to = self.order.iter().position(|&agent| agent == other.agent)?;
                    node.edges.push(Edge {
                        link: site.link,
                        partner: site.partner,
                        to,
                        back: layout.site(partner).partner,
                    });
                }
            }
        }
        Some(node)
    }
}

impl Node {
    /// Adds an equality, merged with the one on the same word.
    fn require(&mut self, field: Field, bits: u32) {
        match self.tests.iter_mut().find(|test| test.word == field.word && test.span == 0) {
            Some(test) => (test.mask, test.low) = (test.mask | field.mask, test.low | bits),
            None => {
                self.tests.push(Test { word: field.word, mask: field.mask, low: bits, span: 0 })
            }
        }
    }

    /// Whether no agent can pass the tests of both.
    pub fn excludes(&self, other: &Node) -> bool {
        self.tests.iter().any(|test| other.tests.iter().any(|theirs| test.excludes(*theirs)))
    }
}

/// Removes the tests that every agent passes.
fn drop_empty_tests(agent: &mut PatternAgent, signatures: &Signatures) {
    for mention in &mut agent.sites {
        let signature = &signatures[SiteType { agent: agent.kind, site: mention.site }];
        if mention.link == Link::Free && signature.partners.is_empty() {
            mention.link = Link::Any;
        }
        mention.counter = mention.counter.filter(|&range| Some(range) != signature.counter);
    }
    agent.sites.retain(|mention| !mention.is_open());
}

/// Turns `A(x[1]), B(y[1])` into `A(x[y.B])`, which can be tested without looking at the `B`.
/// The two differ only if another agent of the component could be that same `B`.
fn fold_into_neighbour(pattern: &mut Pattern, agent: usize, members: &[usize]) -> bool {
    let PatternAgent { kind, sites, .. } = &pattern.agents[agent];
    let [PatternSite { site, state: None, link: Link::Bond(neighbour), counter: None }] = sites[..]
    else {
        return false;
    };
    if members.iter().any(|&other| other != agent && pattern.agents[other].kind == *kind) {
        return false;
    }
    pattern.site_mut(neighbour).link = Link::Typed(pattern.site_type(Port { agent, site }));
    true
}
