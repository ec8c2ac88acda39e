//! Builds the network: its species with their amounts, its constants and its columns.

use std::collections::BTreeMap;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::{Binary, Expr, Unary};
use bindery_base::rounding::Inexact;
use bindery_base::run::{ColumnKind, Limit, RunSettings};
use bindery_base::source::Span;
use bindery_network::formula::{self, Formula, Term};
use bindery_network::{
    Compartment, CompartmentId, Constant, ConstantId, Network, Observable, Species, SpeciesId,
    SpeciesKind,
};
use bindery_rules::{self as kappa, EffectKind, Initial, Model, Notation, Rule, RuleId, Symmetry};

use crate::budget::Capacity;
use crate::explore::{Explored, Plan, RateSummary};
use crate::formulas::{Formulas, MAX_TERMS};

/// The network while it is being built.
pub struct Translator<'a> {
    pub model: &'a Model,
    pub network: Network,
    pub formulas: Formulas,
    pub explored: &'a Explored,
    pub purpose: Purpose,
    /// Where the variables and the rates that `$UPDATE` sets are kept.
    pub updated_variables: BTreeMap<kappa::VariableId, SpeciesId>,
    pub updated_rates: BTreeMap<RuleId, SpeciesId>,
    pub start_time: f64,
    /// See [`Model::constants`].
    pub constants: Vec<Option<f64>>,
}

/// What a network is built for.
#[derive(Clone, Copy)]
pub struct Purpose {
    /// It is a Markov chain, in which a molecule cannot be chosen twice.
    pub is_stochastic: bool,
    /// It serves any values of the constants, each of which is a parameter of its own.
    pub keeps_parameters: bool,
}

/// Finds the species and reactions of a model under the parameters of `settings`.
pub fn explore(model: &Model, settings: &RunSettings) -> Result<Explored, Diagnostic> {
    let (summaries, steps) = (&checked_summaries(model, settings)?, Capacity::of(model).steps);
    let bounds = &model.settings.network_bounds;
    Explored::new(model, &Plan { summaries, bounds, steps, keeps_overflows: false })
}

