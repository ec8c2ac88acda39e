//! The parameters as actions have set them, and the value of any formula under them.

use std::collections::BTreeMap;

use bindery_rules::{Builtin, Formula, Leaf, Model, VariableId};

/// The parameters that no longer have the formulas of the text.
#[derive(Clone)]
pub struct Parameters {
    changed: BTreeMap<VariableId, Formula>,
    /// The value of each variable that reads neither an observable nor the time.
    constants: Vec<Option<f64>>,
}

impl Parameters {
    /// The parameters of a model, with new values for some.
    pub fn new(model: &Model, given: impl Iterator<Item = (VariableId, f64)>) -> Self {
        let number =
            |(id, value)| (id, Formula::number(value, model.variables[VariableId::at(id)].span));
        let mut parameters = Self { changed: given.map(number).collect(), constants: Vec::new() };
        parameters.update(model);
        parameters
    }

    /// Gives a parameter a formula, and says whether that has a value. It has none if it reads an
    /// observable, the time or the parameter itself.
    pub fn set(&mut self, model: &Model, parameter: VariableId, formula: Formula) -> bool {
        self.changed.insert(parameter, formula);
        self.update(model);
        self.constants[parameter.at()].is_some()
    }

    /// A new formula may read a later variable, so one pass in order need not find every value.
    fn update(&mut self, model: &Model) {
        self.constants = vec![None; model.variables.len()];
        let mut has_found = true;
        while std::mem::take(&mut has_found) {
            for (at, variable) in model.variables.iter().enumerate() {
                if self.constants[at].is_none() {
                    let formula =
                        self.changed.get(&VariableId::new(at)).unwrap_or(&variable.formula);
                    self.constants[at] = formula.constant(&self.constants);
                    has_found |= self.constants[at].is_some();
                }
            }
        }
    }

    /// The value of a formula that reads only parameters.
    pub fn constant(&self, formula: &Formula) -> Option<f64> {
        formula.constant(&self.constants)
    }

    /// The changed parameters, as the settings of a run take them.
    pub fn by_name(&self, model: &Model) -> Vec<(String, f64)> {
        let named = |id: &VariableId| {
            Some((model.variables[id.at()].name.clone(), self.constants[id.at()]?))
        };
        self.changed.keys().filter_map(named).collect()
    }

    /// The value of every variable at a time, given those of the observables.
    pub fn moment(
        &self,
        model: &Model,
        time: f64,
        observed: impl Iterator<Item = (VariableId, f64)>,
    ) -> Moment {
        let mut moment = Moment { variables: self.constants.clone(), time };
        observed.for_each(|(id, value)| moment.variables[id.at()] = Some(value));
        for (at, variable) in model.variables.iter().enumerate() {
            if moment.variables[at].is_none() {
                moment.variables[at] = Some(moment.value(&variable.formula));
            }
        }
        moment
    }
}

/// All that a formula can read at one time.
pub struct Moment {
    variables: Vec<Option<f64>>,
    time: f64,
}

impl Moment {
    pub fn variable(&self, variable: VariableId) -> f64 {
        self.variables[variable.at()].unwrap_or(f64::NAN)
    }

    pub fn value(&self, formula: &Formula) -> f64 {
        formula.value.evaluate(&|leaf| match *leaf {
            Leaf::Variable(variable) => self.variable(variable),
            Leaf::Builtin(Builtin::Time) => self.time,
            _ => f64::NAN,
        })
    }
}
