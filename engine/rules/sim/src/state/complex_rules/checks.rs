//! Decides whether a drawn match is an event. The match is in [`State::agents`].

use std::ops::ControlFlow;

use bindery_rules::{Match, Port, SiteId};

use super::counts::passes;
use super::{MixtureGraph, places_of};
use crate::program::Program;
use crate::program::action::Action;
use crate::program::case::Case;
use crate::program::complex_rules::{BondEnd, Context, Groups, Variant};
use crate::state::{AgentId, State};

impl State {
    /// Whether the match is taken.
    pub(super) fn accepts(&mut self, program: &Program, case: &Case) -> bool {
        let chance = self.chance(case);
        (chance == 1.0 || (chance > 0.0 && self.random.uniform() < chance))
            && self.completes(program, case)
    }

    /// The probability that the match is taken, as far as the reactants decide it.
    pub(super) fn chance(&mut self, case: &Case) -> f64 {
        let Some(variant) = &case.variant else { return 1.0 };
        let are_joined = |&[first, second]: &[usize; 2]| {
            self.graph.complex_of(self.agents[first]) == self.graph.complex_of(self.agents[second])
        };
        if variant.plan.apart.iter().any(are_joined)
            || !variant.plan.together.iter().all(are_joined)
            || !(0..variant.reactants.len()).all(|reactant| self.admits(variant, reactant))
        {
            return 0.0;
        }
        let counted = variant.plan.reactants.iter().filter(|it| !it.once_among.is_empty());
        counted.fold(1.0, |chance, reactant| {
            let agent = self.agents[reactant.anchor()];
            chance / reactant.once_among.iter().map(|&it| self.roots_with(it, agent)).sum::<f64>()
        })
    }

    /// Whether the match of one reactant passes the checks that need no other.
    pub(super) fn admits(&mut self, variant: &Variant, reactant: usize) -> bool {
        let plan = &variant.plan.reactants[reactant];
        let (anchor, program) = (self.agents[plan.anchor()], &*self.program);
        let graph =
            MixtureGraph { graph: &self.graph, program, signatures: &self.model.signatures };
        let pinned = plan.pinned.iter().map(|&agent| self.agents[agent].at());
        let has_rival = variant.reactants[reactant].rivals.iter().any(|rival| {
            let found = &mut self.complex_state.found;
            let search = rival.search(&graph, Some(anchor.at()), pinned.clone(), found, |found| {
                let images = plan.pinned.iter().filter_map(|&agent| rival.agent(found, agent));
                if images.eq(pinned.clone()) {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                }
            });
            search.is_break()
        });
        !has_rival
            && passes(&plan.filter, |counter| self.contains(counter, anchor))
            && plan.context.iter().all(|context| self.contains(&context.counter, anchor))
    }

    /// Finds the agents that were not drawn, where they are needed, such that the products are right.
    /// Returns whether there are any.
    pub(super) fn completes(&mut self, program: &Program, case: &Case) -> bool {
        let Some(variant) = &case.variant else { return true };
        self.complex_state.contexts.clear();
        self.completes_from(program, (variant, &program.actions[case.action as usize]), 0)
    }

    fn completes_from(
        &mut self,
        program: &Program,
        case: (&Variant, &Action),
        first: usize,
    ) -> bool {
        let (variant, action) = case;
        let Some(reactant) = variant.plan.reactants.get(first) else {
            return self.has_valid_bonds(program, variant)
                && (!variant.plan.checks_splitting
                    || self.splits_as_written(program, variant, action))
                && (!variant.needs_outcome || self.has_valid_outcome(variant));
        };
        let reads_products = variant.plan.checks_splitting || variant.needs_outcome;
        let is_named = reads_products || reactant.deletes_more || self.graph.mixture.is_numbered();
        let Some(context) = reactant.context.as_ref().filter(|it| is_named || !it.is_separate)
        else {
            return self.completes_from(program, case, first + 1);
        };
        self.context_matches(variant, (first, context), reads_products).into_iter().any(|found| {
            for (&agent, &image) in context.matcher.agents().iter().zip(found.agents()) {
                self.agents[agent] = AgentId::new(image);
            }
            self.complex_state.contexts.resize(first, None);
            self.complex_state.contexts.push(Some(found));
            self.completes_from(program, case, first + 1)
        })
    }

