//! Converts between a [`Header`] and KaSim's `model` object. Both trace formats store the header as
//! that object.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::source::Span;
use bindery_rules::{AgentSignature, CounterRange, RuleId, Signatures, SiteSignature};
use serde::Deserialize;
use serde_json::{Value, json};

use super::rule_text::RuleTree;
use crate::Header;

#[derive(Deserialize)]
struct Model {
    update: Domain,
    tokens: Vec<Name>,
    ast_rules: Vec<(Option<String>, Option<RuleTree>)>,
    elementary_rules: Vec<ElementaryRule>,
}

#[derive(Deserialize)]
struct Domain {
    signatures: Vec<Declaration<Vec<Declaration<Value>>>>,
}

#[derive(Deserialize)]
struct Declaration<T> {
    name: String,
    decl: T,
}

#[derive(Deserialize)]
struct Name {
    name: String,
}

/// KaSim splits a rule into several if it has side effects or counters.
#[derive(Deserialize)]
struct ElementaryRule {
    /// Counted from 1.
    syntactic_rule: u32,
}

/// Returns the header, and for each of KaSim's elementary rules the rule that it comes from.
pub(crate) fn header_from_json(text: &[u8]) -> Result<(Header, Vec<RuleId>), Diagnostic> {
    let model: Model = serde_json::from_slice(text).map_err(|error| {
        Diagnostic::error(None, format!("the trace's description of its model is damaged: {error}"))
    })?;
    let agents = model.update.signatures.into_iter().map(|agent| AgentSignature {
        name: agent.name,
        span: Span::default(),
        sites: agent.decl.into_iter().map(site_signature).collect(),
    });
    let signatures = Signatures { agents: agents.collect(), restricts_bonds: false };
    let rules = model.ast_rules.into_iter().zip(1..).map(|((label, tree), number)| {
        label.or_else(|| tree?.text(&signatures)).unwrap_or_else(|| format!("rule {number}"))
    });
    let rules = rules.collect();
    let tokens = model.tokens.into_iter().map(|token| token.name).collect();
    let numbers = model.elementary_rules.iter().map(|it| RuleId(it.syntactic_rule.wrapping_sub(1)));
    Ok((Header { signatures, tokens, rules }, numbers.collect()))
}

fn site_signature(site: Declaration<Value>) -> SiteSignature {
    // Older versions of KaSim write a list, with the states first.
    let states = site.decl.get("internal_state").or(site.decl.get(0)).and_then(Value::as_array);
    let name = |state: &Value| state["name"].as_str().unwrap_or("?").to_owned();
    let bound = |end: usize| i32::try_from(site.decl["counter"][end].as_i64()?).ok();
    SiteSignature {
        states: states.into_iter().flatten().map(name).collect(),
        counter: bound(0).zip(bound(1)).map(|(min, max)| CounterRange { min, max }),
        name: site.name,
        span: Span::default(),
        partners: Vec::new(),
        role: Default::default(),
    }
}

pub(crate) fn header_to_json(header: &Header) -> String {
    let name = |name: &String| json!({ "name": name, "decl": null });
    let site = |site: &SiteSignature| {
        let states: Value = site.states.iter().map(name).collect();
        let mut details = json!({ "internal_state": states, "links": null, "counter_info": null });
        if let Some(range) = site.counter {
            details["counter"] = json!([range.min, range.max]);
        }
        json!({ "name": site.name, "decl": details })
    };
    let agent = |agent: &AgentSignature| json!({ "name": agent.name, "decl": agent.sites.iter().map(site).collect::<Value>() });
    let numbers = (1..=header.rules.len()).map(|number| json!({ "syntactic_rule": number }));
    let model = json!({
        "update": { "signatures": header.signatures.agents.iter().map(agent).collect::<Value>() },
        "tokens": header.tokens.iter().map(name).collect::<Value>(),
        "ast_rules": header.rules.iter().map(|rule| json!([rule, null])).collect::<Value>(),
        "elementary_rules": numbers.collect::<Value>(),
    });
    model.to_string()
}
