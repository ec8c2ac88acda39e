//! Types as they are written.

use bindery_base::cursor::TokenParser;

use super::lexer::Kind;
use super::parser::Parser;
use super::tree::{Basic, Type, TypeKind, look_up};

impl Parser<'_> {
    /// A type, or several with `|` between them.
    pub(super) fn type_expression(&mut self) -> Type {
        let first = self.single_type();
        if !self.at("|") {
            return first;
        }
        let start = first.span;
        let mut alternatives = vec![first];
        while self.eat("|") {
            alternatives.push(self.single_type());
        }
        Type { kind: TypeKind::Alternatives(alternatives), span: self.since(start) }
    }

    fn single_type(&mut self) -> Type {
        let start = self.span();
        Type { kind: self.nested_or_fail(Self::type_kind), span: self.since(start) }
    }

    fn type_kind(&mut self) -> TypeKind {
        if let Some(basic) = look_up(&Basic::SPELLINGS, self.spelling(0)) {
            self.bump();
            return TypeKind::Basic(basic);
        }
        if self.eat("chan") {
            return TypeKind::Channel(self.type_arguments().unwrap_or_default());
        }
        if self.eat("proc") {
            return TypeKind::Process(self.list(Self::type_expression));
        }
        if self.eat("list") {
            self.require("(", "write `list(int)`");
            let element = self.type_expression();
            self.require(")", "a list has one type of element");
            return TypeKind::List(Box::new(element));
        }
        match self.peek().kind.clone() {
            Kind::TypeVariable(name) => {
                self.bump();
                TypeKind::Variable(name)
            }
            Kind::Name(_) => {
                let name = self.name("a type");
                match self.type_arguments() {
                    Some(fields) => TypeKind::Constructor(name, fields),
                    None => TypeKind::Named(name),
                }
            }
            Kind::Fixed("(") => {
                let mut parts = self.list(Self::type_expression);
                if parts.len() == 1 { parts.remove(0).kind } else { TypeKind::Tuple(parts) }
            }
            _ => {
                let hint = "write a type such as `int`, `float` or `chan(int)`; if a process \
                            in parentheses follows `chan`, write `chan()`";
                self.fail_expecting("a type", hint);
                TypeKind::Missing
            }
        }
    }

    fn type_arguments(&mut self) -> Option<Vec<Type>> {
        (self.at("(") && !self.at_process_in_parentheses())
            .then(|| self.list(Self::type_expression))
    }
}
