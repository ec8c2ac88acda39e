//! Resolves names and checks meaning.
//!
//! Each statement is checked on its own: one with an error is reported and left out of the model.

mod counter;
mod expression;
mod init;
mod intervention;
mod mention;
mod outputs;
mod pattern;
mod rewrite;
mod rule;
mod settings;
mod signature;
mod slips;
mod stopping_time;
mod unnamed;
mod variable;
mod whole_model;

use std::sync::Arc;

use bindery_base::diagnostic::{Diagnostic, Fix};
use bindery_base::diagnostic_list::{DiagnosticList, has_errors};
use bindery_base::language::CompileOptions;
use bindery_base::source::{SourceFile, Span};
use bindery_base::unnamed::Unnamed;
use rustc_hash::FxHashMap;

use crate::syntax::tree::{Statement, StatementKind};
use crate::syntax::{self, Dialect, Parsed};
use bindery_rules::{AgentType, Effect, Formula, Leaf, Model, RuleId, SiteId, TokenId, VariableId};
use counter::LowCounter;
pub(crate) use slips::check_with_slips;
pub use stopping_time::alarm_edits;

/// A line of `inputs.ka`. It says that the original model listed no partners, and that the lists
/// hold bonds that it only tests for. Reading them would change the trajectory of a seed.
pub const INFERRED_PARTNERS: &str = "// Bindery infers the partners of sites from the rules. The lists below are for other tools.\n";

/// A model with its diagnostics and its syntax trees.
pub struct Checked {
    /// If there are errors, this holds the statements that have none. It must not be run then.
    pub model: Model,
    /// In the order of the text.
    pub diagnostics: Vec<Diagnostic>,
    /// The trees of the files.
    pub parsed: Vec<Parsed>,
}

impl Checked {
    /// Whether any diagnostic is an error.
    pub fn has_errors(&self) -> bool {
        has_errors(&self.diagnostics)
    }
}

/// Reads the files, in order, as one model.
pub fn check(files: &[SourceFile], options: &CompileOptions) -> Checked {
    check_with(files, options, None)
}

/// Like [`check`]. The rates and amounts that are plain numbers are shown to `numbers`.
pub(crate) fn check_with(
    files: &[SourceFile],
    options: &CompileOptions,
    numbers: Option<&mut Unnamed>,
) -> Checked {
    let dialect =
        options.syntax.map(|version| if version == 3 { Dialect::Kappa3 } else { Dialect::Kappa4 });
    let mut parsed = syntax::parse_all(files, dialect);
    if let Some(numbers) = numbers {
        unnamed::set_numbers(&mut parsed, files, numbers);
    }
    let statements: Vec<&Statement> = parsed.iter().flat_map(|file| &file.statements).collect();
    let check_model = |low_counters: &[LowCounter]| {
        let mut model = Model { files: Arc::from(files), ..Model::default() };
        let mut checker = Checker::new(&mut model);
        checker.infers_partners = files.iter().any(|file| file.text.contains(INFERRED_PARTNERS));
        checker.statements(&statements, options, low_counters);
        let Checker { diagnostics, low_counters, .. } = checker;
        (model, diagnostics, low_counters)
    };
    let (mut model, mut found, low_counters) = check_model(&[]);
    if !low_counters.is_empty() {
        (model, found, _) = check_model(&low_counters);
    }
    let mut diagnostics: Vec<_> = parsed.iter().flat_map(|file| file.diagnostics.clone()).collect();
    // A declaration with a syntax error would make every use of its name look wrong.
    let unparsed: Vec<&str> =
        parsed.iter().flat_map(|file| &file.unparsed_names).map(|name| name.text(files)).collect();
    let is_independent = |problem: &Diagnostic| {
        !problem.span.is_some_and(|span| unparsed.contains(&span.text(files)))
    };
    diagnostics.extend(Vec::from(found).into_iter().filter(is_independent));
    if dialect.is_none() {
        let can_run = !has_errors(&diagnostics);
        let notes =
            (0..).zip(&parsed).map(|(file, parsed)| kappa3_note(&model, file, parsed, can_run));
        diagnostics.extend(notes.flatten());
    }
    diagnostics.sort_by_key(|diagnostic| diagnostic.span);
    Checked { model, diagnostics, parsed }
}

/// Checks effects typed into a run. The model gains the rules and patterns that they need.
pub fn typed_effects(model: &mut Model, text: &str) -> Result<Vec<Effect>, Diagnostic> {
    let effects = syntax::parse_effects(text)?;
    let mut checker = Checker::for_running_model(model);
    effects.iter().map(|effect| checker.effect(effect)).collect()
}

/// Checks a condition typed into a run. The model gains the patterns that it needs.
pub fn typed_condition(model: &mut Model, text: &str) -> Result<Formula, Diagnostic> {
    Checker::for_running_model(model).condition(&syntax::parse_expression(text)?)
}

