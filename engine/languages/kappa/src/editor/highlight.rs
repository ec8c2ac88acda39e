//! Colours from the tokens alone, so that they also work on half-typed text.

use bindery_base::editor::{Highlight, Role};
use bindery_base::editor_help::coloured;
use bindery_rules::Dialect;
use bindery_rules::lexer::{Kind, Token, tokens};

#[derive(Clone, Copy, PartialEq)]
enum Context {
    Outside,
    Agent,
    States,
    Link,
}

/// The colours of one file.
pub fn highlight(text: &str) -> Vec<Highlight> {
    let tokens = tokens(0, text, Dialect::of_text(text).unwrap_or(Dialect::Kappa4));
    let mut highlights = Vec::with_capacity(tokens.len() / 2);
    let mut context = Context::Outside;
    let mut previous = Kind::End;
    for (index, token) in tokens.iter().enumerate() {
        let rest = &tokens[index + 1..];
        let opens_agent = token.kind == Kind::Name
            && rest[0].kind == Kind::Mark('(')
            && rest[0].span.start == token.span.end;
        let role = match context {
            _ if opens_agent => Some(Role::Agent),
            Context::Outside => role_outside(token, &text[token.span.range()], previous, rest),
            inside => role_inside(token.kind, inside, previous),
        };
        highlights.extend(role.map(|role| coloured(token.span, role)));
        context = match (context, token.kind) {
            _ if opens_agent => Context::Agent,
            (_, Kind::Mark(')' | '@') | Kind::Directive | Kind::Arrow | Kind::TwoWayArrow) => {
                Context::Outside
            }
            (Context::Outside, _) => Context::Outside,
            (_, Kind::Mark('{')) => Context::States,
            (_, Kind::Mark('[')) => Context::Link,
            (_, Kind::Mark('}' | ']')) => Context::Agent,
            (unchanged, _) => unchanged,
        };
        if token.kind != Kind::Comment {
            previous = token.kind;
        }
    }
    highlights
}

fn role_outside(token: &Token, text: &str, previous: Kind, rest: &[Token]) -> Option<Role> {
    let kind_ahead = |distance: usize| rest.get(distance).map(|token| token.kind);
    let is_bracketed = previous == Kind::Mark('[') && kind_ahead(0) == Some(Kind::Mark(']'));
    let names_rule = (token.starts_line || previous == Kind::End)
        && matches!(
            (kind_ahead(0), kind_ahead(1)),
            (Some(Kind::Name), Some(Kind::Mark('(')))
                | (Some(Kind::Arrow | Kind::Mark('.' | '|' | '#')), _)
        );
    Some(match token.kind {
        Kind::Comment => Role::Comment,
        Kind::Unclosed if text.starts_with('/') => Role::Comment,
        Kind::Text | Kind::Unclosed => Role::Text,
        Kind::Directive | Kind::Effect => Role::Keyword,
        Kind::Number => Role::Number,
        Kind::Label if names_rule => Role::Label,
        Kind::Name | Kind::Mark('?' | ':') if is_bracketed => Role::Function,
        Kind::Name if matches!(text, "do" | "repeat" | "until" | "alarm") => Role::Keyword,
        Kind::Name if matches!(text, "inf" | "INF") => Role::Number,
        Kind::Label | Kind::Name => Role::Variable,
        Kind::Arrow | Kind::TwoWayArrow | Kind::Mark('@' | '|') => Role::Operator,
        Kind::Kappa3State | Kind::Mark(_) | Kind::End => return None,
    })
}

fn role_inside(kind: Kind, context: Context, previous: Kind) -> Option<Role> {
    Some(match (kind, context) {
        (Kind::Comment, _) => Role::Comment,
        (Kind::Arrow | Kind::TwoWayArrow | Kind::Mark('/' | '@'), _) => Role::Operator,
        (Kind::Directive, _) => Role::Keyword,
        (Kind::Kappa3State, _) | (Kind::Name | Kind::Number | Kind::Mark('#'), Context::States) => {
            Role::State
        }
        (Kind::Name | Kind::Number | Kind::Mark('.' | '_' | '#'), Context::Link)
        | (Kind::Mark('!' | '?'), _) => Role::Bond,
        _ if previous == Kind::Mark('!') && kind != Kind::End => Role::Bond,
        (Kind::Name, _) => Role::Site,
        _ => return None,
    })
}
