//! Compares the static analysis of a Kappa model with KaSa's.

use std::collections::BTreeSet;
use std::path::Path;

use bindery::language::CompileOptions;
use bindery_analysis::{Analysis, Influences, Sign, Target, report};
use bindery_kappa::check::check;
use bindery_rules::{Leaf, Model, Origin, RuleId};
use serde_json::Value;

use super::files::{assert_all, entries, json, read, read_listed};

/// Checks each folder that has an `expected.json` and an `influence.tsv`. There must be `count`.
pub fn assert_analyses_match(folder: &Path, count: usize) {
    let mut cases = entries(folder);
    cases.retain(|case| case.join("expected.json").exists());
    assert_all(count, &cases, |case| {
        let expected = json(&case.join("expected.json"));
        let syntax = expected["syntax"].as_u64().map(|version| version as u8);
        let options = CompileOptions { syntax, ..CompileOptions::default() };
        let checked = check(&read_listed(case, &expected), &options);
        assert!(!checked.has_errors(), "{}", case.display());
        compare_reachability(&checked.model, &expected)?;
        compare_influences(&checked.model, &read(&case.join("influence.tsv")).text)
    });
}

/// Dead rules, dead agents and the bonds that can form.
fn compare_reachability(model: &Model, expected: &Value) -> Result<(), String> {
    let findings = |report: &Value| {
        let rules = report["dead_rules"].as_array().unwrap().iter();
        let places: Vec<_> = rules.map(|it| [&it["rule"], &it["file"], &it["line"]]).collect();
        serde_json::json!([places, report["dead_agents"], report["bonds"]])
    };
    let found = serde_json::from_str(&report::json(model, &Analysis::of(model))).unwrap();
    let (ours, theirs) = (findings(&found), findings(expected));
    if ours == theirs { Ok(()) } else { Err(format!("{ours}, but KaSa has {theirs}")) }
}

/// A rule's label, or else its number among the rules and the rewrites of interventions.
fn kasa_name(model: &Model, rule: RuleId) -> String {
    let number = model.rules[..rule.at()].iter().filter(|rule| rule.origin != Origin::Init).count();
    model.rules[rule.at()].label.clone().unwrap_or(number.to_string())
}

fn read_name(cell: &str) -> String {
    let numbered = cell.split_once(':').filter(|(number, _)| number.parse::<u32>().is_ok());
    numbered.map_or(cell, |(number, _)| number).replace("\\\\", "\\")
}

/// Variables that count a bond which no rule makes. KaSa complains of such a bond and then reads
/// the pattern without it, so it lists influences on a count that is always 0.
fn misread_variables(model: &Model) -> Vec<&str> {
    let has_unknown_bond = |leaf: &Leaf| {
        let Leaf::Count(pattern) = leaf else { return false };
        let pattern = &model.patterns[pattern.at()];
        pattern.agents.iter().any(|agent| {
            agent.bonds().any(|(site, other)| {
                let partners = &model.signatures[agent.kind].sites[site.at()].partners;
                !partners.contains(&pattern.site_type(other))
            })
        })
    };
    let variables = model.variables.iter().filter(|v| v.formula.value.any_leaf(has_unknown_bond));
    variables.map(|variable| &*variable.name).collect()
}

/// KaSa's direct influences.
fn compare_influences(model: &Model, table: &str) -> Result<(), String> {
    let found: BTreeSet<(String, String, bool)> = Influences::new(model)
        .all()
        .0
        .into_iter()
        .map(|edge| {
            let target = match edge.target {
                Target::Rule(rule) => kasa_name(model, rule),
                variable => variable.name(model),
            };
            (kasa_name(model, edge.source), target, edge.sign == Sign::Positive)
        })
        .collect();
    let rows = table.lines().skip(1).map(|line| line.split('\t').collect::<Vec<_>>());
    let expected: BTreeSet<_> =
        rows.map(|row| (read_name(row[0]), read_name(row[1]), row[3] == "+")).collect();
    let misread = misread_variables(model);
    let extra: Vec<_> = found.difference(&expected).collect();
    let missing: Vec<_> =
        expected.difference(&found).filter(|edge| !misread.contains(&&*edge.1)).collect();
    if extra.is_empty() && missing.is_empty() {
        return Ok(());
    }
    Err(format!("the influences {extra:?} are extra, and {missing:?} are missing"))
}
