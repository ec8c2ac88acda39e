//! Recognises a complex that shows a rule building a chain.

use bindery_base::diagnostic::Diagnostic;
use bindery_rules::{Change, Model, Notation, Pattern, Port, RuleId, Signatures, SiteType};

use crate::budget::NETWORK_FREE;

/// A chain has the same kind of bond, crossed in the same direction, this many times.
const REPEATS: usize = 3;

/// Why the model cannot be expanded, if a bond that the rule makes repeats along a path in one of
/// its products. The chain may yet be bounded, by states or counters.
pub fn polymer_error(model: &Model, id: RuleId, product: &Pattern) -> Option<Diagnostic> {
    let (rule, signatures) = (&model.rules[id.at()], &model.signatures);
    if product.agents.len() <= REPEATS {
        return None;
    }
    let made = rule.changes.iter().filter_map(|change| match *change {
        Change::Bind(first, second) => {
            Some([first, second].map(|end| signatures.first_of_name(rule.site_type(end))))
        }
        _ => None,
    });
    let mut crossings = made.flat_map(|[first, second]| [[first, second], [second, first]]);
    let [first, second] = crossings.find(|&crossing| repeats(signatures, product, crossing))?;
    let bond = format!("{}–{}", signatures.site_name(first), signatures.site_name(second));
    let (subject, hint) = match model.notation {
        Notation::Kappa => (
            "this rule".to_owned(),
            "choose the method `stochastic`, or bound the chain by requiring a site to be free",
        ),
        Notation::Bngl => (format!("rule '{}'", model.rule_name(id)), NETWORK_FREE),
    };
    let message = format!(
        "{subject} builds polymers by repeating the bond {bond}, so there are too many species for a network"
    );
    Some(Diagnostic::error(rule.span, message).hint(hint))
}

/// Whether a bond repeats along a shortest path from the first agent. In a growing chain it soon
/// does.
fn repeats(signatures: &Signatures, complex: &Pattern, crossing: [SiteType; 2]) -> bool {
    let mut counts = vec![None; complex.agents.len()];
    counts[0] = Some(0);
    let mut queue = std::collections::VecDeque::from([(0, 0)]);
    while let Some((agent, count)) = queue.pop_front() {
        for (site, partner) in complex.agents[agent].bonds() {
            if counts[partner.agent].is_none() {
                let crossed = [Port { agent, site }, partner]
                    .map(|end| signatures.first_of_name(complex.site_type(end)));
                let count = count + usize::from(crossed == crossing);
                counts[partner.agent] = Some(count);
                queue.push_back((partner.agent, count));
            }
        }
    }
    counts.contains(&Some(REPEATS))
}
