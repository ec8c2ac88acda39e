//! Completion, hover, definitions, the outline and colours, in the protocol's forms.

use bindery::editor::{Completion, Highlight, OutlineEntry, Role, Symbol};
use bindery::{registry, source};
use lsp_types::{
    BaseSymbolInformation, CompletionItem, CompletionItemKind, CompletionItemTextEdit,
    CompletionList, Contents, Hover, Location, MarkupContent, MarkupKind, Position, SemanticToken,
    SemanticTokens, SymbolInformation, SymbolKind,
};

use crate::document::Document;
use crate::workspace::Model;

/// Besides letters, these open the list of completions, as they do in the page.
pub const TRIGGERS: [&str; 5] = ["%", "$", "'", "(", "{"];

/// Each role with its type of token and its icon. The types are standard, so themes colour them.
pub const ROLES: [(Role, &str, CompletionItemKind); 12] = [
    (Role::Comment, "comment", CompletionItemKind::Text),
    (Role::Keyword, "keyword", CompletionItemKind::Keyword),
    (Role::Number, "number", CompletionItemKind::Value),
    (Role::Text, "string", CompletionItemKind::Text),
    (Role::Operator, "operator", CompletionItemKind::Operator),
    (Role::Agent, "type", CompletionItemKind::Class),
    (Role::Site, "property", CompletionItemKind::Property),
    (Role::State, "enumMember", CompletionItemKind::EnumMember),
    (Role::Bond, "parameter", CompletionItemKind::Reference),
    (Role::Variable, "variable", CompletionItemKind::Variable),
    (Role::Label, "namespace", CompletionItemKind::Module),
    (Role::Function, "function", CompletionItemKind::Function),
];

fn role_index(role: Role) -> usize {
    ROLES.iter().position(|(known, ..)| *known == role).unwrap_or(0)
}

fn cursor(model: &Model, position: Position) -> source::Position {
    source::Position { file: model.open_index(), offset: model.open.offset(position) }
}

pub fn complete(model: &Model, position: Position) -> Option<CompletionList> {
    let language = registry::for_file(model.open.file());
    let found = language.complete(&model.files(), cursor(model, position))?;
    let typed = model.open.file().text.get(found.replace.range()).unwrap_or_default();
    // An editor may keep only the items that start as the typed word does.
    let unquoted = |text: &str| Some(text.strip_prefix('\'')?.to_owned());
    let item = |Completion { text, role, detail }| CompletionItem {
        kind: Some(ROLES[role_index(role)].2),
        detail: Some(detail).filter(|detail| !detail.is_empty()),
        text_edit: Some(CompletionItemTextEdit::TextEdit(model.open.edit(found.replace, &text))),
        filter_text: unquoted(&text).filter(|_| !typed.starts_with('\'')),
        label: text,
        ..Default::default()
    };
    let items = found.items.into_iter().map(item).collect();
    // A long list is cut down to what has been typed, so the editor has to ask again.
    Some(CompletionList { is_incomplete: true, items, ..Default::default() })
}

fn symbol(model: &Model, position: Position) -> Option<Symbol> {
    registry::for_file(model.open.file()).symbol(&model.files(), cursor(model, position))
}

/// It is plain text, so that no name or comment of the model is read as markup.
pub fn hover(model: &Model, position: Position) -> Option<Hover> {
    let Symbol { span, code, detail, .. } = symbol(model, position)?;
    let value = format!("{code}\n\n{detail}").trim().to_owned();
    let contents = Contents::MarkupContent(MarkupContent { kind: MarkupKind::PlainText, value });
    Some(Hover { contents, range: Some(model.open.range(span)) })
}

pub fn definition(model: &Model, position: Position) -> Option<Location> {
    model.location(symbol(model, position)?.definition?)
}

pub fn outline(document: &Document) -> Vec<SymbolInformation> {
    let file = document.file();
    let entries = registry::for_file(file).outline(std::slice::from_ref(file));
    let symbol = |OutlineEntry { group, name, span, .. }| {
        let kind = match group.as_str() {
            "Agents" | "Molecules" | "Species" | "Processes" | "Types" => SymbolKind::Class,
            "Rules" | "Reactions" | "Interventions" | "Events" => SymbolKind::Event,
            "Initial amounts" | "Seed species" | "At the start" | "Founders" => SymbolKind::Object,
            "Compartments" | "Modules" => SymbolKind::Module,
            "Functions" => SymbolKind::Function,
            _ => SymbolKind::Variable,
        };
        let names = BaseSymbolInformation { name, kind, tags: None, container_name: Some(group) };
        SymbolInformation::new(None, document.location(span), names)
    };
    // The protocol forbids an empty name.
    entries.into_iter().filter(|entry| !entry.name.is_empty()).map(symbol).collect()
}

/// A highlight that spans lines becomes a token on each, since few editors take longer ones.
pub fn colours(document: &Document) -> SemanticTokens {
    let text = &document.file().text;
    let (mut data, mut last) = (Vec::new(), Position::default());
    for Highlight { mut start, end, role } in registry::for_file(document.file()).highlight(text) {
        for piece in text.get(start as usize..end as usize).unwrap_or_default().split('\n') {
            let [from, to] = [start, start + piece.len() as u32].map(|it| document.position(it));
            start += piece.len() as u32 + 1;
            if piece.is_empty() {
                continue;
            }
            let last_column = if from.line == last.line { last.character } else { 0 };
            data.push(SemanticToken {
                delta_line: from.line - last.line,
                delta_start: from.character - last_column,
                length: to.character - from.character,
                token_type: role_index(role) as u32,
                token_modifiers_bitset: 0,
            });
            last = from;
        }
    }
    SemanticTokens { result_id: None, data }
}
