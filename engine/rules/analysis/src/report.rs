//! The whole analysis as a file, for people and for programs.

use std::fmt::Write;

use bindery_base::source::Span;
use bindery_rules::{Model, Notation, RuleId, SiteType};
use rustc_hash::FxHashMap;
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

/// A sentence on what the influence map of this model leaves out, if it does.
pub fn influence_caveat(model: &Model) -> Option<&'static str> {
    (model.notation == Notation::Bngl).then_some(
        "An influence that acts only through the rest of a complex is not listed: on a `+` or a `.`, \
         on the place of a complex, on a filter or on a local function.",
    )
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
    if model.notation == Notation::Kappa {
        section("Rules with one rate that may act within a complex too", ambiguous.collect());
    }
    let (influences, has_all) = Influences::new(model).all();
    _ = writeln!(text, "Influences: {}", influences.len());
    let mut names = Names::new(model, |name| name);
    for influence in influences {
        let [source, target] = names.of(influence);
        let arrow = if influence.sign == Sign::Positive { "' enables '" } else { "' disables '" };
        text.extend(["  '", source, arrow, target, "'\n"]);
    }
    text.extend(influence_caveat(model).into_iter().flat_map(|caveat| [caveat, "\n"]));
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
        "influences": [],
    });
    // No string holds a line break, so this is the member itself.
    const EMPTY_LIST: &str = "\n  \"influences\": []";
    let mut text = format!("{report:#}\n");
    if let Some(start) = text.find(EMPTY_LIST).filter(|_| !influences.is_empty()) {
        let rest = text.split_off(start + EMPTY_LIST.len() - 1);
        write_json_influences(&mut text, model, &influences);
        text += &rest;
    }
    text
}

/// Writes the inside of the list of influences. It can be far longer than the rest of the report,
/// so it is not built as a [`Value`].
fn write_json_influences(text: &mut String, model: &Model, influences: &[Influence]) {
    let mut names = Names::new(model, |name| json!(name).to_string());
    for &influence in influences {
        let [source, target] = names.of(influence);
        let sign = if influence.sign == Sign::Positive { "+" } else { "-" };
        let kind = if let Target::Rule(_) = influence.target { "rule" } else { "variable" };
        _ = write!(
            text,
            r#"
    {{
      "sign": "{sign}",
      "source": {source},
      "target": {target},
      "target_kind": "{kind}"
    }},"#
        );
    }
    text.pop();
    *text += "\n  ";
}

/// The names of rules and variables. Each is written once, since a rule without a label has its
/// whole text for a name.
struct Names<'a> {
    model: &'a Model,
    quote: fn(String) -> String,
    known: FxHashMap<Target, String>,
}

impl<'a> Names<'a> {
    fn new(model: &'a Model, quote: fn(String) -> String) -> Self {
        Self { model, quote, known: FxHashMap::default() }
    }

    /// The quoted names of the source and the target.
    fn of(&mut self, influence: Influence) -> [&str; 2] {
        let ends = [Target::Rule(influence.source), influence.target];
        for end in ends {
            self.known.entry(end).or_insert_with(|| (self.quote)(end.name(self.model)));
        }
        ends.map(|end| self.known[&end].as_str())
    }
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
