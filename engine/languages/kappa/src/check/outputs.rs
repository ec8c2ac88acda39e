//! Warns of two columns with one title, and of two outputs with one file.

use bindery_base::diagnostic::Diagnostic;
use rustc_hash::FxHashMap;

use super::Checker;

impl Checker<'_> {
    /// Checks the titles of the columns and the names of the files.
    pub fn check_outputs(&mut self) {
        let mut columns = FxHashMap::default();
        for plot in &self.model.plots {
            let Some(first) = columns.insert(&plot.name, plot) else { continue };
            let mut warning = Diagnostic::warning(
                plot.formula.span,
                format!("two columns have the title `{}`", plot.name),
            );
            if first.is_time() && !plot.is_time() {
                warning = warning.hint("the other is the time; rename this one");
            } else {
                warning = warning
                    .hint("a program that reads the plot may take either; remove or rename one")
                    .related(first.formula.span, "the other is plotted here");
            }
            self.diagnostics.push(warning);
        }
        let mut contents = FxHashMap::default();
        contents.extend(self.model.settings.run.plot_file.clone().map(|name| (name, "the plot")));
        for file in self.model.named_files() {
            let own = file.kind.description();
            let first = *contents.entry(file.name.clone()).or_insert(own);
            if first != own {
                let message = format!("`{}` is the file for both {first} and {own}", file.name);
                self.report(Diagnostic::warning(file.span, message).hint("give each its own name"));
            }
        }
    }
}
