//! The language of query files, which are written in Kappa's notation.

use bindery_base::editor::Highlight;
use bindery_base::language::{CompileOptions, Compiled, Language, LanguageInfo};
use bindery_base::source::SourceFile;
use bindery_query::{EXTENSION, highlight};

use crate::Kappa;

/// The language of query files. It has its own highlighting, and compiles the project as Kappa.
pub struct KappaQueries;

impl Language for KappaQueries {
    fn info(&self) -> LanguageInfo {
        LanguageInfo { extensions: &[EXTENSION], ..Kappa.info() }
    }

    fn compile(&self, files: &[SourceFile], options: &CompileOptions) -> Compiled {
        Kappa.compile(files, options)
    }

    fn highlight(&self, text: &str) -> Vec<Highlight> {
        highlight(text)
    }
}
