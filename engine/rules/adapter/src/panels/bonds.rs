//! Which rules make, break or test a bond of the contact map.

use bindery_analysis::Analysis;
use bindery_base::form::{set, table};
use bindery_base::view::{Block, Cell, Row, ViewRequest};
use bindery_rules::{Change, Link, Model, Pattern, Port, Rule, RuleId, SiteType};

use super::MAX_ROWS;
use super::drawing::changed_ports;
use super::rule_text::{go_to_rule, rule_at};

/// The key of the control that names the clicked bond.
pub const BOND: &str = "bond";

/// Such as `A.x–B.y`.
pub fn bond_name(model: &Model, ends: [SiteType; 2]) -> String {
    ends.map(|site| model.signatures.site_name(site)).join("–")
}

/// What a rule does with a kind of bond.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum BondRole {
    Makes,
    Breaks,
    /// The rule frees a site, or deletes an agent, without testing what it is bound to.
    MayBreak,
    Tests,
}

/// What a rule does with each kind of bond. The two ends of a bond are in sorted order, and the
/// first of some equal sites stands for all.
pub fn bond_roles(model: &Model, rule: &Rule) -> Vec<([SiteType; 2], BondRole)> {
    let ordered = |a: SiteType, b: SiteType| model.signatures.written_bond([a, b]);
    let mut roles = Vec::new();
    let mut relinked = Vec::new();
    for (port, change) in changed_ports(rule) {
        if let Change::Bind(first, second) = change {
            roles.push((ordered(rule.site_type(first), rule.site_type(second)), BondRole::Makes));
        }
        relinked.extend(matches!(change, Change::Bind(..) | Change::Free(_)).then_some(port));
    }
    for (agent, tested) in rule.left.agents.iter().enumerate() {
        for (site, signature) in model.signatures[tested.kind].numbered_sites() {
            let here = SiteType { agent: tested.kind, site };
            let is_cut = rule.is_deleted(agent) || relinked.contains(&Port { agent, site });
            let role = if is_cut { BondRole::Breaks } else { BondRole::Tests };
            match (tested.site(site).link, named_partner(&rule.left, tested.site(site).link)) {
                (_, Some(there)) => roles.push((ordered(here, there), role)),
                (Link::Any | Link::Bound, _) if is_cut => {
                    let partners = signature.partners.iter();
                    roles.extend(partners.map(|&there| (ordered(here, there), BondRole::MayBreak)));
                }
                _ => {}
            }
        }
    }
    roles
}

fn named_partner(pattern: &Pattern, link: Link) -> Option<SiteType> {
    match link {
        Link::Typed(there) => Some(there),
        Link::Bond(port) => Some(pattern.site_type(port)),
        Link::Any | Link::Free | Link::Bound => None,
    }
}

/// The rules that make or break a bond, and buttons for those of `all` the bonds that join the same
/// two agents.
pub fn bond_details(
    model: &Model,
    analysis: &Analysis,
    ends: [SiteType; 2],
    all: &[[SiteType; 2]],
    request: &ViewRequest,
) -> Vec<Block> {
    let mut found = Vec::new();
    for (rule, id) in model.kinetic_rules().iter().zip((0..).map(RuleId)) {
        let roles = bond_roles(model, rule).into_iter();
        found.extend(roles.filter(|role| role.0 == ends).map(|role| (role.1, id)));
    }
    found.sort_unstable();
    found.dedup();
    let selected = rule_at(model, request.cursor);
    let rows = found.into_iter().filter_map(|(role, rule)| {
        let verb = match role {
            BondRole::Makes => "makes",
            BondRole::Breaks => "breaks",
            BondRole::MayBreak => "may break",
            BondRole::Tests => return None,
        };
        Some(Row {
            cells: vec![Cell::Code(model.rule_name(rule)), Cell::Text(verb.into())],
            action: Some(go_to_rule(&model.rules[rule.at()])),
            is_selected: selected == Some(rule),
            is_dimmed: !analysis.can_fire(rule),
        })
    });
    let (name, rows) = (bond_name(model, ends), rows.collect::<Vec<_>>());
    let list = if rows.is_empty() {
        Block::Paragraph("No rule makes or breaks this bond.".into())
    } else {
        table(&format!("Rules of {name}"), ["Rule", "Effect"], rows, MAX_ROWS)
    };
    let agents = |ends: [SiteType; 2]| ends.map(|end| end.agent);
    let others = all.iter().filter(|&&other| other != ends && agents(other) == agents(ends));
    let others = others.map(|&other| (bond_name(model, other), set(BOND, bond_name(model, other))));
    let buttons = [("Close".into(), set(BOND, ""))].into_iter().chain(others);
    vec![Block::Heading(format!("Bond {name}")), list, Block::Buttons(buttons.collect())]
}
