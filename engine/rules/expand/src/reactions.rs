//! Adds the reactions to a network that is being built.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::Expr;
use bindery_base::interval::{Interval, Precision};
use bindery_network::formula::{self, Formula, Term};
use bindery_network::{Law, Reaction, SpeciesId};
use bindery_rules::{Notation, Symmetry};

use crate::explore::Firing;
use crate::formulas::try_substitute;
use crate::laws::{Operand, RateLaws};
use crate::rates::SignChecks;
use crate::translate::{Translator, add};

/// The orders in which each combination of these reactants can be chosen.
fn orders(reactants: &[SpeciesId]) -> f64 {
    let runs = reactants.chunk_by(|left, right| left == right);
    runs.flat_map(|run| 1..=run.len() as u32).map(f64::from).product()
}

impl Translator<'_> {
    /// Adds a reaction for the firings that change some species.
    pub fn reactions(&mut self, convention: Symmetry) -> Result<(), Diagnostic> {
        let (mut laws, firings) = (RateLaws::new(self.model, convention), &self.explored.firings);
        if self.model.notation == Notation::Kappa {
            return self.kappa_reactions(&laws);
        }
        laws.add_firings(firings, self.purpose.is_stochastic);
        for (firing, factor) in laws.merged(firings) {
            let rate = self.rate(&laws, firing)?;
            let is_reversible = self.can_be_negative(&rate);
            let law = match firing.circumstances.substrate {
                None => {
                    let factor = Expr::Constant(factor * orders(&firing.reactants));
                    Law::Combinations(formula::product(factor, rate))
                }
                Some(substrate) => {
                    let place = firing.reactants.iter().position(|&it| it == substrate);
                    let others =
                        firing.reactants.iter().enumerate().filter(|it| Some(it.0) != place);
                    let rate = formula::product(Expr::Constant(factor), rate);
                    Law::Algebraic(
                        others.map(|it| formula::amount(*it.1)).fold(rate, formula::product),
                    )
                }
            };
            self.network.reactions.push(Reaction { is_reversible, ..self.reaction(firing, law) });
        }
        Ok(())
    }

    /// A token is not a reactant, since a rule fires however little of it is left, so it gets a
    /// derivative instead.
    fn kappa_reactions(&mut self, laws: &RateLaws<'_>) -> Result<(), Diagnostic> {
        let mut sign_checks = SignChecks::default();
        for (firing, &embeddings) in &self.explored.firings {
            let (rule, rate) = (&self.model.rules[firing.rule.at()], self.rate(laws, firing)?);
            sign_checks.add(&self.network, firing, &rate);
            let factor =
                laws.factor(firing.rule, f64::from(embeddings) * orders(&firing.reactants));
            let law = Law::Combinations(formula::product(Expr::Constant(factor), rate));
            let reaction = self.reaction(firing, law);
            for (token, amount) in &rule.tokens {
                let amount = self.formulas.translate(amount, &firing.counters)?;
                let flux = self.formulas.copy(&reaction.flux(), rule.span)?;
                let drift = &mut self.network.species[self.formulas.token(*token).at()].drift;
                add(drift.get_or_insert(Expr::Constant(0.0)), formula::product(amount, flux));
            }
            if firing.reactants != firing.products {
                self.network.reactions.push(reaction);
            }
        }
        self.network.constraints.extend(sign_checks.constraints(self.model));
        Ok(())
    }

    fn reaction(&self, firing: &Firing, law: Law) -> Reaction {
        let side = |species: &[SpeciesId]| species.iter().map(|&it| (it, 1.0)).collect();
        let span = self.model.rules[firing.rule.at()].span;
        Reaction::new(side(&firing.reactants), side(&firing.products), law, Some(span))
    }

    /// See [`RateLaws::rate`].
    fn rate(&mut self, laws: &RateLaws<'_>, firing: &Firing) -> Result<Formula, Diagnostic> {
        let rule = &self.model.rules[firing.rule.at()];
        let written = match (&rule.unary, self.updated_rates.get(&firing.rule)) {
            (Some(unary), _) if firing.is_unary => &unary.rate,
            (_, Some(&species)) => return Ok(formula::amount(species)),
            _ => &rule.rate,
        };
        try_substitute(&laws.rate(firing.rule, written, &firing.circumstances), |operand| {
            match *operand {
                Operand::Formula(source) => self.formulas.translate(source, &firing.counters),
                Operand::Amount(species) => {
                    self.formulas.copy(&formula::amount(species), rule.span)
                }
            }
        })
    }

    /// In BioNetGen's ODEs, a reaction whose rate is negative goes backwards.
    fn can_be_negative(&self, rate: &Formula) -> bool {
        let range = |term: &Term| match *term {
            Term::Constant(constant) => {
                Interval::point(self.network.constants[constant.at()].value)
            }
            Term::Amount(_) => Interval::new(0.0, 1e100),
            Term::Time => Interval::new(self.start_time, 1e100),
        };
        self.purpose.keeps_parameters || Interval::of(rate, Precision::Tight, &range).low < 0.0
    }
}
