//! The reactions of an expansion under the numbers of one run.

use std::collections::BTreeMap;
use std::sync::Arc;

use bindery_base::choice::pick;
use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::Expr;
use bindery_base::interval::Interval;
use bindery_base::random::Random;
use bindery_base::rounding::Inexact;
use bindery_base::run::RunSettings;
use bindery_network::SpeciesId;
use bindery_network::jump::{
    self, Clock, Laws, MAX_MOLECULES, Moment, Rate, Scheme, Transition, ways,
};
use bindery_rules::{Formula, Initial, Model, Notation, RuleId, RuleMeasure, RulePlot, TokenId};

use super::expansion::{Class, ClassedNetwork};
use super::schedule::Entry;
use super::values::{Folded, Input, Values};
use crate::laws::{Operand, RateLaws, share};
use crate::translate::symmetry;

/// The formulas of a class of reactions.
struct ClassFormulas {
    rate: Folded,
    tokens: Vec<(TokenId, Folded)>,
}

/// All of a run that is not its amounts: rates, variables and the conditions of interventions.
pub struct Kinetics {
    pub model: Arc<Model>,
    pub network: Arc<ClassedNetwork>,
    pub values: Values,
    /// One for each intervention.
    pub entries: Vec<Entry>,
    /// One for each reaction of the expansion.
    pub transitions: Vec<Transition>,
    /// The place among the amounts of the firings of each rule that has them plotted.
    pub firings: BTreeMap<RuleId, usize>,
    formulas: Vec<ClassFormulas>,
    /// The number of classes that fire by themselves, and of amounts.
    kinetic_classes: usize,
    amounts: usize,
}

/// The rate of a class as the text gives it.
fn written_rate<'a>(model: &'a Model, class: &Class) -> &'a Formula {
    let rule = &model.rules[class.rule.at()];
    rule.unary.as_ref().filter(|_| class.is_unary).map_or(&rule.rate, |unary| &unary.rate)
}

impl Kinetics {
    /// The kinetics of a run that starts at `time`.
    pub fn new(
        model: Arc<Model>,
        network: Arc<ClassedNetwork>,
        settings: &RunSettings,
        rule_plots: &[RulePlot],
        time: f64,
    ) -> Result<Self, Diagnostic> {
        let mut values = Values::new(model.clone(), network.clone(), settings)?;
        let mut laws = RateLaws::new(&model, symmetry(settings)?);
        for reaction in &network.reactions {
            let reactants = reaction.reactants.iter().map(|&it| SpeciesId::new(it));
            laws.add_reaction(
                network.classes[reaction.class].rule,
                reactants,
                reaction.embeddings,
                true,
            );
        }
        let formulas = network.classes.iter().map(|class| {
            let rate = laws.rate(class.rule, written_rate(&model, class), &class.circumstances);
            // A transition multiplies its rate by all its reactants, the substrate too.
            let substrate = class.circumstances.substrate.map(|it| Expr::Leaf(Operand::Amount(it)));
            let rate = values.fold_rate(&substrate.into_iter().fold(rate, share), &class.counters);
            let fold = |formula| values.fold(formula, &class.counters);
            let tokens = model.rules[class.rule.at()].tokens.iter();
            let tokens = tokens.map(|(token, amount)| (*token, fold(amount))).collect();
            ClassFormulas { rate, tokens }
        });
        let formulas: Vec<_> = formulas.collect();
        let constants = model.constants(&settings.parameters);
        let entries =
            model.interventions.iter().map(|it| Entry::new(it, &values, &constants, time));
        let entries: Vec<_> = entries.collect();

        let mut amounts = network.species.len() + model.tokens.len();
        let mut next_amount = || {
            amounts += 1;
            amounts - 1
        };
        let tokens = formulas.iter().flat_map(|it| &it.tokens).map(|it| &it.1);
        let conditions = entries.iter().filter(|it| it.is_waiting()).map(|it| &it.condition);
        let followed = formulas.iter().map(|it| &it.rate).chain(tokens).chain(conditions);
        for input in followed.flat_map(|formula| &formula.inputs) {
            if let Input::Count(component) = *input {
                values.count_amounts[component].get_or_insert_with(&mut next_amount);
            }
        }
        let counted = rule_plots.iter().filter(|plot| plot.measure == RuleMeasure::Firings);
        let firings = counted.map(|plot| (plot.rule, next_amount())).collect();
        let mut kinetics = Self {
            kinetic_classes: network.classes_of(RuleId::new(model.kinetic_rules().len())).start,
            transitions: Vec::new(),
            model: model.clone(),
            network,
            values,
            entries,
            firings,
            formulas,
            amounts,
        };
        kinetics.list_transitions(&laws);
        Ok(kinetics)
    }

