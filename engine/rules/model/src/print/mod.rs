//! Writes patterns, species and rules as text, in Kappa or in BNGL.

mod bngl;
mod formula;
mod kappa;

pub use bngl::WrittenComplex;
pub use formula::bngl_formula;

use crate::{Model, Notation, Pattern, Rule, RuleId};

impl Model {
    /// A pattern in the model's own notation.
    pub fn pattern_text(&self, pattern: &Pattern) -> String {
        match self.notation {
            Notation::Kappa => pattern.to_kappa(&self.signatures),
            Notation::Bngl => pattern.to_bngl(&self.signatures),
        }
    }

    /// A complex with all its sites, in the model's own notation.
    pub fn species_text(&self, species: &Pattern) -> String {
        match self.notation {
            Notation::Kappa => species.to_kappa(&self.signatures),
            Notation::Bngl => self.bngl_species(species, false),
        }
    }

    /// The two sides of a rule, without its rate, in the model's own notation.
    pub fn rule_text(&self, rule: &Rule) -> String {
        match self.notation {
            Notation::Kappa => rule.to_kappa(&self.signatures),
            Notation::Bngl => self.bngl_rule(rule),
        }
    }

    /// A rule's label, or else its text.
    pub fn rule_name(&self, rule: RuleId) -> String {
        let rule = &self.rules[rule.at()];
        match &rule.label {
            Some(label) => label.clone(),
            None if rule.agent_count() == 0 => {
                let words: Vec<&str> = rule.span.text(&self.files).split_whitespace().collect();
                words.join(" ") + if rule.is_reverse { " (reverse)" } else { "" }
            }
            None => self.rule_text(rule),
        }
    }
}

impl Notation {
    /// The name of the language.
    pub fn name(self) -> &'static str {
        match self {
            Self::Kappa => "Kappa",
            Self::Bngl => "BNGL",
        }
    }

    /// What the language calls an agent.
    pub fn agent_word(self) -> &'static str {
        match self {
            Self::Kappa => "agent",
            Self::Bngl => "molecule",
        }
    }
}
