//! An agent as a row of small numbers: two attributes for each site, its link and its value.
//!
//! A link is 0 if free, and otherwise one more than the index of the partner in the signature. A
//! value is a state, or a counter's distance from its minimum. So a new agent is all zeros.
//! Numbers from 63 up count as one, and a counter with that many values is not tracked.

use bindery_rules::{
    AgentSignature, Change, CounterRange, Link, Pattern, Port, Rule, Signatures, SiteId,
    SiteSignature, SiteType,
};

/// A set of the numbers that an attribute may have, as bits.
pub type Values = u64;

/// The greatest number, which also stands for all greater ones.
pub const LAST: u32 = Values::BITS - 1;
/// The set of links that holds only "free".
pub const FREE: Values = 1;

/// The set that holds one number.
pub fn singleton(number: u32) -> Values {
    1 << number.min(LAST)
}

/// The numbers in a set, in rising order.
pub fn members(values: Values) -> impl Iterator<Item = u32> + Clone {
    (0..Values::BITS - values.leading_zeros()).filter(move |number| values >> number & 1 == 1)
}

/// The link or the value of one site of an agent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Attribute(u32);

impl Attribute {
    /// The link of a site.
    pub fn link(site: SiteId) -> Self {
        Self(2 * site.0)
    }

    /// The state or counter of a site.
    pub fn value(site: SiteId) -> Self {
        Self(2 * site.0 + 1)
    }

    /// Both attributes of each site of an agent.
    pub fn all(agent: &AgentSignature) -> impl Iterator<Item = Self> + use<> {
        (0..2 * agent.sites.len() as u32).map(Self)
    }

    /// Its index among the attributes of its agent.
    pub fn at(self) -> usize {
        self.0 as usize
    }

    /// The site that it belongs to.
    pub fn site(self) -> SiteId {
        SiteId(self.0 / 2)
    }

    /// Whether it is a link and not a value.
    pub fn is_link(self) -> bool {
        self.0.is_multiple_of(2)
    }

    /// The largest number that it can have.
    pub fn last(self, agent: &AgentSignature) -> u32 {
        let site = &agent.sites[self.site().at()];
        match tracked_counter(site) {
            _ if self.is_link() => site.partners.len() as u32,
            Some(range) => range.len() - 1,
            None => site.states.len().saturating_sub(1) as u32,
        }
        .min(LAST)
    }
}

fn tracked_counter(site: &SiteSignature) -> Option<CounterRange> {
    site.counter.filter(|range| (1..=LAST).contains(&range.len()))
}

/// The link of a site that is bound to `partner`, or nothing if no rule makes that bond.
pub fn bound_to(site: &SiteSignature, partner: SiteType) -> Values {
    site.partners.binary_search(&partner).map_or(0, |index| singleton(index as u32 + 1))
}

/// The partners that a site with one of these links may have.
pub fn partners_among(site: &SiteSignature, links: Values) -> impl Iterator<Item = SiteType> {
    let numbered = site.partners.iter().zip(1..);
    numbered.filter(move |&(_, number)| links & singleton(number) != 0).map(|(&partner, _)| partner)
}

/// The kind of site that a pattern wants at the other end of a link.
pub fn partner_type(pattern: &Pattern, link: Link) -> Option<SiteType> {
    match link {
        Link::Typed(partner) => Some(partner),
        Link::Bond(port) => Some(pattern.site_type(port)),
        Link::Any | Link::Free | Link::Bound => None,
    }
}

/// The site may be bound, and the pattern does not say to which agent.
pub fn may_have_unnamed_partner(link: Link) -> bool {
    !matches!(link, Link::Free | Link::Bond(_))
}

/// The attributes that a pattern tests in one agent, with the values that pass.
pub fn tests(signatures: &Signatures, pattern: &Pattern, agent: usize) -> Vec<(Attribute, Values)> {
    let mut tests = Vec::new();
    for mention in &pattern.agents[agent].sites {
        let site = &signatures[pattern.site_type(Port { agent, site: mention.site })];
        let links = match mention.link {
            Link::Free => Some(FREE),
            Link::Bound => Some(!FREE),
            link => partner_type(pattern, link).map(|partner| bound_to(site, partner)),
        };
        let counts = mention.counter.zip(tracked_counter(site)).map(|(wanted, whole)| {
            let passing = (whole.min..=whole.max).filter(|&count| wanted.contains(count));
            passing.fold(0, |values, count| values | singleton(count.abs_diff(whole.min)))
        });
        let values = mention.state.map(|state| singleton(state.0)).or(counts);
        tests.extend(links.map(|links| (Attribute::link(mention.site), links)));
        tests.extend(values.map(|values| (Attribute::value(mention.site), values)));
    }
    tests
}

/// What a rule does to the number of an attribute.
#[derive(Clone, Copy, Debug)]
pub enum Update {
    Set(u32),
    Add(i32),
}

impl Update {
    /// The number after the update, or nothing if a counter leaves its range, since the run then
    /// stops.
    pub fn apply(self, number: u32, last: u32) -> Option<u32> {
        match self {
            Self::Set(number) => Some(number),
            Self::Add(step) => number.checked_add_signed(step).filter(|&sum| sum <= last),
        }
    }
}

/// What a rule does to each of its agents.
pub fn updates(signatures: &Signatures, rule: &Rule) -> Vec<Vec<(Attribute, Update)>> {
    let mut updates = vec![Vec::new(); rule.agent_count()];
    let mut add = |port: Port, attribute: fn(SiteId) -> Attribute, update| {
        updates[port.agent].push((attribute(port.site), update));
    };
    for &change in &rule.changes {
        match change {
            Change::SetState(port, state) => {
                add(port, Attribute::value, Update::Set(state.0.min(LAST)))
            }
            Change::Free(port) => add(port, Attribute::link, Update::Set(0)),
            Change::Bind(first, second) => {
                for (here, there) in [(first, second), (second, first)] {
                    let link = bound_to(&signatures[rule.site_type(here)], rule.site_type(there));
                    add(here, Attribute::link, Update::Set(link.trailing_zeros()));
                }
            }
            Change::AddToCounter(port, step) => {
                if tracked_counter(&signatures[rule.site_type(port)]).is_some() {
                    add(port, Attribute::value, Update::Add(step));
                }
            }
        }
    }
    updates
}

/// The update of one attribute, if there is one.
pub fn update_of(updates: &[(Attribute, Update)], attribute: Attribute) -> Option<Update> {
    updates.iter().find(|update| update.0 == attribute).map(|update| update.1)
}

/// The sites whose unnamed partners a rule frees, by a side effect.
pub fn side_effect_ports(signatures: &Signatures, rule: &Rule) -> Vec<Port> {
    let reactants = rule.complexes.iter().flat_map(|whole| &whole.reactants);
    let leaves_partners = |agent: &&usize| {
        !reactants.clone().any(|it| it.is_deleted_whole && it.agents.contains(agent))
    };
    let deleted = rule.deleted.iter().filter(leaves_partners).flat_map(|&agent| {
        signatures[rule.agent_type(agent)]
            .numbered_sites()
            .map(move |(site, _)| Port { agent, site })
    });
    let changed = rule.changes.iter().flat_map(|&change| match change {
        Change::Free(port) => [Some(port), None],
        Change::Bind(first, second) => [Some(first), Some(second)],
        Change::SetState(..) | Change::AddToCounter(..) => [None, None],
    });
    let ports = deleted.chain(changed.flatten()).filter(|port| !rule.is_created(port.agent));
    ports.filter(|&port| may_have_unnamed_partner(rule.left.site(port).link)).collect()
}
