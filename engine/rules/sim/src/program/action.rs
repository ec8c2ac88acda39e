//! What a rule does to the words of its agents.

use std::collections::BTreeMap;

use bindery_base::index_type;
use bindery_rules::{AgentType, Change, Link, Port, Rule, Signatures, SiteId};

use super::component::Test;
use super::layout::{ALIVE, Field, Layout};

index_type! {
    /// An index into the program's updates.
    pub struct UpdateId;
}

/// A change to one word of an agent's site bits. Rules that make the same change share it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Update {
    pub kind: AgentType,
    pub word: u32,
    /// The bits that are not overwritten.
    pub keep: u32,
    /// The new values of the other bits.
    pub set: u32,
    /// What is added to the word, which steps its counters.
    pub add: u32,
    /// All bits that may change.
    pub changed: u32,
    /// The links that are freed or bound.
    pub relinked: u32,
}

impl Update {
    /// The update that changes nothing.
    pub fn none(kind: AgentType, word: u32) -> Self {
        Self { kind, word, keep: !0, set: 0, add: 0, changed: 0, relinked: 0 }
    }

    /// Also overwrites the bits of `mask`.
    pub fn write(mut self, mask: u32, bits: u32) -> Self {
        self.keep &= !mask;
        self.set |= bits;
        self.changed |= mask;
        self
    }

    /// Like [`Self::write`], for the bits of a link that is freed or bound.
    pub fn relink(mut self, mask: u32, bits: u32) -> Self {
        self.relinked |= mask;
        self.write(mask, bits)
    }

    /// The word after the update.
    #[inline]
    pub fn apply(&self, word: u32) -> u32 {
        (word & self.keep | self.set).wrapping_add(self.add)
    }
}

/// The two ends of a bond: an agent of the rule, and the word that holds its partner.
pub type Bond = [(u32, u32); 2];

/// What one rule does. The parts are carried out in the order of the fields.
#[derive(Clone, Debug, Default)]
pub struct Action {
    /// Pairs of agents of one type in different components. They clash if they are the same agent.
    pub may_clash: Vec<[u32; 2]>,
    /// Counters that the rule could take past their maximum, each with the test that it does not.
    pub counter_checks: Vec<(Port, Test)>,
    pub created: Vec<AgentType>,
    pub deleted: Vec<u32>,
    /// Sites that are freed without the rule knowing their partner.
    pub side_effects: Vec<(u32, SiteId)>,
    pub broken: Vec<Bond>,
    pub formed: Vec<Bond>,
    pub updates: Vec<(u32, UpdateId)>,
    /// It has no counter checks, tokens, new or deleted agents, or side effects.
    pub is_plain: bool,
}

impl Action {
    /// Compiles a rule. `intern` gives each distinct update its index.
    pub fn new(
        rule: &Rule,
        layout: &Layout,
        signatures: &Signatures,
        mut intern: impl FnMut(Update) -> UpdateId,
    ) -> Self {
        let mut builder =
            Builder { rule, layout, signatures, action: Self::default(), updates: BTreeMap::new() };
        for agent in rule.left.agents.len()..rule.agent_count() {
            builder.edit(agent, 0, |update| update.write(ALIVE, ALIVE));
        }
        rule.changes.iter().for_each(|&change| builder.change(change));
        let mut action = builder.action;
        let updates = builder.updates.into_iter().filter(|(_, update)| update.changed != 0);
        action.updates =
            updates.map(|((agent, _), update)| (agent as u32, intern(update))).collect();
        action.may_clash = may_clash(rule);
        action.created = rule.created.iter().map(|&(kind, _)| kind).collect();
        action.deleted = rule.deleted.iter().map(|&agent| agent as u32).collect();
        action.is_plain = action.counter_checks.is_empty()
            && action.created.is_empty()
            && action.deleted.is_empty()
            && action.side_effects.is_empty()
            && rule.tokens.is_empty();
        action
    }
}

fn may_clash(rule: &Rule) -> Vec<[u32; 2]> {
    let components = rule.left.components();
    let mut may_clash = Vec::new();
    for (index, component) in components.iter().enumerate() {
        for &agent in component {
            let same_type = |other: &&usize| rule.agent_type(**other) == rule.agent_type(agent);
            let earlier = components[..index].iter().flatten().filter(same_type);
            may_clash.extend(earlier.map(|&other| [other as u32, agent as u32]));
        }
    }
    may_clash
}

struct Builder<'a> {
    rule: &'a Rule,
    layout: &'a Layout,
    signatures: &'a Signatures,
    action: Action,
    /// The update of each word of each agent.
    updates: BTreeMap<(usize, u32), Update>,
}

impl Builder<'_> {
    fn edit(&mut self, agent: usize, word: u32, edit: impl FnOnce(Update) -> Update) {
        let update = self
            .updates
            .entry((agent, word))
            .or_insert(Update::none(self.rule.agent_type(agent), word));
        *update = edit(*update);
    }

    fn change(&mut self, change: Change) {
        match change {
            Change::SetState(port, state) => {
                let field = self.layout.site(self.rule.site_type(port)).value;
                self.edit(port.agent, field.word, |update| {
                    update.write(field.mask, field.encode(state.0))
                });
            }
            Change::Free(port) => {
                if self.release(port) {
                    self.relink(port, 0);
                }
            }
            Change::Bind(first, second) => {
                for (port, other) in [(first, second), (second, first)] {
                    self.release(port);
                    let (here, there) = (self.rule.site_type(port), self.rule.site_type(other));
                    self.relink(
                        port,
                        self.layout.link_bits(self.signatures, here, there).unwrap_or(0),
                    );
                }
                self.action.formed.push([first, second].map(|port| self.end(port)));
            }
            Change::AddToCounter(port, step) => self.step_counter(port, step),
        }
    }

    fn end(&self, port: Port) -> (u32, u32) {
        (port.agent as u32, self.layout.site(self.rule.site_type(port)).partner)
    }

    fn relink(&mut self, port: Port, bits: u32) {
        let field = self.layout.site(self.rule.site_type(port)).link;
        self.edit(port.agent, field.word, |update| update.relink(field.mask, bits));
    }

    /// Arranges to break the bond that a site had. Returns whether the caller must still clear the
    /// site's link bits.
    fn release(&mut self, port: Port) -> bool {
        let link = if self.rule.is_created(port.agent) {
            Link::Free
        } else {
            self.rule.left.site(port).link
        };
        match link {
            Link::Free => false,
            Link::Bond(other) if self.rule.is_deleted(other.agent) => false,
            Link::Bond(other) => {
                if port < other {
                    self.action.broken.push([port, other].map(|port| self.end(port)));
                }
                true
            }
            Link::Any | Link::Bound | Link::Typed(_) => {
                self.action.side_effects.push((port.agent as u32, port.site));
                false
            }
        }
    }

    fn step_counter(&mut self, port: Port, step: i32) {
        let site = self.rule.site_type(port);
        let field @ Field { word, mask, .. } = self.layout.site(site).value;
        self.edit(port.agent, word, |update| Update {
            add: update.add.wrapping_add(field.encode(step as u32)),
            changed: update.changed | mask,
            ..update
        });
        let tested =
            self.rule.left.agents.get(port.agent).and_then(|agent| agent.site(port.site).counter);
        if let Some((tested, whole)) = tested.zip(self.signatures[site].counter)
            && tested.max + step > whole.max
        {
            let span = field.encode((whole.max - step).abs_diff(whole.min));
            self.action.counter_checks.push((port, Test { word, mask, low: 0, span }));
        }
    }
}
