//! Decides, where that can be done in advance, whether a rule gives the complexes that its right
//! side says.

use std::collections::BTreeSet;

use bindery_rules::{ComplexRule, Link, Pattern, Port, Rule, Signatures};

use super::Compiler;

/// A division of some things into groups, which can be joined.
pub struct Groups(Vec<usize>);

impl Groups {
    /// Each thing is in a group of its own.
    pub fn new(len: usize) -> Self {
        Self((0..len).collect())
    }

    /// The thing that stands for the group of another.
    pub fn of(&mut self, mut thing: usize) -> usize {
        while self.0[thing] != thing {
            self.0[thing] = self.0[self.0[thing]];
            thing = self.0[thing];
        }
        thing
    }

    /// Joins the groups of two things, and returns whether they were different.
    pub fn join(&mut self, things: [usize; 2]) -> bool {
        let [first, second] = things.map(|thing| self.of(thing));
        self.0[second] = first;
        first != second
    }

    /// The group of each product, if each is within one group and no two are in the same.
    pub fn of_products(&mut self, details: &ComplexRule) -> Option<Vec<usize>> {
        let mut groups = Vec::with_capacity(details.products.len());
        for product in &details.products {
            let group = self.of(*product.agents.first()?);
            if groups.contains(&group) || product.agents.iter().any(|&it| self.of(it) != group) {
                return None;
            }
            groups.push(group);
        }
        Some(groups)
    }
}

/// Each bond of a pattern once.
fn bonds(pattern: &Pattern) -> impl Iterator<Item = [Port; 2]> {
    let ends = pattern.agents.iter().enumerate().flat_map(|(agent, details)| {
        details.bonds().map(move |(site, other)| [Port { agent, site }, other])
    });
    ends.filter(|[first, second]| first < second)
}

fn is_kept(right: &Pattern, [first, second]: [Port; 2]) -> bool {
    right.site(first).link == Link::Bond(second) && right.site(second).link == Link::Bond(first)
}

/// The bonds that both sides of a rule have.
pub fn kept_bonds(signatures: &Signatures, rule: &Rule) -> impl Iterator<Item = [Port; 2]> {
    let right = rule.right(signatures);
    bonds(&rule.left).filter(move |&bond| is_kept(&right, bond))
}

/// Whether the complexes that a rule leaves are its products.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Always,
    Never,
    /// It depends on bonds that the rule does not write.
    Unknown,
}

impl Compiler<'_> {
    /// The verdict on a rule, and whether the rule may split a complex.
    pub(super) fn judge_products(&self, rule: &Rule, details: &ComplexRule) -> (Verdict, bool) {
        let (left, right) = (&rule.left, rule.right(&self.model.signatures));
        let mut groups = Groups::new(rule.agent_count());
        for bond in bonds(&right).filter(|&bond| is_kept(&right, bond)) {
            groups.join(bond.map(|port| port.agent));
        }
        let components = left.components();
        let (mut is_known, mut may_split, mut uncut) = (true, false, Vec::new());
        for reactant in details.reactants.iter().filter(|it| !it.is_deleted_whole) {
            let is_inside = |agent: &usize| reactant.agents.contains(agent);
            let deleted: Vec<usize> = rule.deleted.iter().copied().filter(is_inside).collect();
            let mut splits =
                |&[one, other]: &[Port; 2]| groups.of(one.agent) != groups.of(other.agent);
            let cut: Vec<Port> = bonds(left)
                .filter(|it| is_inside(&it[0].agent) && splits(it))
                .map(|it| it[0])
                .collect();
            if cut.is_empty() && deleted.is_empty() {
                uncut.push(reactant.agents.clone());
                continue;
            }
            may_split = true;
            let agents: Vec<usize> = reactant.agents.clone().collect();
            let is_closed = self.contacts.open_sites(left, &agents).is_empty();
            let loose = self.contacts.open_sites(left, &deleted);
            let mut sites =
                cut.iter().map(|&port| left.site_type(port)).chain(loose.iter().copied());
            let is_bonded = components.iter().filter(|it| is_inside(&it[0])).count() == 1;
            let kept = agents.iter().filter(|agent| !deleted.contains(agent));
            let pieces: BTreeSet<usize> = kept.map(|&agent| groups.of(agent)).collect();
            let has_no_ring = is_closed || !sites.any(|site| self.contacts.may_be_in_ring(site));
            is_known &= (details.allows_fragments || (is_bonded && loose.is_empty()))
                && (pieces.len() <= 1 || (is_bonded && has_no_ring));
        }
        for agents in uncut {
            agents.clone().for_each(|agent| _ = groups.join([agents.start, agent]));
        }
        let verdict = match groups.of_products(details) {
            _ if !is_known => Verdict::Unknown,
            Some(_) => Verdict::Always,
            None => Verdict::Never,
        };
        (verdict, may_split)
    }
}
