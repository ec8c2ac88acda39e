//! Checks rules and works out their changes.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::{Expr, Unary};
use bindery_base::source::Span;

use super::counter::LowCounter;
use super::expression::Counters;
use super::pattern::BondEnds;
use super::{Check, Checker, NameTarget, declared_twice};
use crate::syntax::tree::{self, Agent, CounterTest, Fate, LinkKind, Name, Rate, Rewrite, Site};
use bindery_rules::limits::{MAX_COUNTER, MAX_COUNTER_CASES};
use bindery_rules::{
    Change, CounterRange, Formula, Link, Origin, Port, Rule, RuleId, SiteType, UnaryRate,
};

impl Checker<'_> {
    /// Checks a rule, and adds it and its reverse to the model if its guard holds.
    pub fn rule(&mut self, tree: &tree::Rule, span: Span) -> Check<()> {
        match (&tree.reverse_rate, tree.rewrite.is_reversible) {
            (None, true) => {
                return Err(Diagnostic::error(
                    tree.rate.binary.span,
                    "a reversible rule needs two rates",
                )
                .hint("add the reverse rate after a comma, as in `@ 0.001, 0.1`"));
            }
            (Some(rate), false) => {
                return Err(Diagnostic::error(rate.binary.span, "a one-way rule takes one rate")
                    .hint(
                        "write `<->` for a reversible rule, or use a point in a decimal number",
                    ));
            }
            _ => {}
        }
        let mut rules = vec![self.kinetic_rule(&tree.rewrite, &tree.rate, false, span)?];
        if let Some(rate) = &tree.reverse_rate {
            rules.push(self.kinetic_rule(&tree.rewrite, rate, true, span)?);
        }
        if !self.guard_holds(tree.guard.as_ref(), span)? {
            return Ok(());
        }
        for mut rule in rules {
            if let Some(label) = &tree.label {
                let text = label.text.clone() + if rule.is_reverse { "_op" } else { "" };
                rule.label = Some(self.name_next_rule(Name { text, span: label.span })?);
            }
            self.model.rules.push(rule);
        }
        Ok(())
    }

    fn name_next_rule(&mut self, name: Name) -> Check<String> {
        let first = match self.names.get(&name.text) {
            Some(NameTarget::Rule(rule)) => self.model.rules[rule.at()].span,
            Some(NameTarget::Variable(variable)) => self.model.variables[variable.at()].span,
            None => {
                self.names.insert(
                    name.text.clone(),
                    NameTarget::Rule(RuleId::new(self.model.rules.len())),
                );
                return Ok(name.text);
            }
        };
        Err(declared_twice("the name", &name, first))
    }

    fn kinetic_rule(
        &mut self,
        rewrite: &Rewrite,
        rate: &Rate,
        is_reverse: bool,
        span: Span,
    ) -> Check<Rule> {
        let mut counters = Counters::default();
        let mut rule = self.rewrite(rewrite, is_reverse, Origin::Rule, &mut counters)?;
        rule.span = span;
        rule.rate = self.formula_in_rule(&rate.binary, &mut counters)?;
        if let Some(unary) = &rate.unary {
            let unary_rate = self.formula_in_rule(unary, &mut counters)?;
            let radius = rate.radius.as_ref().map(|radius| self.formula(radius)).transpose()?;
            match rule.left.components().len() {
                2 => rule.unary = Some(UnaryRate { rate: unary_rate, radius }),
                0 | 1 => {
                    let message = "the left side is in one piece, so only this unary rate is used";
                    self.report(
                        Diagnostic::warning(unary.span, message)
                            .hint("give the rule a single rate"),
                    );
                    rule.rate = unary_rate;
                }
                other => {
                    let message = format!(
                        "a unary rate needs a left side of two components, but this has {other}"
                    );
                    return Err(
                        Diagnostic::error(unary.span, message).hint("remove the rate in braces")
                    );
                }
            }
        }
        self.read_counters(&mut rule, counters)?;
        Ok(rule)
    }

    /// Records the counters that a rule reads, within a limit: the simulator keeps a case of the
    /// rule for each combination of the values that it reads.
    pub fn read_counters(&mut self, rule: &mut Rule, counters: Counters) -> Check<()> {
        let values =
            |&port: &Port| rule.left.site(port).counter.map_or(1, |range| u64::from(range.len()));
        let cases = counters.read.iter().map(values).fold(1, u64::saturating_mul);
        if cases > MAX_COUNTER_CASES - self.counter_cases {
            let message = format!(
                "rates read more combinations of counter values than the limit of {MAX_COUNTER_CASES}"
            );
            return Err(Diagnostic::error(rule.span, message).hint("narrow the counters' ranges"));
        }
        self.counter_cases += cases.saturating_sub(1);
        rule.counter_variables = counters.read;
        Ok(())
    }

    /// One direction of a rule, with its tokens but without a rate.
    pub fn rewrite(
        &mut self,
        tree: &Rewrite,
        is_reverse: bool,
        origin: Origin,
        counters: &mut Counters,
    ) -> Check<Rule> {
        let agents = match &tree.right {
            Some(right) => self.edits_between(&tree.left, right, is_reverse)?,
            None => tree.left.slots.iter().flatten().cloned().collect(),
        };
        let mut rule = self.edited_agents(&agents, origin, tree.span, counters)?;
        rule.is_reverse = is_reverse;
        let left_consumes = tree.right.is_some() && !is_reverse;
        let sides = [(&tree.left, left_consumes)]
            .into_iter()
            .chain(tree.right.iter().map(|side| (side, is_reverse)));
        for (side, consumes) in sides {
            for (amount, token) in &side.tokens {
                let mut amount = self.formula_in_rule(amount, counters)?;
                if consumes {
                    amount.value = Expr::unary(Unary::Negate, amount.value);
                    amount.unfolded =
                        amount.unfolded.map(|it| Expr::unary(Unary::Negate, *it).into());
                }
                rule.tokens.push((self.token(token)?, amount));
            }
        }
        Ok(rule)
    }

    /// A rule without tokens or a rate, from agents in edit notation.
    pub fn edited_agents(
        &mut self,
        agents: &[Agent],
        origin: Origin,
        span: Span,
        counters: &mut Counters,
    ) -> Check<Rule> {
        let (created, tested): (Vec<&Agent>, Vec<&Agent>) =
            agents.iter().partition(|agent| agent.fate == Fate::Created);
        let side = if origin == Origin::Rule { " before the rule applies" } else { "" };
        let mut rule = Rule {
            label: None,
            origin,
            is_reverse: false,
            left: self.tested_pattern(&tested, counters, side)?,
            deleted: (0..tested.len())
                .filter(|&agent| tested[agent].fate == Fate::Deleted)
                .collect(),
            created: Vec::with_capacity(created.len()),
            changes: Vec::new(),
            tokens: Vec::new(),
            counter_variables: Vec::new(),
            rate: Formula::number(0.0, span),
            unary: None,
            complexes: None,
            span,
        };
        for agent in &created {
            rule.created.push((self.agent_type(&agent.name)?, agent.span));
        }
        let mut ends = BondEnds::default();
        for (index, agent) in tested.iter().chain(&created).enumerate() {
            for (site_type, site) in self.sites_of(agent)? {
                let port = Port { agent: index, site: site_type.site };
                match agent.fate {
                    Fate::Kept => self.change_site(&mut rule, port, site, &mut ends)?,
                    Fate::Created => {
                        rule.changes.extend(self.create_site(site_type, port, site, &mut ends)?)
                    }
                    Fate::Deleted if site.has_edit() => {
                        return Err(Diagnostic::error(
                            site.span,
                            "an agent that is deleted cannot be changed",
                        )
                        .hint("keep only the test"));
                    }
                    Fate::Deleted => {}
                }
            }
            if agent.fate == Fate::Created {
                self.set_default_counters(&mut rule, index);
            }
        }
        let side = if origin == Origin::Rule { " after the rule applies" } else { "" };
        ends.drop_kept_bonds(|port, other| {
            !rule.is_created(port.agent) && rule.left.site(port).link == Link::Bond(other)
        });
        for (first, second, span) in ends.pairs(side)? {
            if rule.is_created(first.agent) || rule.left.site(first).link != Link::Bond(second) {
                self.form_bond(rule.site_type(first), rule.site_type(second), span)?;
                rule.changes.push(Change::Bind(first, second));
            }
        }
        Ok(rule)
    }

    fn form_bond(&mut self, first: SiteType, second: SiteType, span: Span) -> Check<()> {
        self.require_allowed_bond(first, second, span)?;
        if self.is_running && !self.model.signatures[first].partners.contains(&second) {
            return Err(Diagnostic::error(
                span,
                "nothing in the model forms this bond, so a run has no room for it",
            )
            .hint("mention it in the model, as in `%init: 0 A(x[1]), B(y[1])`, and run again"));
        }
        self.model.signatures.allow_bond(first, second);
        Ok(())
    }

    fn change_site(
        &self,
        rule: &mut Rule,
        port: Port,
        site: &Site,
        ends: &mut BondEnds,
    ) -> Check<()> {
        let before = rule.left.site(port);
        if let Some(state) = &site.new_state {
            let state = self.state(rule.site_type(port), state)?;
            if before.state != Some(state) {
                rule.changes.push(Change::SetState(port, state));
            }
        }
        match site.new_link.as_ref().or(site.links.first()) {
            Some(tree::Link { kind: LinkKind::Bond(label), span }) => ends.add(*label, port, *span),
            Some(tree::Link { kind: LinkKind::Free, .. }) if before.link == Link::Free => {}
            Some(tree::Link { kind: LinkKind::Free, .. }) => rule.changes.push(Change::Free(port)),
            Some(link) if site.new_link.is_some() => {
                return Err(indefinite_link(link.span, "a rule must say"));
            }
            _ => {}
        }
        let declared = self.model.signatures[rule.site_type(port)].counter;
        // A test outside the range never matches, so the step is never taken.
        let step =
            site.counter_change.filter(|_| !before.counter.is_some_and(CounterRange::is_empty));
        if let Some((declared, step)) = declared.zip(step.filter(|&step| step != 0)) {
            let values =
                values_before_step(declared, before.counter.unwrap_or(declared), step, site)?;
            rule.left.site_mut(port).counter = Some(values);
            rule.changes.push(Change::AddToCounter(port, step as i32));
        }
        Ok(())
    }

    fn create_site(
        &mut self,
        site_type: SiteType,
        port: Port,
        site: &Site,
        ends: &mut BondEnds,
    ) -> Check<Option<Change>> {
        if site.has_edit() {
            return Err(Diagnostic::error(site.span, "a new agent has nothing to change yet")
                .hint("give the state, link or value that it starts with"));
        }
        match site.links.first() {
            None | Some(tree::Link { kind: LinkKind::Free, .. }) => {}
            Some(tree::Link { kind: LinkKind::Bond(label), span }) => ends.add(*label, port, *span),
            Some(link) => return Err(indefinite_link(link.span, "a new agent must say")),
        }
        if let Some(declared) = self.model.signatures[site_type].counter {
            let CounterRange { min, max } = declared;
            return match site.counter_test {
                None => Ok(None),
                Some(CounterTest::Equal(value))
                    if (i64::from(min)..=i64::from(max)).contains(&value) =>
                {
                    Ok(Some(Change::AddToCounter(port, value as i32 - min)))
                }
                Some(CounterTest::Equal(value))
                    if (-MAX_COUNTER..i64::from(min)).contains(&value) && !self.is_running =>
                {
                    self.low_counters.push(LowCounter {
                        site: site_type,
                        value: value as i32,
                        span: site.span,
                    });
                    Ok(None)
                }
                Some(_) => Err(Diagnostic::error(
                    site.span,
                    format!("a new agent's counter needs one value from {min} to {max}"),
                )
                .hint(format!(
                    "write `{}{{={min}}}`, or leave it out for that value",
                    site.name.text
                ))),
            };
        }
        match site.states.first() {
            Some(state) if state.text == "#" => {
                Err(Diagnostic::error(state.span, "a new agent needs a definite state")
                    .hint("name a state, or leave the braces out for the default"))
            }
            Some(state) => Ok(Some(Change::SetState(port, self.state(site_type, state)?))),
            None => Ok(None),
        }
    }
}

fn indefinite_link(span: Span, who: &str) -> Diagnostic {
    Diagnostic::error(span, format!("{who} exactly what this site is bound to"))
        .hint("write `[.]` for free, or a bond number that its partner has too")
}

/// The counter values that a rule with this step matches. A step below the minimum does not match.
/// One above the maximum is an error when it happens, unless the counter is bound to a variable, in
/// which case it does not match either.
fn values_before_step(
    declared: CounterRange,
    tested: CounterRange,
    step: i64,
    site: &Site,
) -> Check<CounterRange> {
    let fitting_min = i64::from(tested.min).max(i64::from(declared.min) - step);
    let fitting_max = i64::from(tested.max).min(i64::from(declared.max) - step);
    if fitting_min > fitting_max {
        let message = format!(
            "this always takes counter `{}` out of its range, {} to {}",
            site.name.text, declared.min, declared.max
        );
        return Err(Diagnostic::error(site.span, message)
            .hint("widen the range in the signature, or change the test"));
    }
    let is_bound = matches!(site.counter_test, Some(CounterTest::Variable(_)));
    Ok(CounterRange {
        min: fitting_min as i32,
        max: if is_bound { fitting_max as i32 } else { tested.max },
    })
}
