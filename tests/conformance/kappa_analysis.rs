//! Static analysis against KaSa's results.

use std::collections::BTreeSet;
use std::path::Path;

use bindery::language::CompileOptions;
use bindery_analysis::{Analysis, Influences, Sign, Target, report};
use bindery_kappa::check::check;
use bindery_rules::{Leaf, Model, Origin, RuleId};
use serde_json::Value;

use crate::corpus;

fn for_each_case(compare: impl Fn(&Path, &Model, &Value)) {
    let Some(folder) = corpus::folder("kappa/static") else { return };
    let mut cases = corpus::entries(&folder);
    cases.retain(|case| case.join("expected.json").exists());
    assert!(!cases.is_empty());
    for case in cases {
        let expected: Value =
            serde_json::from_str(&corpus::read(&case.join("expected.json")).text).unwrap();
        let names = expected["files"].as_array().unwrap();
        let files: Vec<_> =
            names.iter().map(|name| corpus::read(&case.join(name.as_str().unwrap()))).collect();
        let syntax = expected["syntax"].as_u64().map(|version| version as u8);
        let checked = check(&files, &CompileOptions { syntax, ..CompileOptions::default() });
        assert!(!checked.has_errors(), "{}", case.display());
        compare(&case, &checked.model, &expected);
    }
}

#[test]
fn dead_rules_dead_agents_and_bonds_are_those_of_kasa() {
    for_each_case(|case, model, expected| {
        let found: Value =
            serde_json::from_str(&report::json(model, &Analysis::of(model))).unwrap();
        let places = |report: &Value| -> Vec<_> {
            let rules = report["dead_rules"].as_array().unwrap().iter();
            rules.map(|rule| ["rule", "file", "line"].map(|key| rule[key].clone())).collect()
        };
        assert_eq!(places(&found), places(expected), "{}", case.display());
        for key in ["dead_agents", "bonds"] {
            assert_eq!(found[key], expected[key], "{key} of {}", case.display());
        }
    });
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

#[test]
fn direct_influences_are_those_of_kasa() {
    for_each_case(|case, model, _| {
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
        let table = corpus::read(&case.join("influence.tsv")).text;
        let rows = table.lines().skip(1).map(|line| line.split('\t').collect::<Vec<_>>());
        let expected: BTreeSet<_> =
            rows.map(|row| (read_name(row[0]), read_name(row[1]), row[3] == "+")).collect();
        let misread = misread_variables(model);
        let extra: Vec<_> = found.difference(&expected).collect();
        let missing: Vec<_> =
            expected.difference(&found).filter(|edge| !misread.contains(&&*edge.1)).collect();
        assert!(
            extra.is_empty() && missing.is_empty(),
            "{}: {extra:?} {missing:?}",
            case.display()
        );
    });
}
