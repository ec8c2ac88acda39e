//! The limits on a Kappa model. Passing one ends in a message that names it.

/// Agents in the mixture.
pub const MAX_AGENTS: u64 = 100_000_000;

/// Agents in a pattern that is searched for. Initial complexes can be of any size.
pub const MAX_PATTERN_AGENTS: usize = 500;

/// Kinds of agent.
pub const MAX_AGENT_TYPES: usize = 1 << 20;

/// The distance of a counter's bounds from zero.
pub const MAX_COUNTER: i64 = 500_000_000;

/// Combinations of counter values that rates read, summed over all rules.
pub const MAX_COUNTER_CASES: u64 = 1_000_000;

/// Events at one instant, for a mixture that had this many agents when the instant began.
pub fn max_events_at_one_instant(agents: u64) -> u64 {
    2_000_000 + 50 * agents
}
