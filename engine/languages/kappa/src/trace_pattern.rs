//! Parses the pattern whose stories are asked for.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::language::CompileOptions;
use bindery_base::source::SourceFile;
use bindery_rules::{AgentSignature, Pattern, SiteSignature};
use bindery_trace::Header;

use crate::check::check;

/// Parses a Kappa 4 pattern, and checks it against the agents of a trace.
pub fn trace_pattern(text: &str, header: &Header) -> Result<Pattern, Diagnostic> {
    let declarations: String = header.signatures.agents.iter().map(declaration).collect();
    let file = SourceFile::new("", format!("{declarations}%plot: |{}|\n", text.trim_matches('|')));
    let mut checked =
        check(&[file], &CompileOptions { syntax: Some(4), ..CompileOptions::default() });
    let is_same = checked.model.signatures.agents.len() == header.signatures.agents.len();
    match (checked.diagnostics.into_iter().find(Diagnostic::is_error), checked.model.patterns.pop())
    {
        (None, Some(pattern)) if is_same => Ok(pattern),
        (Some(mut error), _) => {
            error.message = format!("in the pattern `{text}`: {}", error.message);
            (error.span, error.related, error.fix) = (None, Vec::new(), None);
            Err(error)
        }
        _ => Err(Diagnostic::error(None, format!("`{text}` is not a pattern"))),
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
