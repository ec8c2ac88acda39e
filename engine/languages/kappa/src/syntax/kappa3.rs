//! What differs in Kappa 3, and the edits that translate it.
//!
//! A site is `x~p!1`, and one with no link is free. A rule has no vacant slots: its agents pair up
//! as long as their names agree, and the rest are deleted or created.

use bindery_base::cursor::{Parse, TokenParser};
use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::Expr;
use bindery_base::source::{Span, apply_edits};
use bindery_rules::Dialect;
use bindery_rules::lexer::Kind;

use super::parser::Parser;
use super::tree::{
    Agent, Expression, Link, LinkKind, Name, Rate, Rewrite, Side, Site, Statement, StatementKind,
};

impl Parser<'_> {
    /// Reads the `~state`, `!link` and `?` that follow the name of a site.
    pub fn kappa3_site(&mut self, site: &mut Site) -> Parse<()> {
        loop {
            if self.kind() == Kind::Kappa3State {
                let mut state = self.take_name();
                // A Kappa 4 name can start with `~` but not with a digit, so `~0` stays whole.
                if state.text[1..].starts_with(char::is_alphabetic) {
                    state.text.remove(0);
                    let tilde = self.text[state.span.range()].chars().next();
                    state.span.start += tilde.map_or(0, char::len_utf8) as u32;
                }
                site.states.push(state);
            } else if self.eat("?") {
                site.links.push(Link { kind: LinkKind::Any, span: self.previous().span });
            } else if self.eat("!") {
                let link = self.link()?;
                site.links
                    .push(link.ok_or_else(|| self.expected("a bond number, `_` or `site.Agent`"))?);
            } else {
                return Ok(());
            }
        }
    }

    /// The Kappa 4 text of a piece that has to move. The edits inside it, which are those from
    /// `first_edit` on, are taken out of the list.
    pub fn take_upgraded_text(&mut self, piece: Span, first_edit: usize) -> String {
        let mut edits = self.upgrade.split_off(first_edit);
        for edit in &mut edits {
            edit.span.start -= piece.start;
            edit.span.end -= piece.start;
        }
        apply_edits(&self.text[piece.range()], &edits)
    }

    /// Whether a statement sets how Kappa 3's simulator displays things. If so it gets a note, and
    /// becomes a comment in Kappa 4.
    pub fn skip_display_setting(&mut self, statement: &Statement) -> bool {
        let StatementKind::Setting { key, .. } = &statement.kind else { return false };
        let is_skipped = self.is_kappa3() && Dialect::KAPPA3_KEYS.contains(&&*key.text);
        if is_skipped {
            let message =
                format!("\"{}\" is a display setting of KaSim 3, and is ignored", key.text);
            self.report(Diagnostic::note(key.span, message));
            self.record_upgrade(Span { end: statement.span.start, ..statement.span }, "/* ");
            self.record_upgrade(statement.span.after(), " */");
        }
        is_skipped
    }

    /// The rate 0, which Kappa 3 gives to a rule whose line ends without a rate.
    pub fn missing_rate(&mut self, rewrite: &Rewrite) -> Option<Rate> {
        if !(self.is_kappa3() && rewrite.right.is_some() && self.is_cut_short()) {
            return None;
        }
        let (span, message) = (rewrite.span, "this rule has no rate, so it never fires");
        self.report(Diagnostic::warning(span, message).hint("end it with a rate, as in `@ 0.1`"));
        self.record_upgrade(span.after(), if rewrite.is_reversible { " @ 0, 0" } else { " @ 0" });
        let binary = Expression { value: Expr::Constant(0.0), span: span.after() };
        Some(Rate { binary, unary: None, radius: None })
    }

    /// Makes an agent's free sites explicit, and records the Kappa 4 spelling of each site.
    pub fn upgrade_agent(&mut self, agent: &mut Agent, is_signature: bool) {
        for site in &mut agent.sites {
            if site.links.is_empty() && !is_signature {
                site.links.push(Link { kind: LinkKind::Free, span: site.span });
            }
            self.record_upgrade(site.span, site_text(site));
        }
    }

    /// Pairs up the agents of a rule's sides, and adds the vacant slots that Kappa 4 needs.
    pub fn upgrade_sides(
        &mut self,
        left: &mut Side,
        right: Option<&mut Side>,
        is_reversible: bool,
    ) {
        let mut no_side = Side::default();
        let has_arrow = right.is_some();
        let right = right.unwrap_or(&mut no_side);
        let mut kept = 0;
        for (before, after) in left.slots.iter_mut().flatten().zip(right.slots.iter_mut().flatten())
        {
            if before.name.text != after.name.text {
                break;
            }
            kept += 1;
            if !is_reversible {
                allow_untested_changes(before, after);
            }
        }
        for agent in left.slots.iter_mut().chain(&mut right.slots).flatten() {
            self.upgrade_agent(agent, false);
        }
        if has_arrow {
            let (deleted, created) = (left.slots.len() - kept, right.slots.len() - kept);
            let pairs = left.slots.iter().flatten().zip(right.slots.iter_mut().flatten());
            pairs.take(kept).for_each(|(before, after)| self.free_omitted_sites(before, after));
            self.insert_vacant_slots(left, kept + deleted, created);
            self.insert_vacant_slots(right, kept, deleted);
        }
    }

    /// A site that only the left side mentions is free afterwards.
    fn free_omitted_sites(&mut self, before: &Agent, after: &mut Agent) {
        let end = after.sites.last().map_or(after.name.span, |site| site.span).after();
        let inside =
            self.text[end.start as usize..].find(')').map(|distance| end.start + distance as u32);
        let span = inside.map_or(end, |start| Span { start, end: start, ..end });
        for site in before.sites.iter().filter(|site| site.states.is_empty()) {
            if after.sites.iter().all(|other| other.name.text != site.name.text) {
                let site =
                    Site { links: vec![Link { kind: LinkKind::Free, span }], ..site.clone() };
                self.record_upgrade(
                    span,
                    format!(
                        "{}{}",
                        if after.sites.is_empty() { "" } else { ", " },
                        site_text(&site)
                    ),
                );
                after.sites.push(site);
            }
        }
    }

    fn insert_vacant_slots(&mut self, side: &mut Side, index: usize, count: usize) {
        if count == 0 {
            return;
        }
        let start = Span { end: side.span.start, ..side.span };
        match index.checked_sub(1).and_then(|before| side.slots[before].as_ref()) {
            Some(before) => self.record_upgrade(before.span.after(), ", .".repeat(count)),
            None if side.slots.is_empty() => {
                self.record_upgrade(start, vec!["."; count].join(", ") + " ")
            }
            None => self.record_upgrade(start, "., ".repeat(count)),
        }
        side.slots.splice(index..index, std::iter::repeat_n(None, count));
    }
}

/// Kappa 3 sets a state that it has not tested. Kappa 4 asks for `{#}` on the left.
fn allow_untested_changes(before: &mut Agent, after: &Agent) {
    for site in before.sites.iter_mut().filter(|site| site.states.is_empty()) {
        if after.sites.iter().any(|new| new.name.text == site.name.text && !new.states.is_empty()) {
            site.states.push(Name { text: "#".into(), span: site.span });
        }
    }
}

fn site_text(site: &Site) -> String {
    let link_text = |link: &Link| match &link.kind {
        LinkKind::Any => "#".to_owned(),
        LinkKind::Free => ".".to_owned(),
        LinkKind::Bound => "_".to_owned(),
        LinkKind::Typed(names) => format!("{}.{}", names[0].text, names[1].text),
        LinkKind::Bond(number) => number.to_string(),
    };
    let states: Vec<&str> = site.states.iter().map(|state| &*state.text).collect();
    let links: Vec<String> = site.links.iter().map(link_text).collect();
    let mut text = site.name.text.clone();
    if !states.is_empty() {
        text += &format!("{{{}}}", states.join(" "));
    }
    if !links.is_empty() {
        text += &format!("[{}]", links.join(" "));
    }
    text
}
