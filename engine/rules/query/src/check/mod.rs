//! Resolves the names of queries, refuses those that cannot be answered, and plans the others.

mod events;
mod expression;
mod pattern;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::slips::explain;
use bindery_base::source::{SourceFile, Span};
use bindery_rules::{AgentType, SiteId, SiteType};
use bindery_trace::Header;
use rustc_hash::FxHashSet;

use crate::plan::{EventVariable, Expr, Query, Variable};
use crate::syntax::tree::{self, Name};
use crate::syntax::{Entry, parse, slips, syntax_errors};

/// The most clauses in one query, and the most agents.
pub const MAX_QUERY_PARTS: usize = 200;

type Result<T> = std::result::Result<T, Diagnostic>;

/// The result of checking files of queries.
#[derive(Clone, Debug, Default)]
pub struct Checked {
    /// The valid queries, in the order of the text.
    pub queries: Vec<Query>,
    /// The name of each invalid query, and the reason.
    pub refused: Vec<(String, Diagnostic)>,
    /// Remarks on the valid queries.
    pub warnings: Vec<Diagnostic>,
}

impl Checked {
    /// The reasons and the warnings, in the order of the text.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let mut all: Vec<Diagnostic> =
            self.refused.iter().map(|it| &it.1).chain(&self.warnings).cloned().collect();
        all.sort_by_key(|diagnostic| diagnostic.span);
        all
    }
}

/// Checks the queries of some files, each given by its number and text, against a model's names.
pub fn check<'a>(files: impl IntoIterator<Item = (u32, &'a str)>, header: &Header) -> Checked {
    let mut checked = Checked::default();
    let mut names = FxHashSet::default();
    for (file, text) in files {
        for Entry { name, span, query } in parse(file, text) {
            let name = name
                .unwrap_or_else(|| Name { text: format!("query-{}.csv", names.len() + 1), span });
            let is_new = names.insert(name.text.clone());
            let (agents, events, warnings) = (Vec::new(), Vec::new(), &mut checked.warnings);
            let mut checker = Checker { header, text, warnings, agents, variables: 0, events };
            let query = query.and_then(|query| {
                check_name(&name, is_new)?;
                checker.query(&name, span, &query)
            });
            match query {
                Ok(query) => checked.queries.push(query),
                Err(error) => checked.refused.push((name.text, error)),
            }
        }
    }
    checked
}

/// What to tell a person about files of queries. A slip is named as such, with what to write
/// instead. Without the header of a model, only the syntax is checked.
pub fn diagnostics(files: &[SourceFile], header: Option<&Header>) -> Vec<Diagnostic> {
    let problems = |files: &[SourceFile]| {
        let texts = (0..).zip(files.iter().map(|file| &file.text[..]));
        match header {
            Some(header) => check(texts, header).diagnostics(),
            None => texts.flat_map(|(file, text)| syntax_errors(file, text)).collect(),
        }
    };
    explain(files, problems(files), |_| &slips::NOTATION, problems)
}

fn check_name(name: &Name, is_new: bool) -> Result<()> {
    let text = &name.text;
    if !is_new {
        let message = format!("an earlier query is also called `{text}`");
        return Err(
            Diagnostic::error(name.span, message).hint("each query needs a result file of its own")
        );
    }
    if matches!(&text[..], "" | "." | "..") || text.contains(['/', '\\', '\0']) {
        let message = format!("`{text}` cannot be the name of a result file");
        return Err(
            Diagnostic::error(name.span, message).hint("use a plain name such as 'lifetimes.csv'")
        );
    }
    Ok(())
}

/// Checks one query.
struct Checker<'a> {
    header: &'a Header,
    text: &'a str,
    warnings: &'a mut Vec<Diagnostic>,
    /// The named agents, by [`Variable`].
    agents: Vec<(Name, AgentType)>,
    /// The number of agents, named or not.
    variables: usize,
    /// By [`EventVariable`].
    events: Vec<Option<String>>,
}

