//! Reaction rules.

use std::ops::Range;

use bindery_base::diagnostic::Diagnostic;
use bindery_rules::{ComplexRule, Filter, Origin, Product, Reactant, Rule};

use super::compartment::{check_transport, place_of, unplaced};
use super::graph::{Graph, note_tested_bonds};
use super::pairing::check_tags;
use super::rewrite::Rewrite;
use super::{Check, Checker};
use crate::syntax::tree::{self, Expression, Pattern};

impl Checker {
    /// Adds a rule to the model, and its reverse if it has one.
    pub(super) fn rule(&mut self, written: &tree::Rule) -> Check<()> {
        written.sides.iter().try_for_each(|side| check_tags(side))?;
        let reverse_rate = self.reverse_rate(written)?;
        let filters = self.filters(written)?;
        let mut rules = vec![self.direction(written, 0, &written.rate, &filters)?];
        if let Some(rate) = reverse_rate {
            rules.push(self.direction(written, 1, rate, &filters)?);
        }
        rules.iter().for_each(|rule| note_tested_bonds(&mut self.model, &rule.left));
        self.model.rules.extend(rules);
        Ok(())
    }

    fn reverse_rate<'a>(&self, rule: &'a tree::Rule) -> Check<Option<&'a Expression>> {
        let is_energy = |rate| self.law(rate).is_some_and(|law| law.0.text == "Arrhenius");
        let refuse = |rate: &Expression, message: &str, hint| {
            Err(Diagnostic::error(rate.span, message).hint(hint))
        };
        match (rule.is_reversible, &rule.reverse_rate) {
            (false, None) => Ok(None),
            (true, None) if is_energy(&rule.rate) => Ok(Some(&rule.rate)),
            (true, None) => refuse(
                &rule.rate,
                "a rule with `<->` needs two rates",
                "write the forward rate, a comma and the reverse rate",
            ),
            (false, Some(rate)) => refuse(
                rate,
                "a rule with `->` has only one rate",
                "write `<->` if the rule is reversible; a decimal number has a point",
            ),
            (true, Some(rate)) if is_energy(&rule.rate) || is_energy(rate) => {
                refuse(rate, "`Arrhenius` gives both rates", "write it once, and no other rate")
            }
            (true, Some(rate)) => Ok(Some(rate)),
        }
    }

    /// The filter of each pattern of each side.
    fn filters(&mut self, rule: &tree::Rule) -> Check<[Vec<Filter>; 2]> {
        let mut filters = rule.sides.each_ref().map(|side| vec![Filter::default(); side.len()]);
        for written in &rule.filters {
            let ((number, span), side) = (written.number, &mut filters[written.side]);
            let count = side.len();
            let Some(filter) = side.get_mut((number as usize).wrapping_sub(1)) else {
                let what = ["reactant", "product"][written.side];
                let error = Diagnostic::error(span, format!("the rule has no {what} {number}"));
                return Err(error.hint(format!("it has {count}, and they are counted from 1")));
            };
            let patterns = written.patterns.iter().map(|pattern| self.complex_pattern(pattern));
            let patterns = patterns.collect::<Check<Vec<_>>>()?;
            // Several `include_` lists for one pattern are one list of alternatives in BioNetGen.
            match (written.includes, filter.included.first_mut()) {
                (true, Some(alternatives)) => alternatives.extend(patterns),
                (true, None) => filter.included.push(patterns),
                (false, _) => filter.excluded.extend(patterns),
            }
        }
        Ok(filters)
    }

    /// The rule that turns the side with the index `from` into the other.
    fn direction(
        &mut self,
        written: &tree::Rule,
        from: usize,
        rate: &Expression,
        filters: &[Vec<Filter>; 2],
    ) -> Check<Rule> {
        let (types, model) = (&self.types, &self.model);
        let (reactants, mut warnings) = (&written.sides[from], Vec::new());
        let mut products = written.sides[1 - from].clone();
        let mut product_filters = filters[1 - from].clone();
        for index in fixed_products(reactants, &products, &mut warnings)?.into_iter().rev() {
            products.remove(index);
            product_filters.remove(index);
        }
        let left = Graph::searched(types, model, reactants)?;
        let right = Graph::searched(types, model, &products)?;
        let mut rewrite = Rewrite::new(&left, &right)?;
        let rate = self.rate(rate, reactants, written.has_total_rate)?;
        let mut complexes = ComplexRule {
            allows_fragments: written.deletes_molecules,
            moves_connected: written.moves_connected,
            copied_states: std::mem::take(&mut rewrite.copied_states),
            local_counts: rate.local_counts,
            law: rate.law,
            ..ComplexRule::default()
        };
        for ((pattern, agents), filter) in ranges(reactants).zip(&filters[from]) {
            let is_gone = agents.clone().all(|agent| rewrite.deleted.contains(&agent));
            complexes.reactants.push(Reactant {
                agents,
                place: types.place(model, pattern.place.as_ref())?,
                matches_once: pattern.matches_once,
                is_deleted_whole: is_gone && !written.deletes_molecules,
                filter: filter.clone(),
                span: pattern.span,
            });
        }
        for ((pattern, nodes), filter) in ranges(&products).zip(product_filters) {
            let place = types.place(model, pattern.place.as_ref())?;
            let mut home = place;
            if reactants.is_empty() && !model.compartments.is_empty() {
                home = place_of(model, &right.nodes[nodes.clone()], place)?;
                home.ok_or_else(|| unplaced(model, pattern.span))?;
            }
            for node in nodes.clone().filter(|&node| right.nodes[node].place.is_none()) {
                if let Some(home) = home.filter(|_| rewrite.is_created(node)) {
                    rewrite.put(node, home);
                }
            }
            let agents = rewrite.numbers[nodes].to_vec();
            let is_whole = |reactant: &&Reactant| {
                reactant.agents.len() == agents.len()
                    && agents.iter().all(|agent| reactant.agents.contains(agent))
            };
            let source = complexes.reactants.iter().find(is_whole).and_then(|it| it.place);
            if let Some(places) = source.zip(place) {
                check_transport(model, places.into(), pattern.span)?;
            }
            complexes.products.push(Product { agents, place, filter, span: pattern.span });
        }
        let label = written.label.as_ref().map(|label| match from {
            0 => label.text.clone(),
            _ => format!("_reverse_{}", label.text),
        });
        let rule = Rule {
            label,
            is_reverse: from == 1,
            rate: rate.formula,
            complexes: Some(Box::new(complexes)),
            ..rewrite.rule(Origin::Rule, written.span)
        };
        warnings.append(&mut rewrite.warnings);
        let bonds = right.bond_kinds();
        self.types.bonds.extend(bonds);
        self.diagnostics.extend(warnings);
        Ok(rule)
    }
}

