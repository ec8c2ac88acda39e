//! Writes the text of a rule as KaSim does. Queries and stories use that text as the name of a rule
//! that has no label.

use bindery_rules::{Signatures, SiteSignature};
use serde::Deserialize;
use serde_json::Value;

/// An entry of `ast_rules`.
#[derive(Deserialize)]
pub(super) struct RuleTree {
    mixture: Vec<TestedAgent>,
    created: Vec<CreatedAgent>,
    edit_style: bool,
}

#[derive(Deserialize)]
struct TestedAgent {
    #[serde(rename = "type")]
    kind: usize,
    /// For each site its test, and `"Maintained"`, `"Freed"`, `"Erased"` or a new bond's number.
    bindings: Vec<(Value, Value)>,
    /// For each site, null or a pair of its states before and after. Each is an index, or a keyword
    /// if there is no such state.
    states: Vec<Value>,
    erased: bool,
}

#[derive(Deserialize)]
struct CreatedAgent {
    #[serde(rename = "type")]
    kind: usize,
    sites: Vec<Value>,
    internals: Vec<Value>,
}

#[derive(Clone, Copy)]
enum Side {
    Left,
    Right,
    /// Edit notation.
    Both,
}

impl RuleTree {
    /// The rule's text, or `None` if it refers to an agent or site that the signatures lack.
    pub fn text(&self, signatures: &Signatures) -> Option<String> {
        let side = |side: Side| {
            let tested = self.mixture.iter().map(|agent| match (side, agent.erased) {
                (Side::Right, true) => Some(".".to_owned()),
                (Side::Both, true) => Some(agent.text(side, signatures)? + "-"),
                _ => agent.text(side, signatures),
            });
            let created = self.created.iter().map(|agent| match side {
                Side::Left => Some(".".to_owned()),
                Side::Right => agent.text(signatures),
                Side::Both => Some(agent.text(signatures)? + "+"),
            });
            Some(tested.chain(created).collect::<Option<Vec<_>>>()?.join(", "))
        };
        if self.edit_style {
            side(Side::Both)
        } else {
            Some(format!("{} -> {}", side(Side::Left)?, side(Side::Right)?))
        }
    }
}

impl TestedAgent {
    fn text(&self, side: Side, signatures: &Signatures) -> Option<String> {
        let signature = signatures.agents.get(self.kind)?;
        let mut sites = Vec::new();
        for ((site, (test, change)), states) in
            signature.sites.iter().zip(&self.bindings).zip(&self.states)
        {
            let test = &test["val"];
            if test.is_null() && change == "Maintained" && states.is_null() {
                continue;
            }
            let link = link_text(test, signatures)?;
            let new_link = match change {
                Value::Number(number) => number.to_string(),
                _ if change == "Freed" => ".".to_owned(),
                _ => link.clone(),
            };
            let state = state_text(site, &states[0]).unwrap_or("#");
            let new_state = state_text(site, &states[1]).unwrap_or(state);
            let state = side.show(state, new_state);
            let state = if states.is_null() { String::new() } else { format!("{{{state}}}") };
            sites.push(format!("{}{state}[{}]", site.name, side.show(&link, &new_link)));
        }
        Some(format!("{}({})", signature.name, sites.join(" ")))
    }
}

impl CreatedAgent {
    fn text(&self, signatures: &Signatures) -> Option<String> {
        let signature = signatures.agents.get(self.kind)?;
        let sites = signature.sites.iter().zip(&self.sites).zip(&self.internals);
        let sites = sites.map(|((site, link), state)| {
            let state = state_text(site, state).map_or(String::new(), |name| format!("{{{name}}}"));
            let link = link.as_u64().map_or(".".to_owned(), |number| number.to_string());
            format!("{}{state}[{link}]", site.name)
        });
        Some(format!("{}({})", signature.name, sites.collect::<Vec<_>>().join(" ")))
    }
}

impl Side {
    fn show(self, before: &str, after: &str) -> String {
        match self {
            Self::Both if before != after => format!("{before}/{after}"),
            Self::Both | Self::Left => before.to_owned(),
            Self::Right => after.to_owned(),
        }
    }
}

fn index(value: &Value) -> Option<usize> {
    usize::try_from(value.as_u64()?).ok()
}

fn state_text<'a>(site: &'a SiteSignature, state: &Value) -> Option<&'a str> {
    site.states.get(index(state)?).map(String::as_str)
}

fn link_text(test: &Value, signatures: &Signatures) -> Option<String> {
    Some(match test {
        Value::Null => "#".to_owned(),
        Value::String(word) if word == "SOME" => "_".to_owned(),
        Value::String(word) if word == "FREE" => ".".to_owned(),
        Value::String(_) => "#".to_owned(),
        Value::Array(parts) => parts.first()?.to_string(),
        _ => {
            let agent = signatures.agents.get(index(&test["agent_name"])?)?;
            format!("{}.{}", agent.sites.get(index(&test["site_name"])?)?.name, agent.name)
        }
    })
}
