//! Turns the interventions that change a model into events of its network.

use std::collections::BTreeMap;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::{Binary, Expr, Unary};
use bindery_base::run::RunSettings;
use bindery_network::formula::{self, Formula, Term};
use bindery_network::{Event, SpeciesId};
use bindery_rules::{self as kappa, Builtin, EffectKind, Intervention, Leaf, Model};

use crate::rates::without_overshoot;
use crate::translate::{Translator, add, rounded_up};

/// Refuses what a network cannot do, before any time is spent on it.
pub fn check(model: &Model) -> Result<(), Diagnostic> {
    let refuse = |span, what: &str, hint: &str| {
        Err(Diagnostic::error(span, format!("{what} has no place in a network")).hint(hint))
    };
    for intervention in model.interventions.iter().filter(|it| it.changes_model()) {
        if intervention.alarm.is_none() && !intervention.is_one_shot() {
            return refuse(
                intervention.repeat.span,
                "a change that repeats after events",
                "give it an `alarm`",
            );
        }
        for effect in &intervention.effects {
            if let EffectKind::Apply { rule, .. } = effect.kind
                && (!model.rules[rule.at()].left.agents.is_empty()
                    || !model.rules[rule.at()].tokens.is_empty())
            {
                let hint = "use a rule whose rate an `$UPDATE` switches on";
                return refuse(effect.span, "`$DEL` or `$APPLY`", hint);
            }
        }
    }
    Ok(())
}

/// The time at which an intervention stops the run, if it has a plain alarm or compares the time
/// with a constant.
fn stops_at(intervention: &Intervention, constants: &[Option<f64>], start: f64) -> Option<f64> {
    if !intervention.stops() {
        return None;
    }
    let condition = &intervention.condition;
    if let Some(alarm) = &intervention.alarm {
        let (period, waits) = alarm.timing(constants);
        let time = if waits { period * (start / period + 1.0 + 1e-9).floor() } else { start };
        return condition.constant(constants).is_some_and(|value| value != 0.0).then_some(time);
    }
    let Expr::Chain(left, rest) = &condition.value else { return None };
    let is_time = |side: &Expr<Leaf>| *side == Expr::Leaf(Leaf::Builtin(Builtin::Time));
    let time = match &rest[..] {
        [(Binary::Greater | Binary::GreaterOrEqual, right)] if is_time(left) => right,
        [(Binary::Less | Binary::LessOrEqual, right)] if is_time(right) => &**left,
        _ => return None,
    };
    kappa::Formula::new(time.clone(), condition.span).constant(constants)
}

fn start_time(model: &Model, settings: &RunSettings) -> f64 {
    settings.start_time.unwrap_or(model.settings.start_time)
}

/// The earliest time at which an intervention such as `[T] > c do $STOP` ends the run.
pub fn stop_time(model: &Model, settings: &RunSettings) -> Option<f64> {
    let (constants, start) = (model.constants(&settings.parameters), start_time(model, settings));
    model.interventions.iter().filter_map(|it| stops_at(it, &constants, start)).reduce(f64::min)
}

/// A warning for each effect that changes no amount and that the ODEs do not carry out.
pub fn ignored(model: &Model, settings: &RunSettings) -> Vec<Diagnostic> {
    let (constants, start) = (model.constants(&settings.parameters), start_time(model, settings));
    let effects = model.interventions.iter().flat_map(|intervention| {
        let stops = stops_at(intervention, &constants, start).is_some();
        let is_followed = move |kind: &EffectKind| {
            kind.changes_model()
                || (stops && matches!(kind, EffectKind::Stop(file) if file.is_empty()))
        };
        intervention.effects.iter().filter(move |effect| !is_followed(&effect.kind))
    });
    let warning = |effect: &kappa::Effect| {
        Diagnostic::warning(effect.span, "the ODEs leave this effect out")
            .hint("it needs a stochastic run")
    };
    effects.map(warning).collect()
}

