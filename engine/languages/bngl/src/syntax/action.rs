//! Actions and their arguments.

use bindery_base::cursor::{Name, Parse, TokenParser};
use bindery_base::diagnostic::Diagnostic;
use bindery_base::editor::Role;

use super::lexer::Kind;
use super::parser::Parser;
use super::tree::{Action, Argument, Expression, Value};

impl Parser<'_> {
    /// `name(arguments)`, with or without a `;`.
    pub(super) fn action(&mut self) -> Parse<Action<Expression>> {
        let name = self.name("an action", Role::Function)?;
        if !self.at("(") {
            let hint = "an action is written as in `simulate({method=>\"ode\", t_end=>10})`";
            return Err(self.expected("`(`").hint(hint));
        }
        let arguments = self.items(")", Self::argument)?;
        let span = self.since(name.span);
        while self.eat(";") {}
        Ok(Action { name, arguments, span })
    }

    /// What lies between the bracket that comes next and its `closing` one. Spare commas are allowed.
    fn items<T>(&mut self, closing: &str, item: impl Fn(&mut Self) -> Parse<T>) -> Parse<Vec<T>> {
        let at_bracket = |parser: &Self| parser.at_end() || parser.at_any(&[")", "]", "}", ";"]);
        let (opening, mut items) = (self.bump(), Vec::new());
        while !at_bracket(self) {
            if !self.eat(",") {
                items.push(self.nested(&item)?);
                if !self.at(",") && !at_bracket(self) {
                    let hint = "options are written as in `({method=>\"ode\", t_end=>10})`";
                    return Err(self.unexpected(&format!("`,` or `{closing}`")).hint(hint));
                }
            }
        }
        self.close(closing, opening).map(|()| items)
    }

    fn argument(&mut self) -> Parse<Argument<Expression>> {
        let start = self.span();
        let is_alone = matches!(self.symbol(1), "," | ")" | "]" | "}");
        let text = |Name { text, span }| Ok(Argument { value: Value::Text(text), span });
        let value = match self.kind() {
            Kind::Quoted => return text(self.quoted()),
            Kind::Word if is_alone => return text(self.take(Role::Text)),
            Kind::Symbol("[") => Value::List(self.items("]", Self::argument)?),
            Kind::Symbol("{") => Value::Map(self.items("}", Self::option)?),
            _ => Value::Formula(self.arithmetic()?),
        };
        Ok(Argument { value, span: self.since(start) })
    }

    fn arithmetic(&mut self) -> Parse<Expression> {
        let first = self.position();
        let expression = self.expression()?;
        let tokens = &self.cursor.tokens[first..self.position()];
        if let Some(caret) = tokens.iter().find(|token| token.kind == Kind::Symbol("^")) {
            let message = "this is read as a power, but in an action BioNetGen reads `^` as XOR";
            let warning = Diagnostic::warning(caret.span, message).hint("write `**` for a power");
            self.report(warning.fix("Change to **", caret.span, "**"));
        }
        Ok(expression)
    }

    fn option(&mut self) -> Parse<(Name, Argument<Expression>)> {
        let key = match self.kind() {
            Kind::Quoted => self.quoted(),
            _ => self.word("the name of an option", Role::Site)?,
        };
        if self.at_any(&["=", ":", "->", ">=", "=="]) {
            let message = "an option and its value are joined by `=>`";
            let error = Diagnostic::syntax(self.span(), message);
            let error = error.hint(format!("write `{}=>`", key.text));
            return Err(error.fix("Change to =>", self.span(), "=>"));
        }
        self.expect("=>", "write an option as in `t_end=>10`")?;
        Ok((key, self.argument()?))
    }
}
