//! Writes snapshots in KaSim's formats.

use std::fmt::Write;

use bindery_base::number::{exact, significant};
use bindery_kappa_core::model::{Model, Signatures, SiteId, SiteSignature};
use rustc_hash::FxHashMap;
use serde_json::Value;

use super::{Agent, Site, Snapshot, Species};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Loads again as the initial state of the model.
    Kappa,
    /// The same, with a number before each agent.
    NumberedKappa,
    Json,
    Dot,
    /// A page that needs no script and no network.
    Html,
}

impl Snapshot {
    pub fn write(&self, model: &Model, format: Format) -> String {
        match format {
            Format::Kappa | Format::NumberedKappa => {
                format!(
                    "// Snapshot [Event: {}]\n%def: \"T0\" \"{}\"\n\n",
                    self.events,
                    exact(self.time)
                ) + &self.inits(model, format == Format::NumberedKappa)
            }
            Format::Json => self.json(model),
            Format::Dot => self.dot(model),
            Format::Html => self.html(model),
        }
    }

    /// The `%init` lines that give this mixture and these tokens.
    pub fn inits(&self, model: &Model, numbered: bool) -> String {
        let mut text = String::new();
        for species in &self.species {
            let complex = species.to_kappa(&model.signatures, numbered);
            _ = writeln!(
                text,
                "%init: {} /*{} agents*/ {complex}",
                species.count,
                species.agents.len()
            );
        }
        for (token, amount) in model.tokens.iter().zip(&self.tokens) {
            _ = writeln!(
                text,
                "%init: {} {}",
                exact(*amount).replace("NaN", "(0 / 0)"),
                token.name
            );
        }
        text
    }

    fn json(&self, model: &Model) -> String {
        let species = self.species.iter().map(|species| {
            let agents = joined(
                species.agents.iter().map(|agent| json_agent(agent, &model.signatures)),
                ",",
            );
            format!("[{},[[{agents}]]]", species.count)
        });
        let tokens = model.tokens.iter().zip(&self.tokens);
        let tokens = tokens.map(|(token, &amount)| {
            format!("[{},{}]", Value::from(&*token.name), Value::from(amount))
        });
        format!(
            r#"{{"snapshot_event":{},"snapshot_time":{},"snapshot_agents":[{}],"snapshot_tokens":[{}]}}"#,
            self.events,
            Value::from(self.time),
            joined(species, ","),
            joined(tokens, ","),
        )
    }

    /// Names of agents, sites, states and tokens hold no quote or backslash.
    fn dot(&self, model: &Model) -> String {
        const COLOURS: [&str; 7] =
            ["#56b4e9", "#e69f00", "#009e73", "#f0e442", "#cc79a7", "#d55e00", "#bbbbbb"];
        let signatures = &model.signatures;
        let mut text = format!("// Snapshot [Event: {}]\ndigraph G{{\n", self.events);
        for (number, species) in self.species.iter().enumerate() {
            _ = writeln!(text, "subgraph cluster{number}{{");
            _ = writeln!(
                text,
                "  counter{number} [label = \"{} instance(s)\", shape=none];",
                species.count
            );
            for (index, agent) in species.agents.iter().enumerate() {
                let label = agent.text(signatures, |_, _| None);
                let colour = COLOURS[agent.kind.at() % COLOURS.len()];
                _ = writeln!(
                    text,
                    "  node{number}_0_{index} [label = \"{label}\", color = \"{colour}\", style=filled];"
                );
                _ = writeln!(text, "  node{number}_0_{index} -> counter{number} [style=invis];");
            }
            for [(from, tail), (to, head)] in species.bonds() {
                let name = |agent: u32, site: SiteId| {
                    &signatures[species.agents[agent as usize].kind].sites[site.at()].name
                };
                let labels =
                    format!("taillabel=\"{}\", headlabel=\"{}\"", name(from, tail), name(to, head));
                _ = writeln!(
                    text,
                    "  node{number}_0_{from} -> node{number}_0_{to} [{labels}, dir=none];"
                );
            }
            text += "  }\n";
        }
        for (number, (token, amount)) in model.tokens.iter().zip(&self.tokens).enumerate() {
            _ = writeln!(
                text,
                "token_{number} [label = \"{} ({})\" , shape=none]",
                token.name,
                significant(*amount, 12)
            );
        }
        text + "}\n"
    }

