//! Writes snapshots in KaSim's formats, a few agents at a time.
//!
//! Names of agents, sites, states and tokens hold only letters, digits and `_-+~`, so they need no
//! escaping in any of these formats.

use std::fmt::Write;

use bindery_base::number::{exact, significant};
use bindery_rules::{Model, Signatures, SiteId};

use super::{Agent, Site, Snapshot, Species};

/// The file formats of a snapshot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Kappa text that loads again as the initial state of the model.
    Kappa,
    /// The same, with a number before each agent.
    NumberedKappa,
    /// KaSim's JSON.
    Json,
    /// A graph for Graphviz.
    Dot,
    /// A page that needs no script and no network.
    Html,
}

impl Format {
    /// The format that the extension of a file asks for.
    pub fn of_file(name: &str) -> Self {
        match name.rsplit_once('.').map(|(_, extension)| extension) {
            Some("json") => Self::Json,
            Some("dot") => Self::Dot,
            Some("html") => Self::Html,
            _ => Self::Kappa,
        }
    }
}

/// The text of a snapshot that is being written.
pub(crate) struct Writer {
    format: Format,
    text: String,
    /// The number of species written so far.
    written: usize,
    /// How many parts of the next species are written. Each agent is a part, and in DOT its bonds are
    /// another.
    parts: usize,
    /// The first end of each bond of that species so far.
    first_ends: Vec<(u32, SiteId)>,
    /// The number of agents in the whole snapshot.
    agents: u64,
}

impl Writer {
    /// Writes the heading.
    pub fn new(snapshot: &Snapshot, format: Format) -> Self {
        let Snapshot { time, events, .. } = *snapshot;
        let text = match format {
            Format::Kappa | Format::NumberedKappa => {
                format!("// Snapshot [Event: {events}]\n%def: \"T0\" \"{}\"\n\n", exact(time))
            }
            Format::Json => format!(
                r#"{{"snapshot_event":{events},"snapshot_time":{},"snapshot_agents":["#,
                json_number(time)
            ),
            Format::Dot => format!("// Snapshot [Event: {events}]\ndigraph G{{\n"),
            Format::Html => {
                let title = format!("Snapshot at time {}, event {events}", significant(time, 12));
                format!(
                    "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n<title>{title}</title>\n\
                     <style>:root{{color-scheme:light dark;font:15px system-ui}}\
                     td,th{{padding:.2em .8em;text-align:left;vertical-align:top}}</style>\n\
                     <h1>{title}</h1>\n<table>\n<tr><th>Copies<th>Size<th>Share of agents<th>Complex\n"
                )
            }
        };
        let agents = snapshot.species.iter().map(Species::mass).sum();
        Self { format, text, written: 0, parts: 0, first_ends: Vec::new(), agents }
    }

    /// Writes about `work` agents, and tells whether none is left.
    pub fn advance(&mut self, snapshot: &Snapshot, signatures: &Signatures, mut work: u64) -> bool {
        while let (Some(species), 1..) = (snapshot.species.get(self.written), work) {
            let (part, size) = (self.parts, species.agents.len());
            if part == 0 {
                self.begin_species(species);
            }
            match self.format {
                Format::Json => self.json_agent(&species.agents[part], signatures),
                Format::Dot if part < size => self.dot_agent(&species.agents[part], signatures),
                Format::Dot => self.dot_bonds(species, part - size, signatures),
                format => {
                    let (agent, ends) = (&species.agents[part], &mut self.first_ends);
                    let is_numbered = format == Format::NumberedKappa;
                    agent.write_in_complex(
                        &mut self.text,
                        signatures,
                        (part as u32, ends),
                        is_numbered,
                    );
                }
            }
            self.parts += 1;
            if self.parts == size * if self.format == Format::Dot { 2 } else { 1 } {
                self.text += match self.format {
                    Format::Kappa | Format::NumberedKappa => "\n",
                    Format::Json => "]]]",
                    Format::Dot => "  }\n",
                    Format::Html => "</code>\n",
                };
                (self.written, self.parts) = (self.written + 1, 0);
            }
            work -= 1;
        }
        self.written == snapshot.species.len()
    }

