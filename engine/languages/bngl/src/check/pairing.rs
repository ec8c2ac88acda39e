//! Which molecule and which site on the left of a rule becomes which on the right.

use std::collections::VecDeque;

use bindery_base::cursor::Name;
use bindery_base::diagnostic::Diagnostic;
use rustc_hash::FxHashMap;

use super::Check;
use super::graph::{Graph, Mention, Node};
use crate::syntax::tree::Pattern;

/// Molecules with the same key pair up in the order of the text.
#[derive(PartialEq, Eq, Hash)]
enum Key<'a> {
    Tag(&'a str),
    /// The molecule's name, and the sorted names and tags of its sites.
    Written(&'a str, Vec<&'a str>, Vec<&'a str>),
}

/// For a molecule on the right: the one on the left that it was, and the same for each of its sites.
pub struct Pair {
    pub molecule: usize,
    pub sites: Vec<usize>,
}

/// The origin of each molecule on the right. One that has none is created.
pub fn pair(left: &Graph, right: &Graph) -> Check<Vec<Option<Pair>>> {
    let mut waiting = FxHashMap::<Key, VecDeque<usize>>::default();
    for (index, node) in left.nodes.iter().enumerate() {
        waiting.entry(key(node)).or_default().push_back(index);
    }
    let mut pairs = Vec::with_capacity(right.nodes.len());
    for node in &right.nodes {
        let molecule = waiting.get_mut(&key(node)).and_then(VecDeque::pop_front);
        let pair = |molecule: usize| {
            let before = &left.nodes[molecule];
            let sites = pair_sites(before, node).ok_or_else(|| {
                let message = "a tagged molecule must keep its name and the sites that are written";
                Diagnostic::error(node.written.span, message)
                    .hint("write the same sites on both sides, or remove the tag")
                    .related(before.written.span, "it has this tag too")
            })?;
            Check::Ok(Pair { molecule, sites })
        };
        pairs.push(molecule.map(pair).transpose()?);
    }
    Ok(pairs)
}

fn key<'a>(node: &Node<'a>) -> Key<'a> {
    let molecule = node.written;
    if let Some(tag) = &molecule.tag {
        return Key::Tag(&tag.text);
    }
    let mut names: Vec<&str> = molecule.sites.iter().map(|site| &*site.name.text).collect();
    let mut tags: Vec<&str> =
        molecule.sites.iter().flat_map(|it| &it.tag).map(|it| &*it.text).collect();
    names.sort_unstable();
    tags.sort_unstable();
    Key::Written(&molecule.name.text, names, tags)
}

/// Sites of one name pair up by their tags, and otherwise in the order of the text.
fn pair_sites(before: &Node, after: &Node) -> Option<Vec<usize>> {
    if before.kind != after.kind || before.mentions.len() != after.mentions.len() {
        return None;
    }
    let mut is_taken = vec![false; before.mentions.len()];
    let mut take = |wanted: &Mention, by_tag: bool| {
        let fits = |other: &Mention| {
            std::ptr::eq(other.group, wanted.group) && (!by_tag || tag(other) == tag(wanted))
        };
        let index = (0..is_taken.len()).find(|&it| !is_taken[it] && fits(&before.mentions[it]))?;
        is_taken[index] = true;
        Some(index)
    };
    let by_tag: Vec<_> = after.mentions.iter().map(|mention| take(mention, true)).collect();
    after.mentions.iter().zip(by_tag).map(|(it, found)| found.or_else(|| take(it, false))).collect()
}

/// The tag of a site.
pub fn tag<'a>(mention: &Mention<'a>) -> Option<&'a str> {
    mention.written.tag.as_ref().map(|tag| tag.text.as_str())
}

/// Checks that no tag is used twice on one side of a rule.
pub fn check_tags(side: &[Pattern]) -> Check<()> {
    let molecules = || side.iter().flat_map(|pattern| &pattern.molecules);
    let tags = (side.iter().map(|pattern| &pattern.tag))
        .chain(molecules().map(|molecule| &molecule.tag))
        .chain(molecules().flat_map(|molecule| &molecule.sites).map(|site| &site.tag));
    let mut seen = FxHashMap::default();
    for Name { text, span } in tags.flatten() {
        if let Some(first) = seen.insert(text, *span) {
            let message = format!("the tag `{text}` is used twice on this side");
            let error = Diagnostic::error(*span, message).hint("give each its own tag");
            return Err(error.related(first, "also used here"));
        }
    }
    Ok(())
}
