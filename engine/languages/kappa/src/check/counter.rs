//! Counters that are created or tested outside their declared range.
//!
//! KaSim lets a new agent's counter start below its minimum. Here the range is then extended down to
//! that value, and the declared minimum stays the default.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::source::Span;
use bindery_rules::{Change, Port, Rule, SiteType};

use super::Checker;

/// A new agent's counter that starts below its declared minimum.
#[derive(Clone, Copy)]
pub(super) struct LowCounter {
    pub site: SiteType,
    pub value: i32,
    pub span: Span,
}

impl Checker<'_> {
    /// Extends the ranges of counters to values that an earlier check of the same text has found.
    pub fn extend_counters(&mut self, lows: &[LowCounter]) {
        for &LowCounter { site, value, span } in lows {
            let signature =
                &mut self.model.signatures.agents[site.agent.at()].sites[site.site.at()];
            let Some(range) = &mut signature.counter else { continue };
            let declared = range.min;
            range.min = declared.min(value);
            if self.model.counter_defaults.iter().all(|known| known.0 != site) {
                self.model.counter_defaults.push((site, declared));
                let name = self.model.signatures.site_name(site);
                let message =
                    format!("counter `{name}` starts at {value}, below its minimum of {declared}");
                let hint = format!("its range is extended, and {declared} stays its default");
                self.report(Diagnostic::warning(span, message).hint(hint));
            }
        }
    }

    /// Gives the declared default to each extended counter that a created agent leaves out.
    pub fn set_default_counters(&self, rule: &mut Rule, agent: usize) {
        for &(site, default) in &self.model.counter_defaults {
            let port = Port { agent, site: site.site };
            let is_given =
                |change: &Change| matches!(*change, Change::AddToCounter(it, _) if it == port);
            if let Some(range) = self.model.signatures[site].counter
                && rule.agent_type(agent) == site.agent
                && !rule.changes.iter().any(is_given)
            {
                rule.changes.push(Change::AddToCounter(port, default - range.min));
            }
        }
    }

    /// Warns of a test that no value of its counter passes.
    pub fn warn_of_impossible_test(&mut self, site: SiteType, span: Span) {
        let Some(range) = self.model.signatures[site].counter else { return };
        let (name, min, max) = (self.model.signatures.site_name(site), range.min, range.max);
        let message =
            format!("this never matches, since counter `{name}` goes from {min} to {max}");
        let hint = "change the test, or widen the range in the signature";
        self.report(Diagnostic::warning(span, message).hint(hint));
    }
}
