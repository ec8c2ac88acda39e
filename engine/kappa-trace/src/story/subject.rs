//! What stories are told about.

use bindery_base::diagnostic::{Diagnostic, nearest};
use bindery_base::language::CompileOptions;
use bindery_base::source::SourceFile;
use bindery_kappa_core::check::check;
use bindery_kappa_core::model::{AgentSignature, Pattern, RuleId, SiteSignature};

use crate::Header;

/// What is to be explained.
#[derive(Clone, Debug)]
pub enum Subject {
    /// The observations that `$TRACK` put in the trace.
    Tracked,
    /// Each match of a pattern, with its name, that was not there from the start.
    Pattern(String, Pattern),
    /// Each firing of a rule.
    Rule(RuleId),
}

impl Subject {
    /// The rule that a trace knows by this name.
    pub fn rule(name: &str, header: &Header) -> Result<Self, Diagnostic> {
        let rule = header.rules.iter().position(|known| known == name).ok_or_else(|| {
            let error = Diagnostic::error(None, format!("the trace has no rule `{name}`"));
            match nearest(name, header.rules.iter().map(String::as_str)) {
                Some(near) => error.hint(format!("did you mean `{near}`?")),
                None => error,
            }
        })?;
        Ok(Self::Rule(RuleId::new(rule)))
    }

    /// A pattern in Kappa 4 over a trace's agents.
    pub fn pattern(text: &str, header: &Header) -> Result<Self, Diagnostic> {
        let declarations: String = header.signatures.agents.iter().map(declaration).collect();
        let file =
            SourceFile::new("", format!("{declarations}%plot: |{}|\n", text.trim_matches('|')));
        let mut checked =
            check(&[file], &CompileOptions { syntax: Some(4), ..CompileOptions::default() });
        let is_same = checked.model.signatures.agents.len() == header.signatures.agents.len();
        match (
            checked.diagnostics.into_iter().find(Diagnostic::is_error),
            checked.model.patterns.pop(),
        ) {
            (None, Some(pattern)) if is_same => Ok(Self::Pattern(text.to_owned(), pattern)),
            (Some(mut error), _) => {
                error.message = format!("in the pattern `{text}`: {}", error.message);
                (error.span, error.related, error.fix) = (None, Vec::new(), None);
                Err(error)
            }
            _ => Err(Diagnostic::error(None, format!("`{text}` is not a pattern"))),
        }
    }
}

fn declaration(agent: &AgentSignature) -> String {
    let site = |site: &SiteSignature| match site.counter {
        Some(range) => format!("{}{{={} / +={}}}", site.name, range.min, range.max),
        None if site.states.is_empty() => site.name.clone(),
        None => format!("{}{{{}}}", site.name, site.states.join(" ")),
    };
    format!(
        "%agent: {}({})\n",
        agent.name,
        agent.sites.iter().map(site).collect::<Vec<_>>().join(", ")
    )
}
