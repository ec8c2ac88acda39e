//! The matches of each part of a left side in the species so far.

use std::ops::ControlFlow;

use bindery_base::diagnostic::Diagnostic;
use bindery_network::SpeciesId;
use bindery_rules::{Match, Matcher, Model, NetworkBounds, Port, Rule, RuleId, SiteId};
use rustc_hash::FxHashMap;

use super::RateSummary;
use crate::budget::Budget;
use crate::species::{SpeciesList, kind_bits};
use crate::whole::WholeRule;

/// The most matches of one part that are kept.
const MAX_MATCHES: usize = 5_000_000;

/// Where one part of a left side fits.
pub struct PartMatch {
    pub species: SpeciesId,
    pub images: Match,
    /// Matches in one species that have the same number put the centre in the same place.
    pub centre: usize,
}

/// A component of a left side, or a reactant of a rule about whole complexes.
pub struct Part {
    pub matcher: Matcher,
    /// In the order of their species.
    pub matches: Vec<PartMatch>,
    /// How many of them are in other species than the latest.
    pub earlier: usize,
    kinds: u64,
    /// Several matches are kept for one place of the centre, since the rule may fire for only some.
    pub has_alternatives: bool,
}

/// A rule with all its matches so far.
pub struct RuleMatches<'a> {
    pub id: RuleId,
    pub rule: &'a Rule,
    pub summary: &'a RateSummary,
    pub whole: Option<WholeRule<'a>>,
    pub parts: Vec<Part>,
    /// If the rule has one product and deletes nothing, the [`NetworkBounds::sizes`] that it adds to
    /// those of its reactants.
    pub growth: Option<Vec<usize>>,
}

impl<'a> RuleMatches<'a> {
    /// A rule that has no matches yet.
    pub fn new(
        model: &'a Model,
        bounds: &NetworkBounds,
        id: RuleId,
        summary: &'a RateSummary,
    ) -> Self {
        let (rule, signatures) = (&model.rules[id.at()], &model.signatures);
        let part = |matcher: Matcher, has_alternatives| Part {
            kinds: kind_bits(matcher.agents().iter().map(|&agent| rule.agent_type(agent))),
            matcher,
            matches: Vec::new(),
            earlier: 0,
            has_alternatives,
        };
        let (parts, only_grows) = match rule.complexes.as_deref() {
            None => {
                let matcher = |agents: &Vec<usize>| Matcher::new(signatures, &rule.left, agents);
                (rule.left.components().iter().map(|it| part(matcher(it), false)).collect(), false)
            }
            Some(details) => {
                let centre = rule.centre(signatures);
                let can_split = details.products.len() > 1 || !rule.deleted.is_empty();
                let parts = details.reactants.iter().map(|reactant| {
                    let agents = centre.ordered_agents(reactant);
                    let matcher = Matcher::by_centre(signatures, &rule.left, &agents, &centre);
                    match can_split && !matcher.is_connected() {
                        true => part(matcher.with_all_agents(), true),
                        false => part(matcher, reactant.matches_once),
                    }
                });
                (parts.collect(), !can_split && details.products.len() == 1)
            }
        };
        let growth = only_grows.then(|| bounds.sizes(rule.created.iter().map(|it| it.0)).collect());
        Self { id, rule, summary, whole: WholeRule::new(model, id), parts, growth }
    }

    /// Adds the matches in the next species, and returns whether there are any.
    pub fn add_matches(
        &mut self,
        list: &SpeciesList,
        species: SpeciesId,
        budget: &mut Budget<'_>,
    ) -> Result<bool, Diagnostic> {
        let complex = list.placed(species);
        budget.spend(self.parts.len())?;
        for (index, part) in self.parts.iter_mut().enumerate() {
            part.earlier = part.matches.len();
            let reactant = self.whole.as_ref().map(|whole| &whole.details.reactants[index]);
            let place = reactant.and_then(|reactant| reactant.place);
            if part.kinds & !list.kinds[species.at()] != 0
                || (place.is_some() && place != complex.place)
            {
                continue;
            }
            let (mut centres, mut visits) = (FxHashMap::<Vec<Port>, usize>::default(), 0);
            budget.search(&part.matcher, complex.graph, None, |images| {
                let known = centres.len();
                let centre = match reactant {
                    None => known,
                    Some(reactant) if reactant.matches_once => 0,
                    Some(_) => {
                        *centres.entry(part.matcher.centre(images).collect()).or_insert(known)
                    }
                };
                if centre == known || part.has_alternatives {
                    part.matches.push(PartMatch { species, images: images.clone(), centre });
                }
                visits += 1;
                if part.earlier + visits > MAX_MATCHES {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                }
            })?;
            budget.spend(visits.saturating_mul(20 + part.matcher.agents().len()))?;
            if part.earlier + visits > MAX_MATCHES {
                return Err(budget.limit_error(MAX_MATCHES, "matches"));
            }
            if let Some(whole) = self.whole.as_ref().filter(|_| visits > 0)
                && !whole.reactant_filters[index].admits(complex, budget)?
            {
                part.matches.truncate(part.earlier);
            }
        }
        Ok(self.parts.iter().any(|part| part.matches.len() > part.earlier))
    }

    /// The site that a port of the left side is mapped to.
    pub fn site(&self, placement: &Placement<'_>, port: Port) -> SiteId {
        let mut parts = self.parts.iter().zip(&placement.placed);
        let own = parts.find(|(part, _)| part.matcher.agents().contains(&port.agent));
        own.map_or(port.site, |(part, (_, found))| part.matcher.site(&found.images, port))
    }
}

/// The molecules that the first few parts are matched in.
#[derive(Default)]
pub struct Placement<'a> {
    pub molecules: Vec<SpeciesId>,
    /// For each part, its molecule and its match there.
    pub placed: Vec<(usize, &'a PartMatch)>,
}

impl Placement<'_> {
    /// Whether a match in a molecule has an agent that an earlier part has taken.
    pub fn clashes(&self, molecule: usize, found: &PartMatch) -> bool {
        let taken = self.placed.iter().filter(|it| it.0 == molecule);
        taken.flat_map(|it| it.1.images.agents()).any(|it| found.images.agents().contains(it))
    }
}
