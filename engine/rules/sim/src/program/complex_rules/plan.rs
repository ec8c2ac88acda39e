//! What all the cases of one rule share: which agents are drawn, and what is checked afterwards.

use std::ops::Range;
use std::sync::Arc;

use bindery_base::diagnostic::Diagnostic;
use bindery_rules::{
    Centre, Change, ComplexRule, LocalScope, Matcher, Port, RuleId, SiteId, SiteRole,
};

use super::overlaps::{Distinct, MAX_NUMBERINGS, distinct_numberings, too_many_numberings};
use super::products::Verdict;
use super::{Compiler, Counter, Filter, ReactantVariant};
use crate::program::Need;
use crate::program::component::ComponentId;

/// What is the same for all the cases of a rule.
#[derive(Debug)]
pub struct RulePlan {
    pub rule: RuleId,
    pub reactants: Vec<ReactantPlan>,
    /// Pairs of drawn agents that might be in one complex, and must not be.
    pub apart: Vec<[usize; 2]>,
    /// Pairs of drawn agents that must be in one complex.
    pub together: Vec<[usize; 2]>,
    /// The rule may split a complex.
    pub may_split: bool,
    /// Whether the complexes that it leaves are its products has to be found out each time.
    pub checks_splitting: bool,
    /// One for each product.
    pub product_filters: Vec<Filter>,
    /// An agent or a complex changes its compartment.
    pub transports: bool,
    /// The agents of the left side that are changed and kept.
    pub changed: Vec<usize>,
    /// See [`Centre::divisor`].
    pub divisor: f64,
}

/// How one reactant is drawn and checked.
#[derive(Debug)]
pub struct ReactantPlan {
    pub agents: Range<usize>,
    /// The components that are drawn: those with a part of the centre, or else the first.
    pub drawn: Vec<Vec<usize>>,
    /// Two matches count once only if they agree on these agents. There is at least one.
    pub pinned: Vec<usize>,
    /// If a complex counts once and may have several drawn matches, their components. A draw is then
    /// taken with a probability of 1 over their number in its complex.
    pub once_among: Vec<ComponentId>,
    pub context: Option<Context>,
    pub filter: Filter,
    /// The rule changes, moves or deletes something in this complex.
    pub is_changed: bool,
    pub is_deleted_whole: bool,
    /// The whole complex goes, and may have more agents than the drawn ones.
    pub deletes_more: bool,
}

/// The components of a reactant that only have to be somewhere in its complex.
#[derive(Debug)]
pub struct Context {
    /// Counts them by themselves.
    pub counter: Counter,
    /// They have other types of agent than the drawn ones, so any match of them will do.
    pub is_separate: bool,
    /// Searches for the whole reactant.
    pub matcher: Matcher,
}

/// One numbering of a reactant, and what is checked for it.
pub type Alternative = (Distinct, Arc<ReactantVariant>);

/// Those of each reactant.
type Alternatives = Vec<Vec<Alternative>>;

impl ReactantPlan {
    /// A drawn agent that stands for the complex.
    pub fn anchor(&self) -> usize {
        self.pinned[0]
    }
}

impl RulePlan {
    /// Whether a draw of any case may fail a check.
    pub fn is_checked(&self) -> bool {
        let is_checked = |it: &ReactantPlan| {
            !it.once_among.is_empty() || it.context.is_some() || !it.filter.is_empty()
        };
        self.checks_splitting
            || !(self.apart.is_empty() && self.together.is_empty())
            || self.reactants.iter().any(is_checked)
    }

    /// The drawn components of all reactants, which are the parts of each case.
    pub fn drawn(&self) -> impl Iterator<Item = &Vec<usize>> {
        self.reactants.iter().flat_map(|reactant| &reactant.drawn)
    }

    /// Whether an agent of the left side is drawn.
    pub fn is_drawn(&self, agent: usize) -> bool {
        self.drawn().any(|part| part.contains(&agent))
    }
}

