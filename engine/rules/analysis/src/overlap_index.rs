//! Finds the agents of many patterns that may overlap one agent of another, without comparing it
//! with each of them.
//!
//! A pattern answers questions about one of its agents, such as "is site x free?" and "what is the
//! state of site y of its partner on x?". Two agents cannot overlap if they give different answers to
//! one question. The index keeps the agents that give each answer as a set of bits, so it rules out
//! 64 of them in a step.

use bindery_rules::{AgentType, Link, Pattern, PatternSite, SiteId, SiteType};
use rustc_hash::FxHashMap;

use crate::reach::attribute::partner_type;

/// Questions are asked about an agent and its nearest neighbours, this many in all.
const MAX_QUESTIONED_AGENTS: usize = 8;

/// A set of numbers, as those of its 64-bit words that are not 0, in order and with their indices.
#[derive(Clone, Default)]
pub struct BitSet(Vec<(usize, u64)>);

impl BitSet {
    /// Adds a number that is not less than any in the set.
    pub fn push(&mut self, number: usize) {
        let (index, bit) = (number / 64, 1 << (number % 64));
        match self.0.last_mut() {
            Some((last, word)) if *last == index => *word |= bit,
            _ => self.0.push((index, bit)),
        }
    }

    /// The numbers, in order.
    pub fn iter(&self) -> impl Iterator<Item = usize> {
        self.0.iter().flat_map(|&(index, word)| {
            let words =
                std::iter::successors(Some(word), |it| Some(it & (it - 1)).filter(|&it| it != 0));
            words.map(move |word| 64 * index + word.trailing_zeros() as usize)
        })
    }

    /// How many numbers there are.
    pub fn count(&self) -> usize {
        self.0.iter().map(|(_, word)| word.count_ones() as usize).sum()
    }

    /// The word at an index. `cursor` is a place at or before it, and is moved up to it.
    fn word(&self, index: usize, cursor: &mut usize) -> u64 {
        if self.0.get(*cursor).is_some_and(|it| it.0 < index) {
            *cursor += self.0[*cursor..].partition_point(|it| it.0 < index);
        }
        let found = self.0.get(*cursor).filter(|it| it.0 == index);
        *cursor += usize::from(found.is_some());
        found.map_or(0, |it| it.1)
    }
}

/// The way from an agent to itself or a neighbour, as a number in [`OverlapIndex::paths`].
type Path = usize;

/// The last step of a path.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Step {
    Start(AgentType),
    /// From a site at the end of a shorter path, over a bond to this kind of site.
    Bond(Path, SiteId, SiteType),
}

/// What can be asked about a site.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Topic {
    Value,
    Freedom,
    Partner,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Answer {
    Value(i64),
    IsFree(bool),
    Partner(SiteType),
}

/// The agents that answer one question.
#[derive(Default)]
struct Respondents {
    all: BitSet,
    by_answer: FxHashMap<Answer, BitSet>,
}

/// Numbered agents of patterns, by their answers.
#[derive(Default)]
pub struct OverlapIndex {
    paths: FxHashMap<Step, Path>,
    questions: FxHashMap<(Path, SiteId, Topic), Respondents>,
}

impl OverlapIndex {
    /// Adds an agent of a pattern. The agents of each kind must come in the order of their numbers.
    pub fn add(&mut self, number: usize, pattern: &Pattern, agent: usize) {
        let path_of = |step| {
            let next = self.paths.len();
            Some(*self.paths.entry(step).or_insert(next))
        };
        for (agent, path) in neighbourhood(pattern, agent, path_of) {
            for (site, topic, answer) in answers(pattern, agent) {
                let respondents = self.questions.entry((path, site, topic)).or_default();
                respondents.all.push(number);
                respondents.by_answer.entry(answer).or_default().push(number);
            }
        }
    }

    /// Removes the candidates that contradict an agent of a pattern. They must all be of its kind.
    /// Some that are left may not overlap it either. Returns the number of words looked at.
    pub fn sift(&self, candidates: &mut BitSet, pattern: &Pattern, agent: usize) -> usize {
        let (nobody, mut work) = (BitSet::default(), 0);
        for (agent, path) in neighbourhood(pattern, agent, |step| self.paths.get(&step).copied()) {
            for (site, topic, answer) in answers(pattern, agent) {
                let Some(respondents) = self.questions.get(&(path, site, topic)) else { continue };
                let agreeing = respondents.by_answer.get(&answer).unwrap_or(&nobody);
                let (mut in_all, mut in_agreeing) = (0, 0);
                work += candidates.0.len();
                candidates.0.retain_mut(|(index, word)| {
                    *word &= !respondents.all.word(*index, &mut in_all)
                        | agreeing.word(*index, &mut in_agreeing);
                    *word != 0
                });
            }
        }
        work
    }
}

/// An agent and its nearest neighbours, each with a shortest path to it that `path_of` knows.
fn neighbourhood(
    pattern: &Pattern,
    start: usize,
    mut path_of: impl FnMut(Step) -> Option<Path>,
) -> Vec<(usize, Path)> {
    let first = path_of(Step::Start(pattern.agents[start].kind));
    let mut found = Vec::from_iter(first.map(|path| (start, path)));
    let mut next = 0;
    while let Some(&(agent, path)) = found.get(next) {
        next += 1;
        for (site, other) in pattern.agents[agent].bonds() {
            if found.len() < MAX_QUESTIONED_AGENTS && found.iter().all(|it| it.0 != other.agent) {
                let longer = path_of(Step::Bond(path, site, pattern.site_type(other)));
                found.extend(longer.map(|path| (other.agent, path)));
            }
        }
    }
    found
}

/// What a pattern says about the sites of one agent.
fn answers(pattern: &Pattern, agent: usize) -> impl Iterator<Item = (SiteId, Topic, Answer)> {
    pattern.agents[agent].sites.iter().flat_map(|&PatternSite { site, state, link, counter }| {
        let count = counter.filter(|range| range.min == range.max).map(|range| range.min.into());
        let value = state.map(|state| state.0.into()).or(count);
        let answers = [
            value.map(|value| (site, Topic::Value, Answer::Value(value))),
            (link != Link::Any).then_some((
                site,
                Topic::Freedom,
                Answer::IsFree(link == Link::Free),
            )),
            partner_type(pattern, link).map(|it| (site, Topic::Partner, Answer::Partner(it))),
        ];
        answers.into_iter().flatten()
    })
}
