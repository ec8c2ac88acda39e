//! Turns the two sides of an arrow rule into edit notation, so that one checker serves both.

use bindery_base::diagnostic::Diagnostic;

use super::pattern::refuse_edits;
use super::{Check, Checker};
use crate::syntax::tree::{Agent, Fate, LinkKind, Side, Site};

impl Checker<'_> {
    /// The agents of an arrow rule in edit notation. `is_reverse` reads the rule from right to
    /// left.
    pub fn edits_between(&self, left: &Side, right: &Side, is_reverse: bool) -> Check<Vec<Agent>> {
        if left.slots.len() != right.slots.len() {
            let (before, after) = (left.slots.len(), right.slots.len());
            let message =
                format!("the sides have different numbers of agents: {before} and {after}");
            return Err(Diagnostic::error(left.span.to(right.span), message)
                .hint("write `.` in the place of an agent that is created or deleted, as in `A(), . -> A(), B()`"));
        }
        let mut agents = Vec::new();
        for (before, after) in left.slots.iter().zip(&right.slots) {
            if !is_reverse {
                self.check_slot(before.as_ref(), after.as_ref())?;
            }
            let (before, after) = if is_reverse { (after, before) } else { (before, after) };
            agents.push(match (before, after) {
                (None, None) => continue,
                (Some(agent), None) => Agent { fate: Fate::Deleted, ..agent.clone() },
                (None, Some(agent)) => Agent { fate: Fate::Created, ..agent.clone() },
                (Some(before), Some(after)) if is_reverse => in_edit_notation(
                    &without_counters(before),
                    &with_steps_undone(after, before),
                    true,
                )?,
                (Some(before), Some(after)) => in_edit_notation(before, after, false)?,
            });
        }
        Ok(agents)
    }

    /// Checks the names in a slot, and that it has no edits other than counter changes on the
    /// right.
    fn check_slot(&self, before: Option<&Agent>, after: Option<&Agent>) -> Check<()> {
        for agent in before.into_iter().chain(after) {
            self.sites_of(agent)?;
        }
        let sites = before.into_iter().flat_map(|agent| &agent.sites);
        if let Some(site) = sites.into_iter().find(|site| site.counter_change.is_some()) {
            return Err(Diagnostic::error(
                site.span,
                "a counter cannot be changed on the left side",
            )
            .hint("test it on the left and change it on the right"));
        }
        let message = "a rule with an arrow cannot hold edit notation too";
        refuse_edits(before.into_iter().chain(&after.map(without_counters)), message)?;
        let (Some(before), Some(after)) = (before, after) else { return Ok(()) };
        if before.name.text != after.name.text {
            let message =
                format!("a rule cannot turn `{}` into `{}`", before.name.text, after.name.text);
            return Err(Diagnostic::error(after.name.span, message)
                .hint("keep the agents in the same order on both sides, or delete and create as in `A(), . -> ., B()`"));
        }
        let is_new_test = |site: &&Site| {
            site.counter_test.is_some()
                && (site.counter_change.is_some()
                    || find(before, site).is_none_or(|old| old.counter_test != site.counter_test))
        };
        match after.sites.iter().find(is_new_test) {
            Some(site) => Err(Diagnostic::error(
                site.span,
                "a counter cannot be tested or set on the right side",
            )
            .hint(format!("change it by a step, as in `{}{{+=1}}`", site.name.text))),
            None => Ok(()),
        }
    }
}

fn find<'t>(agent: &'t Agent, site: &Site) -> Option<&'t Site> {
    agent.sites.iter().find(|other| other.name.text == site.name.text)
}

fn without_counters(agent: &Agent) -> Agent {
    let sites = agent.sites.iter().filter(|site| !site.is_counter()).cloned().collect();
    Agent { sites, name: agent.name.clone(), ..*agent }
}

/// The left side as the result of the reverse rule, which undoes the steps of counters.
fn with_steps_undone(left: &Agent, right: &Agent) -> Agent {
    let mut result = without_counters(left);
    for site in right.sites.iter().filter(|site| site.counter_change.is_some()) {
        result
            .sites
            .push(Site { counter_change: site.counter_change.map(|step| -step), ..site.clone() });
    }
    result
}

fn in_edit_notation(before: &Agent, after: &Agent, is_reverse: bool) -> Check<Agent> {
    let mut agent = before.clone();
    for site in &mut agent.sites {
        let Some(new) = find(after, site) else {
            if state(site).is_some() || link(site).is_some() {
                return Err(missing_result(site, "what it becomes", is_reverse));
            }
            continue;
        };
        site.counter_change = new.counter_change;
        match (state(site), state(new)) {
            (Some(_), None) => return Err(missing_result(new, "its new state", is_reverse)),
            (None, Some(_)) if site.states.is_empty() => {
                return Err(missing_test(new, "{#}", is_reverse));
            }
            (old, changed) if old != changed => site.new_state = new.states.first().cloned(),
            _ => {}
        }
        match (link(site), link(new)) {
            (Some(_), None) => return Err(missing_result(new, "its new link", is_reverse)),
            (None, Some(_)) if site.links.is_empty() => {
                return Err(missing_test(new, "[#]", is_reverse));
            }
            (Some(old), Some(changed)) if same_link(old, changed) => {}
            (_, Some(_)) => site.new_link = new.links.first().cloned(),
            (None, None) => {}
        }
    }
    for new in after.sites.iter().filter(|new| find(before, new).is_none()) {
        if state(new).is_some() || link(new).is_some() {
            return Err(missing_test(
                new,
                if state(new).is_some() { "{#}" } else { "[#]" },
                is_reverse,
            ));
        }
        agent.sites.push(new.clone());
    }
    Ok(agent)
}

fn state(site: &Site) -> Option<&str> {
    site.states.first().map(|state| &*state.text).filter(|&state| state != "#")
}

fn link(site: &Site) -> Option<&LinkKind> {
    site.links.first().map(|link| &link.kind).filter(|&kind| *kind != LinkKind::Any)
}

fn same_link(first: &LinkKind, second: &LinkKind) -> bool {
    match (first, second) {
        (LinkKind::Typed(first), LinkKind::Typed(second)) => {
            first.iter().zip(second.iter()).all(|(one, other)| one.text == other.text)
        }
        _ => first == second,
    }
}

fn side_names(is_reverse: bool) -> (&'static str, &'static str) {
    if is_reverse { ("right", "left") } else { ("left", "right") }
}

fn missing_result(site: &Site, what: &str, is_reverse: bool) -> Diagnostic {
    let (from, to) = side_names(is_reverse);
    let message = format!(
        "site `{}` is tested on the {from}, but the {to} side does not give {what}",
        site.name.text
    );
    Diagnostic::error(site.span, message)
        .hint("write the site on both sides, even if it does not change")
}

fn missing_test(site: &Site, wildcard: &str, is_reverse: bool) -> Diagnostic {
    let (from, to) = side_names(is_reverse);
    let name = &site.name.text;
    Diagnostic::error(
        site.span,
        format!("site `{name}` is set on the {to}, but not tested on the {from}"),
    )
    .hint(format!("test it on the {from}, or write `{name}{wildcard}` there if it does not matter"))
}
