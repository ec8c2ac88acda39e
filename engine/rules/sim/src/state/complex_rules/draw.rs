//! Draws the matches of rules about whole complexes, and finds out when none can be an event.

use std::ops::ControlFlow;

use bindery_base::choice::pick;
use bindery_base::diagnostic::Diagnostic;
use bindery_rules::RuleId;

use super::local::Share;
use crate::program::Program;
use crate::program::case::{Case, CaseId, Draw, RateClass, Scope};
use crate::state::embedding::Embeddings;
use crate::state::{AgentId, Input, State};

/// A rate class is not searched for an event before this many draws in a row have failed.
const MIN_FAILED_DRAWS: u64 = 16;

/// Embeddings of one case that are each drawn at the same rate.
struct Offer {
    case: CaseId,
    /// For a rule with a total rate, only the ratios of these mean anything.
    rate: f64,
    /// The roots of each part.
    roots: Vec<Vec<AgentId>>,
}

fn embeddings_of(program: &Program, case: CaseId) -> Embeddings<'_> {
    Embeddings {
        program,
        case: &program.cases[case.at()],
        scope: Scope::Anywhere,
        radius: f64::INFINITY,
    }
}

/// The cases that a rate class draws from.
fn cases_of(program: &Program, class: RateClass) -> impl Iterator<Item = CaseId> + Clone + use<> {
    let cases = match class.draw {
        Draw::Total | Draw::Local => {
            program.cases_of_rule[program.cases[class.case.at()].rule.at()].clone()
        }
        _ => class.case.at()..class.case.at() + 1,
    };
    cases.map(CaseId::new)
}

impl State {
    /// Puts a match that passes its checks into `agents`, or counts a null event. `roots` are those
    /// of a thinned class, if they are drawn.
    #[inline(never)]
    pub(in crate::state) fn try_checked_class(
        &mut self,
        program: &Program,
        index: u32,
        roots: Option<[AgentId; 2]>,
    ) -> Option<CaseId> {
        let class = program.classes[index as usize];
        // Wherever a rule with a total rate is rejected, it fires somewhere else instead.
        let has_no_event = loop {
            let drawn = self.draw_match(program, index, roots);
            if let Some(case) =
                drawn.filter(|case| self.accepts(program, &program.cases[case.at()]))
            {
                return Some(case);
            }
            self.failed_draws += 1;
            let has_no_event = self.has_no_event(program, index);
            if has_no_event || class.draw != Draw::Total {
                break has_no_event;
            }
        };
        self.values.clock.null_events += 1;
        self.stale.mark(self.readers.of(Input::NullEvents));
        if has_no_event {
            self.activities.set(index, 0.0);
            self.disabled.push(index);
        }
        None
    }

    /// Draws a match into `agents`, and returns its case unless it clashes.
    fn draw_match(
        &mut self,
        program: &Program,
        index: u32,
        roots: Option<[AgentId; 2]>,
    ) -> Option<CaseId> {
        let class = program.classes[index as usize];
        let (case, share) = match class.draw {
            Draw::Total => {
                let count = |case: CaseId| {
                    let parts = program.cases[case.at()].parts.iter();
                    parts.map(|part| self.graph.matches.count(part.component)).product()
                };
                let mut cases = cases_of(program, class);
                (cases.nth(pick(cases_of(program, class).map(count), &mut self.random)?)?, None)
            }
            Draw::Local => {
                let shares = &self.complex_state.shares[index as usize];
                let share = shares[pick(shares.iter().map(|it| it.activity), &mut self.random)?];
                (share.case, Some(share))
            }
            _ => {
                let embeddings =
                    Embeddings { scope: class.scope, ..embeddings_of(program, class.case) };
                let fits = match roots.filter(|_| class.is_thinned) {
                    Some(roots) => embeddings.at_roots(roots, &self.graph, &mut self.agents),
                    None => embeddings.draw(&mut self.graph, &mut self.random, &mut self.agents),
                };
                return fits.then_some(class.case);
            }
        };
        let embeddings = embeddings_of(program, case);
        embeddings.make_room(&mut self.agents);
        for (index, part) in embeddings.case.parts.iter().enumerate() {
            let sorted = share.and_then(|share| self.draw_sorted(program, share, index));
            let roots = self.graph.matches.roots(part.component);
            self.agents[part.root as usize] =
                sorted.unwrap_or_else(|| roots[self.random.below(roots.len() as u32) as usize]);
        }
        embeddings.follow_bonds(&self.graph, &mut self.agents).then_some(case)
    }

    /// All that a rate class draws from.
    fn offers(&self, program: &Program, index: u32) -> Vec<Offer> {
        let class = program.classes[index as usize];
        let offer = |case: CaseId, rate: f64, share: Option<Share>| {
            let roots = program.cases[case.at()].parts.iter().enumerate().map(|part| {
                let sorted = share.and_then(|share| self.sorted_roots(program, share, part));
                sorted.unwrap_or_else(|| self.graph.matches.roots(part.1.component).to_vec())
            });
            Offer { case, rate, roots: roots.collect() }
        };
        if class.draw == Draw::Local {
            let shares = self.complex_state.shares[index as usize].iter();
            return shares.map(|&share| offer(share.case, share.rate, Some(share))).collect();
        }
        let rate = self.activities.rates[index as usize];
        cases_of(program, class).map(|case| offer(case, rate, None)).collect()
    }

