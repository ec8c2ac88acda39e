//! What the simulator tells those who measure influence.

use crate::RuleId;

/// What one event did to the activity of a rule.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ActivityChange {
    /// The rule whose activity changed.
    pub rule: RuleId,
    /// Its activity before the event.
    pub before: f64,
    /// Its activity after the event.
    pub after: f64,
}
