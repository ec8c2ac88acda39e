//! A naive copy of the mixture that follows every event, and recounts everything after each.

use std::collections::{BTreeMap, BTreeSet};

use bindery_base::run::{Ending, Limit, Output, Status};
use bindery_rules::{
    AgentType, Change, Link, Pattern, PatternId, Port, Rule, RuleId, Signatures, SiteId, SiteType,
};
use bindery_sim::{AgentId, Application, Observer, Request, State};

use crate::random_model::Generator;
use crate::support::{compile, for_events};

#[derive(Clone, Debug, PartialEq)]
struct Site {
    /// A state or a counter.
    value: i32,
    link: Option<(AgentId, SiteId)>,
}

#[derive(Clone, Debug, Default, PartialEq)]
struct Naive(BTreeMap<AgentId, (AgentType, Vec<Site>)>);

impl Naive {
    fn of(state: &State) -> Self {
        let agent = |id| {
            let kind = state.agent_type(id);
            let sites = state.model().signatures[kind].numbered_sites().map(|(site, _)| Site {
                value: state.counter(id, site).unwrap_or_else(|| {
                    state.site_state(id, site).map_or(0, |state| state.0 as i32)
                }),
                link: state.link(id, site),
            });
            (id, (kind, sites.collect()))
        };
        Self(state.agents().map(agent).collect())
    }

    fn site(&mut self, (agent, site): (AgentId, SiteId)) -> &mut Site {
        &mut self.0.get_mut(&agent).unwrap().1[site.at()]
    }

    fn free(&mut self, end: (AgentId, SiteId)) {
        if let Some(other) = self.site(end).link.take() {
            self.site(other).link = None;
        }
    }

    fn apply(&mut self, rule: &Rule, agents: &[AgentId], signatures: &Signatures) {
        let end = |port: Port| (agents[port.agent], port.site);
        for (&agent, &(kind, _)) in agents[rule.left.agents.len()..].iter().zip(&rule.created) {
            let sites = signatures[kind]
                .sites
                .iter()
                .map(|site| Site { value: site.counter.map_or(0, |range| range.min), link: None });
            assert!(self.0.insert(agent, (kind, sites.collect())).is_none());
        }
        for &agent in &rule.deleted {
            signatures[rule.agent_type(agent)]
                .numbered_sites()
                .for_each(|(site, _)| self.free((agents[agent], site)));
            self.0.remove(&agents[agent]);
        }
        for &change in &rule.changes {
            match change {
                Change::SetState(port, state) => self.site(end(port)).value = state.0 as i32,
                Change::AddToCounter(port, step) => self.site(end(port)).value += step,
                Change::Free(port) => self.free(end(port)),
                Change::Bind(first, second) => {
                    [first, second].into_iter().for_each(|port| self.free(end(port)))
                }
            }
        }
        for &change in &rule.changes {
            if let Change::Bind(first, second) = change {
                self.site(end(first)).link = Some(end(second));
                self.site(end(second)).link = Some(end(first));
            }
        }
    }

    /// Whether `images`, one for each of `members`, are distinct and satisfy the pattern.
    fn embeds(&self, pattern: &Pattern, members: &[usize], images: &[AgentId]) -> bool {
        let image = |member| images[members.iter().position(|&other| other == member).unwrap()];
        let fits = |&member: &usize| {
            let (kind, sites) = &self.0[&image(member)];
            *kind == pattern.agents[member].kind
                && pattern.agents[member].sites.iter().all(|test| {
                    let Site { value, link } = sites[test.site.at()];
                    test.state.is_none_or(|state| state.0 as i32 == value)
                        && test.counter.is_none_or(|range| range.contains(value))
                        && match test.link {
                            Link::Any => true,
                            Link::Free => link.is_none(),
                            Link::Bound => link.is_some(),
                            Link::Typed(wanted) => link.is_some_and(|(other, site)| {
                                SiteType { agent: self.0[&other].0, site } == wanted
                            }),
                            Link::Bond(other) => link == Some((image(other.agent), other.site)),
                        }
                })
        };
        members.iter().all(fits) && images.iter().collect::<BTreeSet<_>>().len() == images.len()
    }

