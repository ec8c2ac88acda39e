//! Puts the nodes in ranks, so that edges are short and few point backwards.

use super::Graph;

/// The rank of each node. The two ends of an edge differ in rank, unless it is a loop.
pub fn ranks(graph: &Graph) -> Vec<usize> {
    let order = forward_order(graph);
    let mut position = vec![0; order.len()];
    for (index, &node) in order.iter().enumerate() {
        position[node] = index;
    }
    let mut before = vec![Vec::new(); order.len()];
    let mut after = before.clone();
    for edge in graph.edges.iter().filter(|edge| edge.from != edge.to) {
        let mut ends = [edge.from.at(), edge.to.at()];
        ends.sort_by_key(|&node| position[node]);
        after[ends[0]].push(ends[1]);
        before[ends[1]].push(ends[0]);
    }
    let mut rank = vec![0; order.len()];
    for &node in &order {
        rank[node] = before[node].iter().map(|&earlier| rank[earlier] + 1).max().unwrap_or(0);
    }
    // If at least as many edges leave a node as arrive, moving it forwards adds no length in total.
    for &node in order.iter().rev().filter(|&&node| after[node].len() >= before[node].len()) {
        if let Some(next) = after[node].iter().map(|&later| rank[later]).min() {
            rank[node] = next - 1;
        }
    }
    rank
}

/// The nodes in reverse postorder of a depth-first search from the sources. In this order, only
/// edges that close a cycle point backwards.
fn forward_order(graph: &Graph) -> Vec<usize> {
    let count = graph.nodes.len();
    let (mut successors, mut is_target) = (vec![Vec::new(); count], vec![false; count]);
    for edge in &graph.edges {
        successors[edge.from.at()].push(edge.to.at());
        is_target[edge.to.at()] |= edge.from != edge.to;
    }
    let (mut order, mut is_seen) = (Vec::new(), vec![false; count]);
    for root in (0..count).filter(|&node| !is_target[node]).chain(0..count) {
        if std::mem::replace(&mut is_seen[root], true) {
            continue;
        }
        let mut stack = vec![(root, successors[root].iter())];
        while let Some((node, rest)) = stack.last_mut() {
            if let Some(&next) = rest.find(|&&next| !is_seen[next]) {
                is_seen[next] = true;
                stack.push((next, successors[next].iter()));
            } else {
                order.push(*node);
                stack.pop();
            }
        }
    }
    order.reverse();
    order
}
