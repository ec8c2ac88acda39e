//! Builds the network: its species with their amounts, its reactions and its columns.

use std::collections::BTreeMap;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::{Binary, Expr, Unary};
use bindery_base::rounding::Inexact;
use bindery_base::run::{ColumnKind, Limit, RunSettings};
use bindery_base::source::Span;
use bindery_network::formula::{self, Formula, Term};
use bindery_network::{
    Constant, ConstantId, Law, Network, Observable, Reaction, Species, SpeciesId, SpeciesKind,
};
use bindery_rules::{self as kappa, EffectKind, Initial, Model, Rule, RuleId, Symmetry};

use crate::explore::{Explorer, Firing, RateSummary};
use crate::formulas::Formulas;
use crate::rates::SignChecks;

/// The network while it is being built.
pub struct Translator<'a> {
    pub model: &'a Model,
    pub network: Network,
    pub formulas: Formulas,
    /// What each `%init` line and each `$ADD` creates.
    pub created: BTreeMap<RuleId, Vec<SpeciesId>>,
    /// Where the variables and the rates that `$UPDATE` sets are kept.
    pub updated_variables: BTreeMap<kappa::VariableId, SpeciesId>,
    pub updated_rates: BTreeMap<RuleId, SpeciesId>,
    pub start_time: f64,
    /// See [`Model::constants`].
    pub constants: Vec<Option<f64>>,
}

/// Expands a model to its network, under the parameters and options of `settings`.
pub fn translate(model: &Model, settings: &RunSettings) -> Result<Network, Diagnostic> {
    let convention = symmetry(settings)?;
    let scale = settings.rescale()?.unwrap_or(1.0);
    if let Some((name, _)) =
        settings.parameters.iter().find(|it| model.variable_named(&it.0).is_none())
    {
        return Err(Diagnostic::error(None, format!("there is no variable `{name}` to set")));
    }
    let mut explorer = Explorer::new(model);
    let mut created = BTreeMap::new();
    let rules = (0..).map(RuleId).zip(&model.rules).skip(model.kinetic_rules().len());
    for (id, rule) in rules.filter(|(_, rule)| rule.left.agents.is_empty()) {
        created.insert(id, explorer.created_by(rule)?);
    }
    crate::interventions::check(model)?;
    explorer.explore(&rate_summaries(model, settings, false)?)?;
    let mut translator = Translator::new(model, settings, &mut explorer, created)?;
    translator.variables(settings)?;
    translator.initial_amounts(scale)?;
    translator.reactions(&explorer.firings, convention)?;
    translator.interventions()?;
    translator.columns()?;
    Ok(translator.network)
}

fn updated_rules(model: &Model) -> impl Iterator<Item = RuleId> {
    let effects = model.interventions.iter().flat_map(|intervention| &intervention.effects);
    effects.filter_map(|effect| match effect.kind {
        EffectKind::SetRate(rule, _) => Some(rule),
        _ => None,
    })
}

/// The convention that the option `symmetry` chooses.
pub fn symmetry(settings: &RunSettings) -> Result<Symmetry, Diagnostic> {
    Symmetry::named(settings.option("symmetry").unwrap_or("none")).ok_or_else(|| {
        Diagnostic::error(None, "the symmetry convention is `none`, `pattern` or `rule`")
    })
}

/// What the expansion needs to know about the rate of each rule. Only a stochastic run takes rates
/// that are not finite.
pub fn rate_summaries(
    model: &Model,
    settings: &RunSettings,
    is_stochastic: bool,
) -> Result<Vec<RateSummary>, Diagnostic> {
    let mut constants = model.constants(&settings.parameters);
    for (index, variable) in model.variables.iter().enumerate() {
        let is_set = settings.parameters.iter().any(|(name, _)| *name == variable.name);
        if variable.is_updated || (!is_set && variable.formula.constant(&constants).is_none()) {
            constants[index] = None;
        }
    }
    let updated: Vec<_> = updated_rules(model).collect();
    let summary = |(id, rule): (RuleId, &Rule)| {
        let rates = [Some(&rule.rate), rule.unary.as_ref().map(|unary| &unary.rate)];
        let values = rates.map(|rate| rate.map_or(Some(0.0), |rate| rate.constant(&constants)));
        if !is_stochastic && values.iter().flatten().any(|value| value.is_nan()) {
            return Err(Diagnostic::error(rule.span, "the rate of this rule is not a number")
                .hint("look for 0 / 0, or the root or logarithm of a negative number"));
        }
        if !is_stochastic && values.iter().flatten().any(|value| !value.is_finite()) {
            return Err(Diagnostic::error(
                rule.span,
                "a rule with an infinite rate has no place in a network",
            )
            .hint("give it a large finite rate, or choose the method `network`"));
        }
        let radius = match rule.unary.as_ref().and_then(|unary| unary.radius.as_ref()) {
            None => f64::INFINITY,
            Some(radius) => radius.constant(&constants).ok_or_else(|| {
                Diagnostic::error(radius.span, "a network needs a radius that is constant")
                    .hint("write a number, or choose the method `stochastic`")
            })?,
        };
        let [binary, unary] = values.map(|value| value != Some(0.0));
        Ok(RateSummary { radius, can_fire: [binary || updated.contains(&id), unary] })
    };
    (0..).map(RuleId).zip(model.kinetic_rules()).map(summary).collect()
}

