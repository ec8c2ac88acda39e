//! The languages, and which of them a file is written in.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::language::{CompileOptions, Compiled, Language};
use bindery_base::source::{SourceFile, extension};
use bindery_query::is_query_file;

use crate::foreign;

/// Every language. The first is used for a file whose extension no language has.
pub static LANGUAGES: &[&dyn Language] = &[
    &bindery_kappa::Kappa,
    &bindery_lbs::Lbs,
    &bindery_sbml::Sbml,
    &bindery_spim::Spim,
    &bindery_estg::Estg,
    &bindery_bngl::Bngl,
];

/// The languages of companion files, which belong to a project but not to its model.
static COMPANIONS: &[&dyn Language] = &[&bindery_kappa::KappaQueries];

/// The languages whose models the companion files can ask about.
const RULE_BASED: [&str; 2] = ["kappa", "bngl"];

/// The language that `--language` names.
pub fn by_id(id: &str) -> Option<&'static dyn Language> {
    LANGUAGES.iter().copied().find(|language| language.info().id.eq_ignore_ascii_case(id))
}

/// The extensions of the files that go with a language's model without being part of it.
pub(crate) fn companion_extensions(id: &str) -> Vec<String> {
    let kinds = COMPANIONS.iter().map(|kind| kind.info()).filter(|_| RULE_BASED.contains(&id));
    kinds.flat_map(|kind| kind.extensions).map(|&extension| extension.to_owned()).collect()
}

/// The language of a file, chosen by its extension or, for XML, by its root element.
pub fn for_file(file: &SourceFile) -> &'static dyn Language {
    let extension = extension(&file.name).unwrap_or_default().to_ascii_lowercase();
    let root = matches!(&*extension, "xml" | "sbml").then(|| xml_root(&file.text)).flatten();
    let by_root = |language: &&&dyn Language| {
        root.is_some_and(|root| language.info().xml_roots.contains(&root))
    };
    let by_extension =
        |language: &&&dyn Language| language.info().extensions.contains(&&*extension);
    let found = LANGUAGES
        .iter()
        .find(by_root)
        .or_else(|| LANGUAGES.iter().chain(COMPANIONS).find(by_extension));
    // Empty or unknown XML gets SBML's message about it. As Kappa, an empty file would run.
    let is_xml =
        extension == "xml" && file.text.trim_start().chars().next().is_none_or(|it| it == '<');
    found.copied().unwrap_or(if is_xml { &bindery_sbml::Sbml } else { LANGUAGES[0] })
}

/// Compiles like [`Language::compile`]. If that fails because a file is in another format, such as
/// Antimony or a table, one error says so in the place of all the others.
pub fn compile(
    language: &dyn Language,
    files: &[SourceFile],
    options: &CompileOptions,
) -> Compiled {
    let mut compiled = language.compile(files, options);
    if compiled.model.is_some() {
        return compiled;
    }
    let errors: Vec<&Diagnostic> = compiled.diagnostics.iter().filter(|it| it.is_error()).collect();
    let is_refused = |index: u32| errors.iter().any(|it| it.span.is_none_or(|it| it.file == index));
    let refused = files
        .iter()
        .zip(0..)
        .filter(|&(file, index)| is_refused(index) && !is_query_file(&file.name));
    let mut named: Vec<_> =
        refused.filter_map(|(file, index)| foreign::error(language, file, index)).collect();
    if !named.is_empty() {
        let is_syntax = errors.iter().any(|error| error.is_syntax);
        named.iter_mut().for_each(|error| error.is_syntax = is_syntax);
        compiled.diagnostics = named;
    }
    compiled
}

/// The local name of the first element. The rest of the document need not be well formed.
pub(crate) fn xml_root(mut text: &str) -> Option<&str> {
    loop {
        text = text.split_once('<')?.1;
        if text.starts_with("!--") {
            text = text.split_once("-->")?.1;
        } else if !text.starts_with(['?', '!']) {
            let name =
                text.split(|next: char| next.is_whitespace() || "/>".contains(next)).next()?;
            return name.rsplit(':').next();
        }
    }
}
