//! Checks patterns: their names, their tests and the pairing of their bonds.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::source::Span;

use super::expression::Counters;
use super::{Check, Checker, declared_twice};
use crate::syntax::tree::{self, Agent, CounterTest, Fate, LinkKind, Site};
use bindery_rules::limits::{MAX_COUNTER, MAX_PATTERN_AGENTS};
use bindery_rules::{CounterRange, Link, Pattern, PatternAgent, PatternSite, Port, SiteType};

/// The ends of numbered bonds on one side of a rule.
#[derive(Default)]
pub(super) struct BondEnds(Vec<(u64, Port, Span)>);

impl BondEnds {
    /// Records that the bond with this number ends at a port.
    pub fn add(&mut self, label: u64, port: Port, span: Span) {
        self.0.push((label, port, span));
    }

    /// KaSim lets a new bond take the number of one that the rule keeps, so where a number has four
    /// ends, this leaves out the two that are bound already.
    pub fn drop_kept_bonds(&mut self, is_kept: impl Fn(Port, Port) -> bool) {
        self.0.sort_by_key(|&(label, _, span)| (label, span));
        let ends = std::mem::take(&mut self.0);
        for same in ends.chunk_by(|first, second| first.0 == second.0) {
            let is_old = |port| same.len() == 4 && same.iter().any(|other| is_kept(port, other.1));
            self.0.extend(same.iter().filter(|end| !is_old(end.1)));
        }
    }

    /// Each bond, with the place of its second end. `side` says in a message which side of a rule
    /// is meant.
    pub fn pairs(mut self, side: &str) -> Check<Vec<(Port, Port, Span)>> {
        self.0.sort_by_key(|&(label, _, span)| (label, span));
        let pair = |ends: &[(u64, Port, Span)]| match *ends {
            [(_, first, _), (_, second, span)] => Ok((first, second, span)),
            [(label, _, span)] => {
                Err(Diagnostic::error(span, format!("bond {label} has only one end{side}")).hint(
                    format!(
                        "write `[{label}]` on its other site too, or `[_]` for a bond to anything"
                    ),
                ))
            }
            _ => Err(Diagnostic::error(
                ends[2].2,
                format!("bond {} has more than two ends{side}", ends[0].0),
            )
            .hint("give each bond its own number")),
        };
        self.0.chunk_by(|first, second| first.0 == second.0).map(pair).collect()
    }
}

