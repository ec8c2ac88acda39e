//! The findings as diagnostics for the editor.

use bindery_base::diagnostic::{Diagnostic, Severity};
use bindery_rules::{Model, Notation, Rule, RuleId, UnaryRate};

use crate::{Analysis, Polymer};

/// The most findings of each kind.
const MAX_FINDINGS: usize = 200;

impl Analysis {
    /// Dead rules and agents as unused text, and warnings of polymers and ambiguous molecularity.
    pub fn lint(&self, model: &Model) -> Vec<Diagnostic> {
        let connectivity = self.connectivity(model);
        let mut findings = Vec::new();
        let rules = self.dead_statements(model).map(|rule| self.dead_rule(model, rule));
        findings.extend(rules.take(MAX_FINDINGS));
        for agent in self.dead_agents(model).into_iter().take(MAX_FINDINGS) {
            let agent = &model.signatures[agent];
            let message = format!("no `{}` is ever created", agent.name);
            let hint = match model.notation {
                Notation::Kappa => format!("add some, as in `%init: 100 {}()`", agent.name),
                Notation::Bngl => "add it to the seed species".to_owned(),
            };
            findings.push(Diagnostic::new(Severity::Unused, Some(agent.span), message).hint(hint));
        }
        let polymers = connectivity.polymers.iter().map(|polymer| polymer_warning(model, polymer));
        findings.extend(polymers.take(MAX_FINDINGS));
        let ambiguous =
            connectivity.ambiguous_rules.iter().map(|&rule| ambiguity_warning(model, rule));
        findings.extend(ambiguous.take(MAX_FINDINGS));
        findings.sort_by_key(|finding| finding.span);
        findings
    }

    /// The rules that are dead in every direction that they are written in.
    fn dead_statements<'a>(&self, model: &'a Model) -> impl Iterator<Item = &'a Rule> {
        self.dead_rules(model).into_iter().filter_map(|id| {
            let (rule, next) = (&model.rules[id.at()], RuleId(id.0 + 1));
            let has_reverse = model.rules.get(next.at()).is_some_and(|next| next.is_reverse);
            (!(rule.is_reverse || has_reverse && self.can_fire(next))).then_some(rule)
        })
    }

    fn dead_rule(&self, model: &Model, rule: &Rule) -> Diagnostic {
        let message = format!("this rule can never fire: {}", self.why_not(model, &rule.left));
        let start = if model.notation == Notation::Kappa { "`%init`" } else { "seed" };
        let hint =
            format!("check its tests, or add the {start} or the rule that should bring this about");
        Diagnostic::new(Severity::Unused, Some(rule.span), message).hint(hint)
    }
}

impl Polymer {
    /// The bonds of the cycle, such as `A.x–B.a, B.b–A.y`.
    pub fn describe(&self, model: &Model) -> String {
        const MAX_SHOWN: usize = 8;
        let bond = |ends: &[_; 2]| ends.map(|site| model.signatures.site_name(site)).join("–");
        let shown: Vec<String> = self.bonds.iter().take(MAX_SHOWN).map(bond).collect();
        shown.join(", ") + if self.bonds.len() > MAX_SHOWN { ", …" } else { "" }
    }
}

fn polymer_warning(model: &Model, polymer: &Polymer) -> Diagnostic {
    let message =
        format!("complexes may grow without bound, by repeating {}", polymer.describe(model));
    let rule = &model.rules[polymer.rule.at()];
    // BNGL's authors often mean to model aggregates, and have ways to simulate them.
    if model.notation == Notation::Bngl {
        return Diagnostic::note(rule.span, message)
            .hint("if they do, the model needs the method `nf`, or `max_stoich` or `max_agg`");
    }
    // An author who gives the rule a rate for closing rings has chains in mind.
    let closes_rings = |unary: &UnaryRate| unary.rate.value.as_constant() != Some(0.0);
    let is_intended = rule.unary.as_ref().is_some_and(closes_rings);
    let severity = if is_intended { Severity::Note } else { Severity::Warning };
    Diagnostic::new(severity, Some(rule.span), message)
        .hint("if polymers are not intended, require a site of the chain to be free")
}

fn ambiguity_warning(model: &Model, rule: RuleId) -> Diagnostic {
    let message = "this one rate is used both between complexes and within a complex";
    Diagnostic::warning(model.rules[rule.at()].rate.span, message)
        .hint("add a unary rate in braces, as in `@ 0.001 {0.1}`; `{0}` keeps it between complexes")
}
