//! What a story is to explain.

use bindery_rules::{Pattern, RuleId};

/// What is to be explained.
#[derive(Clone, Debug)]
pub enum Subject {
    /// The observations that `$TRACK` put in the trace.
    Tracked,
    /// Each match of a pattern, with its name, that was not there from the start.
    Pattern(String, Pattern),
    /// Each firing of a rule.
    Rule(RuleId),
}