impl Checker<'_> {
    /// Checks a pattern that is only matched, and so cannot have edits.
    pub fn pattern_without_edits(&mut self, pattern: &tree::Pattern) -> Check<Pattern> {
        refuse_edits(&pattern.agents, "this pattern is only matched, so it cannot hold a change")?;
        let agents: Vec<&Agent> = pattern.agents.iter().collect();
        self.tested_pattern(&agents, &mut Counters::default(), "")
    }

    /// The pattern that some agents test for. Their edits are left to the caller.
    pub fn tested_pattern(
        &mut self,
        agents: &[&Agent],
        counters: &mut Counters,
        side: &str,
    ) -> Check<Pattern> {
        if let Some(agent) = agents.get(MAX_PATTERN_AGENTS) {
            let message =
                format!("this pattern has more agents than the limit of {MAX_PATTERN_AGENTS}");
            return Err(Diagnostic::error(agent.span, message));
        }
        let mut pattern = Pattern::default();
        let mut ends = BondEnds::default();
        for (index, agent) in agents.iter().enumerate() {
            let kind = self.agent_type(&agent.name)?;
            let mut sites = Vec::with_capacity(agent.sites.len());
            for (site_type, site) in self.sites_of(agent)? {
                let port = Port { agent: index, site: site_type.site };
                if let Some(tree::Link { kind: LinkKind::Bond(label), span }) = site.links.first() {
                    ends.add(*label, port, *span);
                }
                if let Some(CounterTest::Variable(name)) = &site.counter_test {
                    if let Some((first, _)) =
                        counters.bound.iter().find(|bound| bound.0.text == name.text)
                    {
                        return Err(declared_twice("counter variable", name, first.span));
                    }
                    counters.bound.push((name.clone(), port));
                }
                let tested = self.tested_site(site_type, site)?;
                if let Link::Typed(partner) = tested.link {
                    self.model.tested_bonds.insert([site_type, partner]);
                }
                if tested.counter.is_some_and(CounterRange::is_empty) {
                    self.warn_of_impossible_test(site_type, site.span);
                }
                sites.push(tested);
            }
            pattern.agents.push(PatternAgent { kind, sites, span: agent.span });
        }
        for (first, second, span) in ends.pairs(side)? {
            let ends = [first, second].map(|port| pattern.site_type(port));
            self.require_allowed_bond(ends[0], ends[1], span)?;
            self.model.tested_bonds.insert(ends);
            pattern.site_mut(first).link = Link::Bond(second);
            pattern.site_mut(second).link = Link::Bond(first);
        }
        Ok(pattern)
    }

    /// The sites of an agent in the order of its signature, each written once and used as declared.
    pub fn sites_of<'t>(&self, agent: &'t Agent) -> Check<Vec<(SiteType, &'t Site)>> {
        let kind = self.agent_type(&agent.name)?;
        let mut sites = Vec::with_capacity(agent.sites.len());
        for site in &agent.sites {
            let site_type = self.site(kind, &site.name)?;
            self.require_declared_use(site_type, site)?;
            sites.push((site_type, site));
        }
        sites.sort_by_key(|&(site_type, _)| site_type);
        match sites.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            Some(pair) => {
                let name = &pair[1].1.name;
                Err(Diagnostic::error(
                    name.span,
                    format!("site `{}` is written twice in this agent", name.text),
                )
                .hint("put its state and its link together, as in `x{p}[1]`"))
            }
            None => Ok(sites),
        }
    }

    fn require_declared_use(&self, site_type: SiteType, site: &Site) -> Check<()> {
        let signature = &self.model.signatures[site_type];
        let name = &site.name.text;
        let is_ordinary = !site.links.is_empty()
            || !site.states.is_empty()
            || site.new_link.is_some()
            || site.new_state.is_some();
        let (message, hint) = if signature.counter.is_some() && is_ordinary {
            (
                format!("`{name}` is a counter, so it has no state and no link"),
                format!("test it as in `{name}{{>=1}}`"),
            )
        } else if signature.counter.is_none() && site.is_counter() {
            (
                format!("`{name}` is not a counter"),
                format!("declare a counter in the signature, as in `{name}{{=0 / +=5}}`"),
            )
        } else if site.states.len() > 1 || site.links.len() > 1 {
            (
                format!("site `{name}` can have only one state and one link here"),
                "only a signature lists several; write a rule for each".into(),
            )
        } else {
            return Ok(());
        };
        Err(Diagnostic::error(site.span, message).hint(hint))
    }

    fn tested_site(&self, site_type: SiteType, site: &Site) -> Check<PatternSite> {
        let state = site.states.first().filter(|state| state.text != "#");
        let link = match site.links.first().map(|link| &link.kind) {
            None | Some(LinkKind::Any | LinkKind::Bond(_)) => Link::Any,
            Some(LinkKind::Free) => Link::Free,
            Some(LinkKind::Bound) => Link::Bound,
            Some(LinkKind::Typed(names)) => {
                let partner = self.binding_type(names)?;
                self.require_allowed_bond(site_type, partner, site.span)?;
                Link::Typed(partner)
            }
        };
        let counter = self.model.signatures[site_type].counter.zip(site.counter_test.as_ref());
        Ok(PatternSite {
            site: site_type.site,
            state: state.map(|state| self.state(site_type, state)).transpose()?,
            link,
            counter: counter.map(|(declared, test)| matching_values(declared, test)),
        })
    }

    /// Refuses a bond if the signatures list partners and this pair is not among them.
    pub fn require_allowed_bond(&self, first: SiteType, second: SiteType, span: Span) -> Check<()> {
        let signatures = &self.model.signatures;
        if !signatures.restricts_bonds || signatures[first].partners.binary_search(&second).is_ok()
        {
            return Ok(());
        }
        let (here, there) = (signatures.site_name(first), signatures.site_name(second));
        let (site, agent) = (&signatures[second].name, &signatures[second.agent].name);
        Err(Diagnostic::error(
            span,
            format!("the signatures do not allow a bond between {here} and {there}"),
        )
        .hint(format!(
            "list it in the signature, as in `{}[{site}.{agent}]`",
            signatures[first].name
        ))
        .related(signatures[first].span, "the site is declared here"))
    }
}

fn matching_values(declared: CounterRange, test: &CounterTest) -> CounterRange {
    let (min, max) = match *test {
        CounterTest::Equal(value) => (value, value),
        CounterTest::AtLeast(value) => (value, MAX_COUNTER),
        CounterTest::AtMost(value) => (-MAX_COUNTER, value),
        CounterTest::Variable(_) => return declared,
    };
    let narrow = |value: i64| value.clamp(-MAX_COUNTER - 1, MAX_COUNTER + 1) as i32;
    CounterRange { min: narrow(min).max(declared.min), max: narrow(max).min(declared.max) }
}

/// Refuses the marks of edit notation.
pub(super) fn refuse_edits<'t>(
    agents: impl IntoIterator<Item = &'t Agent>,
    message: &str,
) -> Check<()> {
    for agent in agents {
        let edit = agent.sites.iter().find(|site| site.has_edit()).map(|site| site.span);
        if let Some(span) = edit.or((agent.fate != Fate::Kept).then_some(agent.span)) {
            return Err(Diagnostic::error(span, message)
                .hint("`/`, `+=`, `+` and `-` belong in a rule that has no arrow"));
        }
    }
    Ok(())
}
