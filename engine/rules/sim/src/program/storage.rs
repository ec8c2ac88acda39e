//! Gives each component a word in the records of its roots, to hold their places in its set.
//!
//! Two components share a word if no agent can be the root of both at once. Past a fixed number of
//! words, components use a hash table, so records stay small however many rules there are.

use super::component::{Component, Storage};
use super::layout::Layout;

/// The most words that are added to the record of one agent type.
const MAX_WORDS: usize = 48;

/// The most components that share a word. It bounds the comparisons made for each new one.
const MAX_SHARING: usize = 64;

/// Moves components from the hash table to words, and enlarges the records to match.
pub fn assign_words(components: &mut [Component], layout: &mut Layout) {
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
