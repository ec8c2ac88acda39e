//! Gives components a word in the records of their roots.
//!
//! Components that no agent can be the root of at once share a word. Records stay small however
//! many rules there are, because components past a fixed number of words keep using a hash table.

use super::component::{Component, Storage};
use super::layout::Layout;

const MAX_WORDS: usize = 48;

/// Bounds the comparisons that are made for one component.
const MAX_SHARING: usize = 64;

pub fn give_words(components: &mut [Component], layout: &mut Layout) {
    // By agent type and word, the components that use it.
    let mut users: Vec<Vec<Vec<usize>>> = vec![Vec::new(); layout.agents.len()];
    for index in 0..components.len() {
        let (Some(root), Storage::Table) =
            (components[index].nodes.first(), components[index].storage)
        else {
            continue;
        };
        let (words, agent) = (&mut users[root.kind.at()], &mut layout.agents[root.kind.at()]);
        let has_room = |users: &Vec<usize>| {
            users.len() < MAX_SHARING
                && users.iter().all(|&user| components[user].nodes[0].excludes(root))
        };
        let word = words.iter().position(has_room).unwrap_or(words.len());
        if word == MAX_WORDS {
            continue;
        }
        if word == words.len() {
            words.push(Vec::new());
            agent.size += 1;
        }
        words[word].push(index);
        components[index].storage = Storage::Word(agent.size - (words.len() - word) as u32);
    }
}
