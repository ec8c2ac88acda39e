//! Expands a reaction: first over the choices of its species, then over its site variables.

use std::collections::BTreeMap;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::Expr;
use bindery_base::folding;
use bindery_base::source::Span;
use bindery_network::Law;
use bindery_network::formula::{self, Formula, Term};

use super::collect::{Folded, Plot};
use super::combinations::Combinations;
use super::value::{Pattern, Quantity, RateValue};
use super::{Expander, Outcome};
use crate::limits::MAX_REACTIONS;
use crate::syntax::tree::{
    Arrow, BindingId, Condition, Direction, Rate, Reaction, Terms, Variable,
};

const MAX_VARIABLES: usize = 20;

/// The alternatives that the names of one reaction stand for in one of its instances.
#[derive(Default)]
pub struct Picks {
    is_pairing: bool,
    /// No further name is chosen for. Under `->` this holds while the rate is evaluated.
    is_fixed: bool,
    combinations: Combinations,
    /// By name and occurrence.
    picked: BTreeMap<(BindingId, usize), usize>,
    /// How often each name has occurred on this side.
    occurrences: BTreeMap<BindingId, usize>,
}

impl Picks {
    /// Which of its alternatives a name stands for here. Nothing means all of them.
    pub fn pick(&mut self, binding: BindingId, options: usize) -> Option<usize> {
        let occurrence = self.occurrences.entry(binding).or_default();
        let key = (binding, *occurrence);
        *occurrence += usize::from(self.is_pairing);
        if self.is_fixed {
            return self.picked.get(&key).copied();
        }
        Some(*self.picked.entry(key).or_insert_with(|| self.combinations.choose(options)))
    }
}

/// A reaction whose choices are made.
pub struct Instance {
    pub reactants: Vec<(u32, Pattern)>,
    pub products: Vec<(u32, Pattern)>,
    rate: RateValue,
}

/// The values of some variables, as the bits of a number.
#[derive(Clone, Copy)]
struct Assignment<'a>(&'a [Variable], u32);

impl Assignment<'_> {
    fn value(self, variable: &Variable) -> bool {
        self.0.iter().position(|it| it == variable).is_some_and(|index| self.1 >> index & 1 == 1)
    }

    fn holds(self, condition: &Condition) -> bool {
        condition.evaluate(&|variable| f64::from(self.value(variable))) != 0.0
    }
}

/// Gathers distinct variables, up to one more than the limit, and counts the terms looked at.
#[derive(Default)]
struct FreeVariables {
    variables: Vec<Variable>,
    size: usize,
}

impl FreeVariables {
    fn variable(&mut self, variable: &Variable) {
        self.size += 1;
        if self.variables.len() <= MAX_VARIABLES && !self.variables.contains(variable) {
            self.variables.push(variable.clone());
        }
    }

    fn condition(&mut self, condition: &Condition) {
        self.size += formula::measure(condition).0;
        condition.for_each_leaf(&mut |variable| self.variable(variable));
    }

    fn pattern(&mut self, pattern: &Pattern) {
        self.size += 1 + 2 * pattern.len();
        pattern
            .iter()
            .flat_map(|(_, atom)| &atom.sites)
            .for_each(|(_, value)| self.condition(value));
    }

    fn rate(&mut self, rate: &RateValue) {
        self.size += formula::measure(rate).0;
        rate.for_each_leaf(&mut |leaf| match leaf {
            Quantity::Constant(_) => {}
            Quantity::Variable(variable) => self.variable(variable),
            Quantity::Population(patterns, _) => patterns.iter().for_each(|it| self.pattern(it)),
        });
    }
}

