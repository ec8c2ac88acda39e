//! The changes that turn the left side of a rule into its right side.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::source::Span;
use bindery_rules::{Change, CompartmentId, Formula, Origin, Port, Rule, StateId};
use rustc_hash::FxHashMap;

use super::Check;
use super::graph::{End, Graph, Mention, Node, listed};
use super::pairing::{self, Pair};
use crate::syntax::tree::Wildcard;

/// Two sides, with the origin of each molecule on the right.
pub struct Rewrite<'g, 'a> {
    left: &'g Graph<'a>,
    right: &'g Graph<'a>,
    pairs: Vec<Option<Pair>>,
    /// The rule's number for each molecule on the right.
    pub numbers: Vec<usize>,
    /// The molecules on the left that nothing on the right comes from.
    pub deleted: Vec<usize>,
    /// The sites on the left by their tags.
    tagged: FxHashMap<&'a str, End>,
    changes: Vec<Change>,
    pub copied_states: Vec<[Port; 2]>,
    pub warnings: Vec<Diagnostic>,
}

impl<'g, 'a> Rewrite<'g, 'a> {
    /// Pairs the molecules of two sides, and finds what changes.
    pub fn new(left: &'g Graph<'a>, right: &'g Graph<'a>) -> Check<Self> {
        let pairs = pairing::pair(left, right)?;
        let mut new_numbers = left.nodes.len()..;
        let number = |pair: &Option<Pair>| {
            pair.as_ref().map(|it| it.molecule).or_else(|| new_numbers.next())
        };
        let numbers: Vec<usize> = pairs.iter().filter_map(number).collect();
        let tags = left.ends().filter_map(|end| Some((pairing::tag(left.mention(end))?, end)));
        let mut rewrite = Self {
            left,
            right,
            pairs,
            deleted: (0..left.nodes.len()).filter(|node| !numbers.contains(node)).collect(),
            numbers,
            tagged: tags.collect(),
            changes: Vec::new(),
            copied_states: Vec::new(),
            warnings: Vec::new(),
        };
        (0..right.nodes.len()).try_for_each(|node| rewrite.molecule(node))?;
        rewrite.bonds()?;
        Ok(rewrite)
    }

    /// The rule that makes these changes, with the rate 0 and nothing about whole complexes.
    pub fn rule(&self, origin: Origin, span: Span) -> Rule {
        let created = self.right.nodes.iter().zip(&self.pairs).filter(|(_, pair)| pair.is_none());
        Rule {
            label: None,
            origin,
            is_reverse: false,
            left: self.left.pattern(),
            deleted: self.deleted.clone(),
            created: created.map(|(node, _)| (node.kind, node.written.span)).collect(),
            changes: self.changes.clone(),
            tokens: Vec::new(),
            counter_variables: Vec::new(),
            rate: Formula::number(0.0, span),
            unary: None,
            complexes: None,
            span,
        }
    }

    /// Gives a created molecule a compartment.
    pub fn put(&mut self, node: usize, place: CompartmentId) {
        let port = Port { agent: self.numbers[node], site: self.right.nodes[node].place_site() };
        self.changes.push(Change::SetState(port, StateId(place.0)));
    }

    /// Whether the molecule with this index on the right is new.
    pub fn is_created(&self, node: usize) -> bool {
        self.pairs[node].is_none()
    }

    /// The site on the left that one on the right was.
    fn origin(&self, (node, site): End) -> Option<End> {
        self.pairs[node].as_ref().map(|pair| (pair.molecule, pair.sites[site]))
    }

    /// A site on the right in the rule's numbering.
    fn port(&self, end: End) -> Port {
        let mention = self.origin(end).map_or(self.right.mention(end), |it| self.left.mention(it));
        Port { agent: self.numbers[end.0], site: mention.site }
    }

