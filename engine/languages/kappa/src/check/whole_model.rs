//! Checks that need the whole model: impossible values, and text that probably does not mean what
//! its author intends.

use bindery_base::diagnostic::{Diagnostic, Severity};
use bindery_base::expr::{Binary, Expr};

use super::variable::depends_on;
use super::{Checker, stopping_time};
use bindery_rules::limits::MAX_AGENTS;
use bindery_rules::{Builtin, Formula, Intervention, Leaf, Model, RuleId};

impl Checker<'_> {
    /// Checks the rates, initial amounts and interventions of the finished model.
    pub fn check_whole_model(&mut self) {
        let mut checks = WholeModelChecks {
            model: self.model,
            constants: self.model.constants(&[]),
            reads_time: self.variables_reading(is_time),
            found: self.model.rounding_warnings(None),
        };
        checks.alarms();
        checks.rates();
        checks.size();
        self.model.interventions.iter().for_each(|intervention| checks.intervention(intervention));
        self.diagnostics.extend(checks.found);
    }
}

struct WholeModelChecks<'a> {
    model: &'a Model,
    constants: Vec<Option<f64>>,
    /// For each variable, whether it reads the time.
    reads_time: Vec<bool>,
    found: Vec<Diagnostic>,
}

fn is_time(leaf: &Leaf) -> bool {
    *leaf == Leaf::Builtin(Builtin::Time)
}

impl WholeModelChecks<'_> {
    fn alarms(&mut self) {
        let mut fixed = Vec::with_capacity(self.constants.len());
        for variable in &self.model.variables {
            fixed.push(variable.formula.constant(&fixed).filter(|_| !variable.is_updated));
        }
        let alarms = self.model.interventions.iter().filter_map(|it| it.alarm.as_ref());
        self.found.extend(alarms.filter_map(|alarm| stopping_time::check_time(alarm, &fixed)));
    }

    fn rates(&mut self) {
        for rule in self.model.kinetic_rules() {
            for rate in [&rule.rate].into_iter().chain(rule.unary.as_ref().map(|unary| &unary.rate))
            {
                let value = rate.constant(&self.constants);
                let is_negative = || self.model.inexact(rate, |_| None).as_rate() < 0.0;
                if value.is_some_and(|value| value < 0.0) && is_negative() {
                    // A variable can be given another value before the rule has a match.
                    let is_certain = rate.value.as_constant().is_some();
                    let report = if is_certain { Diagnostic::error } else { Diagnostic::warning };
                    self.found.push(
                        report(rate.span, "this rate is negative").hint("a rate is 0 or more"),
                    );
                } else if value.is_some_and(f64::is_nan) {
                    let message = "this rate is not a number, and acts as an infinite one";
                    self.found.push(Diagnostic::warning(rate.span, message).hint("look for 0 / 0"));
                } else if value == Some(f64::INFINITY) && rule.left.agents.is_empty() {
                    let message = "an infinite rate acts as 0 in a rule that needs no agent";
                    self.found.push(
                        Diagnostic::warning(rate.span, message).hint("use `%init:` or `$ADD`"),
                    );
                } else if depends_on(&rate.value, &self.reads_time, is_time) {
                    let message =
                        "this rate reads the time, but by default is held fixed between events";
                    let hint = "if events are rare, switch on exact time (`--exact-time`)";
                    self.found.push(Diagnostic::warning(rate.span, message).hint(hint));
                }
            }
        }
    }

    /// Other methods can run a model that is too large for the default one, unless it is infinite.
    fn size(&mut self) {
        let is_infinite = |&(amount, rule): &(&Formula, RuleId)| {
            self.model.added_agents(&self.constants, amount, rule, 1.0).is_infinite()
        };
        if let Some((amount, _)) = self.model.whole_amounts().find(is_infinite) {
            let message = format!("this infinite amount is past the limit of {MAX_AGENTS} agents");
            self.found.push(Diagnostic::error(amount.span, message).hint("give a finite amount"));
        } else if let Some(mut problem) = self.model.too_many_agents(&self.constants, 1.0) {
            problem.severity = Severity::Warning;
            self.found.push(problem);
        }
    }

    fn intervention(&mut self, intervention: &Intervention) {
        let condition = &intervention.condition;
        if intervention.alarm.is_none() && self.has_time_equality(&condition.value) {
            self.found.push(
                Diagnostic::error(
                    condition.span,
                    "the time is almost never exactly equal to a value at an event",
                )
                .hint("write `%mod: alarm 10 do ...` to act at time 10"),
            );
        }
        let holds = condition.constant(&self.constants).is_some_and(|value| value != 0.0);
        if intervention.alarm.as_ref().is_some_and(|alarm| !alarm.waits)
            && holds
            && intervention.changes_model()
        {
            self.found.push(
                Diagnostic::warning(
                    intervention.span,
                    "this alarm also acts at the start, before its first period",
                )
                .hint("give it the condition `[T] > 0` to wait"),
            );
        }
    }

    fn has_time_equality(&self, value: &Expr<Leaf>) -> bool {
        let reads_time = |value| depends_on(value, &self.reads_time, is_time);
        match value {
            Expr::Unary(_, operand) => self.has_time_equality(operand),
            Expr::Chain(first, rest) => {
                let mut left_reads_time = reads_time(first);
                self.has_time_equality(first)
                    || rest.iter().any(|(operator, right)| {
                        left_reads_time |= reads_time(right);
                        (*operator == Binary::Equal && left_reads_time)
                            || self.has_time_equality(right)
                    })
            }
            _ => false,
        }
    }
}