/// An amount as Kappa counts it: rounded up, and at least 0.
pub fn rounded_up(amount: Formula) -> Formula {
    let whole = Expr::binary(Binary::Max, Expr::unary(Unary::Ceil, amount), Expr::Constant(0.0));
    whole.substitute(&mut |term| Expr::Leaf(*term))
}

/// Adds a term to a sum.
pub fn add(total: &mut Formula, term: Formula) {
    *total = formula::sum([std::mem::replace(total, Expr::Constant(0.0)), term]);
}

impl<'a> Translator<'a> {
    /// The complexes come first among the species, then the tokens.
    fn new(
        model: &'a Model,
        settings: &RunSettings,
        explorer: &mut Explorer<'_>,
        created: BTreeMap<RuleId, Vec<SpeciesId>>,
    ) -> Result<Self, Diagnostic> {
        let empty = |name| Species::new(name, Expr::Constant(0.0));
        let complexes =
            explorer.species.iter().map(|complex| empty(complex.to_kappa(&model.signatures)));
        let tokens = model.tokens.iter().map(|token| Species {
            kind: SpeciesKind::Boundary,
            span: Some(token.span),
            ..empty(token.name.clone())
        });
        let network = Network { species: complexes.chain(tokens).collect(), ..Network::default() };
        let mut counts = Vec::new();
        for pattern in &model.patterns {
            let mut product = Expr::Constant(1.0);
            for component in pattern.components() {
                let terms = explorer.count(pattern, &component)?.into_iter();
                let terms = terms.map(|(id, count)| {
                    formula::product(Expr::Constant(count as f64), formula::amount(id))
                });
                product = formula::product(product, formula::sum(terms));
            }
            counts.push(product);
        }
        let time_limit = match settings.limit {
            Some(Limit::Time(end)) => end,
            _ => f64::INFINITY,
        };
        let first_token = explorer.species.len();
        Ok(Self {
            model,
            network,
            formulas: Formulas {
                counts,
                variables: Vec::new(),
                values: Vec::new(),
                first_token,
                time_limit,
                terms: 0,
            },
            created,
            updated_variables: BTreeMap::new(),
            updated_rates: BTreeMap::new(),
            start_time: settings.start_time.unwrap_or(0.0),
            constants: model.constants(&settings.parameters),
        })
    }

    /// Adds a number that events change.
    pub fn add_variable(
        &mut self,
        name: String,
        initial: Formula,
        span: Span,
    ) -> Result<SpeciesId, Diagnostic> {
        if !formula::is_constant(&initial) {
            return Err(Diagnostic::error(
                span,
                format!("`{name}` is updated, but is no constant until then"),
            )
            .hint("in a network, start it from a number"));
        }
        let species = Species {
            kind: SpeciesKind::Variable,
            span: Some(span),
            ..Species::new(name, initial)
        };
        self.network.species.push(species);
        Ok(SpeciesId::new(self.network.species.len() - 1))
    }

