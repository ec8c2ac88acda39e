//! What can be plotted besides a model's own observables.

use std::collections::{BTreeSet, HashMap};

use bindery_base::expr::Expr;
use bindery_base::run::{Column, ColumnKind};

use crate::{
    AgentType, Change, CountedUnit, Counting, Formula, Leaf, Link, Model, Notation, Pattern,
    PatternAgent, PatternId, PatternSite, Plot, RuleId, SiteType, StateId, TokenId,
};

/// A plot of the agents has no more curves than this.
const MAX_AGENT_PLOTS: usize = 12;

/// What a column says about a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RuleMeasure {
    /// Its rate times the number of its matches.
    Activity,
    /// How often it has fired so far.
    Firings,
}

/// A column about a rule.
#[derive(Clone, Debug)]
pub struct RulePlot {
    pub name: String,
    pub rule: RuleId,
    pub measure: RuleMeasure,
}

impl Model {
    /// Whether the model plots anything but the time.
    pub fn has_observables(&self) -> bool {
        !self.plots.iter().all(Plot::is_time)
    }

    /// The columns of a run: the model's own, and then these.
    pub fn columns(&self, rule_plots: &[RulePlot]) -> Vec<Column> {
        let plots = &self.plots;
        let time = plots.iter().position(Plot::is_time);
        let column = |(index, plot): (usize, &Plot)| {
            let kind = match plot.formula.is_integer {
                _ if Some(index) == time => ColumnKind::Time,
                true => ColumnKind::Count,
                false => ColumnKind::Real,
            };
            Column { name: plot.name.clone(), kind }
        };
        let of_rules = rule_plots.iter().map(|RulePlot { name, measure, .. }| {
            let is_count = *measure == RuleMeasure::Firings;
            let kind = if is_count { ColumnKind::Count } else { ColumnKind::Real };
            Column { name: name.clone(), kind }
        });
        plots.iter().enumerate().map(column).chain(of_rules).collect()
    }

    /// The activity of each rule, and then the firings of each. The second rule of a name is
    /// `activity(name)#2`.
    pub fn rule_plots(&self) -> Vec<RulePlot> {
        let mut counts = HashMap::<String, usize>::new();
        let (mut activities, mut firings) = (Vec::new(), Vec::new());
        for rule in (0..self.kinetic_rules().len()).map(RuleId::new) {
            let name = self.rule_name(rule);
            let count = *counts.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1);
            let suffix = if count == 1 { String::new() } else { format!("#{count}") };
            let plot =
                |word, measure| RulePlot { name: format!("{word}({name}){suffix}"), rule, measure };
            activities.push(plot("activity", RuleMeasure::Activity));
            firings.push(plot("firings", RuleMeasure::Firings));
        }
        [activities, firings].concat()
    }

    /// The model with its agents plotted in place of its observables.
    ///
    /// Most models never make or remove an agent, so their totals are flat. What the rules can change
    /// comes first: totals, tokens, states and bonds. The other totals are added if there is room
    /// for all of them.
    pub fn with_agents_plotted(&self) -> Self {
        let mut model = self.clone();
        model.plots.retain(Plot::is_time);
        let Changes { totals, states, bonds } = self.changes();
        let room = |model: &Self| (MAX_AGENT_PLOTS + 1).saturating_sub(model.plots.len());
        let wanted = self.tokens.len() + states.len() + bonds.len() + self.signatures.agents.len();
        let has_all = wanted <= MAX_AGENT_PLOTS || totals.len() + states.len() + bonds.len() == 0;
        for (kind, _) in self.signatures.types() {
            if (has_all || totals.contains(&kind)) && room(&model) > 0 {
                model.plot_agent(kind, None);
            }
        }
        for (token, id) in self.tokens.iter().zip(0..).take(room(&model)) {
            let formula = Formula::new(Expr::Leaf(Leaf::Token(TokenId(id))), token.span);
            model.plots.push(Plot { name: token.name.clone(), formula });
        }
        let open = |site: SiteType| PatternSite::open(site.site);
        let states = states.iter().map(|&(at, state)| (at, Some(state), open(at).link));
        let bonds = bonds.iter().map(|&at| (at, None, Link::Bound));
        for (at, state, link) in states.chain(bonds).take(room(&model)) {
            model.plot_agent(at.agent, Some(PatternSite { state, link, ..open(at) }));
        }
        model
    }

    /// Adds a column for the agents of a type, or for those of them that have such a site.
    fn plot_agent(&mut self, kind: AgentType, site: Option<PatternSite>) {
        let span = self.signatures[kind].span;
        let agent = PatternAgent { kind, sites: site.into_iter().collect(), span };
        let (pattern, id) = (Pattern { agents: vec![agent] }, PatternId::new(self.patterns.len()));
        let name = match site {
            Some(_) => self.pattern_text(&pattern),
            None => self.signatures[kind].name.clone(),
        };
        let count = Expr::Leaf(Leaf::Count(id));
        if self.notation == Notation::Bngl {
            self.countings.insert(id, Counting { place: None, unit: CountedUnit::Match });
        }
        self.patterns.push(pattern);
        let formula = Formula { is_integer: true, ..Formula::new(count, span) };
        self.plots.push(Plot { name, formula });
    }

    fn changes(&self) -> Changes {
        let mut changes = Changes::default();
        for rule in self.kinetic_rules() {
            changes.totals.extend(rule.created.iter().map(|(kind, _)| *kind));
            changes.totals.extend(rule.deleted.iter().map(|&agent| rule.agent_type(agent)));
            for &change in &rule.changes {
                match change {
                    // The default state is what is left of the others.
                    Change::SetState(port, state) if state != StateId(0) => {
                        changes.states.insert((rule.site_type(port), state));
                    }
                    Change::SetState(port, _) if !rule.is_created(port.agent) => {
                        let old = rule.left.site(port).state.filter(|&old| old != StateId(0));
                        changes.states.extend(old.map(|old| (rule.site_type(port), old)));
                    }
                    // The other end of a bond would give the same curve.
                    Change::Bind(one, other) => {
                        changes.bonds.insert(rule.site_type(one).min(rule.site_type(other)));
                    }
                    Change::Free(port) => {
                        let ends = match rule.left.site(port).link {
                            Link::Bond(other) => [port, other],
                            _ => [port, port],
                        };
                        changes.bonds.extend(ends.map(|end| rule.site_type(end)).into_iter().min());
                    }
                    _ => {}
                }
            }
        }
        // One of some equal sites, or of the slots of a site, stands for all.
        let first = |site| self.signatures.first_of_name(site);
        let holder = |site: SiteType| SiteType {
            site: self.signatures[site.agent].bond_holders(site.site).next().unwrap_or(site.site),
            ..site
        };
        changes.states = changes.states.iter().map(|&(site, state)| (first(site), state)).collect();
        changes.bonds = changes.bonds.iter().map(|&site| holder(first(site))).collect();
        changes
    }
}

/// What the rules of a model can change.
#[derive(Default)]
struct Changes {
    totals: BTreeSet<AgentType>,
    states: BTreeSet<(SiteType, StateId)>,
    bonds: BTreeSet<SiteType>,
}
