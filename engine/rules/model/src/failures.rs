//! The errors and warnings of a run that are the same under every stochastic method.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::number::significant;

use crate::{Model, RuleId, SiteType};

impl Model {
    /// An error that names a rule and the time.
    pub fn failure(&self, rule: RuleId, time: f64, what: &str) -> Diagnostic {
        let subject = match self.kinetic_rules().get(rule.at()) {
            Some(_) => format!("rule '{}'", self.rule_name(rule)),
            None => "this".to_owned(),
        };
        let message = format!("at time {}, {subject} {what}", significant(time, 12));
        Diagnostic::error(self.rules[rule.at()].span, message)
    }

    /// The error for a rule that takes a counter past its maximum.
    pub fn counter_overflow(&self, rule: RuleId, time: f64, site: SiteType) -> Diagnostic {
        let (name, range) = (self.signatures.site_name(site), self.signatures[site].counter);
        let what =
            format!("takes counter `{name}` past its maximum of {}", range.map_or(0, |it| it.max));
        self.failure(rule, time, &what)
            .hint("widen the range in the signature, or test the counter with `<=` in the rule")
    }

    /// The error for a rule that has matches and a rate below 0.
    pub fn negative_rate(&self, rule: RuleId, time: f64, rate: f64) -> Diagnostic {
        self.failure(rule, time, &format!("has the negative rate {}", significant(rate, 6))).hint(
            "if a token can fall below 0, keep the rate from following it with `[max] 0 (...)`",
        )
    }

    /// The warning for an effect that could only be applied `done` of so many times.
    pub fn out_of_matches(&self, rule: RuleId, time: f64, times: f64, done: f64) -> Diagnostic {
        let time = significant(time, 6);
        let message =
            format!("at time {time}, this ran out of matches after {done} of {times} applications");
        Diagnostic::warning(self.rules[rule.at()].span, message)
    }

    /// The error for a rule that applies more than `limit` times at one instant.
    pub fn endless_instant(&self, rule: RuleId, time: f64, limit: u64) -> Diagnostic {
        let what = format!(
            "still applies after the limit of {limit} events at one instant, so time cannot move on"
        );
        self.failure(rule, time, &what)
    }
}
