//! What the name under the cursor is, and where it is defined.

use bindery_base::editor::{Role, Symbol};
use bindery_base::editor_help::on_one_line;
use bindery_base::number::fractional;
use bindery_base::source::{Position, SourceFile, Span};
use bindery_rules::{AgentType, Formula, Model};

use super::checked;
use crate::check::Checked;
use crate::syntax::lexer::{self, Kind, spelling};
use crate::syntax::vocabulary::{
    ACTIONS, BLOCKS, FUNCTIONS, LAWS, MODIFIERS, OBSERVABLE_TYPES, OPTIONS, WILDCARDS,
};

/// The name under the cursor, if it is known.
pub fn symbol(files: &[SourceFile], cursor: Position) -> Option<Symbol> {
    let text = &files.get(cursor.file as usize)?.text;
    let checked = checked(files);
    let roles = &checked.parsed.roles;
    let Some(index) = roles.iter().position(|(span, _)| span.contains(cursor)) else {
        // An action names a parameter in quotes.
        let tokens = lexer::tokens(cursor.file, text);
        let quoted =
            tokens.iter().find(|it| it.kind == Kind::Quoted && it.span.contains(cursor))?;
        let name = quoted.span.text(files).trim_matches(|it| !lexer::is_word_part(it));
        return Hover { checked: &checked, span: quoted.span, name }.definition();
    };
    let (span, role) = roles[index];
    let hover = Hover { checked: &checked, span, name: &spelling(span.text(files)) };
    // The molecule and the site that a word belongs to are the last ones before it.
    let last = |wanted| {
        let own = roles[..=index].iter().rev();
        let mut own = own.take_while(|(_, role)| !matches!(role, Role::Function | Role::Keyword));
        own.find(|(_, role)| *role == wanted).map(|(span, _)| spelling(span.text(files)))
    };
    match role {
        Role::Agent => hover.molecule(),
        Role::Site | Role::State => match last(Role::Agent) {
            Some(molecule) => hover.site(&molecule, &last(Role::Site)?),
            None => hover.word(&[OPTIONS]),
        },
        Role::Variable | Role::Text => hover.definition().or_else(|| hover.built_in()),
        Role::Function => {
            hover.definition().or_else(|| hover.built_in()).or_else(|| hover.word(&[ACTIONS]))
        }
        Role::Label => hover.rule().or_else(|| hover.compartment()),
        Role::Keyword => hover.word(&[MODIFIERS, OBSERVABLE_TYPES, BLOCKS]),
        Role::Bond => hover.word(&[WILDCARDS]),
        _ => None,
    }
}

/// The kind of molecule with this name.
pub(super) fn molecule_named(model: &Model, name: &str) -> Option<AgentType> {
    model.signatures.types().find(|(_, molecule)| molecule.name == name).map(|found| found.0)
}

struct Hover<'a> {
    checked: &'a Checked,
    span: Span,
    name: &'a str,
}

impl Hover<'_> {
    fn show(&self, code: String, detail: String, definition: Option<Span>) -> Option<Symbol> {
        Some(Symbol { span: self.span, code, detail, definition })
    }

    fn source(&self, span: Span) -> String {
        on_one_line(&span.text(&self.checked.model.files).replace('\\', ""))
    }

    /// The value of a formula, if no run changes it.
    fn value(&self, formula: &Formula) -> Option<String> {
        let value = formula.constant(&self.checked.model.constants(&[]));
        value.filter(|value| !value.is_nan()).map(fractional)
    }

    fn molecule(&self) -> Option<Symbol> {
        let model = &self.checked.model;
        let kind = molecule_named(model, self.name)?;
        let detail = match self.checked.parsed.tree.molecule_types.is_empty() {
            true => "A molecule. Its sites and states are inferred from its uses.",
            false => "A molecule.",
        };
        self.show(model.bngl_molecule_type(kind), detail.into(), Some(model.signatures[kind].span))
    }

    fn site(&self, molecule: &str, site: &str) -> Option<Symbol> {
        let model = &self.checked.model;
        let kind = molecule_named(model, molecule)?;
        let signature = &model.signatures[kind];
        let (id, found) =
            signature.written_sites().find(|it| signature.written_name(it.0) == site)?;
        let partners = &signature.sites[signature.bond_holders(id).next()?.at()].partners;
        let mut names: Vec<String> = (partners.iter())
            .map(|partner| (&model.signatures[partner.agent], partner.site))
            .map(|(other, site)| format!("{}({})", other.name, other.written_name(site)))
            .collect();
        names.dedup();
        let detail = match names.is_empty() {
            true => format!("A site of {molecule}. No rule or seed binds it."),
            false => format!("A site of {molecule}. It binds {}.", names.join(", ")),
        };
        self.show(model.bngl_molecule_type(kind), detail, Some(found.span))
    }

    fn definition(&self) -> Option<Symbol> {
        let (tree, model) = (&self.checked.parsed.tree, &self.checked.model);
        let parameters = tree.parameters.iter().rev().map(|it| (&it.name, it.span, "A parameter"));
        let observables = tree.observables.iter().map(|it| (&it.name, it.span, "An observable"));
        let functions = tree.functions.iter().map(|it| {
            (
                &it.name,
                it.span,
                if it.arguments.is_empty() { "A function" } else { "A local function" },
            )
        });
        let (name, statement, what) =
            parameters.chain(observables).chain(functions).find(|it| it.0.text == self.name)?;
        let variable = model.variable_named(self.name).map(|it| &model.variables[it.at()]);
        let detail = match variable.and_then(|variable| self.value(&variable.formula)) {
            Some(value) => format!("{what}. Its value is {value}."),
            None => format!("{what}."),
        };
        self.show(self.source(statement), detail, Some(name.span))
    }

    fn built_in(&self) -> Option<Symbol> {
        let (name, arguments, meaning) =
            FUNCTIONS.iter().chain(LAWS).find(|it| it.0 == self.name)?;
        self.show(format!("{name}({arguments})"), (*meaning).to_owned(), None)
    }

    fn word(&self, tables: &[&[(&str, &str)]]) -> Option<Symbol> {
        let (word, meaning) = tables.iter().copied().flatten().find(|it| it.0 == self.name)?;
        self.show((*word).to_owned(), (*meaning).to_owned(), None)
    }

    /// The rule whose label this is.
    fn rule(&self) -> Option<Symbol> {
        let model = &self.checked.model;
        let is_labelled = |span: Span| (span.file, span.start) == (self.span.file, self.span.start);
        let rules = model.kinetic_rules().iter();
        let rules: Vec<_> = rules.filter(|it| it.label.is_some() && is_labelled(it.span)).collect();
        let rates: Option<Vec<String>> = rules.iter().map(|rule| self.value(&rule.rate)).collect();
        let detail = match rates.as_deref() {
            Some([rate]) => format!("A rule. Its rate is {rate}."),
            Some([forward, reverse]) => format!("A rule. Its rates are {forward} and {reverse}."),
            _ => "A rule.".to_owned(),
        };
        self.show(model.bngl_rule(rules.first()?), detail, None)
    }

    fn compartment(&self) -> Option<Symbol> {
        let lines = &self.checked.parsed.tree.compartments;
        let line = lines.iter().find(|it| it.name.text == self.name)?;
        let compartment = self.checked.model.compartments.iter().find(|it| it.name == self.name)?;
        let what = if line.is_membrane { "A membrane" } else { "A volume" };
        let size = self.value(&compartment.size).map(|size| format!(" Its size is {size}."));
        let detail = format!("{what}.{}", size.unwrap_or_default());
        self.show(self.source(line.span), detail, Some(line.name.span))
    }
}
