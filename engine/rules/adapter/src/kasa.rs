//! The contact map and the influence map in Graphviz's language, laid out as in KaSa's files.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use bindery_analysis::{Analysis, Influences, Sign, Target};
use bindery_base::diagnostic::Diagnostic;
use bindery_picture::dot_string;
use bindery_rules::{Model, SiteType};

/// The maps of one Kappa model.
pub struct Maps(Model);

/// The maps of a model that has no errors.
pub fn maps(model: Model) -> Maps {
    Maps(model)
}

impl Maps {
    /// The sites and every bond that the model mentions.
    ///
    /// A node is named by the numbers of its agent and its site, as in `0.1`. It has the attributes
    /// `agent` and `label`, which hold their names.
    pub fn contact_map(&self) -> String {
        self.sites_with(&self.0.signatures.bonds())
    }

    /// Like [`Maps::contact_map`], without the bonds that can never form.
    pub fn reachable_contact_map(&self) -> String {
        self.sites_with(&Analysis::of(&self.0).bonds(&self.0))
    }

    fn sites_with(&self, bonds: &[[SiteType; 2]]) -> String {
        let mut text = "graph G {\n".to_owned();
        for (kind, agent) in self.0.signatures.types() {
            let (number, name) = (kind.at(), dot_string(&agent.name));
            // PySB reads no node inside a cluster, so a cluster only lists them.
            for (index, site) in agent.sites.iter().enumerate() {
                let label = dot_string(&site.name);
                let colour = if site.partners.is_empty() { "green" } else { "yellow" };
                let look = format!("shape=circle, style=filled, color={colour}");
                _ = writeln!(text, "  {number}.{index} [agent={name}, label={label}, {look}];");
            }
            if agent.sites.is_empty() {
                _ = writeln!(text, "  {number}.0 [agent={name}, label=\"\", shape=plaintext];");
            }
            _ = write!(text, "  subgraph cluster{number} {{ label={name}; color=blue;");
            (0..agent.sites.len().max(1)).for_each(|index| _ = write!(text, " {number}.{index};"));
            text += " }\n";
        }
        for ends in bonds {
            let [from, to] = ends.map(|end| format!("{}.{}", end.agent.at(), end.site.at()));
            _ = writeln!(text, "  {from} -- {to};");
        }
        text + "}\n"
    }

    /// Which rules enable (green) or disable (red) which rules and counts. It is an error if there
    /// are too many influences to list.
    ///
    /// A node is named after its rule or variable. A name that is taken gets `#2`, `#3` and so on.
    pub fn influence_map(&self) -> Result<String, Diagnostic> {
        let model = &self.0;
        let (influences, has_all) = Influences::new(model).all();
        if !has_all {
            return Err(Diagnostic::error(None, "the influence map passes the limit on its size")
                .hint("`bindery analyze` lists its first influences"));
        }
        let mut text = "digraph G {\n".to_owned();
        let (mut nodes, mut taken) = (BTreeMap::new(), BTreeSet::new());
        for target in Influences::targets(model) {
            let name = target.name(model);
            let (mut node, mut number) = (dot_string(&name), 1);
            while !taken.insert(node.clone()) {
                number += 1;
                node = dot_string(&format!("{name}#{number}"));
            }
            let look = match target {
                Target::Rule(_) => "shape=box, style=filled, fillcolor=\"#87ceeb\"",
                Target::Variable(_) => "shape=ellipse, style=filled, fillcolor=\"#98fb98\"",
            };
            _ = writeln!(text, "  {node} [label={}, {look}];", dot_string(&name));
            nodes.insert(target, node);
        }
        for influence in influences {
            let [from, to] =
                [Target::Rule(influence.source), influence.target].map(|it| &nodes[&it]);
            let look = match influence.sign {
                Sign::Positive => "color=green, arrowhead=normal",
                Sign::Negative => "color=red, arrowhead=tee",
            };
            _ = writeln!(text, "  {from} -> {to} [{look}];");
        }
        Ok(text + "}\n")
    }
}