fn kappa3_note(model: &Model, file: u32, parsed: &Parsed, can_run: bool) -> Option<Diagnostic> {
    if parsed.dialect != Dialect::Kappa3 {
        return None;
    }
    let edits = [parsed.upgrade.clone(), alarm_edits(model, file, &[])].concat();
    let first = edits.iter().map(|edit| edit.span).min()?;
    let name = &model.files[file as usize].name;
    let mut note = Diagnostic::note(first, format!("{name} is read as Kappa 3"));
    if can_run {
        note = note.hint("it runs as it is, and can be converted to Kappa 4 with its comments");
    }
    note.fix = Some(Fix { title: "Convert to Kappa 4".into(), edits });
    Some(slips::warn_of_missing_bars(note, &model.files))
}

type Check<T> = Result<T, Diagnostic>;

/// What a name in single quotes stands for. Rules and variables share their names.
#[derive(Clone, Copy)]
enum NameTarget {
    Variable(VariableId),
    Rule(RuleId),
}

struct Checker<'a> {
    model: &'a mut Model,
    diagnostics: DiagnosticList,
    agents: FxHashMap<String, AgentType>,
    sites: Vec<FxHashMap<String, SiteId>>,
    tokens: FxHashMap<String, TokenId>,
    names: FxHashMap<String, NameTarget>,
    /// Where each variable is declared, even if that is after the statement being checked.
    declarations: FxHashMap<String, Span>,
    /// Where each rule is named, even if it has not been checked yet.
    rule_labels: FxHashMap<String, Span>,
    guards: FxHashMap<String, bool>,
    low_counters: Vec<LowCounter>,
    /// See [`INFERRED_PARTNERS`].
    infers_partners: bool,
    counter_cases: u64,
    /// A run has already allocated its mixture, so no new kind of bond can be allowed.
    is_running: bool,
}

impl<'a> Checker<'a> {
    fn new(model: &'a mut Model) -> Self {
        Self {
            model,
            diagnostics: DiagnosticList::default(),
            agents: FxHashMap::default(),
            sites: Vec::new(),
            tokens: FxHashMap::default(),
            names: FxHashMap::default(),
            declarations: FxHashMap::default(),
            rule_labels: FxHashMap::default(),
            guards: FxHashMap::default(),
            low_counters: Vec::new(),
            infers_partners: false,
            counter_cases: 0,
            is_running: false,
        }
    }

    /// A checker that knows the names of a finished model.
    fn for_running_model(model: &'a mut Model) -> Self {
        let mut checker = Self { is_running: true, ..Self::new(model) };
        let model = &*checker.model;
        for (kind, agent) in model.signatures.types() {
            checker.agents.insert(agent.name.clone(), kind);
            let sites = agent.numbered_sites().map(|(id, site)| (site.name.clone(), id));
            checker.sites.push(sites.collect());
        }
        let tokens = model.tokens.iter().map(|token| token.name.clone());
        checker.tokens = tokens.zip((0..).map(TokenId)).collect();
        for (variable, id) in model.variables.iter().zip(0..) {
            checker.names.insert(variable.name.clone(), NameTarget::Variable(VariableId(id)));
        }
        for (rule, id) in model.rules.iter().zip(0..) {
            checker
                .names
                .extend(rule.label.clone().map(|label| (label, NameTarget::Rule(RuleId(id)))));
        }
        checker
    }

    /// Only variables depend on the order of the text, so the statements are checked one kind at a
    /// time.
    fn statements(
        &mut self,
        statements: &[&Statement],
        options: &CompileOptions,
        low_counters: &[LowCounter],
    ) {
        self.signatures(statements);
        self.extend_counters(low_counters);
        self.variables(statements, &options.variables);
        self.check_each(statements, |checker, statement| match &statement.kind {
            StatementKind::Rule(rule) => checker.rule(rule, statement.span),
            StatementKind::Setting { key, values } => checker.setting(key, values),
            _ => Ok(()),
        });
        let counting = self.variables_reading(|leaf| matches!(leaf, Leaf::Count(_)));
        self.check_each(statements, |checker, statement| match &statement.kind {
            StatementKind::Init { guard, amount, what } => {
                let is_used = options.mixture_file.is_none_or(|file| file == statement.span.file);
                if !is_used || !checker.guard_holds(guard.as_ref(), statement.span)? {
                    return Ok(());
                }
                checker.init(amount, what, statement.span, &counting)
            }
            StatementKind::Intervention(tree) => checker.intervention(tree, statement.span),
            _ => Ok(()),
        });
        self.check_whole_model();
        self.check_outputs();
    }

    fn check_each(
        &mut self,
        statements: &[&Statement],
        check: impl Fn(&mut Self, &Statement) -> Check<()>,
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
}

/// The error for a name that nothing declares.
fn unknown<'a>(
    what: &str,
    name: &syntax::tree::Name,
    hint: String,
    known: impl IntoIterator<Item = &'a str>,
) -> Diagnostic {
    Diagnostic::error(name.span, format!("unknown {what}"))
        .hint(hint)
        .suggest(&name.text, name.span, known)
}

/// The error for a name that is declared a second time.
fn declared_twice(what: &str, name: &syntax::tree::Name, first: Span) -> Diagnostic {
    Diagnostic::error(name.span, format!("{what} `{}` is declared twice", name.text))
        .hint("remove one of the two, or rename it")
        .related(first, "first declared here")
}
