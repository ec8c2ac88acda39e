//! Chooses where a rule applies.

use bindery_base::choice::pick;
use bindery_base::random::Random;

use super::complexes::ComplexId;
use super::graph::Graph;
use super::mixture::AgentId;
use super::prefetch;
use crate::program::Program;
use crate::program::case::{Case, PairId, Scope};
use crate::program::component::ComponentId;

/// One of the items, drawn in proportion to its weight. There is none if all weights are 0.
pub fn choose_by_weight<'a, T>(
    items: &'a [T],
    weight: impl Fn(&T) -> f64,
    random: &mut Random,
) -> Option<&'a T> {
    pick(items.iter().map(&weight), random).map(|index| &items[index])
}

/// The embeddings of one rate class.
#[derive(Clone, Copy)]
pub struct Embeddings<'a> {
    pub program: &'a Program,
    pub case: &'a Case,
    pub scope: Scope,
    /// Infinite for a rule that has none.
    pub radius: f64,
}

/// Draws a place below the ceiling of each component of a thinned rate class, and gives the roots
/// there if each place has one.
#[inline(always)]
pub fn draw_thinned(case: &Case, graph: &mut Graph, random: &mut Random) -> Option<[AgentId; 2]> {
    let mut roots = [AgentId::NONE; 2];
    let mut taken = (ComponentId::EMPTY, 0);
    for (part, root) in case.parts.iter().zip(&mut roots) {
        let set = &mut graph.matches.sets[part.component.at()];
        let is_repeat = part.component == taken.0;
        let place = set.draw(set.ceiling - u32::from(is_repeat), random);
        let set = &graph.matches.sets[part.component.at()];
        if prefetch::IS_AVAILABLE {
            set.prefetch(&graph.mixture, part);
        } else if let Some(later) = set.last_known_place() {
            graph.read_ahead.note(part, later, &graph.matches.sets, &graph.mixture);
        }
        *root = *set.roots.get((place + u32::from(is_repeat && place >= taken.1)) as usize)?;
        taken = (part.component, place);
    }
    Some(roots)
}

