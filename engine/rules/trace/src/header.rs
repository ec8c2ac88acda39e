//! The names of the agents, tokens and rules that a trace refers to by number.

use bindery_rules::{Model, RuleId, Signatures};

/// The names of the agents, tokens and rules of a trace.
#[derive(Clone, Debug, Default)]
pub struct Header {
    /// The agents with their sites and states. Those that were read from a file have neither spans
    /// nor binding partners.
    pub signatures: Signatures,
    /// The name of each token.
    pub tokens: Vec<String>,
    /// Each rule's label, or else its text.
    pub rules: Vec<String>,
}

impl Header {
    /// The header of the traces that a model writes.
    pub fn of_model(model: &Model) -> Self {
        let rules = (0..model.kinetic_rules().len()).map(RuleId::new);
        Self {
            signatures: model.signatures.clone(),
            tokens: model.tokens.iter().map(|token| token.name.clone()).collect(),
            rules: rules.map(|rule| model.rule_name(rule)).collect(),
        }
    }
}