    /// Whether no draw in a rate class can succeed, asked after one has failed. The answer is `false`
    /// until the failed draws in a row have cost about as much as finding out does.
    fn has_no_event(&mut self, program: &Program, index: u32) -> bool {
        let (events, due) = self.complex_state.next_search;
        if self.failed_draws < if events == self.events() { due } else { 0 }.max(MIN_FAILED_DRAWS) {
            return false;
        }
        let cases = cases_of(program, program.classes[index as usize]);
        let parts = cases.flat_map(|case| &program.cases[case.at()].parts);
        if (self.failed_draws as f64) < parts.map(|it| self.graph.matches.count(it.component)).sum()
        {
            return false;
        }
        let mut budget = self.failed_draws;
        let has_none = self.offers(program, index).into_iter().all(|offer| {
            let search = self.for_each_match(program, offer, |_, chance| {
                budget -= 1;
                if chance > 0.0 || budget == 0 {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                }
            });
            search.is_continue()
        });
        if !has_none {
            self.complex_state.next_search = (self.events(), 2 * self.failed_draws);
        }
        has_none
    }

    /// Puts each match of an offer into `agents`, and visits it with the probability that it is
    /// taken. It skips many whose probability is 0.
    fn for_each_match(
        &mut self,
        program: &Program,
        mut offer: Offer,
        mut visit: impl FnMut(&mut Self, f64) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let embeddings = embeddings_of(program, offer.case);
        let case = embeddings.case;
        embeddings.make_room(&mut self.agents);
        self.drop_rejected_roots(case, &mut offer.roots);
        let sizes = offer.roots.iter().map(|roots| roots.len() as u64);
        (0..sizes.fold(1, u64::saturating_mul)).try_for_each(|mut digits| {
            for (part, roots) in case.parts.iter().zip(&offer.roots) {
                self.agents[part.root as usize] = roots[(digits % roots.len() as u64) as usize];
                digits /= roots.len() as u64;
            }
            let chance = if embeddings.follow_bonds(&self.graph, &mut self.agents) {
                self.chance(case)
            } else {
                0.0
            };
            let chance = if chance > 0.0 && self.completes(program, case) { chance } else { 0.0 };
            visit(self, chance)
        })
    }

    /// Drops the roots that fail a check of their own reactant, and all of them if two reactants have
    /// only one complex between them.
    fn drop_rejected_roots(&mut self, case: &Case, roots: &mut [Vec<AgentId>]) {
        let Some(variant) = &case.variant else { return };
        let part_of =
            |agent: usize| case.parts.iter().position(|it| it.members.contains(&(agent as u32)));
        for (index, reactant) in variant.plan.reactants.iter().enumerate() {
            let Some(part) = part_of(reactant.anchor()).filter(|_| reactant.drawn.len() == 1)
            else {
                continue;
            };
            let members = &case.parts[part].members;
            roots[part].retain(|&root| {
                self.agents[case.parts[part].root as usize] = root;
                for step in case.moves.iter().filter(|step| members.contains(&step.to)) {
                    self.agents[step.to as usize] =
                        self.graph.mixture.partner(self.agents[step.from as usize], step.partner);
                }
                self.admits(variant, index)
            });
        }
        for pair in &variant.plan.apart {
            let both =
                pair.iter().filter_map(|&agent| part_of(agent)).flat_map(|part| &roots[part]);
            let mut complexes = both.map(|&root| self.graph.complex_of(root));
            if complexes.next().is_some_and(|first| complexes.all(|other| other == first)) {
                return roots.iter_mut().for_each(Vec::clear);
            }
        }
    }

    /// Every event that can happen next, with its rule, its rate and the state that it leaves. The
    /// rates must not read the time. This copies the state for each, so it is for small mixtures.
    pub fn next_events(&self) -> Result<Vec<(RuleId, f64, Self)>, Diagnostic> {
        let (program, mut state, mut events) = (&*self.program, self.clone(), Vec::new());
        for (class, index) in
            program.classes.iter().zip(0..).filter(|it| self.activities.is_active(it.1 as usize))
        {
            let first = events.len();
            for offer in self.offers(program, index) {
                let (case, rate) = (offer.case, offer.rate);
                _ = state.for_each_match(program, offer, |state, chance| {
                    events.extend((chance > 0.0).then(|| (case, rate * chance, state.clone())));
                    ControlFlow::Continue(())
                });
            }
            if class.draw == Draw::Total {
                let sum: f64 = events[first..].iter().map(|event| event.1).sum();
                let scale = self.activities.rates[index as usize] / sum;
                events[first..].iter_mut().for_each(|event| event.1 *= scale);
            }
        }
        let finish = |(case, rate, mut state): (CaseId, f64, Self)| {
            state.apply(program, case)?;
            state.values.clock.events += 1;
            state.refresh()?;
            Ok((program.cases[case.at()].rule, rate, state))
        };
        events.into_iter().map(finish).collect()
    }
}