impl Compiler<'_> {
    /// The plan of a rule with the numberings of each reactant, unless it can never fire.
    pub(super) fn plan(
        &mut self,
        id: RuleId,
        details: &ComplexRule,
    ) -> Result<Option<(RulePlan, Alternatives)>, Diagnostic> {
        let (rule, signatures) = (&self.model.rules[id.at()], &self.model.signatures);
        let (verdict, may_split) = self.judge_products(rule, details);
        if verdict == Verdict::Never {
            return Ok(None);
        }
        let centre = rule.centre(signatures);
        let moves = |change: &Change| {
            matches!(*change, Change::SetState(port, _) if !rule.is_created(port.agent)
                && signatures[rule.site_type(port)].role == SiteRole::Compartment)
        };
        let product_filters = details.products.iter().map(|it| self.filter(&it.filter, false));
        let changed = (0..rule.left.agents.len()).filter(|&agent| centre.touches(agent));
        let mut plan = RulePlan {
            rule: id,
            reactants: Vec::new(),
            apart: Vec::new(),
            together: Vec::new(),
            may_split,
            checks_splitting: verdict == Verdict::Unknown,
            product_filters: product_filters.collect(),
            transports: rule.changes.iter().any(moves)
                || (0..details.reactants.len()).any(|it| details.transport(it).is_some()),
            changed: changed.filter(|&agent| !rule.is_deleted(agent)).collect(),
            divisor: centre.divisor,
        };
        let mut alternatives = Vec::new();
        for index in 0..details.reactants.len() {
            let (reactant, own) = self.plan_reactant((id, details), index, &centre, &plan)?;
            let (anchor, agents) = (reactant.anchor(), reactant.drawn.concat());
            let others = reactant.drawn.iter().filter(|part| !part.contains(&anchor));
            plan.together.extend(others.map(|part| [anchor, part[0]]));
            for earlier in &plan.reactants {
                if self.contacts.may_share_complex(&rule.left, [&earlier.drawn.concat(), &agents]) {
                    plan.apart.push([earlier.anchor(), anchor]);
                }
            }
            plan.reactants.push(reactant);
            alternatives.push(own);
        }
        self.program.complex_rules.needs_complexes |=
            plan.checks_splitting || !(plan.apart.is_empty() && plan.together.is_empty());
        Ok(Some((plan, alternatives)))
    }

    fn plan_reactant(
        &mut self,
        (id, details): (RuleId, &ComplexRule),
        index: usize,
        centre: &Centre,
        plan: &RulePlan,
    ) -> Result<(ReactantPlan, Vec<Alternative>), Diagnostic> {
        let (left, reactant) = (&self.model.rules[id.at()].left, &details.reactants[index]);
        let is_inside = |agent: &usize| reactant.agents.contains(agent);
        let mut pinned: Vec<usize> =
            reactant.agents.clone().filter(|&it| centre.touches(it)).collect();
        let has_centre = !pinned.is_empty();
        let components = left.components().into_iter().filter(|part| is_inside(&part[0]));
        let (drawn, context): (Vec<_>, Vec<_>) = components.partition(|part| match has_centre {
            true => part.iter().any(|agent| pinned.contains(agent)),
            false => part[0] == reactant.agents.start,
        });
        let (mut agents, context) = (drawn.concat(), context.concat());
        let mut is_once = reactant.matches_once;
        if !has_centre {
            let single = self.contacts.single_agent(left, &agents);
            (pinned, is_once) = (vec![single.unwrap_or(agents[0])], single.is_none());
        }
        let checks_products =
            plan.checks_splitting || plan.product_filters.iter().any(|filter| !filter.is_empty());
        if is_once && has_centre && (drawn.len() > 1 || !context.is_empty() || checks_products) {
            let what = "has `MatchOnce` where only some of the matches in a complex may react";
            return Err(self.refusal(id, reactant.span, what));
        }
        if !context.is_empty() && tagged(details).any(|it| is_inside(&it) && !centre.touches(it)) {
            let what = "reads a tag on an unchanged molecule of a pattern that lacks a bond";
            return Err(self.refusal(id, reactant.span, what));
        }
        agents.sort_by_key(|agent| !pinned.contains(agent));
        let sites: Vec<Port> =
            centre.sites.iter().copied().filter(|it| is_inside(&it.agent)).collect();
        let signatures = &self.model.signatures;
        let all =
            distinct_numberings(signatures, (left, &agents), (&pinned, &sites), MAX_NUMBERINGS);
        let all = all.ok_or_else(|| {
            let what = format!("has a reactant that {}", too_many_numberings());
            self.refusal(id, reactant.span, &what)
        })?;
        let mut once_among = Vec::new();
        for distinct in all.iter().filter(|_| is_once) {
            let part =
                self.program.part(&distinct.narrowed, &drawn[0], self.signatures, Need::Changes);
            self.count_in_complexes(part.component);
            once_among.push(part.component);
        }
        let alternative = |distinct: Distinct| {
            let rivals = distinct.rivals.iter().filter(|_| !is_once);
            let rivals = rivals.map(|rival| Matcher::new(&self.rigid, rival, &agents)).collect();
            let whole = centre.agents.iter().copied().filter(is_inside);
            let whole = whole.map(|agent| Port { agent, site: SiteId(0) });
            let centre = whole.chain(sites.iter().map(|&it| distinct.numbering.port(it))).collect();
            (distinct, Arc::new(ReactantVariant { rivals, centre }))
        };
        let alternatives = all.into_iter().map(alternative).collect();
        let is_open = !self.contacts.open_sites(left, &agents).is_empty();
        let context = (!context.is_empty()).then(|| {
            let kind = |agent: &usize| left.agents[*agent].kind;
            let ordered = centre.ordered_agents(reactant);
            Context {
                counter: self.counter(&left.part(&context), None, true),
                is_separate: !context
                    .iter()
                    .any(|it| agents.iter().any(|own| kind(own) == kind(it))),
                matcher: Matcher::by_centre(signatures, left, &ordered, centre).with_all_agents(),
            }
        });
        let plan = ReactantPlan {
            agents: reactant.agents.clone(),
            drawn,
            pinned,
            once_among,
            context,
            filter: self.filter(&reactant.filter, true),
            is_changed: has_centre || centre.reactants.contains(&index),
            is_deleted_whole: reactant.is_deleted_whole,
            deletes_more: reactant.is_deleted_whole && is_open,
        };
        Ok((plan, alternatives))
    }
}

/// The agents of the left side that a local function or a copied state reads.
fn tagged(details: &ComplexRule) -> impl Iterator<Item = usize> {
    let counted = details.local_counts.iter().filter_map(|count| match count.scope {
        LocalScope::Agent(agent) => Some(agent),
        LocalScope::Reactant(_) => None,
    });
    counted.chain(details.copied_states.iter().map(|[source, _]| source.agent))
}