    /// Names of agents, sites, states and tokens hold no `<` or `&`.
    fn html(&self, model: &Model) -> String {
        let mass = |species: &Species| species.count * species.agents.len() as u64;
        let total: u64 = self.species.iter().map(mass).sum();
        let title =
            format!("Snapshot at time {}, event {}", significant(self.time, 12), self.events);
        let mut text = format!(
            "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<title>{title}</title>\n\
             <style>:root{{color-scheme:light dark;font:15px system-ui}}\
             td,th{{padding:.2em .8em;text-align:left;vertical-align:top}}</style>\n\
             <h1>{title}</h1>\n<table>\n<tr><th>Copies<th>Size<th>Share of agents<th>Complex\n"
        );
        for species in &self.species {
            let share = format!("<meter max=\"{total}\" value=\"{}\"></meter>", mass(species));
            let complex = species.to_kappa(&model.signatures, false);
            _ = writeln!(
                text,
                "<tr><td>{}<td>{}<td>{share}<td><code>{complex}</code>",
                species.count,
                species.agents.len()
            );
        }
        for (token, amount) in model.tokens.iter().zip(&self.tokens) {
            _ = writeln!(
                text,
                "<tr><td>{}<td><td><td>token <code>{}</code>",
                significant(*amount, 12),
                token.name
            );
        }
        text + "</table>\n</html>\n"
    }
}

impl Species {
    /// Each bond once: at both ends, the index of an agent and its site.
    pub fn bonds(&self) -> impl Iterator<Item = [(u32, SiteId); 2]> {
        let ends = (0..).zip(&self.agents).flat_map(|(index, agent)| {
            (0..)
                .zip(&agent.sites)
                .filter_map(move |(site, details)| Some([(index, SiteId(site)), details.link?]))
        });
        ends.filter(|[here, there]| here < there)
    }

    pub fn to_kappa(&self, signatures: &Signatures, numbered: bool) -> String {
        let labels: FxHashMap<(u32, SiteId), usize> =
            self.bonds().map(|[first, _]| first).zip(1..).collect();
        let agents = (0..).zip(&self.agents).map(|(index, agent)| {
            let label =
                |site, link: Option<(u32, SiteId)>| {
                    Some(link.map_or(".".to_owned(), |there| {
                        labels[&there.min((index, site))].to_string()
                    }))
                };
            let prefix = if numbered { format!("x{}:", agent.id.0) } else { String::new() };
            prefix + &agent.text(signatures, label)
        });
        joined(agents, ", ")
    }
}

impl Agent {
    fn text(
        &self,
        signatures: &Signatures,
        link_label: impl Fn(SiteId, Option<(u32, SiteId)>) -> Option<String>,
    ) -> String {
        let signature = &signatures[self.kind];
        let sites = signature.numbered_sites().zip(&self.sites).map(|((id, declared), site)| {
            if let Some(value) = site.counter {
                return format!("{}{{={value}}}", declared.name);
            }
            let state = site.state.map(|state| format!("{{{}}}", declared.states[state.at()]));
            let link = link_label(id, site.link).map(|label| format!("[{label}]"));
            format!("{}{}{}", declared.name, state.unwrap_or_default(), link.unwrap_or_default())
        });
        format!("{}({})", signature.name, joined(sites, " "))
    }
}

fn json_agent(agent: &Agent, signatures: &Signatures) -> String {
    let signature = &signatures[agent.kind];
    let sites = joined(signature.sites.iter().zip(&agent.sites).map(json_site), ",");
    format!(r#"{{"node_type":{},"node_sites":[{sites}]}}"#, Value::from(&*signature.name))
}

fn json_site((declared, site): (&SiteSignature, &Site)) -> String {
    let link =
        site.link.map(|(agent, site)| format!("[[0,{agent}],{}]", site.0)).unwrap_or_default();
    let state = site
        .state
        .map(|state| Value::from(&*declared.states[state.at()]).to_string())
        .unwrap_or_default();
    let kind = match site.counter {
        Some(value) => format!(r#"["counter",{value}]"#),
        None => format!(r#"["port",{{"port_links":[{link}],"port_states":[{state}]}}]"#),
    };
    format!(r#"{{"site_name":{},"site_type":{kind}}}"#, Value::from(&*declared.name))
}

fn joined(parts: impl Iterator<Item = String>, separator: &str) -> String {
    parts.collect::<Vec<_>>().join(separator)
}