    fn variables(&mut self, settings: &RunSettings) -> Result<(), Diagnostic> {
        for (id, variable) in (0..).map(kappa::VariableId).zip(&self.model.variables) {
            let given = settings.parameters.iter().rfind(|(name, _)| *name == variable.name);
            let (name, span) = (variable.name.clone(), variable.formula.span);
            let own = || self.formulas.cleaned(&variable.formula, &[]).1;
            let known = given.map(|it| Inexact::rounded(it.1)).or_else(own);
            self.formulas.values.push(known.filter(|_| !variable.is_updated));
            let is_number = given.is_some() || variable.formula.value.as_constant().is_some();
            let number = known.filter(|_| is_number).map(|known| known.value);
            let mut value = match number {
                Some(value) if variable.is_updated => Ok(Expr::Constant(value)),
                Some(value) => {
                    self.network.constants.push(Constant { name: name.clone(), value, span });
                    Ok(Expr::Leaf(Term::Constant(ConstantId::new(
                        self.network.constants.len() - 1,
                    ))))
                }
                None => self.formulas.translate(&variable.formula, &[]),
            };
            if variable.is_updated {
                let species = self.add_variable(name, value?, span)?;
                self.updated_variables.insert(id, species);
                value = Ok(formula::amount(species));
            }
            self.formulas.variables.push(value);
        }
        for id in updated_rules(self.model) {
            if !self.updated_rates.contains_key(&id) {
                let rate = &self.model.rules[id.at()].rate;
                let initial = self.formulas.translate(rate, &[])?;
                let species = self.add_variable(self.model.rule_name(id), initial, rate.span)?;
                self.updated_rates.insert(id, species);
            }
        }
        Ok(())
    }

    /// The value of a formula before anything is in the mixture.
    fn at_start(&mut self, formula: &Formula, span: Span) -> Result<Formula, Diagnostic> {
        let (time, zero) = (Expr::Constant(self.start_time), Expr::Constant(0.0));
        self.formulas.substitute(formula, span, |term| match term {
            Term::Amount(id) => {
                let species = &self.network.species[id.at()];
                Some(if species.kind == SpeciesKind::Variable { &species.initial } else { &zero })
            }
            Term::Time => Some(&time),
            Term::Constant(_) => None,
        })
    }

    fn initial_amounts(&mut self, scale: f64) -> Result<(), Diagnostic> {
        for init in &self.model.inits {
            let amount = self.formulas.translate(&init.amount, &[])?;
            let amount =
                formula::product(self.at_start(&amount, init.span)?, Expr::Constant(scale));
            let (targets, amount) = match init.what {
                Initial::Agents(rule) => (self.created[&rule].clone(), rounded_up(amount)),
                Initial::Token(token) => (vec![self.formulas.token(token)], amount),
            };
            for target in targets {
                let species = &mut self.network.species[target.at()];
                add(&mut species.initial, self.formulas.copy(&amount, init.span)?);
                species.span.get_or_insert(init.span);
            }
        }
        Ok(())
    }

    /// Adds the reactions. A token is not a reactant, since a rule fires however little of it is
    /// left, so it gets a derivative instead.
    fn reactions(
        &mut self,
        firings: &BTreeMap<Firing, u32>,
        convention: Symmetry,
    ) -> Result<(), Diagnostic> {
        let rules = self.model.kinetic_rules();
        let symmetries: Vec<_> =
            rules.iter().map(|it| it.symmetries(&self.model.signatures, convention)).collect();
        let mut sign_checks = SignChecks::default();
        for (firing, &embeddings) in firings {
            let rule = &rules[firing.rule.at()];
            let rate = match (&rule.unary, self.updated_rates.get(&firing.rule)) {
                (Some(unary), _) if firing.is_unary => {
                    self.formulas.translate(&unary.rate, &firing.counters)?
                }
                (_, Some(&species)) => formula::amount(species),
                _ => self.formulas.translate(&rule.rate, &firing.counters)?,
            };
            sign_checks.add(&self.network, firing, &rate);
            // Each combination of equal molecules can be chosen in every order.
            let runs = firing.reactants.chunk_by(|left, right| left == right);
            let orders: f64 = runs.flat_map(|run| 1..=run.len() as u32).map(f64::from).product();
            let factor = f64::from(embeddings) * orders / symmetries[firing.rule.at()];
            let law = Law::Combinations(formula::product(Expr::Constant(factor), rate));
            let side = |species: &[SpeciesId]| species.iter().map(|&it| (it, 1.0)).collect();
            let reaction = Reaction::new(
                side(&firing.reactants),
                side(&firing.products),
                law,
                Some(rule.span),
            );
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

    fn columns(&mut self) -> Result<(), Diagnostic> {
        for plot in &self.model.plots {
            let kind = if plot.is_time() { ColumnKind::Time } else { ColumnKind::Real };
            let value = self.formulas.translate(&plot.formula, &[])?;
            self.network.observables.push(Observable { name: plot.name.clone(), value, kind });
        }
        Ok(())
    }
}