    fn begin_species(&mut self, species: &Species) {
        let (count, size, number) = (species.count, species.agents.len(), self.written);
        self.first_ends.clear();
        _ = match self.format {
            Format::Kappa | Format::NumberedKappa => {
                write!(self.text, "%init: {count} /*{size} agents*/ ")
            }
            Format::Json => write!(self.text, "{}[{count},[[", comma(number)),
            Format::Dot => write!(
                self.text,
                "subgraph cluster{number}{{\n  \
                 counter{number} [label = \"{count} instance(s)\", shape=none];\n"
            ),
            Format::Html => write!(
                self.text,
                "<tr><td>{count}<td>{size}<td><meter max=\"{}\" value=\"{}\"></meter><td><code>",
                self.agents,
                species.mass()
            ),
        };
    }

    /// Adds the tokens and the ending, and returns the text.
    pub fn finish(mut self, snapshot: &Snapshot, model: &Model) -> String {
        if self.format == Format::Json {
            self.text += r#"],"snapshot_tokens":["#;
        }
        for (number, (token, &amount)) in model.tokens.iter().zip(&snapshot.tokens).enumerate() {
            let (name, rounded) = (&token.name, significant(amount, 12));
            _ = match self.format {
                Format::Kappa | Format::NumberedKappa => {
                    writeln!(self.text, "%init: {} {name}", exact(amount).replace("NaN", "(0 / 0)"))
                }
                Format::Json => {
                    write!(self.text, r#"{}["{name}",{}]"#, comma(number), json_number(amount))
                }
                Format::Dot => writeln!(
                    self.text,
                    "token_{number} [label = \"{name} ({rounded})\" , shape=none]"
                ),
                Format::Html => {
                    writeln!(self.text, "<tr><td>{rounded}<td><td><td>token <code>{name}</code>")
                }
            };
        }
        self.text
            + match self.format {
                Format::Kappa | Format::NumberedKappa => "",
                Format::Json => "]}",
                Format::Dot => "}\n",
                Format::Html => "</table>\n</html>\n",
            }
    }

    fn write_all(mut self, snapshot: &Snapshot, model: &Model) -> String {
        self.advance(snapshot, &model.signatures, u64::MAX);
        self.finish(snapshot, model)
    }

    fn json_agent(&mut self, agent: &Agent, signatures: &Signatures) {
        let (text, signature) = (&mut self.text, &signatures[agent.kind]);
        _ = write!(
            text,
            r#"{}{{"node_type":"{}","node_sites":["#,
            comma(self.parts),
            signature.name
        );
        for (index, (declared, site)) in signature.sites.iter().zip(&agent.sites).enumerate() {
            _ = write!(text, r#"{}{{"site_name":"{}","site_type":"#, comma(index), declared.name);
            let link = site
                .link
                .map_or(String::new(), |(agent, site)| format!("[[0,{agent}],{}]", site.0));
            let state = site
                .state
                .map_or(String::new(), |state| format!("\"{}\"", declared.states[state.at()]));
            _ = match site.counter {
                Some(value) => write!(text, r#"["counter",{value}]}}"#),
                None => {
                    write!(text, r#"["port",{{"port_links":[{link}],"port_states":[{state}]}}]}}"#)
                }
            };
        }
        *text += "]}";
    }

    fn dot_agent(&mut self, agent: &Agent, signatures: &Signatures) {
        const COLOURS: [&str; 7] =
            ["#56b4e9", "#e69f00", "#009e73", "#f0e442", "#cc79a7", "#d55e00", "#bbbbbb"];
        let (text, number, index) = (&mut self.text, self.written, self.parts);
        _ = write!(text, "  node{number}_0_{index} [label = \"");
        agent.write(text, signatures, |_, _, _| {});
        let colour = COLOURS[agent.kind.at() % COLOURS.len()];
        _ = writeln!(text, "\", color = \"{colour}\", style=filled];");
        _ = writeln!(text, "  node{number}_0_{index} -> counter{number} [style=invis];");
    }

    fn dot_bonds(&mut self, species: &Species, agent: usize, signatures: &Signatures) {
        let (text, number) = (&mut self.text, self.written);
        let name = |agent: u32, site: SiteId| {
            &signatures[species.agents[agent as usize].kind].sites[site.at()].name
        };
        for [(from, tail), (to, head)] in species.agents[agent].bonds(agent as u32) {
            let labels =
                format!("taillabel=\"{}\", headlabel=\"{}\"", name(from, tail), name(to, head));
            _ = writeln!(
                text,
                "  node{number}_0_{from} -> node{number}_0_{to} [{labels}, dir=none];"
            );
        }
    }
}

impl Snapshot {
    /// The whole snapshot as the text of a file.
    pub fn write(&self, model: &Model, format: Format) -> String {
        Writer::new(self, format).write_all(self, model)
    }

    /// The `%init` lines that give this mixture and these tokens.
    pub fn inits(&self, model: &Model, numbered: bool) -> String {
        let format = if numbered { Format::NumberedKappa } else { Format::Kappa };
        Writer { text: String::new(), ..Writer::new(self, format) }.write_all(self, model)
    }
}

impl Species {
    /// The number of agents in all its instances together.
    pub fn mass(&self) -> u64 {
        self.count * self.agents.len() as u64
    }

    /// Each bond once and in order: at both ends, the index of an agent and its site.
    pub fn bonds(&self) -> impl Iterator<Item = [(u32, SiteId); 2]> {
        (0..).zip(&self.agents).flat_map(|(index, agent)| agent.bonds(index))
    }

    /// The complex as Kappa text. With `numbered`, each agent has its number before it.
    pub fn to_kappa(&self, signatures: &Signatures, numbered: bool) -> String {
        let (mut text, mut first_ends) = (String::new(), Vec::new());
        for (index, agent) in (0..).zip(&self.agents) {
            agent.write_in_complex(&mut text, signatures, (index, &mut first_ends), numbered);
        }
        text
    }
}

impl Agent {
    /// The bonds that have their first end at this agent, which has this index in its complex.
    fn bonds(&self, index: u32) -> impl Iterator<Item = [(u32, SiteId); 2]> {
        let ends = (0..).zip(&self.sites);
        let ends =
            ends.filter_map(move |(site, details)| Some([(index, SiteId(site)), details.link?]));
        ends.filter(|[here, there]| here < there)
    }

    /// Writes the agent with this index in a complex, after those before it. `first_ends` gathers the
    /// first end of each bond, whose position is the number of the bond.
    fn write_in_complex(
        &self,
        text: &mut String,
        signatures: &Signatures,
        (index, first_ends): (u32, &mut Vec<(u32, SiteId)>),
        numbered: bool,
    ) {
        first_ends.extend(self.bonds(index).map(|[first, _]| first));
        *text += if index == 0 { "" } else { ", " };
        if numbered {
            _ = write!(text, "x{}:", self.number);
        }
        self.write(text, signatures, |text, id, site| match site.link {
            Some(there) => {
                let number = first_ends.partition_point(|&end| end <= there.min((index, id)));
                _ = write!(text, "[{number}]");
            }
            None => *text += "[.]",
        });
    }

    fn write(
        &self,
        text: &mut String,
        signatures: &Signatures,
        write_link: impl Fn(&mut String, SiteId, &Site),
    ) {
        let signature = &signatures[self.kind];
        text.extend([&signature.name, "("]);
        for ((id, declared), site) in signature.numbered_sites().zip(&self.sites) {
            text.extend([if id.0 == 0 { "" } else { " " }, &declared.name]);
            if let Some(state) = site.state {
                text.extend(["{", &declared.states[state.at()], "}"]);
            }
            match site.counter {
                Some(value) => _ = write!(text, "{{={value}}}"),
                None => write_link(text, id, site),
            }
        }
        text.push(')');
    }
}

/// What comes before the item of a list with this index.
fn comma(index: usize) -> &'static str {
    if index == 0 { "" } else { "," }
}

fn json_number(value: f64) -> String {
    if value.is_finite() { format!("{value:?}") } else { "null".into() }
}