    /// For each component, all its matches. Each agent after the first is looked for among the
    /// neighbours of those before it.
    fn matches(&self, pattern: &Pattern) -> Vec<Vec<Vec<AgentId>>> {
        let of_component = |members: &Vec<usize>| {
            let mut found: Vec<Vec<AgentId>> = self.0.keys().map(|&agent| vec![agent]).collect();
            for _ in 1..members.len() {
                let longer = |images: &Vec<AgentId>| {
                    let around = self.neighbours(images.iter().copied());
                    around
                        .into_iter()
                        .map(|next| [&images[..], &[next]].concat())
                        .collect::<Vec<_>>()
                };
                found = found.iter().flat_map(longer).collect();
            }
            found.retain(|images| self.embeds(pattern, members, images));
            found
        };
        pattern.components().iter().map(of_component).collect()
    }

    fn neighbours(&self, agents: impl Iterator<Item = AgentId>) -> BTreeSet<AgentId> {
        agents.flat_map(|agent| &self.0[&agent].1).filter_map(|site| Some(site.link?.0)).collect()
    }

    /// For each agent, the least agent of its complex.
    fn complexes(&self) -> BTreeMap<AgentId, AgentId> {
        let mut least = BTreeMap::new();
        for &first in self.0.keys() {
            let mut unseen = vec![first];
            while let Some(agent) = unseen.pop() {
                least.entry(agent).or_insert_with(|| {
                    unseen.extend(self.neighbours([agent].into_iter()));
                    first
                });
            }
        }
        least
    }

    fn assert_complexes(&self, state: &State) {
        let complexes = self.complexes();
        let labels: BTreeSet<_> = complexes
            .iter()
            .filter_map(|(&agent, &least)| Some((state.complex(agent)?, least)))
            .collect();
        if !labels.is_empty() {
            assert_eq!(labels.len(), complexes.values().collect::<BTreeSet<_>>().len());
            assert_eq!(
                labels.len(),
                labels.iter().map(|pair| pair.0).collect::<BTreeSet<_>>().len()
            );
        }
    }

    /// The activity of a rule with constant rates and no radius lies between what its embeddings
    /// give without and with the clashes. The two are equal if nothing can clash.
    fn assert_activity(&self, state: &State, id: RuleId, rule: &Rule) {
        let unary = match &rule.unary {
            Some(unary) if unary.radius.is_none() => unary.rate.value.as_constant(),
            Some(_) => None,
            None => rule.rate.value.as_constant(),
        };
        let Some((binary, unary)) = rule.rate.value.as_constant().zip(unary) else { return };
        let complexes = self.complexes();
        let mut choices = vec![Vec::<&[AgentId]>::new()];
        let matches = self.matches(&rule.left);
        for found in &matches {
            choices = choices
                .iter()
                .flat_map(|chosen| found.iter().map(|next| [&chosen[..], &[next]].concat()))
                .collect();
        }
        let (mut least, mut most) = ([0.0; 2], [0.0; 2]);
        for chosen in choices {
            let is_unary =
                chosen.len() == 2 && complexes[&chosen[0][0]] == complexes[&chosen[1][0]];
            let agents = chosen.concat();
            let is_distinct = agents.iter().collect::<BTreeSet<_>>().len() == agents.len();
            most[usize::from(is_unary)] += 1.0;
            least[usize::from(is_unary)] += f64::from(is_distinct);
        }
        let [least, most] =
            [least, most].map(|[apart, together]| binary * apart + unary * together);
        assert!(
            (least..=most).contains(&state.activity(id)),
            "{id:?}: {} not in {least}..={most}",
            state.activity(id)
        );
    }
}

#[derive(Default)]
struct Oracle {
    mixture: Naive,
    has_begun: bool,
    applications: u64,
}

impl Observer for Oracle {
    fn is_listening(&self) -> bool {
        true
    }

    fn applied(
        &mut self,
        Application { rule, agents, .. }: Application,
        state: &State,
        _: &mut Output,
    ) {
        let model = state.model();
        let rule = &model.rules[rule.at()];
        let left: Vec<usize> = (0..rule.left.agents.len()).collect();
        assert!(self.mixture.embeds(&rule.left, &left, &agents[..left.len()]));
        self.mixture.apply(rule, agents, &model.signatures);
        assert_eq!(self.mixture, Naive::of(state));
        self.mixture.assert_complexes(state);
        for (pattern, id) in model.patterns.iter().zip(0..) {
            let count: usize = self.mixture.matches(pattern).iter().map(Vec::len).product();
            assert_eq!(
                state.count(PatternId(id)),
                count as f64,
                "{}",
                pattern.to_kappa(&model.signatures)
            );
        }
        self.applications += 1;
        if self.has_begun && self.applications.is_multiple_of(4) {
            (0..)
                .zip(model.kinetic_rules())
                .for_each(|(id, rule)| self.mixture.assert_activity(state, RuleId(id), rule));
        }
    }

