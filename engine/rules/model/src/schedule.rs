//! When a model acts by the clock.

use crate::{Builtin, EffectKind, Formula, Intervention, Leaf, Model};

/// A repeating alarm is taken to matter for this many of its periods.
const ALARM_PERIODS: f64 = 4.0;

impl Model {
    /// The times of alarms, and those that conditions, rates and variables compare `[T]` with.
    pub fn scheduled_times(&self, parameters: &[(String, f64)]) -> Vec<f64> {
        let constants = self.constants(parameters);
        let conditions = self.interventions.iter().flat_map(|it| [&it.condition, &it.repeat]);
        let rates = self.kinetic_rules().iter().map(|rule| &rule.rate);
        let formulas = conditions.chain(rates).chain(self.variables.iter().map(|it| &it.formula));
        let mut times: Vec<f64> =
            formulas.flat_map(|formula| thresholds(formula, Builtin::Time, &constants)).collect();
        for intervention in self.interventions.iter().filter(|it| it.changes_model()) {
            let repeats = intervention.repeat.constant(&constants) != Some(0.0);
            let period = intervention.alarm.as_ref().map(|alarm| alarm.timing(&constants).0);
            times.extend(period.map(|period| period * if repeats { ALARM_PERIODS } else { 1.0 }));
        }
        times
    }

    /// Whether a `$STOP` waits for nothing but the time or the number of events.
    pub fn has_fixed_stop(&self) -> bool {
        let constants = self.constants(&[]);
        let clocks = [Builtin::Time, Builtin::Events];
        let reads_state = |leaf: &Leaf| match leaf {
            Leaf::Variable(variable) => constants[variable.at()].is_none(),
            Leaf::Builtin(builtin) => !clocks.contains(builtin),
            _ => true,
        };
        self.interventions.iter().any(|Intervention { alarm, condition, effects, .. }| {
            let is_timed = |clock| !thresholds(condition, clock, &constants).is_empty();
            effects.iter().any(|effect| matches!(effect.kind, EffectKind::Stop(_)))
                && !condition.value.any_leaf(reads_state)
                && condition.constant(&constants) != Some(0.0)
                && (alarm.is_some() || clocks.into_iter().any(is_timed))
        })
    }
}

/// The values that a formula compares the time or the number of events with.
fn thresholds(formula: &Formula, clock: Builtin, constants: &[Option<f64>]) -> Vec<f64> {
    let constant = |leaf: &Leaf| match leaf {
        Leaf::Variable(variable) => constants[variable.at()],
        _ => None,
    };
    let mut found = Vec::new();
    formula.value.thresholds(&|leaf| *leaf == Leaf::Builtin(clock), &constant, &mut found);
    found
}