/// The [`rate_summaries`] for [`explore`], if a network can follow the model and the settings.
pub fn checked_summaries(
    model: &Model,
    settings: &RunSettings,
) -> Result<Vec<RateSummary>, Diagnostic> {
    symmetry(settings)?;
    settings.rescale()?;
    if let Some((name, _)) =
        settings.parameters.iter().find(|it| model.variable_named(&it.0).is_none())
    {
        return Err(Diagnostic::error(None, format!("there is no variable `{name}` to set")));
    }
    crate::interventions::check(model)?;
    rate_summaries(model, settings, false)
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
            .hint(match model.notation {
                Notation::Kappa => "give it a large finite rate, or choose the method `network`",
                Notation::Bngl => "give it a large finite rate",
            }));
        }
        // BioNetGen expands by every rule, whatever its rate.
        if rule.complexes.is_some() {
            return Ok(RateSummary::ALWAYS);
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
    /// Builds the network, under the parameters and options of `settings`.
    pub fn network(
        model: &'a Model,
        explored: &'a Explored,
        settings: &RunSettings,
        purpose: Purpose,
    ) -> Result<Network, Diagnostic> {
        let mut translator = Self::new(model, explored, settings, purpose);
        translator.variables(settings)?;
        translator.compartments()?;
        translator.initial_amounts(settings.rescale()?.unwrap_or(1.0))?;
        translator.reactions(symmetry(settings)?)?;
        translator.interventions()?;
        translator.columns()?;
        Ok(translator.network)
    }

    /// The complexes come first among the species, then the tokens.
    fn new(
        model: &'a Model,
        explored: &'a Explored,
        settings: &RunSettings,
        purpose: Purpose,
    ) -> Self {
        let empty = |name| Species::new(name, Expr::Constant(0.0));
        let complexes =
            explored.species.graphs.iter().zip(explored.fixed(model)).map(|(complex, is_fixed)| {
                let kind = if is_fixed { SpeciesKind::Clamped } else { SpeciesKind::Population };
                Species { kind, ..empty(model.species_text(complex)) }
            });
        let tokens = model.tokens.iter().map(|token| Species {
            kind: SpeciesKind::Boundary,
            span: Some(token.span),
            ..empty(token.name.clone())
        });
        let network = Network { species: complexes.chain(tokens).collect(), ..Network::default() };
        let total = |terms: &Vec<(SpeciesId, f64)>| {
            let term = |&(id, count)| formula::product(Expr::Constant(count), formula::amount(id));
            formula::sum(terms.iter().map(term))
        };
        let counts = explored.patterns.iter().map(|factors| {
            explored.components[factors.clone()]
                .iter()
                .map(total)
                .fold(Expr::Constant(1.0), formula::product)
        });
        let counts: Vec<Formula> = counts.collect();
        let time_limit = match settings.limit {
            Some(Limit::Time(end)) => end,
            _ => f64::INFINITY,
        };
        // However large the network is, each count can be a variable and a column.
        let counted: usize = counts.iter().map(|count| formula::measure(count).0).sum();
        Self {
            model,
            explored,
            purpose,
            network,
            formulas: Formulas {
                counts,
                variables: Vec::new(),
                values: Vec::new(),
                first_token: explored.species.len(),
                time_limit,
                terms_left: MAX_TERMS + 2 * counted,
            },
            updated_variables: BTreeMap::new(),
            updated_rates: BTreeMap::new(),
            start_time: settings.start_time.unwrap_or(0.0),
            constants: model.constants(&settings.parameters),
        }
    }

    /// Adds the compartments, each after its parent, and puts the species in them.
    fn compartments(&mut self) -> Result<(), Diagnostic> {
        let all = &self.model.compartments;
        let parent = |place: &usize| all[*place].parent.map(|parent| parent.at());
        let mut order: Vec<usize> = (0..all.len()).collect();
        order.sort_by_key(|&place| {
            std::iter::successors(Some(place), parent).take(all.len()).count()
        });
        let renamed = |place: Option<kappa::CompartmentId>| {
            order.iter().position(|&it| Some(it) == place.map(|it| it.at())).map(CompartmentId::new)
        };
        for kappa::Compartment { name, size, parent, .. } in order.iter().map(|&place| &all[place])
        {
            let volume = size.constant(&self.constants).unwrap_or(f64::NAN);
            self.network.compartments.push(Compartment {
                name: name.clone(),
                parent: renamed(*parent),
                volume,
            });
            self.network.sizes.push(self.formulas.translate(size, &[])?);
        }
        for (species, &place) in self.network.species.iter_mut().zip(&self.explored.species.places)
        {
            species.compartment = renamed(place);
        }
        Ok(())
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
            let may_change = variable.is_updated || self.purpose.keeps_parameters;
            self.formulas.values.push(known.filter(|_| !may_change));
            let is_number = given.is_some() || variable.formula.value.as_constant().is_some();
            let number = match self.purpose.keeps_parameters {
                true => self.constants[id.at()],
                false => known.filter(|_| is_number).map(|known| known.value),
            };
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
                Initial::Agents(rule) => {
                    let is_whole = self.model.notation == Notation::Kappa;
                    (
                        self.explored.created[&rule].clone(),
                        if is_whole { rounded_up(amount) } else { amount },
                    )
                }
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

    fn columns(&mut self) -> Result<(), Diagnostic> {
        for plot in &self.model.plots {
            let kind = if plot.is_time() { ColumnKind::Time } else { ColumnKind::Real };
            let value = self.formulas.translate(&plot.formula, &[])?;
            self.network.observables.push(Observable { name: plot.name.clone(), value, kind });
        }
        Ok(())
    }
}