    fn list_transitions(&mut self, laws: &RateLaws<'_>) {
        let network = &self.network;
        // What one molecule of each species adds to the amounts.
        let mut shares: Vec<_> = (0..network.species.len()).map(|it| vec![(it, 1.0)]).collect();
        for (terms, amount) in network.components.iter().zip(&self.values.count_amounts) {
            for &(species, count) in terms {
                shares[species.at()].extend(amount.map(|amount| (amount, count)));
            }
        }
        for reaction in &network.reactions {
            let rule = network.classes[reaction.class].rule;
            let mut changes = BTreeMap::<usize, f64>::new();
            for (side, sign) in [(&reaction.reactants, -1.0), (&reaction.products, 1.0)] {
                let changed = side
                    .iter()
                    .filter(|&&it| !network.is_fixed[it] || reaction.class >= self.kinetic_classes);
                for &(amount, count) in changed.flat_map(|&species| &shares[species]) {
                    *changes.entry(amount).or_default() += sign * count;
                }
            }
            let mut is_computed = reaction.overflow.is_some();
            for (token, amount) in &self.formulas[reaction.class].tokens {
                let step = fixed_amount(amount);
                is_computed |= step.is_none();
                *changes.entry(self.values.token(*token)).or_default() += step.unwrap_or(0.0);
                if step.is_none_or(|step| step.fract() != 0.0) {
                    let largest = &mut self.values.token_steps[token.at()];
                    *largest = largest.max(step.map_or(f64::MIN_POSITIVE, f64::abs));
                }
            }
            changes.extend(self.firings.get(&rule).map(|&amount| (amount, 1.0)));
            self.transitions.push(Transition {
                factor: laws.factor(rule, reaction.embeddings),
                rate: Some(reaction.class),
                reactants: reaction.reactants.clone(),
                changes: changes.into_iter().filter(|it| it.1 != 0.0).collect(),
                is_computed,
            });
        }
    }

    /// The transitions that happen by themselves. With `follows_time`, a rate that reads the time
    /// changes between events too.
    pub fn scheme(&self, follows_time: bool) -> Scheme {
        let rate = |ClassFormulas { rate, .. }: &ClassFormulas| {
            let reads = rate.inputs.iter().filter_map(|&it| self.values.amount_of(it)).collect();
            let clock = if follows_time && rate.inputs.contains(&Input::Time) {
                Clock::Followed
            } else if rate.inputs.last() >= Some(&Input::Time) {
                Clock::Held
            } else {
                Clock::Unread
            };
            Rate { reads, clock }
        };
        let rates = self.formulas[..self.kinetic_classes].iter().map(rate).collect();
        let is_population = (0..self.amounts).map(|it| it < self.network.species.len()).collect();
        let transitions = &self.transitions[..self.network.reactions_before(self.kinetic_classes)];
        Scheme::new(is_population, transitions, rates)
    }

    /// Whether the time alone can give some rule an activity.
    pub fn may_rise(&mut self, at: Moment<'_>) -> bool {
        (0..self.kinetic_classes).any(|class| {
            self.class_weight(class, at.amounts) > 0.0
                && self.rate_range(class, at, f64::MAX).high > 0.0
        })
    }

    /// The amounts that the `%init` lines give, each multiplied by `scale`.
    pub fn initial_amounts(&mut self, scale: f64, time: f64) -> Result<Vec<f64>, Diagnostic> {
        let empty = vec![0.0; self.amounts];
        let (mut amounts, at) = (empty.clone(), Moment { amounts: &empty, time, events: 0.0 });
        for init in &self.model.inits {
            let amount = scale * self.values.value(&init.amount, at);
            match init.what {
                Initial::Token(token) => {
                    amounts[self.values.token(token)] += amount;
                    self.values.given.tokens[token.at()] =
                        Inexact::rounded(amounts[self.values.token(token)]);
                }
                Initial::Agents(_) if amount.is_nan() => {
                    return Err(Diagnostic::error(init.amount.span, "this amount is not a number")
                        .hint("look for 0 / 0"));
                }
                Initial::Agents(rule) => {
                    let copies = match self.model.notation {
                        Notation::Kappa => amount.max(0.0).ceil(),
                        Notation::Bngl => amount.max(0.0).round(),
                    };
                    for reaction in self.network.reactions_of(rule) {
                        self.fire(reaction, copies, &mut amounts, time)?;
                    }
                }
            }
        }
        Ok(amounts)
    }

    /// Makes the fixed changes of a reaction so many times.
    pub fn fire(
        &self,
        reaction: usize,
        times: f64,
        amounts: &mut [f64],
        time: f64,
    ) -> Result<(), Diagnostic> {
        for &(amount, change) in &self.transitions[reaction].changes {
            amounts[amount] += times * change;
            if amount < self.network.species.len() && amounts[amount] > MAX_MOLECULES {
                let what = "takes a species past the limit of 9e15 molecules";
                let failure = self.model.failure(self.rule_of(reaction), time, what);
                return Err(failure.hint("the method `ode` takes any finite amount"));
            }
        }
        Ok(())
    }

