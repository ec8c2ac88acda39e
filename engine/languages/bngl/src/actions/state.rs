//! What the actions share: the parameters, the amounts and the clock, and what has been saved of them.

use std::collections::BTreeMap;
use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::language::Model as _;
use bindery_base::number::significant;
use bindery_base::run::{Method, RunSettings};
use bindery_base::source::Span;
use bindery_network::Trajectory;
use bindery_rules::{CompartmentId, Formula, Model, Pattern, VariableId};

use super::Outcome;
use super::script::{Format, Number, Script, Stored};
use super::species::KnownSpecies;
use super::values::{Moment, Parameters};
use crate::network::OwnNetwork;

/// The amount of each known species. One that has neither a formula nor a number has none.
#[derive(Clone, Default)]
pub struct Amounts {
    /// The amounts that follow the parameters.
    formulas: BTreeMap<usize, Formula>,
    numbers: Vec<f64>,
    /// They are the formulas of the seeds.
    are_seeds: bool,
    /// The observables, if a run has left these amounts.
    observed: Option<Vec<f64>>,
}

impl Amounts {
    fn of_seeds(model: &Model) -> Self {
        let formulas = model.inits.iter().map(|init| init.amount.clone()).enumerate().collect();
        Self { formulas, are_seeds: true, ..Self::default() }
    }

    /// What a run leaves behind. The amounts of a species that is listed twice are added up.
    pub fn after_run(amounts: impl Iterator<Item = (usize, f64)>, observed: Vec<f64>) -> Self {
        let mut left = Self { observed: Some(observed), ..Self::default() };
        amounts.for_each(|(species, amount)| *left.number_mut(species) += amount);
        left
    }

    fn number_mut(&mut self, species: usize) -> &mut f64 {
        self.numbers.resize(self.numbers.len().max(species + 1), 0.0);
        &mut self.numbers[species]
    }
}

/// The state between two actions.
pub struct State {
    pub script: Arc<Script>,
    pub species: KnownSpecies,
    pub amounts: Amounts,
    /// Where the last run ended.
    pub time: Option<f64>,
    parameters: Parameters,
    /// The parameters before any action.
    first_parameters: Parameters,
    saved_amounts: BTreeMap<String, Amounts>,
    saved_parameters: BTreeMap<String, Parameters>,
}

impl State {
    /// The state before the first action, with new values for some parameters.
    pub fn new(
        network: Arc<OwnNetwork>,
        script: Arc<Script>,
        given: &[(String, f64)],
    ) -> Outcome<Self> {
        let model = network.model.clone();
        let known = |(name, value): &(String, f64)| {
            let variable = model.variable_named(name).filter(|it| !script.observables.contains(it));
            let unknown = || Diagnostic::error(None, format!("there is no parameter `{name}`"));
            variable.map(|variable| (variable, *value)).ok_or_else(unknown)
        };
        let given = given.iter().map(known).collect::<Outcome<Vec<_>>>()?;
        let parameters = Parameters::new(&model, given.into_iter());
        Ok(Self {
            script,
            amounts: Amounts::of_seeds(&model),
            species: KnownSpecies::new(network),
            time: None,
            first_parameters: parameters.clone(),
            parameters,
            saved_amounts: BTreeMap::new(),
            saved_parameters: BTreeMap::new(),
        })
    }

    pub fn model(&self) -> &Model {
        &self.species.model
    }

    /// The changed parameters, as the settings of a run take them.
    pub fn parameters(&self) -> Vec<(String, f64)> {
        self.parameters.by_name(self.model())
    }

    /// The value of every variable at a time, given those of the observables in their order.
    pub fn moment(&self, time: f64, observed: &[f64]) -> Moment {
        let observed = self.script.observables.iter().copied().zip(observed.iter().copied());
        self.parameters.moment(self.model(), time, observed)
    }

    /// The present value of a formula.
    fn value(&mut self, formula: &Formula) -> Outcome<f64> {
        if let Some(value) = self.parameters.constant(formula) {
            return Ok(value);
        }
        let observed = match self.amounts.observed.clone() {
            Some(observed) => observed,
            None => {
                let mut settings = RunSettings::default();
                settings.set_method(Method::Ode);
                self.trajectory(Method::Ode, settings)?.observed().skip(1).collect()
            }
        };
        Ok(self.moment(self.time.unwrap_or(0.0), &observed).value(formula))
    }

    /// The same, for what must be a finite number.
    fn finite(&mut self, formula: &Formula) -> Outcome<f64> {
        let value = self.value(formula)?;
        let wrong =
            || Diagnostic::error(formula.span, format!("this is {}", significant(value, 6)));
        value.is_finite().then_some(value).ok_or_else(|| wrong().hint("give a finite number"))
    }

    /// The present value of an option.
    pub fn number(&mut self, number: &Number) -> Outcome<f64> {
        number.accept(self.value(&number.formula)?)
    }