/// Each pattern with the indices of its molecules among all those of its side.
fn ranges(side: &[Pattern]) -> impl Iterator<Item = (&Pattern, Range<usize>)> {
    side.iter().scan(0, |next, pattern| {
        let start = std::mem::replace(next, *next + pattern.molecules.len());
        Some((pattern, start..*next))
    })
}

/// The indices of the products with a `$`. Old files write a sink so, as in `A() -> $Trash()`, and
/// the rule then does not add to it. Any other `$` is refused.
fn fixed_products(
    reactants: &[Pattern],
    products: &[Pattern],
    warnings: &mut Vec<Diagnostic>,
) -> Check<Vec<usize>> {
    const HINT: &str = "to keep an amount constant, write the `$` in the block `seed species`";
    let refuse = |span| Diagnostic::error(span, "a rule cannot have this `$`").hint(HINT);
    if let Some(span) = reactants.iter().find_map(|reactant| reactant.fixed) {
        return Err(refuse(span));
    }
    let mut indices = Vec::new();
    for (index, product) in products.iter().enumerate() {
        let Some(span) = product.fixed else { continue };
        let mut old = reactants.iter().flat_map(|reactant| &reactant.molecules);
        if old.any(|old| product.molecules.iter().any(|new| new.name.text == old.name.text)) {
            return Err(refuse(span));
        }
        let message = "with this `$`, the rule does not make the product";
        warnings.push(Diagnostic::warning(span, message).hint("write `0` for no product"));
        indices.push(index);
    }
    Ok(indices)
}