impl Checker<'_> {
    fn query(&mut self, name: &Name, span: Span, query: &tree::Query) -> Result<Query> {
        let events = self.events(&query.clauses)?;
        if let Some((period, span)) = query.every {
            if period <= 0.0 {
                return Err(Diagnostic::error(span, "the delay of `every` must be more than 0"));
            }
            if events.len() > 1 {
                let error = Diagnostic::error(span, "`every` only works in a query with one event");
                return Err(error.hint("select by time with `when`"));
            }
        }
        let mut when =
            query.when.as_ref().map(|condition| self.condition(condition)).transpose()?;
        let (mut cells, spans): (Vec<Expr>, Vec<Span>) =
            self.results(&query.result)?.into_iter().unzip();
        let mut stored = Vec::new();
        if events.len() > 1 {
            when.iter_mut().chain(&mut cells).for_each(|expr| store_measures(expr, &mut stored));
        }
        let header: Option<Vec<String>> = query
            .columns
            .as_ref()
            .map(|names| names.iter().map(|name| name.text.clone()).collect());
        let titles = self.titles(header.as_deref(), &spans, query.result.span);
        Ok(Query {
            name: name.text.clone(),
            header,
            titles,
            span,
            events,
            named_variables: self.agents.len(),
            variables: self.variables,
            every: query.every.map(|(period, _)| period),
            when,
            cells,
            stored,
        })
    }

    fn titles(&mut self, header: Option<&[String]>, cells: &[Span], whole: Span) -> Vec<String> {
        match header {
            Some(names) if names.len() == cells.len() => return names.to_vec(),
            Some(names) => {
                let message =
                    format!("the query names {} columns but returns {}", names.len(), cells.len());
                self.warnings.push(Diagnostic::warning(whole, message));
            }
            None => {}
        }
        let words =
            |span: &Span| self.text[span.range()].split_whitespace().take(20).collect::<Vec<_>>();
        cells.iter().map(|span| words(span).join(" ")).collect()
    }

    fn agent_type(&self, name: &Name) -> Result<AgentType> {
        let known = self.header.signatures.agents.iter().map(|agent| &agent.name[..]);
        find_name(name, known, || format!("the model has no agent `{}`", name.text))
            .map(AgentType::new)
    }

    fn site_type(&self, agent: AgentType, name: &Name) -> Result<SiteType> {
        let signature = &self.header.signatures[agent];
        let known = signature.sites.iter().map(|site| &site.name[..]);
        let site =
            find_name(name, known, || format!("`{}` has no site `{}`", signature.name, name.text))?;
        Ok(SiteType { agent, site: SiteId::new(site) })
    }

    fn variable(&self, name: &Name) -> Result<Variable> {
        let known = self.agents.iter().map(|(known, _)| &known.text[..]);
        find_name(name, known, || format!("no agent of this query is called `{}`", name.text))
            .map(Variable::new)
    }

    fn event(&self, name: &Name) -> Result<EventVariable> {
        let known = self.events.iter().map(|known| known.as_deref().unwrap_or(""));
        find_name(name, known, || format!("no event of this query is called `{}`", name.text))
            .map(EventVariable::new)
    }
}

/// The place of a name among the known ones, or an error that suggests one.
fn find_name<'a>(
    name: &Name,
    known: impl Iterator<Item = &'a str> + Clone,
    message: impl FnOnce() -> String,
) -> Result<usize> {
    known.clone().position(|other| other == name.text).ok_or_else(|| {
        let mut error = Diagnostic::error(name.span, message());
        let some: Vec<&str> = known.clone().filter(|other| !other.is_empty()).take(13).collect();
        if (1..13).contains(&some.len()) {
            error = error.hint(format!("choose from `{}`", some.join("`, `")));
        }
        error.suggest(&name.text, name.span, known)
    })
}

/// Moves each largest part that measures a single event to `stored`. Then only the size of a
/// component, for example, is kept until the other events are found, and not the component itself.
fn store_measures(expr: &mut Expr, stored: &mut Vec<(EventVariable, Expr)>) {
    let mut events = Vec::new();
    measured_events(expr, &mut events);
    if let [event] = events[..] {
        stored.push((event, std::mem::replace(expr, Expr::Stored(stored.len()))));
    } else {
        expr.operands_mut().iter_mut().for_each(|operand| store_measures(operand, stored));
    }
}

fn measured_events(expr: &mut Expr, events: &mut Vec<EventVariable>) {
    match expr {
        Expr::Measure(event, _) if !events.contains(event) => events.push(*event),
        _ => expr.operands_mut().iter_mut().for_each(|operand| measured_events(operand, events)),
    }
}