    fn molecule(&mut self, index: usize) -> Check<()> {
        let node = &self.right.nodes[index];
        let before = self.pairs[index].as_ref().map(|pair| &self.left.nodes[pair.molecule]);
        match before {
            None => self.check_complete(node)?,
            Some(before) if before.place.is_some() != node.place.is_some() => {
                let message = "this molecule has a compartment on only one side of the rule";
                return Err(Diagnostic::error(node.written.span, message)
                    .hint("write it on both sides, or on neither")
                    .related(before.written.span, "the same molecule"));
            }
            Some(_) => {}
        }
        if let Some(place) = node.place.filter(|_| node.place != before.and_then(|it| it.place)) {
            self.put(index, place);
        }
        (0..node.mentions.len()).try_for_each(|site| self.state((index, site)))
    }

    /// Checks that a new molecule lists every site, and leaves no bond open.
    fn check_complete(&self, node: &Node) -> Check<()> {
        let (name, span) = (&node.written.name.text, node.written.span);
        let mut missing = Vec::new();
        for group in &node.sites.groups {
            let written = node.mentions.iter().filter(|it| std::ptr::eq(it.group, group)).count();
            missing.extend(std::iter::repeat_n(group, group.count - written));
        }
        let open = node.mentions.iter().find(|mention| mention.written.wildcard.is_some());
        let error = match (missing.first(), open) {
            (None, None) => return Ok(()),
            (None, Some(open)) => {
                Diagnostic::error(open.written.span, "a new molecule cannot have `!+` or `!?`")
                    .hint("leave the site free, or write its partner")
            }
            (Some(first), _) => {
                let message = format!("this new `{name}` lacks its site `{}`", first.name.text);
                let sites = missing.iter().map(|group| match group.state_names().first() {
                    Some(state) => format!("{}~{state}", group.name.text),
                    None => group.name.text.clone(),
                });
                let sites = sites.collect::<Vec<_>>().join(",");
                let error = Diagnostic::error(span, message)
                    .hint(format!("a new molecule lists all its sites, so add `{sites}`"));
                match node.written.sites.last() {
                    Some(last) => {
                        error.guess("Add the sites", last.span.after(), format!(",{sites}"))
                    }
                    None if node.written.place.is_some() || node.written.tag.is_some() => error,
                    None => error.guess("Add the sites", span, format!("{name}({sites})")),
                }
            }
        };
        Err(self.explain_creation(node, error))
    }

    /// If a molecule is new only because its sites differ from those on the left, says so.
    fn explain_creation(&self, node: &Node, error: Diagnostic) -> Diagnostic {
        let mut deleted = self.deleted.iter().map(|&index| &self.left.nodes[index]);
        let Some(before) = deleted.find(|other| other.kind == node.kind) else { return error };
        let name = &node.written.name.text;
        let message = format!("`{name}` is written with other sites or tags on the other side");
        Diagnostic::error(node.written.span, message)
            .hint("write the same sites on both sides; otherwise it is deleted and made anew")
            .related(before.written.span, "written like this here")
    }

    fn state(&mut self, end: End) -> Check<()> {
        let (mention, port) = (self.right.mention(end), self.port(end));
        let origin = self.origin(end);
        let before = origin.and_then(|origin| self.left.mention(origin).state);
        let source = pairing::tag(mention).and_then(|tag| self.tagged.get(tag)).copied();
        let (name, span) = (&mention.written.name.text, mention.written.span);
        match (mention.state, source.filter(|&source| Some(source) != origin)) {
            (Some(state), _) if before != Some(state) => {
                self.changes.push(Change::SetState(port, state));
            }
            (Some(_), _) => {}
            (None, _) if mention.group.states.is_empty() => {}
            (None, Some(source)) => return self.copy_state(source, mention, port),
            (None, None) if origin.is_none() => {
                let states = mention.group.state_names();
                let error = Diagnostic::error(span, format!("the new site `{name}` needs a state"))
                    .hint(listed("states", &states));
                let after = mention.written.name.span.after();
                let error =
                    error.guess(format!("Add ~{}", states[0]), after, format!("~{}", states[0]));
                return Err(self.explain_creation(&self.right.nodes[end.0], error));
            }
            (None, None) => {
                let Some(before) = before else { return Ok(()) };
                let state = mention.group.state_names()[before.at()];
                let message = format!("`{name}` has a state on only one side of the rule");
                let after = mention.written.name.span.after();
                return Err(Diagnostic::error(span, message)
                    .hint(format!("write `{name}~{state}` here if the state stays"))
                    .guess(format!("Add ~{state}"), after, format!("~{state}")));
            }
        }
        Ok(())
    }