    /// The same for an option that may be left out.
    pub fn optional(&mut self, number: &Option<Number>) -> Outcome<Option<f64>> {
        number.as_ref().map(|number| self.number(number)).transpose()
    }

    /// The present amount of a known species.
    pub fn amount(&self, species: usize) -> f64 {
        match self.amounts.formulas.get(&species) {
            Some(formula) => self.parameters.constant(formula).unwrap_or(f64::NAN),
            None => self.amounts.numbers.get(species).copied().unwrap_or(0.0),
        }
    }

    /// A formula of other parameters goes on following them. Any other is replaced by its value.
    pub fn set_parameter(&mut self, parameter: VariableId, formula: &Formula) -> Outcome {
        let value = self.value(formula)?;
        if value.is_nan() {
            return Err(
                Diagnostic::error(formula.span, "this is not a number").hint("look for 0 / 0")
            );
        }
        if !self.parameters.set(&self.species.model, parameter, formula.clone()) {
            self.parameters.set(
                &self.species.model,
                parameter,
                Formula::number(value, formula.span),
            );
        }
        Ok(())
    }

    pub fn set_volume(&mut self, compartment: CompartmentId, size: &Formula) -> Outcome {
        let (value, mut model) = (self.finite(size)?, self.model().clone());
        if value <= 0.0 {
            let message = format!("a compartment cannot have the size {}", significant(value, 6));
            return Err(Diagnostic::error(size.span, message).hint("give a number above 0"));
        }
        let kept = self.parameters.constant(size).map(|_| size.clone());
        model.compartments[compartment.at()].size =
            kept.unwrap_or(Formula::number(value, size.span));
        self.species.replace_model(model)
    }

    /// Sets the amount of a species, or adds to it. `span` is that of the action.
    pub fn set_amount(
        &mut self,
        species: &Pattern,
        amount: &Formula,
        adds: bool,
        span: Span,
    ) -> Outcome {
        let value = self.finite(amount)?;
        let position = match self.species.generated() {
            None => self.species.add(species),
            Some(_) => self.species.find(species).ok_or_else(|| {
                let name = self.model().species_text(species);
                Diagnostic::error(span, format!("the species `{name}` is not in the network"))
                    .hint("add it to the seed species, with the amount 0")
            })?,
        };
        let total = if adds { self.amount(position) + value } else { value };
        *self.amounts.number_mut(position) = total;
        (self.amounts.are_seeds, self.amounts.observed) = (false, None);
        self.amounts.formulas.remove(&position);
        if !adds && self.parameters.constant(amount).is_some() {
            self.amounts.formulas.insert(position, amount.clone());
        }
        Ok(())
    }

    pub fn save(&mut self, stored: Stored, label: &str) {
        match stored {
            Stored::Amounts => drop(self.saved_amounts.insert(label.into(), self.amounts.clone())),
            Stored::Parameters => {
                drop(self.saved_parameters.insert(label.into(), self.parameters.clone()));
            }
        }
    }

    /// With nothing saved under the label, what the text gives returns.
    pub fn reset(&mut self, stored: Stored, label: &str) {
        match stored {
            Stored::Amounts => {
                let saved = self.saved_amounts.get(label).cloned();
                self.amounts = saved.unwrap_or_else(|| Amounts::of_seeds(self.model()));
            }
            Stored::Parameters => {
                let saved = self.saved_parameters.get(label);
                self.parameters = saved.unwrap_or(&self.first_parameters).clone();
            }
        }
    }

    /// The present amounts in the order of the network, which is generated if need be.
    fn amounts_in_network(&mut self) -> Outcome<Vec<f64>> {
        let positions = self.species.network()?.positions.clone();
        Ok(positions.into_iter().map(|species| self.amount(species)).collect())
    }

    /// Starts a run on the network from the present amounts and parameters.
    pub fn trajectory(&mut self, method: Method, settings: RunSettings) -> Outcome<Trajectory> {
        let (amounts, parameters) = (self.amounts_in_network()?, self.parameters());
        let expansion = &self.species.network()?.expansion;
        let parameters = expansion.solver_parameters(&parameters);
        expansion.solver(method)?.trajectory(&amounts, &RunSettings { parameters, ..settings })
    }

    /// The network with the present amounts and parameters, as the text of a file.
    pub fn network_text(&mut self, format: Format) -> Outcome<String> {
        let (amounts, parameters) = (self.amounts_in_network()?, self.parameters());
        let are_seeds = self.amounts.are_seeds && self.species.has_own_seeds();
        let (amounts, expansion) =
            ((!are_seeds).then_some(&amounts[..]), &self.species.network()?.expansion);
        if format == Format::Net {
            return expansion.net_file(&parameters, amounts);
        }
        let parameters = expansion.solver_parameters(&parameters);
        let network = expansion.solver(Method::Ode)?.starting_from(amounts.unwrap_or_default());
        network.export("sbml", &RunSettings { parameters, ..RunSettings::default() })
    }
}
