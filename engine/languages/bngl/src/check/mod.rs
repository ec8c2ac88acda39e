//! Resolves names and checks meaning.
//!
//! Each statement is checked on its own: one with an error is reported and left out of the model.
//! The order of the blocks does not matter, so a name may be used before it is defined.

mod action;
mod compartment;
mod definition;
mod expression;
mod graph;
mod pairing;
mod rate;
mod rewrite;
mod rule;
mod seed;
mod special;
mod types;
mod unnamed;

use std::cell::Cell;
use std::sync::Arc;

use bindery_base::cursor::Name;
use bindery_base::diagnostic::Diagnostic;
use bindery_base::diagnostic_list::{DiagnosticList, has_errors};
use bindery_base::language::CompileOptions;
use bindery_base::source::{SourceFile, Span};
use bindery_base::unnamed::Unnamed;
use bindery_rules::{Formula, Model, Notation, Pattern, VariableId};
use rustc_hash::FxHashSet;

use crate::syntax::{self, Parsed, tree};
use definition::Definitions;
pub use definition::is_free;
use expression::Resolver;
use types::Types;

/// A call such as `simulate({t_end=>10})`.
pub type Action = tree::Action<Formula>;
/// What an action is given, with its place.
pub type Argument = tree::Argument<Formula>;
/// What an action is given.
pub type Value = tree::Value<Formula>;

/// A model with its actions and its diagnostics.
#[derive(Clone, Debug)]
pub struct Checked {
    /// If there are errors, this holds the statements that have none. It must not be run then.
    pub model: Model,
    /// The actions outside the protocol, in order. Their names and options are not checked here.
    pub actions: Vec<Action>,
    pub protocol: Vec<Action>,
    /// The variables that are parameters, in the order of the text. The values given for names
    /// that end in `__FREE` come last.
    pub parameters: Vec<VariableId>,
    /// The variables that are observables, in the order of the text. Each is a sum of counts.
    pub observables: Vec<VariableId>,
    /// The variables that are functions, in the order of the text. A local function is no variable:
    /// it is written out in each rate that calls it.
    pub functions: Vec<VariableId>,
    /// In the order of the text.
    pub diagnostics: Vec<Diagnostic>,
    pub parsed: Parsed,
    types: Types,
    definitions: Definitions,
}

impl Checked {
    /// Whether any diagnostic is an error.
    pub fn has_errors(&self) -> bool {
        has_errors(&self.diagnostics)
    }

    /// Reads a quoted formula, which is written at `span`. It may read any variable and the time.
    pub fn formula(&self, text: &str, span: Span) -> Check<Formula> {
        Resolver::new(&self.definitions, &self.model.files, &Cell::new(0))
            .formula(&syntax::parse_formula(text, span)?)
    }

    /// Reads a quoted species, which is written at `span`. The pattern is connected, and gives the
    /// state and the link of every site, as [`bindery_rules::Rule::right`] does for a seed.
    pub fn species(&self, text: &str, span: Span) -> Check<Pattern> {
        let rule = seed::creation(&self.types, &self.model, &syntax::parse_pattern(text, span)?)?;
        Ok(rule.right(&self.model.signatures))
    }
}

/// Reads the files, in order, as one model. [`CompileOptions::variables`] replace the values of
/// parameters, and supply those of names that end in `__FREE`.
pub fn check(files: &[SourceFile], options: &CompileOptions) -> Checked {
    check_with(files, options, &mut Unnamed::default())
}

/// Like [`check`]. The rates and amounts that are plain numbers are shown to `numbers`.
pub fn check_with(
    files: &[SourceFile],
    options: &CompileOptions,
    numbers: &mut Unnamed,
) -> Checked {
    let mut parsed = syntax::parse(files);
    unnamed::set_numbers(&mut parsed.tree, files, numbers);
    let tree = &parsed.tree;
    let mut checker = Checker {
        model: Model { files: Arc::from(files), notation: Notation::Bngl, ..Model::default() },
        diagnostics: DiagnosticList::default(),
        types: Types::default(),
        definitions: Definitions::default(),
        written_out: Cell::new(0),
    };
    checker.declare_compartments(tree);
    checker.molecule_types(tree);
    let [parameters, observables, functions] = checker.definitions(tree, &options.variables);
    checker.compartment_sizes(tree);
    checker.check_each(&tree.energies, Checker::energy);
    checker.check_each(&tree.rules, Checker::rule);
    checker.seeds(&tree.seeds);
    let [actions, protocol] = [&tree.actions, &tree.protocol].map(|list| checker.actions(list));
    checker.list_partners();
    let Checker { model, diagnostics: found, types, definitions, .. } = checker;

    // A declaration with a syntax error would make every use of its name look wrong.
    let unparsed: FxHashSet<&str> = parsed.unparsed_names.iter().map(|it| it.text(files)).collect();
    let is_independent =
        |found: &Diagnostic| !found.span.is_some_and(|span| unparsed.contains(span.text(files)));
    let mut diagnostics = DiagnosticList::default();
    diagnostics.extend(std::mem::take(&mut parsed.diagnostics));
    let can_follow = has_errors(&diagnostics);
    diagnostics.extend(Vec::from(found).into_iter().filter(|it| !can_follow || is_independent(it)));
    if parsed.blocks.is_empty() && !has_errors(&diagnostics) {
        let hint = "a BNGL model is made of blocks, such as `begin parameters` to `end parameters`";
        diagnostics.push(Diagnostic::syntax(Span::default(), "there is no model here").hint(hint));
    }
    let diagnostics = diagnostics.into_sorted();
    Checked {
        model,
        actions,
        protocol,
        parameters,
        observables,
        functions,
        diagnostics,
        parsed,
        types,
        definitions,
    }
}

type Check<T> = Result<T, Diagnostic>;

struct Checker {
    model: Model,
    diagnostics: DiagnosticList,
    types: Types,
    definitions: Definitions,
    /// How many operands have been added to formulas by writing out functions and tables.
    written_out: Cell<usize>,
}

impl Checker {
    fn check_each<T>(
        &mut self,
        statements: impl IntoIterator<Item = T>,
        mut check: impl FnMut(&mut Self, T) -> Check<()>,
    ) {
        for statement in statements {
            if self.diagnostics.is_full() {
                return;
            }
            if let Err(error) = check(self, statement) {
                self.report(error);
            }
        }
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    fn resolver(&self) -> Resolver<'_> {
        Resolver::new(&self.definitions, &self.model.files, &self.written_out)
    }
}

/// The error for a name that nothing declares.
fn unknown<'a>(
    message: String,
    name: &Name,
    hint: impl Into<String>,
    known: impl IntoIterator<Item = &'a str>,
) -> Diagnostic {
    Diagnostic::error(name.span, message).hint(hint).suggest(&name.text, name.span, known)
}

/// The error for a name that is declared a second time.
fn declared_twice(name: &Name, first: Span) -> Diagnostic {
    Diagnostic::error(name.span, format!("`{}` is declared twice", name.text))
        .hint("remove one of the two, or rename it")
        .related(first, "first declared here")
}