    /// Gives the site at `port` the state of the tagged site `source`.
    fn copy_state(&mut self, source: End, target: &Mention, port: Port) -> Check<()> {
        let from = self.left.mention(source);
        let names = from.group.state_names();
        let possible = from.state.map_or(&names[..], |state| &names[state.at()..=state.at()]);
        let lacking = possible.iter().find(|&&state| !target.group.states.contains_key(state));
        if lacking.is_some() || possible.is_empty() {
            let message = "this site cannot take the state of the site that has its tag";
            return Err(Diagnostic::error(target.written.span, message)
                .hint("declare both sites with the same states")
                .related(from.written.span, "the state comes from here"));
        }
        match possible {
            [state] => self.changes.push(Change::SetState(port, target.group.states[*state])),
            _ => self.copied_states.push([Port { agent: source.0, site: from.site }, port]),
        }
        Ok(())
    }

    /// Breaks the bonds that only the left side has, and makes those that only the right side has.
    fn bonds(&mut self) -> Check<()> {
        let mut holders = FxHashMap::<[End; 2], Port>::default();
        for end in self.right.ends() {
            let (mention, port) = (self.right.mention(end), self.port(end));
            let before = self.origin(end).map(|origin| self.left.mention(origin));
            let old = before.map_or(&[][..], |before| &before.partners);
            let is_kept =
                |old: End| mention.partners.iter().any(|&it| self.origin(it) == Some(old));
            let is_old = |new: &&End| self.origin(**new).is_some_and(|it| old.contains(&it));
            let holder = |slot| Port { site: mention.group.holder(port.site, slot), ..port };
            // A new bond takes the slot of a broken one, or else one that was free.
            let mut broken = (0..old.len()).filter(|&slot| !is_kept(old[slot]));
            let mut used = old.len();
            for &partner in mention.partners.iter().filter(|new| !is_old(new)) {
                let slot = broken.next().unwrap_or_else(|| {
                    used += 1;
                    used - 1
                });
                holders.insert([end, partner], holder(slot));
            }
            let freed: Vec<Change> = broken.map(|slot| Change::Free(holder(slot))).collect();
            self.changes.extend(freed);
            if let Some(before) = before {
                self.warnings.extend(check_wildcards(before, mention)?);
            }
        }
        for [first, second] in self.right.bonds() {
            let ends = holders.get(&[first, second]).zip(holders.get(&[second, first]));
            self.changes.extend(ends.map(|(&first, &second)| Change::Bind(first, second)));
        }
        Ok(())
    }
}

/// Checks that a rule changes no bond that it does not name. It may give a warning.
fn check_wildcards(before: &Mention, after: &Mention) -> Check<Option<Diagnostic>> {
    let (name, span) = (&after.written.name.text, after.written.span);
    let gains_bonds = after.partners.len() > before.partners.len();
    let (message, hint) = match (before.written.wildcard, after.written.wildcard) {
        (None, None) => return Ok(None),
        (Some(old), Some(new)) if old == new && !gains_bonds => return Ok(None),
        (Some(Wildcard::Any), None) if !gains_bonds => {
            let message = format!("`{name}` stays bound if it was, since the other side has `!?`");
            let hint = format!("write `{name}!?` on both sides, or name the bond to break it");
            return Ok(Some(Diagnostic::warning(span, message).hint(hint)));
        }
        (Some(_), _) if gains_bonds => (
            format!("this adds a bond to `{name}`, which may have any number of them already"),
            "write out the bonds that the site has before; a free site is written without `!`",
        ),
        (Some(Wildcard::Bound), None) => (
            format!("a rule cannot break the unnamed bond of `{name}!+`"),
            "write the partner, as in `A(x!1).B(y!1) -> A(x) + B(y)`",
        ),
        _ => (
            format!("`{name}` has `!+` or `!?` on only one side of the rule"),
            "write the same on both sides, or name the bond and its partner",
        ),
    };
    Err(Diagnostic::error(span, message).hint(hint).related(before.written.span, "the same site"))
}
