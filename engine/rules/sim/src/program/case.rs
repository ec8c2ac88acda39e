//! How the agents of a rule are found from the roots of its components.

use std::sync::Arc;

use bindery_base::index_type;
use bindery_rules::{CounterRange, Pattern, Port, Rule, RuleId};

use super::complex_rules::Variant;
use super::component::ComponentId;
use super::layout::Layout;

index_type! {
    /// An index into the program's cases.
    pub struct CaseId;
    /// Two components whose matches within one complex are counted.
    pub struct PairId;
}

/// A rule for one combination of the counter values that its formulas read, or of the choices that
/// [`super::complex_rules`] makes. Most rules have one.
#[derive(Clone, Debug, Default)]
pub struct Case {
    pub rule: RuleId,
    /// An index into the program's actions.
    pub action: u32,
    /// The number of agents of the left side.
    pub agent_count: u32,
    /// The components of the left side.
    pub parts: Vec<Part>,
    /// The bonds to follow from the roots to the other agents.
    pub moves: Vec<Move>,
    /// The values of the rule's counter variables.
    pub counters: Vec<i32>,
    /// The two components, if the rule has a unary rate or needs them in one complex.
    pub pair: Option<PairId>,
    /// What is particular to this case, if the rule speaks of whole complexes.
    pub variant: Option<Arc<Variant>>,
}

/// A component of a left side.
#[derive(Clone, Debug)]
pub struct Part {
    pub component: ComponentId,
    /// The rule's agent that is the root.
    pub root: u32,
    /// The word that leads from the root to another of its agents, or 0 if it is alone.
    pub first_partner: u32,
    /// The last word of the root's record, which may lie in another cache line than the first.
    pub last_word: u32,
    /// The rule's agents that belong to it.
    pub members: Box<[u32]>,
}

/// One bond to follow, between two agents in the rule's numbering.
#[derive(Clone, Copy, Debug)]
pub struct Move {
    pub from: u32,
    /// The word that holds the partner.
    pub partner: u32,
    pub to: u32,
}

/// The embeddings of a case that share one rate. The next event is drawn among these classes.
///
/// A case has one class, unless its rule has a unary rate.
#[derive(Clone, Copy, Debug)]
pub struct RateClass {
    pub case: CaseId,
    pub scope: Scope,
    /// Its activity follows the ceilings of its components' counts. With more than two components,
    /// or a unary rate, it follows the counts themselves.
    pub is_thinned: bool,
    pub draw: Draw,
}

impl RateClass {
    /// A class whose embeddings are all events, unless they clash.
    pub fn new(case: CaseId, scope: Scope, is_thinned: bool) -> Self {
        Self { case, scope, is_thinned, draw: if is_thinned { Draw::Ahead } else { Draw::Uniform } }
    }
}

/// How the embedding of an event is found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Draw {
    /// Its roots are drawn together with the wait, since the class is thinned.
    Ahead,
    /// Its roots are drawn when the event is due.
    Uniform,
    /// It is drawn in one of those ways, and must then pass the checks of its variant.
    Checked,
    /// The rate is that of the whole rule, so all its cases are drawn from until one passes. The
    /// class's own case has no parts.
    Total,
    /// All the rule's cases are drawn from, by the rates that local counts give their roots. The
    /// class's own case has no parts.
    Local,
}

/// Which of a case's embeddings are in a rate class.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scope {
    /// All embeddings of a rule that has one rate.
    Anywhere,
    /// In two complexes, at the binary rate.
    Between,
    /// In one complex and within the radius, at the unary rate.
    Near,
    /// In one complex but beyond the radius, at the binary rate.
    Far,
}

impl Scope {
    /// The scopes into which a rule's embeddings are divided.
    pub fn of_rule(rule: &Rule) -> &'static [Self] {
        match &rule.unary {
            None => &[Self::Anywhere],
            Some(unary) if unary.radius.is_none() => &[Self::Between, Self::Near],
            Some(_) => &[Self::Between, Self::Near, Self::Far],
        }
    }
}

/// The left side of each case of a rule, with its counter values.
pub fn left_sides(rule: &Rule) -> impl Iterator<Item = (Pattern, Vec<i32>)> {
    let range_of = |&port: &Port| rule.left.site(port).counter.unwrap_or(CounterRange::exactly(0));
    let ranges: Vec<CounterRange> = rule.counter_variables.iter().map(range_of).collect();
    let cases = ranges.iter().fold(1, |cases: u32, range| cases.saturating_mul(range.len()));
    (0..cases).map(move |mut digits| {
        let mut left = rule.left.clone();
        let mut values = Vec::with_capacity(ranges.len());
        for (&port, range) in rule.counter_variables.iter().zip(&ranges) {
            let value = range.min + (digits % range.len()) as i32;
            digits /= range.len();
            left.site_mut(port).counter = Some(CounterRange::exactly(value));
            values.push(value);
        }
        (left, values)
    })
}

/// The moves that reach every agent of a left side from the roots of its parts.
pub fn moves(left: &Pattern, parts: &[Part], layout: &Layout) -> Vec<Move> {
    let mut reached: Vec<u32> = parts.iter().map(|part| part.root).collect();
    let mut moves = Vec::new();
    let mut next = 0;
    while let Some(&from) = reached.get(next) {
        next += 1;
        for (site, other) in left.agents[from as usize].bonds() {
            let to = other.agent as u32;
            if !reached.contains(&to) {
                reached.push(to);
                let partner =
                    layout.site(left.site_type(Port { agent: from as usize, site })).partner;
                moves.push(Move { from, partner, to });
            }
        }
    }
    moves
}