impl Embeddings<'_> {
    /// Fills `agents` from the roots of a thinned rate class. Returns false if they clash.
    #[inline(always)]
    pub fn at_roots(self, roots: [AgentId; 2], graph: &Graph, agents: &mut Vec<AgentId>) -> bool {
        self.make_room(agents);
        for (part, root) in self.case.parts.iter().zip(roots) {
            agents[part.root as usize] = root;
        }
        self.follow_bonds(graph, agents)
    }

    /// Makes `agents` as long as the left side, or longer.
    #[inline(always)]
    pub fn make_room(self, agents: &mut Vec<AgentId>) {
        let needed = self.case.agent_count as usize;
        if agents.len() < needed {
            agents.resize(needed, AgentId::NONE);
        }
    }

    /// Draws one of the rate class's [`super::activities::embeddings`], of which there must be
    /// some, into `agents`. Tells whether the rule can apply there; if not, the event is a null
    /// event.
    #[inline(never)]
    pub fn draw(self, graph: &mut Graph, random: &mut Random, agents: &mut Vec<AgentId>) -> bool {
        self.make_room(agents);
        match self.case.pair {
            None => self.draw_roots(graph, random, agents),
            Some(_) if self.scope == Scope::Between => self.draw_apart(graph, random, agents),
            Some(pair) => self.draw_together(pair, graph, random, agents),
        }
        self.complete(graph, agents)
    }

    #[inline(always)]
    fn draw_roots(self, graph: &Graph, random: &mut Random, agents: &mut [AgentId]) {
        match &self.case.parts[..] {
            [first, second] if first.component == second.component => {
                let roots = graph.matches.roots(first.component);
                let one = random.below(roots.len() as u32);
                let other = random.below(roots.len() as u32 - 1);
                agents[first.root as usize] = roots[one as usize];
                agents[second.root as usize] = roots[(other + u32::from(other >= one)) as usize];
            }
            parts => {
                for part in parts {
                    let roots = graph.matches.roots(part.component);
                    agents[part.root as usize] = roots[random.below(roots.len() as u32) as usize];
                }
            }
        }
    }

    fn roots(self) -> [usize; 2] {
        [0, 1].map(|part| self.case.parts[part].root as usize)
    }

    /// Draws roots until they are in two complexes. The activity is exact, so a miss costs neither
    /// time nor a null event. If one giant complex makes the misses cost as much as going through
    /// all complexes would, that is done instead.
    fn draw_apart(self, graph: &mut Graph, random: &mut Random, agents: &mut [AgentId]) {
        let [first, second] = self.roots();
        let max_draws = graph.complexes.as_ref().map_or(0, |complexes| complexes.all().len());
        let hit = (0..max_draws).position(|_| {
            self.draw_roots(graph, random, agents);
            graph.complex_of(agents[first]) != graph.complex_of(agents[second])
        });
        let Graph { mixture, matches, complexes: Some(complexes), .. } = graph else { return };
        complexes.effort += hit.unwrap_or(2 * max_draws) as u64;
        if hit.is_some() {
            return;
        }
        let [one, other] = [0, 1].map(|part| self.case.parts[part].component);
        let roots = |component, complex| f64::from(complexes.pairs.roots(component, complex));
        let pairs_from = |&complex: &ComplexId| {
            roots(one, complex) * (matches.count(other) - roots(other, complex))
        };
        let Some(&here) = choose_by_weight(complexes.all(), pairs_from, random) else { return };
        let pairs_to =
            |&complex: &ComplexId| if complex == here { 0.0 } else { roots(other, complex) };
        let Some(&there) = choose_by_weight(complexes.all(), pairs_to, random) else { return };
        agents[first] = complexes.choose_root(self.program, mixture, matches, (one, here), random);
        agents[second] =
            complexes.choose_root(self.program, mixture, matches, (other, there), random);
    }

    /// Draws two roots in one complex.
    fn draw_together(
        self,
        pair: PairId,
        graph: &mut Graph,
        random: &mut Random,
        agents: &mut [AgentId],
    ) {
        self.keep_groups(pair, graph);
        let Graph { mixture, matches, complexes: Some(complexes), .. } = graph else { return };
        let Some(complex) = complexes.pairs.choose(self.program, pair, random) else { return };
        let [first, second] = self.roots();
        let parts = &self.case.parts;
        let mut choose = |part: usize| {
            complexes.choose_root(
                self.program,
                mixture,
                matches,
                (parts[part].component, complex),
                random,
            )
        };
        agents[first] = choose(0);
        agents[second] = choose(1);
        while agents[second] == agents[first] && parts[0].component == parts[1].component {
            agents[second] = choose(1);
        }
    }

    fn keep_groups(self, pair: PairId, graph: &mut Graph) {
        if let Graph { mixture, matches, complexes: Some(complexes), .. } = graph
            && !complexes.pairs.has_groups(pair)
        {
            let roots = matches.roots(self.case.parts[0].component).iter();
            let holders: Vec<_> = roots.map(|&root| complexes.of(mixture, root)).collect();
            complexes.pairs.keep_groups(self.program, pair, holders.into_iter());
        }
    }

    /// Finds the other agents from the roots, and returns whether all are distinct.
    #[inline(always)]
    pub fn follow_bonds(self, graph: &Graph, agents: &mut [AgentId]) -> bool {
        for step in &self.case.moves {
            agents[step.to as usize] =
                graph.mixture.partner(agents[step.from as usize], step.partner);
        }
        let may_clash = &self.program.actions[self.case.action as usize].may_clash;
        may_clash.iter().all(|&[one, other]| agents[one as usize] != agents[other as usize])
    }

    /// Like [`Self::follow_bonds`], but also checks that the components are within or beyond the
    /// radius, as the scope requires.
    fn complete(self, graph: &mut Graph, agents: &mut [AgentId]) -> bool {
        self.follow_bonds(graph, agents)
            && (matches!(self.scope, Scope::Anywhere | Scope::Between)
                || self.is_near(graph, agents) == (self.scope == Scope::Near))
    }

    fn is_near(self, graph: &mut Graph, agents: &[AgentId]) -> bool {
        let Graph { mixture, complexes: Some(complexes), .. } = graph else { return false };
        let groups = [0, 1].map(|part| &self.case.parts[part].members[..]);
        self.radius == f64::INFINITY
            || complexes.are_near(self.program, mixture, groups, agents, self.radius)
    }

    /// Whether any draw could succeed. It tries every embedding, so it is for a rate class that has
    /// failed about as many times as it has embeddings.
    pub fn has_any(self, graph: &mut Graph) -> bool {
        let parts = &self.case.parts;
        match self.case.pair {
            None => {
                let choices: Vec<_> =
                    parts.iter().map(|part| graph.matches.roots(part.component).to_vec()).collect();
                self.has_any_among(graph, &choices)
            }
            Some(_) if self.scope == Scope::Between => true,
            Some(pair) => {
                self.keep_groups(pair, graph);
                let complexes: Vec<_> =
                    graph.complexes.iter().flat_map(|all| all.pairs.complexes(pair)).collect();
                complexes.into_iter().any(|complex| {
                    let Graph { mixture, complexes: Some(all), .. } = graph else {
                        return false;
                    };
                    let choices = [0, 1].map(|part| {
                        all.roots_in(self.program, mixture, parts[part].component, complex).to_vec()
                    });
                    self.has_any_among(graph, &choices)
                })
            }
        }
    }

    fn has_any_among(self, graph: &mut Graph, choices: &[Vec<AgentId>]) -> bool {
        let mut agents = vec![AgentId::NONE; self.case.agent_count as usize];
        let combinations = choices
            .iter()
            .fold(1, |product: u64, roots| product.saturating_mul(roots.len() as u64));
        (0..combinations).any(|mut digits| {
            for (part, roots) in self.case.parts.iter().zip(choices) {
                agents[part.root as usize] = roots[(digits % roots.len() as u64) as usize];
                digits /= roots.len() as u64;
            }
            self.complete(graph, &mut agents)
        })
    }
}