    pub fn rule_of(&self, reaction: usize) -> RuleId {
        self.network.classes[self.network.reactions[reaction].class].rule
    }

    /// The embeddings of a reaction, divided by the symmetries of its rule.
    pub fn weight(&self, reaction: usize, amounts: &[f64]) -> f64 {
        let transition = &self.transitions[reaction];
        transition.factor * ways(&transition.reactants, amounts)
    }

    fn class_weight(&self, class: usize, amounts: &[f64]) -> f64 {
        self.network.classes[class].reactions.clone().map(|it| self.weight(it, amounts)).sum()
    }

    /// The rate at which a rule fires.
    pub fn activity(&mut self, rule: RuleId, at: Moment<'_>) -> f64 {
        self.network.classes_of(rule).fold(0.0, |sum, class| {
            match self.class_weight(class, at.amounts) {
                0.0 => sum,
                weight => sum + weight * self.rate(class, at).max(0.0),
            }
        })
    }

    /// The rate that an effect has given to a class.
    fn given_rate(&self, class: usize) -> Option<f64> {
        let class = &self.network.classes[class];
        self.values.given.rates[class.rule.at()].filter(|_| !class.is_unary)
    }
}

/// The change of a token, if it is always the same.
fn fixed_amount(amount: &Folded) -> Option<f64> {
    amount.value.as_constant().filter(|amount| amount.is_finite())
}

impl Laws for Kinetics {
    fn rate(&mut self, index: usize, at: Moment<'_>) -> f64 {
        let (class, given) = (&self.network.classes[index], self.given_rate(index));
        let rate = given.unwrap_or_else(|| self.values.evaluate(&self.formulas[index].rate, at));
        if rate < 0.0 && given.is_none() {
            let formula = written_rate(&self.model, class);
            match self.values.inexact(formula, &class.counters, at).as_rate() {
                // The sign comes from the law, or from the size of a compartment.
                written if written > 0.0 && self.model.notation == Notation::Bngl => rate,
                written => written.min(0.0),
            }
        } else if rate.is_finite() || rate < 0.0 {
            rate
        } else if self.model.notation == Notation::Kappa
            && self.model.rules[class.rule.at()].left.agents.is_empty()
        {
            0.0
        } else {
            f64::INFINITY
        }
    }

    fn rate_range(&mut self, class: usize, at: Moment<'_>, time: f64) -> Interval {
        match self.given_rate(class) {
            Some(rate) => Interval::point(rate),
            None => self.values.range(&self.formulas[class].rate, at, Moment { time, ..at }),
        }
    }

    /// Each class of infinite rate that can apply is as likely as any other.
    fn instant_transition(
        &mut self,
        at: Moment<'_>,
        random: &mut Random,
    ) -> Result<usize, Diagnostic> {
        let mut instant = Vec::new();
        for class in 0..self.kinetic_classes {
            let rate = self.rate(class, at);
            if (0.0..f64::INFINITY).contains(&rate) || self.class_weight(class, at.amounts) == 0.0 {
                continue;
            }
            if rate < 0.0 {
                return Err(self.model.negative_rate(
                    self.network.classes[class].rule,
                    at.time,
                    rate,
                ));
            }
            if self.model.notation == Notation::Bngl {
                let rule = self.network.classes[class].rule;
                let failure = self.model.failure(
                    rule,
                    at.time,
                    "has a rate that is infinite or not a number",
                );
                return Err(failure.hint("look for a division by 0"));
            }
            instant.push(class);
        }
        let chosen = instant.get(random.below(instant.len() as u32) as usize).and_then(|&class| {
            let reactions = &self.network.classes[class].reactions;
            let weights = reactions.clone().map(|it| self.weight(it, at.amounts));
            Some(reactions.start + pick(weights, random)?)
        });
        chosen.ok_or_else(|| jump::overflow(at.time))
    }

    fn computed_changes(
        &mut self,
        index: usize,
        at: Moment<'_>,
    ) -> Result<Vec<(usize, f64)>, Diagnostic> {
        let reaction = &self.network.reactions[index];
        if let Some(site) = reaction.overflow {
            return Err(self.model.counter_overflow(self.rule_of(index), at.time, site));
        }
        let tokens = self.formulas[reaction.class].tokens.iter();
        let computed = tokens.filter(|(_, amount)| fixed_amount(amount).is_none());
        Ok(computed
            .map(|(it, amount)| (self.values.token(*it), self.values.evaluate(amount, at)))
            .collect())
    }

    fn may_act(&mut self, from: Moment<'_>, to: Moment<'_>) -> bool {
        let mut waiting = self.entries.iter().filter(|it| it.is_waiting() && !it.is_quiet(to));
        waiting.any(|it| self.values.range(&it.condition, from, to).truth() != Some(false))
    }
}
