//! `$ADD`, `$DEL` and `$APPLY`: each application picks one of a rule's embeddings, all equally likely.
//!
//! A rule that acts on one molecule at a time is applied to many at once, and still exactly. Give
//! every embedding an exponential clock: the applications are then the clocks in the order in which
//! they ring, and those that ring within a span of time are a binomial number for each species.

use bindery_base::choice::pick;
use bindery_base::diagnostic::Diagnostic;
use bindery_base::driver::Work;
use bindery_base::run::Output;
use bindery_network::jump::{Laws, Moment, binomial};
use bindery_rules::RuleId;
use bindery_rules::limits::MAX_AGENTS;

use super::run::Simulation;

/// With this many applications left, clocks that are expected to ring for half of them do not ring
/// for more than all.
const MIN_BULK: f64 = 1000.0;

/// A rule that is being applied a number of times.
pub struct Application {
    rule: RuleId,
    times: f64,
    done: f64,
}

impl Application {
    /// The number of times is rounded up.
    pub fn new(rule: RuleId, times: f64) -> Self {
        Self { rule, times: times.max(0.0).ceil(), done: 0.0 }
    }
}

impl Simulation {
    /// Goes on with an application, and returns whether it is over.
    pub fn apply(
        &mut self,
        application: &mut Application,
        amounts: &mut [f64],
        work: &mut Work,
        output: &mut Output,
    ) -> Result<bool, Diagnostic> {
        let Application { rule, times, ref mut done } = *application;
        let reactions = self.kinetics.network.reactions_of(rule);
        let transitions = &self.kinetics.transitions[reactions.clone()];
        let is_plain =
            |count| transitions.iter().all(|it| it.reactants.len() == count && !it.is_computed);
        let (only_adds, is_unary) = (transitions.len() == 1 && is_plain(0), is_plain(1));
        if only_adds {
            return self.kinetics.fire(reactions.start, times, amounts, self.time).map(|()| true);
        }
        // A product that the rule applies to again would need a clock of its own.
        let mut is_reactant = vec![false; amounts.len()];
        transitions.iter().flat_map(|it| &it.reactants).for_each(|&it| is_reactant[it] = true);
        let mut products =
            self.kinetics.network.reactions[reactions.clone()].iter().flat_map(|it| &it.products);
        let has_bulk = is_unary && (times.is_infinite() || products.all(|&it| !is_reactant[it]));
        while *done < times {
            if times > MAX_AGENTS as f64 {
                let hint = "give it a number of times, or a rule that uses up its matches";
                self.count_instant_event(rule, hint)?;
            }
            let weights = reactions.clone().map(|it| self.kinetics.weight(it, amounts));
            let Some(chosen) = pick(weights, &mut self.random).map(|it| reactions.start + it)
            else {
                if times.is_finite() && !self.exhausted.contains(&rule) {
                    self.exhausted.push(rule);
                    output
                        .warnings
                        .push(self.kinetics.model.out_of_matches(rule, self.time, times, *done));
                }
                break;
            };
            if has_bulk && times - *done >= MIN_BULK {
                *done += self.apply_in_bulk(rule, times - *done, amounts)?;
            } else {
                let at = Moment { amounts, time: self.time, events: self.chain.events() as f64 };
                for (amount, change) in self.kinetics.computed_changes(chosen, at)? {
                    amounts[amount] += change;
                }
                self.kinetics.fire(chosen, 1.0, amounts, self.time)?;
                *done += 1.0;
            }
            work.spend(1 + reactions.len() as u64 / 2);
            if work.is_spent() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Applies a rule to the molecules whose clocks ring in a span of time, and gives their number.
    /// That is at most `left`.
    fn apply_in_bulk(
        &mut self,
        rule: RuleId,
        left: f64,
        amounts: &mut [f64],
    ) -> Result<f64, Diagnostic> {
        let kinetics = &self.kinetics;
        let species = |reaction: usize| kinetics.transitions[reaction].reactants[0];
        let factor = |reaction: &usize| kinetics.transitions[*reaction].factor;
        let mut reactions: Vec<usize> = kinetics.network.reactions_of(rule).collect();
        reactions.sort_by_key(|&it| species(it));
        let span =
            left / 2.0 / reactions.iter().map(|&it| kinetics.weight(it, amounts)).sum::<f64>();
        let mut counts = Vec::new();
        for group in reactions.chunk_by(|&left, &right| species(left) == species(right)) {
            let mut rate: f64 = group.iter().map(factor).sum();
            let chance = -libm::expm1(-rate * span);
            let mut rung = binomial(amounts[species(group[0])], chance, &mut self.random);
            for reaction in group {
                let count = binomial(rung, factor(reaction) / rate, &mut self.random);
                (rung, rate) = (rung - count, rate - factor(reaction));
                counts.push((*reaction, count));
            }
        }
        let total: f64 = counts.iter().map(|it| it.1).sum();
        if total > left {
            return Ok(0.0);
        }
        counts
            .into_iter()
            .try_for_each(|(it, count)| kinetics.fire(it, count, amounts, self.time))?;
        Ok(total)
    }
}
