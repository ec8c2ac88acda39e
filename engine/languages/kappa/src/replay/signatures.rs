//! Writes the partners of each site into the signatures, where other tools read the contact map.

use std::fmt::Write;

use bindery_base::source::{Edit, apply_edits};
use bindery_rules::{Model, Signatures, SiteSignature};

use crate::check::INFERRED_PARTNERS;
use crate::syntax::tree::StatementKind;
use crate::syntax::{Dialect, parse};

/// The Kappa 4 text of a model, with the partners listed and with a declaration of each agent and
/// token that was inferred.
pub fn with_partners(text: &str, model: &Model) -> String {
    // Once partners are listed, a pattern may not test for any other bond.
    let mut signatures = model.signatures.clone();
    model.tested_bonds.iter().for_each(|&[first, second]| signatures.allow_bond(first, second));
    let mut declarations = String::new();
    if signatures.bonds() != model.signatures.bonds() && !text.contains(INFERRED_PARTNERS) {
        declarations += INFERRED_PARTNERS;
    }
    let (mut edits, mut agents, mut tokens) = (Vec::new(), signatures.agents.iter(), 0);
    for statement in parse(0, text, Dialect::Kappa4).statements {
        match statement.kind {
            StatementKind::Signature(agent) => {
                let sites =
                    agent.sites.iter().zip(agents.next().into_iter().flat_map(|it| &it.sites));
                for (written, site) in sites.filter(|(_, site)| !site.partners.is_empty()) {
                    edits.push(Edit { span: written.span, text: site_text(&signatures, site) });
                }
            }
            StatementKind::Token(_) => tokens += 1,
            _ => {}
        }
    }
    for agent in agents {
        let sites: Vec<_> = agent.sites.iter().map(|site| site_text(&signatures, site)).collect();
        _ = writeln!(declarations, "%agent: {}({})", agent.name, sites.join(", "));
    }
    let mut text = declarations + &apply_edits(text, &edits);
    // The inferred tokens come after the declared ones, as they do in the model.
    for token in model.tokens.iter().skip(tokens) {
        _ = writeln!(text, "%token: {}", token.name);
    }
    text
}

/// A site that is no counter, such as `y{u p}[s.K]`.
fn site_text(signatures: &Signatures, site: &SiteSignature) -> String {
    let mut text = site.name.clone();
    if !site.states.is_empty() {
        _ = write!(text, "{{{}}}", site.states.join(" "));
    }
    if !site.partners.is_empty() {
        let partners = site.partners.iter();
        let names =
            partners.map(|&it| format!("{}.{}", signatures[it].name, signatures[it.agent].name));
        _ = write!(text, "[{}]", Vec::from_iter(names).join(" "));
    }
    text
}