impl<'a> Expander<'a> {
    /// Adds all the ground reactions that a reaction stands for, in each direction.
    pub(super) fn reaction(&mut self, reaction: &'a Reaction, span: Span) -> Outcome {
        for (binding, species) in &reaction.bindings {
            let value = self.species(species);
            self.bind(*binding, value);
        }
        let Reaction { arrow, left, right, forward, backward, .. } = reaction;
        let backward = backward.iter().map(|backward| (right, left, backward));
        for (from, to, direction) in [(left, right, forward)].into_iter().chain(backward) {
            let picks = Picks { is_pairing: *arrow == Arrow::Pairing, ..Picks::default() };
            self.picks = Some(picks).filter(|_| *arrow != Arrow::Deterministic);
            let expanded = self.instances(from, to, direction, span);
            self.picks = None;
            expanded?;
        }
        Ok(())
    }

    fn instances(
        &mut self,
        from: &Terms,
        to: &Terms,
        direction: &'a Direction,
        span: Span,
    ) -> Outcome {
        loop {
            let reactants = self.side(&direction.enzymes, from)?;
            let products = self.side(&direction.enzymes, to)?;
            if let Some(picks) = &mut self.picks {
                picks.occurrences.clear();
                picks.is_fixed = !picks.is_pairing;
            }
            let rate = self.rate(&direction.rate)?;
            if self.picks.as_ref().is_some_and(|picks| picks.combinations.rounds() > MAX_REACTIONS)
            {
                return Err(self.fail_at_limit(span, MAX_REACTIONS, "reactions"));
            }
            self.ground(Instance { reactants, products, rate }, direction, span)?;
            let Some(picks) = &mut self.picks else { return Ok(()) };
            picks.picked.clear();
            picks.is_fixed = false;
            if !picks.combinations.advance() {
                return Ok(());
            }
        }
    }

    fn side(&mut self, enzymes: &Terms, terms: &Terms) -> Outcome<Vec<(u32, Pattern)>> {
        let hint = match &mut self.picks {
            Some(picks) => {
                picks.occurrences.clear();
                "an arrow chooses only for names, so define one first: `spec a = a1 or a2;`"
            }
            None => "`=>` makes no choices: use `->`, or `spec a = force ...;` first",
        };
        let terms = enzymes.iter().chain(terms);
        terms.map(|(count, species)| Ok((*count, self.pattern(species, hint)?))).collect()
    }

    /// The number of ways to give values to the variables, once the work of trying them all has
    /// been counted.
    fn assignments(&mut self, free: &FreeVariables, span: Span) -> Outcome<u32> {
        if free.variables.len() > MAX_VARIABLES {
            return Err(self.fail_at_limit(span, MAX_VARIABLES, "variables in one reaction"));
        }
        let count = 1u32 << free.variables.len();
        self.count_steps((count as usize).saturating_mul(free.size) / 4 + free.size, span)?;
        Ok(count)
    }

    fn ground(&mut self, instance: Instance, direction: &Direction, span: Span) -> Outcome {
        let mut free = FreeVariables::default();
        instance.reactants.iter().chain(&instance.products).for_each(|(_, it)| free.pattern(it));
        let on_sites = free.variables.len();
        free.rate(&instance.rate);
        free.condition(&direction.guard);
        if let Some(unbound) = free.variables.get(on_sites).filter(|variable| variable.seals == 0) {
            let message = format!("the variable `{}` is on no site of this reaction", unbound.name);
            let hint = "the reaction is made once for each of its values; check the spelling";
            self.report(Diagnostic::warning(span, message).hint(hint));
        }
        let (count, variables) = (self.assignments(&free, span)?, &free.variables);
        let allowed = || {
            (0..count)
                .map(|bits| Assignment(variables, bits))
                .filter(|it| it.holds(&direction.guard))
        };
        let made = allowed().count();
        self.shared.reactions += made;
        if self.shared.reactions > MAX_REACTIONS {
            return Err(self.fail_at_limit(span, MAX_REACTIONS, "reactions"));
        }
        self.count_steps(made.saturating_mul(free.size) / 2, span)?;
        let first = self.network.reactions.len();
        for assignment in allowed() {
            let law = self.law(&instance.rate, direction, assignment)?;
            let [reactants, products] = [&instance.reactants, &instance.products].map(|side| {
                let mut intern = |pattern| self.network.intern(pattern, &|it| assignment.holds(it));
                let mut terms = Vec::with_capacity(side.len());
                terms.extend(
                    side.iter().filter_map(|(count, it)| Some((intern(it)?, f64::from(*count)))),
                );
                terms
            });
            self.network.add_reaction(bindery_network::Reaction::new(
                reactants,
                products,
                law,
                Some(span),
            ));
        }
        if count > 1 && made > 0 {
            let (reactions, guard) = (first..first + made, direction.guard.clone());
            self.network.fold(Folded {
                reactions,
                instance,
                variables: free.variables,
                guard,
                span,
            });
        }
        Ok(())
    }

