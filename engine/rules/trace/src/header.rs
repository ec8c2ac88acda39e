//! The names that a trace's numbers stand for.

use bindery_rules::{Model, RuleId, Signatures};

#[derive(Clone, Debug, Default)]
pub struct Header {
    /// Those read from a file have neither spans nor binding partners.
    pub signatures: Signatures,
    pub tokens: Vec<String>,
    /// Each rule's label, or else its text.
    pub rules: Vec<String>,
}

impl Header {
    pub fn of_model(model: &Model) -> Self {
        let rules = (0..model.kinetic_rules().len()).map(RuleId::new);
        Self {
            signatures: model.signatures.clone(),
            tokens: model.tokens.iter().map(|token| token.name.clone()).collect(),
            rules: rules.map(|rule| model.rule_name(rule)).collect(),
        }
    }
}
