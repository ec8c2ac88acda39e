//! The whole analysis as a file, for people and for programs.

use std::fmt::Write;

use bindery_base::source::Span;
use bindery_rules::{Model, RuleId, SiteType};
use serde_json::{Value, json};

use crate::{Analysis, Influence, Influences, Precision, Sign, Target};

/// The version of the JSON report.
const VERSION: u32 = 1;

/// A sentence on what the limits on work left out, if they did.
pub fn caveat(analysis: &Analysis) -> Option<&'static str> {
    match analysis.precision() {
        Precision::Full => None,
        Precision::Reduced => Some(
            "This model passes the analysis's limit on work, so fewer sites were considered \
             together. What is reported holds, but more may be dead.",
        ),
        Precision::None => {
            Some("This model passes the analysis's limit on work, so nothing is reported as dead.")
        }
    }
}

/// Finds the lines of places quickly, however many are asked for.
pub struct Lines<'a> {
    model: &'a Model,
    /// The offsets of the line ends of each file.
    ends: Vec<Vec<usize>>,
}

impl<'a> Lines<'a> {
    /// Indexes the lines of a model's files.
    pub fn new(model: &'a Model) -> Self {
        let ends = |text: &str| text.match_indices('\n').map(|(offset, _)| offset).collect();
        Self { model, ends: model.files.iter().map(|file| ends(&file.text)).collect() }
    }

    /// The name of the file, and the line from 1.
    pub fn of(&self, span: Span) -> (&'a str, usize) {
        let file = span.file as usize;
        let line = self.ends[file].partition_point(|&end| end < span.start as usize) + 1;
        (&self.model.files[file].name, line)
    }
}

/// The report for people to read.
pub fn text(model: &Model, analysis: &Analysis) -> String {
    let (lines, connectivity) = (Lines::new(model), analysis.connectivity(model));
    let place = |rule: RuleId| {
        let (file, line) = lines.of(model.rules[rule.at()].span);
        format!("{file}:{line}: {}", model.rule_name(rule))
    };
    let dead = |rule: RuleId| {
        format!("{}: {}", place(rule), analysis.why_not(model, &model.rules[rule.at()].left))
    };
    let influence = |Influence { source, target, sign }| {
        let arrow = if sign == Sign::Positive { "enables" } else { "disables" };
        format!("'{}' {arrow} '{}'", model.rule_name(source), target.name(model))
    };
    let mut text = caveat(analysis).map_or(String::new(), |caveat| format!("{caveat}\n\n"));
    let mut section = |title: &str, entries: Vec<String>| {
        _ = writeln!(text, "{title}: {}", entries.len());
        entries.iter().for_each(|entry| _ = writeln!(text, "  {entry}"));
    };
    section(
        "Rules that can never fire",
        analysis.dead_rules(model).into_iter().map(dead).collect(),
    );
    section("Agents that never exist", dead_agents(model, analysis));
    let bonds = analysis.bonds(model).into_iter().map(|ends| bond_names(model, ends).join("–"));
    section("Bonds that can form", bonds.collect());
    section("Invariants", invariants(model, analysis));
    let polymers = connectivity.polymers.iter().map(|polymer| polymer.describe(model));
    section("Possible unbounded polymers", polymers.collect());
    let ambiguous = connectivity.ambiguous_rules.iter().copied().map(place);
    section("Rules with one rate that may act within a complex too", ambiguous.collect());
    let (influences, has_all) = Influences::new(model).all();
    section("Influences", influences.into_iter().map(influence).collect());
    if !(has_all && connectivity.is_complete) {
        text += "The last three lists may be cut short by the analysis's limit on work.\n";
    }
    text
}

/// The report for programs to read.
pub fn json(model: &Model, analysis: &Analysis) -> String {
    let (lines, connectivity) = (Lines::new(model), analysis.connectivity(model));
    let rule = |id: RuleId| {
        let rule = &model.rules[id.at()];
        let (file, line) = lines.of(rule.span);
        json!({ "rule": rule.label, "index": id.0, "file": file, "line": line })
    };
    let dead = |id: RuleId| {
        let mut entry = rule(id);
        entry["reason"] = analysis.why_not(model, &model.rules[id.at()].left).into();
        entry
    };
    let influence = |Influence { source, target, sign }| {
        json!({
            "source": model.rule_name(source),
            "target": target.name(model),
            "target_kind": if let Target::Rule(_) = target { "rule" } else { "variable" },
            "sign": if sign == Sign::Positive { "+" } else { "-" },
        })
    };
    let names = |bonds: &[[SiteType; 2]]| -> Value {
        bonds.iter().map(|&ends| json!(bond_names(model, ends))).collect()
    };
    let mut bonds: Vec<[String; 2]> =
        analysis.bonds(model).into_iter().map(|ends| bond_names(model, ends)).collect();
    bonds.iter_mut().for_each(|ends| ends.sort());
    bonds.sort();
    let (influences, has_all) = Influences::new(model).all();
    let report = json!({
        "version": VERSION,
        "complete": analysis.precision() == Precision::Full
            && connectivity.is_complete
            && has_all,
        "dead_rules": analysis.dead_rules(model).into_iter().map(dead).collect::<Value>(),
        "dead_agents": dead_agents(model, analysis),
        "bonds": bonds,
        "invariants": invariants(model, analysis),
        "polymers": connectivity.polymers.iter().map(|p| names(&p.bonds)).collect::<Value>(),
        "ambiguous_rules": connectivity.ambiguous_rules.into_iter().map(rule).collect::<Value>(),
        "influences": influences.into_iter().map(influence).collect::<Value>(),
    });
    format!("{report:#}\n")
}

fn dead_agents(model: &Model, analysis: &Analysis) -> Vec<String> {
    let agents = analysis.dead_agents(model).into_iter();
    let mut names: Vec<String> = agents.map(|agent| model.signatures[agent].name.clone()).collect();
    names.sort();
    names
}

fn invariants(model: &Model, analysis: &Analysis) -> Vec<String> {
    analysis.invariants(model).into_iter().map(|invariant| invariant.text).collect()
}

fn bond_names(model: &Model, ends: [SiteType; 2]) -> [String; 2] {
    ends.map(|site| model.signatures.site_name(site))
}
