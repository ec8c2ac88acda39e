//! Chooses where a rule applies.

use bindery_base::random::Random;

use super::complexes::complex_of;
use super::graph::Graph;
use super::mixture::AgentId;
use crate::program::Program;
use crate::program::case::{Case, PairId, Scope};

/// The embeddings of one channel.
#[derive(Clone, Copy)]
pub struct Target<'a> {
    pub program: &'a Program,
    pub case: &'a Case,
    pub scope: Scope,
    /// Infinite for a rule that has none.
    pub radius: f64,
}

impl Target<'_> {
    /// Draws one of the channel's [`super::activities::embeddings`], of which there must be some,
    /// into `agents`. Tells whether the rule can apply there; if not, the event is a null event.
    #[inline]
    pub fn draw(self, graph: &mut Graph, random: &mut Random, agents: &mut Vec<AgentId>) -> bool {
        agents.clear();
        agents.resize(self.case.parts.len() + self.case.moves.len(), AgentId::NONE);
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

    /// The activity is exact, so a miss costs neither time nor a null event.
    fn draw_apart(self, graph: &mut Graph, random: &mut Random, agents: &mut [AgentId]) {
        let [first, second] = self.roots();
        let mut tries = 0;
        while tries == 0
            || complex_of(&graph.mixture, agents[first])
                == complex_of(&graph.mixture, agents[second])
        {
            self.draw_roots(graph, random, agents);
            tries += 1;
        }
        graph.complexes.iter_mut().for_each(|complexes| complexes.effort += tries);
    }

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
        if let Graph { mixture, matches, complexes: Some(complexes), .. } = graph {
            let roots = matches.roots(self.case.parts[0].component).iter();
            complexes.pairs.keep_groups(
                self.program,
                pair,
                roots.map(|&root| complex_of(mixture, root)),
            );
        }
    }

    /// Finds the other agents from the roots, and tells whether the rule can apply to them.
    #[inline(always)]
    fn complete(self, graph: &mut Graph, agents: &mut [AgentId]) -> bool {
        for step in &self.case.moves {
            agents[step.to as usize] =
                graph.mixture.partner(agents[step.from as usize], step.partner);
        }
        let rivals = &self.program.actions[self.case.rule.at()].rivals;
        let clashes =
            rivals.iter().any(|&[one, other]| agents[one as usize] == agents[other as usize]);
        !clashes
            && (matches!(self.scope, Scope::Anywhere | Scope::Between)
                || self.is_near(graph, agents) == (self.scope == Scope::Near))
    }

    fn is_near(self, graph: &mut Graph, agents: &[AgentId]) -> bool {
        let Graph { mixture, complexes: Some(complexes), .. } = graph else { return false };
        let groups = [0, 1].map(|part| &self.case.parts[part].members[..]);
        self.radius == f64::INFINITY
            || complexes.are_near(self.program, mixture, groups, agents, self.radius)
    }

    /// Whether any draw could succeed. It tries every embedding, so it is for a channel that has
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
                    let Graph { mixture, matches, complexes: Some(all), .. } = graph else {
                        return false;
                    };
                    let choices = [0, 1].map(|part| {
                        all.roots_in(self.program, mixture, matches, parts[part].component, complex)
                            .to_vec()
                    });
                    self.has_any_among(graph, &choices)
                })
            }
        }
    }

    fn has_any_among(self, graph: &mut Graph, choices: &[Vec<AgentId>]) -> bool {
        let mut agents = vec![AgentId::NONE; self.case.parts.len() + self.case.moves.len()];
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
