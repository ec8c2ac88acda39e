//! Seed species and energy patterns.

use bindery_base::diagnostic::Diagnostic;
use bindery_rules::{Energy, Init, Initial, Model, Origin, Rule, RuleId};
use rustc_hash::FxHashMap;

use super::compartment::{place_of, unplaced};
use super::graph::Graph;
use super::rewrite::Rewrite;
use super::types::Types;
use super::{Check, Checker};
use crate::syntax::tree::{Pattern, Valued};

impl Checker {
    /// Adds the seeds to the model. Their rules follow all the kinetic ones.
    pub(super) fn seeds(&mut self, seeds: &[Valued]) {
        // A canonical form can be costly, and a seed with a size of its own needs none.
        let (mut seen, mut of_size) = (FxHashMap::default(), FxHashMap::<usize, usize>::default());
        seeds
            .iter()
            .for_each(|seed| *of_size.entry(seed.pattern.molecules.len()).or_default() += 1);
        self.check_each(seeds, |checker, seed| {
            let rule = creation(&checker.types, &checker.model, &seed.pattern)?;
            let amount = checker.resolver().constant(&seed.value, "the amount of a seed")?;
            checker.allow_bonds(&seed.pattern)?;
            let signatures = &checker.model.signatures;
            let (code, span) =
                (|| rule.right(signatures).canonical(signatures).code, seed.pattern.span);
            if of_size[&rule.created.len()] > 1
                && let Some(first) = seen.insert(code(), span)
            {
                return Err(Diagnostic::error(span, "this species is a seed twice")
                    .hint("give it one line, with the whole amount")
                    .related(first, "the same species"));
            }
            let model = &mut checker.model;
            model.fixed_inits.extend(seed.pattern.fixed.map(|_| model.inits.len()));
            let what = Initial::Agents(RuleId::new(model.rules.len()));
            model.rules.push(Rule { span: seed.span, ..rule });
            model.inits.push(Init { amount, what, span: seed.span });
            Ok(())
        });
    }

    /// Notes that the bonds of a species can exist.
    pub(super) fn allow_bonds(&mut self, species: &Pattern) -> Check<()> {
        let bonds =
            Graph::of(&self.types, &self.model, std::slice::from_ref(species))?.bond_kinds();
        self.types.bonds.extend(bonds);
        Ok(())
    }

    /// Adds an energy pattern to the model.
    pub(super) fn energy(&mut self, written: &Valued) -> Check<()> {
        let pattern = self.complex_pattern(&written.pattern)?;
        let value = self.resolver().constant(&written.value, "an energy")?;
        self.model.energies.push(Energy { pattern, value });
        Ok(())
    }
}

/// The rule that creates one complete species.
pub fn creation(types: &Types, model: &Model, species: &Pattern) -> Check<Rule> {
    let (nothing, mut graph) =
        (Graph::default(), Graph::of(types, model, std::slice::from_ref(species))?);
    let stated = types.place(model, species.place.as_ref())?;
    if !model.compartments.is_empty() {
        let home = place_of(model, &graph.nodes, stated)?;
        let home = home.ok_or_else(|| unplaced(model, species.span))?;
        graph.nodes.iter_mut().for_each(|node| node.place = node.place.or(Some(home)));
    }
    for ends in graph.bonds() {
        if let [Some(first), Some(second)] = ends.map(|end| graph.nodes[end.0].place)
            && !model.touch(first, second)
        {
            let span = graph.mention(ends[1]).written.span;
            let error = Diagnostic::error(span, "this bond passes through a membrane");
            return Err(error.hint("bind each of the two to a molecule in the membrane"));
        }
    }
    let rule = Rewrite::new(&nothing, &graph)?.rule(Origin::Init, species.span);
    if let Some(apart) = graph.pattern().components().get(1) {
        let message = "no bond joins this molecule to the rest of the species";
        let hint = "write the bond, as in `A(b!1).B(a!1)`, or give each molecule its own line";
        return Err(Diagnostic::error(graph.nodes[apart[0]].written.span, message).hint(hint));
    }
    Ok(rule)
}
