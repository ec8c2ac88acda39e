//! Summaries of a state over the living members of a species, such as `mean(Gen of Diff)`.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::Expr;
use bindery_base::source::Span;

use super::expression::INVALID;
use super::{Checker, Value};
use crate::formula::{Formula, Leaf};
use crate::grammar::{SpeciesId, StateId, Statistic, Summary, SummaryId};
use crate::syntax::tree;

/// The most different summaries in a program. Each is updated at every birth in its species.
const MAX_SUMMARIES: usize = 1000;

const STATISTICS: [(&str, Statistic); 4] = [
    ("mean", Statistic::Mean),
    ("sum", Statistic::Sum),
    ("min", Statistic::Min),
    ("max", Statistic::Max),
];

/// A summary with its names resolved, and the place where its state is first written.
pub(super) struct WrittenSummary {
    key: (Statistic, SpeciesId, StateId, Option<u32>),
    span: Span,
}

impl Checker<'_> {
    /// The formula that reads a summary. Equal summaries are kept once.
    pub(super) fn summary(&mut self, written: &tree::Summary) -> Formula {
        let tree::Summary { function, state: name, element, species } = written;
        let Some(&(_, statistic)) = STATISTICS.iter().find(|it| it.0 == function.text) else {
            let message = format!("`{}` cannot sum up a state over a species", function.text);
            self.error(function.span, message, "write `mean`, `sum`, `min` or `max`");
            return INVALID;
        };
        let (Some(state), Some(species)) = (self.find_state(name), self.find_species(species))
        else {
            return INVALID;
        };
        let key = (statistic, species, state, *element);
        let known = self.summaries.iter().position(|known| known.key == key);
        let index = known.unwrap_or(self.summaries.len());
        if index == MAX_SUMMARIES {
            let message = format!("the program passes the limit of {MAX_SUMMARIES} summaries");
            self.error(function.span, message, "use fewer");
            return INVALID;
        }
        self.summaries.extend(known.is_none().then_some(WrittenSummary { key, span: name.span }));
        Expr::Leaf(Leaf::Summary(SummaryId::new(index)))
    }

    fn find_state(&mut self, name: &tree::Name) -> Option<StateId> {
        if let Some(&(Value::State(state), symbol)) = self.values.get(name.text.as_str()) {
            self.references.push((name.span, symbol));
            return Some(state);
        }
        self.report(|checker| {
            Diagnostic::error(name.span, format!("there is no state `{}`", name.text))
                .hint(format!("declare it, as in `state {} of A = 0`", name.text))
                .suggest(&name.text, name.span, checker.grammar.states.iter().map(String::as_str))
        });
        None
    }

    /// Finds the value that each summary reads, once every species has its states.
    pub(super) fn locate_summaries(&mut self) {
        for WrittenSummary { key, span } in std::mem::take(&mut self.summaries) {
            let (statistic, species, state, element) = key;
            let (name, owner) =
                (&self.grammar.states[state.at()], &self.grammar.species[species.at()]);
            let (field, owner) = (owner.field(state), &owner.name);
            let (message, hint) = match (field, element.unwrap_or(1) as usize) {
                (None, _) => (
                    format!("`{owner}` has no state `{name}`"),
                    format!("add `{owner}` to the species of `state {name}`"),
                ),
                (Some(field), number) if number > field.length => (
                    format!("`{name}` of `{owner}` has no element {number}"),
                    format!("its elements are 1 to {}", field.length),
                ),
                (Some(field), _) if field.length > 1 && element.is_none() => (
                    format!("`{name}` of `{owner}` has {} elements", field.length),
                    format!("choose one, as in `{name}[1] of {owner}`"),
                ),
                (Some(field), number) => {
                    let offset = field.offset + number - 1;
                    self.grammar.summaries.push(Summary { statistic, species, offset });
                    continue;
                }
            };
            self.error(span, message, &hint);
        }
    }
}