    /// The matches of a whole reactant that put the centre where the drawn one does, or the first of
    /// them unless it `wants_all`.
    fn context_matches(
        &mut self,
        variant: &Variant,
        (reactant, context): (usize, &Context),
        wants_all: bool,
    ) -> Vec<Match> {
        let (program, own, matcher) = (&*self.program, &mut self.complex_state, &context.matcher);
        let anchor = self.agents[variant.plan.reactants[reactant].anchor()];
        let centre = variant.reactants[reactant].centre.iter();
        let centre = centre.map(|&it| Port { agent: self.agents[it.agent].at(), ..it });
        let root = (centre.len() > 0).then_some(anchor.at());
        let graph =
            MixtureGraph { graph: &self.graph, program, signatures: &self.model.signatures };
        let scope = own.reach.complex(&self.graph.mixture, &program.layout, anchor);
        let (mut matches, searched) = (Vec::new(), scope.len());
        _ = matcher.search(&graph, root, scope.iter().map(|it| it.at()), &mut own.found, |found| {
            matches.extend(matcher.centre(found).eq(centre.clone()).then(|| found.clone()));
            if wants_all || matches.is_empty() {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        });
        self.charge(searched + matches.len());
        matches
    }

    /// Whether each new bond joins compartments that touch.
    fn has_valid_bonds(&self, program: &Program, variant: &Variant) -> bool {
        let place = |end| match end {
            BondEnd::Created(place) => Some(place),
            BondEnd::Drawn(agent) => {
                Some(places_of(program, &self.graph.mixture, self.agents[agent])?[0])
            }
        };
        let mut places =
            variant.doubtful_bonds.iter().filter_map(|it| place(it[0]).zip(place(it[1])));
        places.all(|(first, second)| self.model.touch(first, second))
    }

    /// Whether the complexes that the rule would leave are its products. To find out, the bonds that
    /// it breaks are taken out of the tracked complexes and put back.
    fn splits_as_written(&mut self, program: &Program, variant: &Variant, action: &Action) -> bool {
        let plan = &*variant.plan;
        let bonds = self.bonds_lost(program, variant, action);
        // The labels of the complexes may change, and sortings know complexes by their labels.
        let anchors = || plan.reactants.iter().map(|reactant| reactant.anchor());
        anchors().for_each(|anchor| self.unsort_complex(program, self.agents[anchor]));
        bonds.iter().for_each(|&ends| self.graph.unlink(program, ends));
        let are_products = self.are_products(variant, action, &bonds);
        bonds.iter().rev().for_each(|&ends| self.graph.link(program, ends));
        anchors().for_each(|anchor| self.sort_complex(program, self.agents[anchor]));
        are_products
    }

    /// The agents that a rule deletes without deleting their complex.
    fn deleted_singly<'a>(&'a self, variant: &'a Variant) -> impl Iterator<Item = AgentId> + Clone {
        let whole = variant.plan.reactants.iter().filter(|reactant| reactant.is_deleted_whole);
        let deleted = variant.rule.deleted.iter();
        let singly =
            deleted.filter(move |agent| !whole.clone().any(|it| it.agents.contains(agent)));
        singly.map(|&agent| self.agents[agent])
    }

    /// The bonds that a rule breaks, by naming them or by deleting an agent at one end.
    fn bonds_lost(
        &self,
        program: &Program,
        variant: &Variant,
        action: &Action,
    ) -> Vec<[(AgentId, u32); 2]> {
        let named = action
            .broken
            .iter()
            .map(|bond| bond.map(|(agent, word)| (self.agents[agent as usize], word)));
        let mut bonds: Vec<_> = named.collect();
        for agent in self.deleted_singly(variant) {
            let kind = self.agent_type(agent);
            for &site in &program.layout.agents[kind.at()].binding_sites {
                let Some((partner, there)) = self.link(agent, site) else { continue };
                let word = |agent, site: SiteId| {
                    (
                        agent,
                        program.layout.agents[self.agent_type(agent).at()].sites[site.at()].partner,
                    )
                };
                let ends = [word(agent, site), word(partner, there)];
                if !bonds.contains(&[ends[1], ends[0]]) {
                    bonds.push(ends);
                }
            }
        }
        bonds
    }

    /// Whether the present complexes, joined by the bonds that the rule forms, are its products.
    fn are_products(
        &self,
        variant: &Variant,
        action: &Action,
        lost: &[[(AgentId, u32); 2]],
    ) -> bool {
        let Some(details) = &self.model.rules[variant.plan.rule.at()].complexes else {
            return true;
        };
        let complex_of = |agent: AgentId| self.graph.complex_of(agent);
        let kept = details.products.iter().flat_map(|product| &product.agents);
        let kept = kept.filter(|&&agent| !variant.rule.is_created(agent));
        let kept: Vec<_> = kept.map(|&agent| (agent, complex_of(self.agents[agent]))).collect();
        let holder = |complex| kept.iter().find(|it| it.1 == complex).map(|it| it.0);
        let mut groups = Groups::new(variant.rule.agent_count());
        kept.iter().for_each(|&(agent, complex)| {
            _ = groups.join([holder(complex).unwrap_or(agent), agent])
        });
        action
            .formed
            .iter()
            .for_each(|bond| _ = groups.join(bond.map(|(agent, _)| agent as usize)));
        let deleted = self.deleted_singly(variant);
        let is_fragment = |&(agent, _): &(AgentId, u32)| {
            holder(complex_of(agent)).is_none() && !deleted.clone().any(|it| it == agent)
        };
        groups.of_products(details).is_some()
            && (details.allows_fragments || !lost.iter().flatten().any(is_fragment))
    }
}