    fn law(
        &mut self,
        rate: &RateValue,
        direction: &Direction,
        assignment: Assignment<'_>,
    ) -> Outcome<Law> {
        let mut ambiguous = None;
        let formula = folding::substitute(rate, &mut |leaf| match leaf {
            Quantity::Constant(constant) => Expr::Leaf(Term::Constant(*constant)),
            Quantity::Variable(variable) => Expr::Constant(f64::from(assignment.value(variable))),
            Quantity::Population(patterns, span) => {
                ambiguous = ambiguous.or((patterns.len() > 1).then_some((patterns.len(), *span)));
                let id = self.network.intern(&patterns[0], &|it| assignment.holds(it));
                self.network.read(id.into_iter().collect(), *span)
            }
        });
        if let Some((count, span)) = ambiguous {
            return Err(self.too_many_alternatives(
                count,
                span,
                "a rate can read only the choices of its reaction",
            ));
        }
        if !direction.is_mass_action {
            return Ok(Law::Algebraic(formula));
        }
        if !formula::is_constant(&formula) {
            let error =
                Diagnostic::error(direction.rate.span, "a mass-action rate must be a constant");
            return Err(
                self.fail(error.hint("write the whole rate in square brackets: `->[k * A]`"))
            );
        }
        self.check_sign(&formula, direction.rate.span, "a mass-action rate")?;
        Ok(Law::MassAction(formula))
    }

    /// A plot that fails is reported and left out.
    pub(super) fn plots(&mut self, plots: &'a [(String, Rate)]) -> Vec<Plot> {
        plots
            .iter()
            .filter_map(|(name, rate)| Some((name.clone(), self.plot(rate).ok()?)))
            .collect()
    }

    /// A species with choices or variables stands for the sum of all that it matches.
    fn plot(&mut self, rate: &'a Rate) -> Outcome<Formula> {
        let mut outcome = Ok(());
        let formula = self.rate(rate)?.substitute(&mut |leaf| match leaf {
            Quantity::Constant(constant) => Expr::Leaf(Term::Constant(*constant)),
            Quantity::Variable(variable) => {
                let message = format!("the variable `{}` has no value in a plot", variable.name);
                outcome =
                    Err(self.fail(Diagnostic::error(rate.span, message).hint("remove the `if`")));
                Expr::Constant(f64::NAN)
            }
            Quantity::Population(patterns, span) => {
                self.total(patterns, *span).unwrap_or_else(|failed| {
                    outcome = Err(failed);
                    Expr::Constant(f64::NAN)
                })
            }
        });
        outcome.map(|()| formula)
    }

    fn total(&mut self, patterns: &[Pattern], span: Span) -> Outcome<Formula> {
        let mut ids = Vec::new();
        for pattern in patterns {
            let mut free = FreeVariables { size: 40, ..FreeVariables::default() };
            free.pattern(pattern);
            for bits in 0..self.assignments(&free, span)? {
                let assignment = Assignment(&free.variables, bits);
                ids.extend(self.network.intern(pattern, &|it| assignment.holds(it)));
            }
        }
        ids.sort();
        ids.dedup();
        Ok(self.network.read(ids, span))
    }
}
