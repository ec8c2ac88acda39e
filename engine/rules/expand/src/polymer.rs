//! Recognises a complex that shows a rule building a chain.

use bindery_base::diagnostic::Diagnostic;
use bindery_rules::{Change, Pattern, Port, Rule, Signatures, SiteType};

/// A chain has the same kind of bond, crossed in the same direction, this many times.
const REPEATS: usize = 3;

/// Why the model cannot be expanded, if a bond that the rule makes repeats along a path in one of
/// its products. The chain may yet be bounded, by states or counters.
pub fn polymer_error(
    rule: &Rule,
    product: &Pattern,
    signatures: &Signatures,
) -> Option<Diagnostic> {
    if product.agents.len() <= REPEATS {
        return None;
    }
    let made = rule.changes.iter().filter_map(|change| match *change {
        Change::Bind(first, second) => Some([rule.site_type(first), rule.site_type(second)]),
        _ => None,
    });
    let mut crossings = made.flat_map(|[first, second]| [[first, second], [second, first]]);
    let [first, second] = crossings.find(|&crossing| repeats(product, crossing))?;
    let bond = format!("{}–{}", signatures.site_name(first), signatures.site_name(second));
    let message = format!(
        "this rule builds polymers by repeating the bond {bond}, so there are too many species for a network"
    );
    let hint = "choose the method `stochastic`, or bound the chain by requiring a site to be free";
    Some(Diagnostic::error(rule.span, message).hint(hint))
}

/// Whether a bond repeats along a shortest path from the first agent. In a growing chain it soon
/// does.
fn repeats(complex: &Pattern, crossing: [SiteType; 2]) -> bool {
    let mut counts = vec![None; complex.agents.len()];
    counts[0] = Some(0);
    let mut queue = std::collections::VecDeque::from([(0, 0)]);
    while let Some((agent, count)) = queue.pop_front() {
        for (site, partner) in complex.agents[agent].bonds() {
            if counts[partner.agent].is_none() {
                let crossed = [complex.site_type(Port { agent, site }), complex.site_type(partner)];
                let count = count + usize::from(crossed == crossing);
                counts[partner.agent] = Some(count);
                queue.push_back((partner.agent, count));
            }
        }
    }
    counts.contains(&Some(REPEATS))
}
