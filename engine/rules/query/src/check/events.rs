//! Groups clauses by event, and checks that the events form a tree.

use bindery_base::diagnostic::Diagnostic;

use super::{Checker, MAX_QUERY_PARTS, Result};
use crate::plan::{Event, Variable};
use crate::syntax::tree::Clause;

/// The clauses of one event, the defining one first.
type Group<'a> = Vec<&'a Clause>;

impl Checker<'_> {
    /// Plans the events in the order in which they are matched, and names them and the agents.
    pub(super) fn events(&mut self, clauses: &[Clause]) -> Result<Vec<Event>> {
        check_size(clauses)?;
        self.name_agents(clauses)?;
        let groups = groups(clauses)?;
        self.events = groups.iter().map(|group| event_name(group[0]).map(str::to_owned)).collect();
        let groups = self.in_order(groups)?;
        self.events = groups.iter().map(|group| event_name(group[0]).map(str::to_owned)).collect();
        let mut is_fixed = vec![false; self.agents.len()];
        groups.iter().map(|group| self.plan_event(group, &mut is_fixed)).collect()
    }

    fn name_agents(&mut self, clauses: &[Clause]) -> Result<()> {
        for agent in clauses.iter().flat_map(|clause| &clause.agents) {
            let Some(name) = &agent.variable else { continue };
            let kind = self.agent_type(&agent.kind)?;
            match self.agents.iter().find(|(known, _)| known.text == name.text) {
                None => self.agents.push((name.clone(), kind)),
                Some(&(_, known)) if known == kind => {}
                Some((first, known)) => {
                    let (old, new) = (&self.header.signatures[*known].name, &agent.kind.text);
                    let message = format!("`{}` cannot be both a `{old}` and a `{new}`", name.text);
                    let error = Diagnostic::error(name.span, message)
                        .hint("give the two agents different names");
                    return Err(error.related(first.span, format!("here it is a `{old}`")));
                }
            }
        }
        self.variables = self.agents.len();
        Ok(())
    }

    /// Orders the events so that the root is first, and each other one follows the event that it
    /// refers to.
    fn in_order<'c>(&self, mut waiting: Vec<Group<'c>>) -> Result<Vec<Group<'c>>> {
        for clause in waiting.iter().map(|group| group[0]) {
            let Some((_, reference)) = &clause.order else { continue };
            self.event(reference)?;
            if event_name(clause) == Some(&reference.text) {
                let message = format!("`{}` cannot come before or after itself", reference.text);
                return Err(Diagnostic::error(reference.span, message));
            }
        }
        let mut roots =
            waiting.iter().map(|group| group[0]).filter(|clause| clause.order.is_none());
        if let (Some(root), Some(other)) = (roots.next(), roots.next()) {
            return Err(Diagnostic::error(other.span, "this event is not connected to the others")
                .hint("tie it to another event with `first ... after` or `last ... before`")
                .related(root.span, "the query starts from this event"));
        }
        let mut placed: Vec<Group> = Vec::new();
        while let Some(first_waiting) = waiting.first() {
            let is_ready = |group: &Group| {
                group[0].order.as_ref().is_none_or(|(_, reference)| {
                    placed.iter().any(|earlier| event_name(earlier[0]) == Some(&reference.text))
                })
            };
            let Some(next) = waiting.iter().position(is_ready) else {
                let message = if placed.is_empty() {
                    "the query has no event to start from"
                } else {
                    "this event depends on a circle of events"
                };
                return Err(Diagnostic::error(first_waiting[0].span, message).hint(
                    "exactly one event has neither `first` nor `last`, and all others lead to it",
                ));
            };
            placed.push(waiting.remove(next));
        }
        Ok(placed)
    }

    /// Plans the clauses of one event. `is_fixed` says which named agents the earlier events have.
    fn plan_event(&mut self, group: &Group, is_fixed: &mut [bool]) -> Result<Event> {
        let mut event = Event::default();
        if let Some((order, reference)) = &group[0].order {
            event.order = Some((*order, self.event(reference)?));
        }
        let mut found: Vec<Variable> = Vec::new();
        event.defining = self.plan_clause(group[0], &mut found)?;
        let is_link = |agent: &Variable| is_fixed.get(agent.at()) == Some(&true);
        event.links = found.iter().copied().filter(is_link).collect();
        for clause in &group[1..] {
            event.auxiliary.extend(self.plan_clause(clause, &mut found)?);
        }
        for agent in found.into_iter().filter(|agent| !event.links.contains(agent)) {
            if let Some(is_fixed) = is_fixed.get_mut(agent.at()) {
                event.others.push((agent, std::mem::replace(is_fixed, true)));
            }
        }
        Ok(event)
    }
}

fn event_name(clause: &Clause) -> Option<&str> {
    clause.event.as_ref().map(|name| &name.text[..])
}

fn check_size(clauses: &[Clause]) -> Result<()> {
    let mut agents = 0;
    for (place, clause) in clauses.iter().enumerate() {
        agents += clause.agents.len();
        if agents.max(place + 1) > MAX_QUERY_PARTS {
            let message =
                format!("the query passes the limit of {MAX_QUERY_PARTS} clauses or agents");
            return Err(Diagnostic::error(clause.span, message));
        }
    }
    Ok(())
}

fn groups(clauses: &[Clause]) -> Result<Vec<Group<'_>>> {
    let mut groups: Vec<Group> = Vec::new();
    for clause in clauses {
        let name = event_name(clause);
        match groups.iter_mut().find(|group| name.is_some() && event_name(group[0]) == name) {
            None => groups.push(vec![clause]),
            Some(group) if clause.order.is_none() => group.push(clause),
            Some(group) if group[0].order.is_none() => group.insert(0, clause),
            Some(group) => {
                return Err(Diagnostic::error(
                    clause.span,
                    "an event can have only one `first` or `last` clause",
                )
                .hint("use two events, and ask for `when event_id{e1} = event_id{e2}`")
                .related(group[0].span, "this is its other one"));
            }
        }
    }
    Ok(groups)
}