    fn values_set(&mut self, _: &State, _: &mut Output) {
        self.has_begun = true;
    }

    fn request(&mut self, _: Request, _: &State, _: &mut Output) {}

    fn close(&mut self, _: &State, _: &mut Output) {}
}

fn follow_random_models(seeds: std::ops::Range<u64>) {
    const EVENTS: u64 = 50;
    let mut applications = 0;
    for seed in seeds.clone() {
        let text = Generator::model(seed);
        println!("seed {seed}:{text}");
        let mut ran = compile(&text).start(&for_events(EVENTS));
        ran.simulation.set_observer(Box::new(Oracle::default()));
        ran.finish(100);
        assert!(matches!(ran.status, Status::Finished(_)), "{:?}", ran.status);
        applications += ran.simulation.observer::<Oracle>().unwrap().0.applications;
    }
    assert!(applications > EVENTS * (seeds.end - seeds.start));
}

#[test]
fn random_models_agree_with_a_recount_after_every_event() {
    follow_random_models(0..90);
}

#[test]
#[ignore = "long"]
fn many_random_models_agree_with_a_recount_after_every_event() {
    follow_random_models(90..2000);
}

#[test]
fn components_past_the_words_of_a_record_agree_with_a_recount() {
    let sites: Vec<String> = (0..60).map(|site| format!("s{site}")).collect();
    let rules = sites.iter().map(|site| format!("A({site}{{u}}) <-> A({site}{{p}}) @ 1, 2\n"));
    let text = rules.collect::<String>()
        + "%init: 4 A() A(s0[./1]), A(s59[./1] s58{p}) @ 5 {1} A(s0[_/.]) @ 5";
    let mut ran = compile(&text).start(&for_events(300));
    ran.simulation.set_observer(Box::new(Oracle::default()));
    ran.finish(100);
    assert_eq!(ran.status, Status::Finished(Ending::Limit));
}

/// Chains close into rings, lose units by rule and by intervention, and break twice at once.
fn polymers(unary_rate: f64) -> String {
    format!(
        "%agent: U(h, t)
         U(h[./1]), U(t[./1]) @ 0.05 {{{unary_rate}}}
         U(h[./1] t[./2]), U(t[./1] h[./2]) @ 0.01
         U(h[1/.] t[2/.]), U(t[1/.]), U(h[2/.]) @ 0.1
         U(h[_])- @ 0.1
         U()+ @ 6
         %init: 60 U()
         %mod: alarm 1 [T] > 0 do $DEL 2 U(h[_] t[_]); repeat [true]"
    )
}

#[test]
fn complexes_equal_a_recount_through_a_million_events_on_rings() {
    for unary_rate in [0.0, 2.0] {
        let mut ran = compile(&polymers(unary_rate)).start(&for_events(300));
        ran.simulation.set_observer(Box::new(Oracle::default()));
        ran.finish(1000);
        let mut ran = compile(&polymers(unary_rate)).start(&for_events(1));
        for events in (1..=200).map(|step| 5000 * step) {
            ran.simulation.set_limit(Some(Limit::Events(events)));
            ran.finish(1 << 20);
            assert_eq!(ran.status, Status::Finished(Ending::Limit));
            let state = ran.simulation.state();
            let mixture = Naive::of(state);
            mixture.assert_complexes(state);
            mixture.assert_activity(state, RuleId(0), &state.model().rules[0]);
            ran.output = Output::default();
        }
    }
}

/// Chains this long are followed by their tours.
#[test]
fn complexes_of_thousands_of_agents_equal_a_recount() {
    let text = "%init: 8000 U()
        U(l[.]), U(r[.]) <-> U(l[1]), U(r[1]) @ 10 {3}, 0.1
        U(s{off}[.]) <-> U(s{on}[.]) @ 0.003, 1
        U(s{on}[.]), U(s{on}[.]) <-> U(s{on}[1]), U(s{on}[1]) @ 0.01 {0.05}, 1
        U()- @ 0.002 U()+ @ 16";
    let mut ran = compile(text).start(&for_events(1));
    for events in (2..=8).map(|step| 10_000 * step) {
        ran.simulation.set_limit(Some(Limit::Events(events)));
        ran.finish(1 << 20);
        let state = ran.simulation.state();
        let mixture = Naive::of(state);
        mixture.assert_complexes(state);
        for rule in [0, 4].map(RuleId) {
            mixture.assert_activity(state, rule, &state.model().rules[rule.at()]);
        }
    }
}
