//! The reachable states of the Markov chain and its rate matrix, in Matrix Market format.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Write;
use std::rc::Rc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::number::exact;

use crate::formula::Point;
use crate::network::Network;
use crate::solve::{self, State};

const MAX_STATES: usize = 100_000;

/// The limit on states times the sum of species and reactions. Memory and time grow with this
/// product.
const MAX_CELLS: usize = 20_000_000;

/// The rate matrix of the states that can be reached from `start`, with the states in comments.
pub(super) fn write(network: &Network, start: State) -> Result<String, Diagnostic> {
    if let Some(timed) = network.reactions.iter().find(|it| solve::reads_time(it.law.formula())) {
        let message = format!("the rate of `{}` changes with time", network.reaction_title(timed));
        return Err(Diagnostic::error(timed.span, message).hint("a rate matrix is constant"));
    }
    if let Some(net) = network.reactions.iter().find(|it| network.goes_backwards(it, start.point()))
    {
        let title = network.reaction_title(net);
        let message = format!("the reversible reaction `{title}` has one rate for both directions");
        return Err(Diagnostic::error(net.span, message)
            .hint("a Markov chain needs the rate of each; write a reaction for each direction"));
    }
    let (states, rows) = explore(network, &start)?;
    let mut text = String::from("%%MatrixMarket matrix coordinate real general\n");
    text.push_str("% The rates of a Markov chain, from row to column. It starts in state 1.\n");
    for (number, species) in (1..).zip(&network.species) {
        let _ =
            writeln!(text, "% species {number}: {}", species.name.replace(char::is_control, " "));
    }
    for (number, state) in (1..).zip(&states) {
        let amounts: Vec<_> = state.iter().map(|&bits| exact(f64::from_bits(bits))).collect();
        let _ = writeln!(text, "% state {number}: {}", amounts.join(" "));
    }
    let entries: usize = rows.iter().map(Vec::len).sum();
    let _ = writeln!(text, "{0} {0} {entries}", states.len());
    for (from, row) in rows.iter().enumerate() {
        for &(to, rate) in row {
            let _ = writeln!(text, "{} {} {}", from + 1, to + 1, exact(rate));
        }
    }
    Ok(text)
}

/// A state that can be hashed: the bits of each amount.
type StateKey = Rc<[u64]>;
/// The entries of a row of the matrix, each with its column.
type Row = Vec<(usize, f64)>;

/// Finds the reachable states, breadth first, with the row of each.
fn explore(network: &Network, start: &State) -> Result<(Vec<StateKey>, Vec<Row>), Diagnostic> {
    let size = network.species.len();
    let max_states = MAX_STATES.min(MAX_CELLS / (size + network.reactions.len()).max(1));
    let changes: Vec<_> = network.reactions.iter().map(|it| network.changes(it)).collect();
    // Adding 0 turns -0 into 0.
    let key = |amounts: &[f64]| {
        amounts.iter().map(|amount| (amount + 0.0).to_bits()).collect::<StateKey>()
    };
    let mut states = vec![key(&start.amounts[..size])];
    let mut numbers = HashMap::from([(states[0].clone(), 0)]);
    let mut rows = Vec::new();
    while let Some(state) = states.get(rows.len()) {
        let amounts: Vec<f64> = state.iter().map(|&bits| f64::from_bits(bits)).collect();
        let (from, mut row) = (rows.len(), BTreeMap::new());
        for (reaction, changes) in network.reactions.iter().zip(&changes) {
            let point = Point { amounts: &amounts, ..start.point() };
            let rate = solve::propensity(network, reaction, point)?;
            if rate == 0.0 || changes.is_empty() {
                continue;
            }
            let mut next = amounts.clone();
            changes.iter().for_each(|&(species, count)| next[species.at()] += count);
            let to = *numbers.entry(key(&next)).or_insert_with_key(|next| {
                states.push(next.clone());
                states.len() - 1
            });
            if states.len() > max_states {
                let message =
                    format!("the Markov chain has more states than the limit of {max_states}");
                let hint = "it is infinite if a population can grow without bound; \
                            otherwise start from smaller populations";
                return Err(Diagnostic::error(None, message).hint(hint));
            }
            *row.entry(to).or_insert(0.0) += rate;
            *row.entry(from).or_insert(0.0) -= rate;
        }
        rows.push(row.into_iter().collect());
    }
    Ok((states, rows))
}
