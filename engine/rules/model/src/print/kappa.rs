//! Writes patterns and rules as Kappa 4.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use crate::{Change, CounterRange, Link, Pattern, Port, Rule, Signatures};

impl Pattern {
    /// The pattern as text, with its bonds numbered from 1.
    pub fn to_kappa(&self, signatures: &Signatures) -> String {
        let mut writer = Writer::new(self, signatures);
        let agents: Vec<String> = (0..self.agents.len()).map(|agent| writer.agent(agent)).collect();
        agents.join(", ")
    }
}

impl Rule {
    /// The rewrite in arrow notation, without its tokens and rate.
    pub fn to_kappa(&self, signatures: &Signatures) -> String {
        let right = self.right(signatures);
        let mut before = Writer::new(&self.left, signatures);
        let mut after = Writer::new(&right, signatures);
        after.counter_changes = Some(self);
        let side = |writer: &mut Writer, is_vacant: &dyn Fn(usize) -> bool| {
            let slot = |agent| if is_vacant(agent) { ".".to_owned() } else { writer.agent(agent) };
            (0..self.agent_count()).map(slot).collect::<Vec<_>>().join(", ")
        };
        let left = side(&mut before, &|agent| self.is_created(agent));
        after.labels = before.labels;
        let right = side(&mut after, &|agent| self.is_deleted(agent));
        format!("{left} -> {right}").trim().to_owned()
    }
}

struct Writer<'a> {
    pattern: &'a Pattern,
    signatures: &'a Signatures,
    labels: FxHashMap<[Port; 2], usize>,
    /// On the right of this rule, the counters of kept agents show their change.
    counter_changes: Option<&'a Rule>,
}

impl<'a> Writer<'a> {
    fn new(pattern: &'a Pattern, signatures: &'a Signatures) -> Self {
        Self { pattern, signatures, labels: FxHashMap::default(), counter_changes: None }
    }

    fn agent(&mut self, agent: usize) -> String {
        let tested = &self.pattern.agents[agent];
        let sites =
            tested.sites.iter().filter_map(|mention| self.site(Port { agent, site: mention.site }));
        let sites = sites.collect::<Vec<_>>().join(" ");
        format!("{}({sites})", self.signatures[tested.kind].name)
    }

    fn site(&mut self, port: Port) -> Option<String> {
        let mention = self.pattern.site(port);
        let signature = &self.signatures[self.pattern.site_type(port)];
        let mut text = signature.name.clone();
        if let Some(whole) = signature.counter {
            return Some(format!("{text}{{{}}}", self.counter(port, whole)?));
        }
        if let Some(state) = mention.state {
            _ = write!(text, "{{{}}}", signature.states[state.at()]);
        }
        _ = match mention.link {
            Link::Any => Ok(()),
            Link::Free => write!(text, "[.]"),
            Link::Bound => write!(text, "[_]"),
            Link::Typed(other) => {
                let (site, agent) = (&self.signatures[other], &self.signatures[other.agent]);
                write!(text, "[{}.{}]", site.name, agent.name)
            }
            Link::Bond(other) => {
                let next = self.labels.len() + 1;
                let ends = [port.min(other), port.max(other)];
                write!(text, "[{}]", self.labels.entry(ends).or_insert(next))
            }
        };
        Some(text)
    }

    fn counter(&self, port: Port, whole: CounterRange) -> Option<String> {
        if let Some(rule) = self.counter_changes.filter(|rule| !rule.is_created(port.agent)) {
            return rule.changes.iter().find_map(|change| match *change {
                Change::AddToCounter(changed, amount) if changed == port => {
                    Some(format!("{}={}", if amount < 0 { '-' } else { '+' }, amount.abs()))
                }
                _ => None,
            });
        }
        let range = self.pattern.site(port).counter?;
        Some(if range.min == range.max {
            format!("={}", range.min)
        } else if range.min > whole.min || range.max == whole.max {
            format!(">={}", range.min)
        } else {
            format!("<={}", range.max)
        })
    }
}
