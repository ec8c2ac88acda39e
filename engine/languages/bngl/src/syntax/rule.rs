//! Reaction rules and their modifiers.

use bindery_base::cursor::{Name, Parse, TokenParser};
use bindery_base::diagnostic::Diagnostic;
use bindery_base::editor::Role;

use super::lexer::Kind;
use super::parser::Parser;
use super::tree::{Expression, Filter, Pattern, Rule};
use super::vocabulary::MODIFIERS;

impl Parser<'_> {
    /// A rule, after its label.
    pub(super) fn rule(&mut self, label: Option<Name>) -> Parse<Rule> {
        let start = self.span();
        let left = self.side()?;
        let is_reversible = self.eat("<->");
        if !is_reversible && !self.eat("->") {
            let hint = "a rule is `A(b) + B(a) -> A(b!1).B(a!1) k`";
            return Err(self.expected("`+`, `->` or `<->`").hint(hint));
        }
        let sides = [left, self.side()?];
        let rewrite = self.since(start);
        let mut rule = Rule {
            sides,
            is_reversible,
            rewrite,
            rate: self.rate()?,
            reverse_rate: self.optional(",", Self::rate)?,
            deletes_molecules: false,
            moves_connected: false,
            has_total_rate: false,
            filters: Vec::new(),
            span: label.as_ref().map_or(start, |label| label.span),
            label,
        };
        while !self.at_end() {
            self.modifier(&mut rule)?;
        }
        Ok(Rule { span: self.since(rule.span), ..rule })
    }

    /// Whether `0`, which stands for no molecule, comes next.
    pub(super) fn at_nothing(&self) -> bool {
        self.kind() == Kind::Number(0.0) && self.written(self.span()) == "0"
    }

    fn side(&mut self) -> Parse<Vec<Pattern>> {
        let patterns = self.separated("+", |parser| {
            if parser.at_nothing() {
                parser.advance(1);
                return Ok(None);
            }
            if parser.at_any(&["->", "<->"]) || matches!(parser.kind(), Kind::Number(_)) {
                return Err(parser.unexpected("a molecule").hint("write `0` for no molecule"));
            }
            let pattern = parser.pattern()?;
            if parser.at_any(&["==", "<", "<=", ">", ">="]) && parser.is_word(1) {
                let message = "only an observable can compare a number of matches";
                let hint = "use a local function, as in `%c:A() -> 0 if(N(c) > 2, k, 0)`";
                return Err(Diagnostic::syntax(parser.span(), message).hint(hint));
            }
            Ok(Some(pattern))
        })?;
        Ok(patterns.into_iter().flatten().collect())
    }

    fn rate(&mut self) -> Parse<Expression> {
        if self.at_end() || MODIFIERS.iter().any(|(modifier, _)| self.at(modifier)) {
            let error = Diagnostic::syntax(self.previous().span, "expected a rate after this");
            return Err(error.hint("write a number or a parameter, as in `A() -> 0 k`"));
        }
        self.expression()
    }

    fn modifier(&mut self, rule: &mut Rule) -> Parse<()> {
        if self.eat_keyword("DeleteMolecules") {
            rule.deletes_molecules = true;
        } else if self.eat_keyword("MoveConnected") {
            rule.moves_connected = true;
        } else if self.eat_keyword("TotalRate") {
            rule.has_total_rate = true;
        } else if self.eat_keyword("priority") {
            // BioNetGen reads it, and none of its simulators uses it.
            self.expect("=", None)?;
            self.expression()?;
        } else if MODIFIERS.iter().any(|(modifier, _)| self.at(modifier)) {
            rule.filters.push(self.filter()?);
        } else {
            let hint = "a rule ends with its rate, and then modifiers such as `DeleteMolecules`";
            let error = self.unexpected("the end of the rule").hint(hint);
            let known = MODIFIERS.iter().map(|modifier| modifier.0);
            return Err(error.suggest(self.written(self.span()), self.span(), known));
        }
        Ok(())
    }

    fn filter(&mut self) -> Parse<Filter> {
        let name = self.take(Role::Keyword).text;
        let hint = format!("write `{name}(1, A(), B())`, where 1 is the number of a pattern");
        let opening = self.span();
        self.expect("(", &*hint)?;
        let number = self.whole_number(&hint)?;
        self.expect(",", &*hint)?;
        let patterns = self.separated(",", Self::pattern)?;
        self.close(")", opening)?;
        let side = usize::from(name.ends_with("products"));
        Ok(Filter { includes: name.starts_with("include"), side, number, patterns })
    }
}