impl Translator<'_> {
    /// Adds an event for each intervention that changes the model.
    pub fn interventions(&mut self) -> Result<(), Diagnostic> {
        let numbered = (1..).zip(&self.model.interventions);
        for (number, intervention) in numbered.filter(|(_, it)| it.changes_model()) {
            self.intervention(intervention, format!("mod{number}"))?;
        }
        Ok(())
    }

    /// An event makes all its assignments at once, so the earlier effects are substituted into each
    /// later one.
    fn effects(
        &mut self,
        intervention: &Intervention,
    ) -> Result<BTreeMap<SpeciesId, Formula>, Diagnostic> {
        let mut values = BTreeMap::new();
        for effect in &intervention.effects {
            let (target, source) = match &effect.kind {
                EffectKind::Update(variable, value) => (self.updated_variables[variable], value),
                EffectKind::SetRate(rule, value) => (self.updated_rates[rule], value),
                EffectKind::SetToken(token, value) => (self.formulas.token(*token), value),
                EffectKind::Apply { times, rule } => {
                    let times = rounded_up(self.after_assignments(times, &values)?);
                    for &species in &self.explored.created[rule] {
                        let value = values.entry(species).or_insert(formula::amount(species));
                        add(value, self.formulas.copy(&times, effect.span)?);
                    }
                    continue;
                }
                _ => continue,
            };
            let value = self.after_assignments(source, &values)?;
            values.insert(target, without_overshoot(value, target));
        }
        Ok(values)
    }

    /// A formula once some species have new values.
    fn after_assignments(
        &mut self,
        source: &kappa::Formula,
        values: &BTreeMap<SpeciesId, Formula>,
    ) -> Result<Formula, Diagnostic> {
        let formula = self.formulas.translate(source, &[])?;
        self.formulas.substitute(&formula, source.span, |term| match term {
            Term::Amount(species) => values.get(&species),
            _ => None,
        })
    }

    fn intervention(
        &mut self,
        intervention: &Intervention,
        name: String,
    ) -> Result<(), Diagnostic> {
        let span = intervention.span;
        let mut trigger = self.formulas.translate(&intervention.condition, &[])?;
        let mut values = self.effects(intervention)?;
        let is_over = self.add_variable(format!("{name} is over"), Expr::Constant(0.0), span)?;
        let repeats = self.after_assignments(&intervention.repeat, &values)?;
        values.insert(
            is_over,
            Expr::unary(Unary::Not, repeats).substitute(&mut |it| Expr::Leaf(*it)),
        );
        if let Some(alarm) = &intervention.alarm {
            let timing = alarm.timing(&self.constants);
            trigger = self.alarm(intervention, &name, timing, &trigger, &mut values)?;
        }
        let is_on = Expr::binary(Binary::Equal, formula::amount(is_over), Expr::Constant(0.0));
        self.network.events.push(Event {
            name,
            trigger: Expr::binary(Binary::And, is_on, trigger),
            held_before_start: false,
            is_persistent: false,
            uses_values_at_trigger: false,
            delay: None,
            priority: None,
            assignments: values.into_iter().collect(),
            span: Some(span),
        });
        Ok(())
    }

    /// Makes the assignments depend on the condition, adds one that sets the alarm again, and
    /// gives the trigger. That is just after the alarm, because a row shows the state before it.
    fn alarm(
        &mut self,
        intervention: &Intervention,
        name: &str,
        (period, waits): (f64, bool),
        condition: &Formula,
        values: &mut BTreeMap<SpeciesId, Formula>,
    ) -> Result<Formula, Diagnostic> {
        let (span, number) = (intervention.span, Expr::Constant);
        let following = |time: Formula| {
            let periods =
                formula::sum([formula::quotient(time, number(period)), number(1.0 + 1e-9)]);
            formula::product(Expr::unary(Unary::Floor, periods), number(period))
        };
        let start = number(self.start_time);
        let first = if waits { following(start.clone()) } else { number(self.start_time - period) };
        let due = self.add_variable(format!("{name} is due"), first, span)?;
        let now = Expr::binary(Binary::Max, formula::amount(due), start);
        for (&species, value) in values.iter_mut() {
            let condition = self.formulas.copy(condition, span)?;
            let either = Expr::conditional(condition, value.clone(), formula::amount(species));
            *value =
                self.formulas.substitute(&either, span, |it| (it == Term::Time).then_some(&now))?;
        }
        values.insert(due, following(now));
        Ok(Expr::binary(Binary::Greater, Expr::Leaf(Term::Time), formula::amount(due)))
    }
}
