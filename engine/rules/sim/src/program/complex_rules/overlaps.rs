//! Makes the numberings of a pattern that put its centre in the same place count once.

use std::collections::BTreeMap;

use bindery_rules::{Link, Numbering, Pattern, PatternSite, Port, Signatures, StateId};

/// The most numberings of one pattern.
pub const MAX_NUMBERINGS: usize = 5000;

/// The most agents in all the numberings of one pattern together.
const MAX_NUMBERED_AGENTS: usize = 200_000;

/// The most comparisons of one pattern's numberings with each other, and the most overlaps that are
/// left to be checked after each draw.
const MAX_COMPARISONS: usize = 1_000_000;
const MAX_RIVALS: usize = 20_000;

/// What is said of a pattern that passes one of these limits.
pub fn too_many_numberings() -> String {
    format!(
        "passes the limit of {MAX_NUMBERINGS} ways to number its equal sites, or of the overlaps between them"
    )
}

/// The most numberings that a pattern may have: `limit`, or fewer if it is large.
pub fn limit_for(pattern: &Pattern, limit: usize) -> usize {
    limit.min(MAX_NUMBERED_AGENTS / pattern.agents.len().max(1))
}

/// A numbering that no earlier one makes redundant.
pub struct Distinct {
    pub numbering: Numbering,
    /// The pattern on its sites.
    pub pattern: Pattern,
    /// That pattern, with further tests that keep it from matching where an earlier one does.
    pub narrowed: Pattern,
    /// The earlier ones that it may still share a place of the centre with.
    pub rivals: Vec<Pattern>,
}

/// The numberings of some agents of a pattern, unless there are more than `limit`. Two matches
/// count once if they agree on the `pinned` agents and on the `centre` sites, which are theirs. Each
/// component must have a pinned agent.
pub fn distinct_numberings(
    signatures: &Signatures,
    (pattern, agents): (&Pattern, &[usize]),
    (pinned, centre): (&[usize], &[Port]),
    limit: usize,
) -> Option<Vec<Distinct>> {
    let mut groups = BTreeMap::<Vec<Port>, Vec<Distinct>>::new();
    let (mut comparisons, mut overlaps) = (0, 0);
    for numbering in
        pattern.numberings_of(signatures, (agents, centre), limit_for(pattern, limit))?.0
    {
        let group = groups.entry(centre.iter().map(|&it| numbering.port(it)).collect());
        let group = group.or_default();
        comparisons += group.len();
        if comparisons > MAX_COMPARISONS || overlaps > MAX_RIVALS {
            return None;
        }
        let earlier = group.iter().map(|it| &it.pattern).collect();
        let pattern = numbering.pattern(pattern);
        let mut narrowed = pattern.clone();
        if let Some(rivals) = narrow(signatures, &mut narrowed, earlier, pinned) {
            overlaps += rivals.len();
            let rivals = rivals.into_iter().cloned().collect();
            group.push(Distinct { numbering, pattern, narrowed, rivals });
        }
    }
    Some(groups.into_values().flatten().collect())
}

/// Adds tests to a pattern that rule out earlier ones. Returns those that are left, or `None` if the
/// pattern only matches where an earlier one does.
fn narrow<'a>(
    signatures: &Signatures,
    later: &mut Pattern,
    mut rivals: Vec<&'a Pattern>,
    pinned: &[usize],
) -> Option<Vec<&'a Pattern>> {
    loop {
        let (mut left, mut has_changed) = (Vec::new(), false);
        for earlier in rivals {
            match escapes(signatures, earlier, later, pinned).as_deref() {
                None => {}
                Some([]) => return None,
                Some(&[Some((agent, mention))]) => {
                    *later.site_mut(Port { agent, site: mention.site }) = mention;
                    has_changed = true;
                }
                Some(_) => left.push(earlier),
            }
        }
        if !has_changed {
            return Some(left);
        }
        rivals = left;
    }
}

/// A test of an earlier pattern that a match of a later one may fail. If one mention of an agent of
/// the later pattern can say that it fails, this is that mention.
type Escape = Option<(usize, PatternSite)>;

/// The tests of `earlier` that `later` does not imply, when their pinned agents are the same. Returns
/// `None` if they never both match.
fn escapes(
    signatures: &Signatures,
    earlier: &Pattern,
    later: &Pattern,
    pinned: &[usize],
) -> Option<Vec<Escape>> {
    let mut pairs: Vec<[usize; 2]> = pinned.iter().map(|&agent| [agent; 2]).collect();
    let (mut escapes, mut next) = (Vec::new(), 0);
    while let Some(&[ours, agent]) = pairs.get(next) {
        next += 1;
        for wanted in &earlier.agents[ours].sites {
            let port = Port { agent, site: wanted.site };
            let (known, signature) = (later.site(port), &signatures[later.site_type(port)]);
            match (wanted.state, known.state, signature.states.len()) {
                (Some(wanted), Some(known), _) if wanted != known => return None,
                (Some(StateId(state)), None, 2) => {
                    let state = Some(StateId(1 - state));
                    escapes.push(Some((agent, PatternSite { state, ..known })));
                }
                (Some(_), None, 3..) => escapes.push(None),
                _ => {}
            }
            let with_link = |link| Some((agent, PatternSite { link, ..known }));
            match (wanted.link, known.link) {
                (Link::Any, _) | (Link::Free, Link::Free) => {}
                (Link::Free, Link::Any) if signature.partners.is_empty() => {}
                (Link::Free, Link::Any) => escapes.push(with_link(Link::Bound)),
                (Link::Free, _) | (_, Link::Free) => return None,
                (Link::Bound, Link::Any) => escapes.push(with_link(Link::Free)),
                (Link::Bound, _) => {}
                (Link::Bond(far), Link::Bond(other)) => {
                    let pair = [far.agent, other.agent];
                    let met = pairs.iter().find(|it| it[0] == pair[0] || it[1] == pair[1]);
                    if earlier.site_type(far) != later.site_type(other)
                        || met.is_some_and(|met| *met != pair)
                    {
                        return None;
                    }
                    if met.is_none() {
                        pairs.push(pair);
                    }
                }
                _ => escapes.push(None),
            }
        }
    }
    Some(escapes)
}
