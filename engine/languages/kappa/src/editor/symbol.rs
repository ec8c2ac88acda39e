//! What the word under the cursor is, and where it is declared.

use bindery_adapter::{describe_rate, rule_at};
use bindery_base::editor::Symbol;
use bindery_base::editor_help::on_one_line;
use bindery_base::number::significant;
use bindery_base::source::{Position, SourceFile, Span};
use bindery_rules::lexer::{Kind, Token};
use bindery_rules::{Model, RuleId};

use super::complete::rest_of_line;
use super::excerpt::model_around;
use super::names::{Lexed, Names, lex};
use super::vocabulary::{BRACKETED, DIRECTIVES, EFFECTS, KEYWORDS};
use super::walk::{Declaration, Mention, ScopedName};

/// Characters of code that a hover shows.
const MAX_CODE_LENGTH: usize = 300;

/// The name, keyword or rule under the cursor.
pub fn symbol(files: &[SourceFile], cursor: Position) -> Option<Symbol> {
    let lexed = lex(files);
    let mut names = Names::new(files, &lexed, cursor);
    let named = names.at_cursor.and_then(|mention| {
        names.add(mention);
        describe_name(files, &lexed, &names, mention)
    });
    let mut symbol = named.or_else(|| describe_other_token(files, &lexed, cursor))?;
    if let Some((cut, _)) = symbol.code.char_indices().nth(MAX_CODE_LENGTH) {
        symbol.code.replace_range(cut.., "…");
    }
    Some(symbol)
}

fn describe_name<'a>(
    files: &[SourceFile],
    lexed: &[Lexed],
    names: &Names<'a>,
    mention: Mention<'a>,
) -> Option<Symbol> {
    let known = names.get(mention.name)?;
    let signature = |agent| {
        match names.get(ScopedName::Agent(agent)) {
            Some(Mention { span, declaration: Some(_), .. }) => declared_signature(files, span),
            _ => None,
        }
        .unwrap_or_else(|| names.interfaces().signature(agent))
    };
    let source = if known.declaration.is_some() { "" } else { ", not declared but used" };
    let (code, detail) = match (mention.name, known.declaration) {
        (ScopedName::Agent(agent), _) => (signature(agent), format!("An agent{source}.")),
        (ScopedName::Site(agent, _), _) => {
            (signature(agent), format!("A site of {agent}{source}."))
        }
        (ScopedName::State(agent, site, state), _) => {
            let is_first =
                names.interfaces().of(ScopedName::Site(agent, site)).first() == Some(&state);
            let which = if is_first { "The default state" } else { "A state" };
            (signature(agent), format!("{which} of {agent}.{site}{source}."))
        }
        (ScopedName::Global(_), None) => return None,
        (ScopedName::Global(name), Some(Declaration::Token)) => {
            (format!("%token: {name}"), "A token.".into())
        }
        (ScopedName::Global(name), Some(declaration)) => {
            let start = Position { file: known.span.file, offset: known.span.start };
            let model = model_around(files, lexed, start);
            let described = match declaration {
                Declaration::Rule => {
                    rule_at(&model, Some(start)).map(|rule| describe_rule(&model, rule))
                }
                _ => describe_variable(&model, name),
            };
            let broken = || format!("'{name}' {}", rest_of_line(files, known.span));
            described
                .unwrap_or_else(|| (broken(), "Its definition is not part of the model.".into()))
        }
    };
    Some(Symbol { span: mention.span, code, detail, definition: Some(known.span) })
}

/// The text from an agent's name to its closing bracket, on one line.
fn declared_signature(files: &[SourceFile], name: Span) -> Option<String> {
    let rest = &files[name.file as usize].text[name.start as usize..];
    let text = &rest[..=rest.find([')', '%'])?];
    let is_plain = text.ends_with(')') && !text.contains("//") && !text.contains('#');
    is_plain.then(|| on_one_line(text))
}

fn describe_variable(model: &Model, name: &str) -> Option<(String, String)> {
    let index = model.variable_named(name)?.at();
    let variable = &model.variables[index];
    let detail = match model.constants(&[])[index].map(|value| significant(value, 6)) {
        Some(value) if variable.is_updated => {
            format!("Is {value} until an intervention updates it.")
        }
        Some(value) => format!("Equals {value}."),
        None => "Changes during a run.".into(),
    };
    Some((format!("'{name}' = {}", variable.formula.span.text(&model.files)), detail))
}

fn describe_rule(model: &Model, id: RuleId) -> (String, String) {
    let (rule, constants) = (&model.rules[id.at()], model.constants(&[]));
    let mut detail = describe_rate(model, rule, &|formula| formula.constant(&constants));
    if let Some(reverse) = model.rules.get(id.at() + 1).filter(|next| next.is_reverse) {
        detail += " In reverse: ";
        detail += &describe_rate(model, reverse, &|formula| formula.constant(&constants));
    }
    (rule.to_kappa(&model.signatures), detail)
}

/// One of Kappa's own words, or a rule's arrow or `@`.
fn describe_other_token(files: &[SourceFile], lexed: &[Lexed], cursor: Position) -> Option<Symbol> {
    let tokens = &lexed.get(cursor.file as usize)?.tokens;
    let first = tokens.partition_point(|token| token.span.end < cursor.offset);
    let touching = (first..tokens.len()).take_while(|&index| tokens[index].span.contains(cursor));
    touching.into_iter().find_map(|index| {
        let Token { kind, span, .. } = tokens[index];
        let (code, detail) = if matches!(kind, Kind::Arrow | Kind::TwoWayArrow | Kind::Mark('@')) {
            let model = model_around(files, lexed, cursor);
            describe_rule(&model, rule_at(&model, Some(cursor))?)
        } else {
            let is_bracketed = index > 0 && tokens[index - 1].kind == Kind::Mark('[');
            let lists =
                if is_bracketed { &[BRACKETED][..] } else { &[DIRECTIVES, EFFECTS, KEYWORDS] };
            let (word, meaning) =
                lists.concat().into_iter().find(|entry| entry.0 == span.text(files))?;
            let code = if is_bracketed { format!("[{word}]") } else { word.to_owned() };
            (code, format!("{}{}.", meaning[..1].to_uppercase(), &meaning[1..]))
        };
        Some(Symbol { span, code, detail, definition: None })
    })
}
