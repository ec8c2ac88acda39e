//! Reads rates.
//!
//! A `-` with no space around it joins two species before anything else, as in `k * E-S`. With
//! spaces it does so only if all that is on each side is a species. Otherwise it subtracts.

use bindery_base::cursor::{Parse, TokenParser};
use bindery_base::diagnostic::Diagnostic;
use bindery_base::editor::Role;
use bindery_base::expr::{Binary, Expr, Unary};

use super::lexer::Kind;
use super::parser::{Context, Parser};
use super::scope::Sort;
use super::tree::{Rate, RateLeaf, Species, SpeciesForm};

type Term = Expr<RateLeaf>;

/// The operator that a built-in function applies.
#[derive(Clone, Copy)]
pub enum Function {
    OfOne(Unary),
    /// Of two or more arguments.
    Folding(Binary),
}

/// The built-in functions by name.
pub const FUNCTIONS: [(&str, Function); 15] = [
    ("exp", Function::OfOne(Unary::Exp)),
    ("log", Function::OfOne(Unary::Log)),
    ("ln", Function::OfOne(Unary::Log)),
    ("log10", Function::OfOne(Unary::Log10)),
    ("sqrt", Function::OfOne(Unary::Sqrt)),
    ("sin", Function::OfOne(Unary::Sin)),
    ("cos", Function::OfOne(Unary::Cos)),
    ("tan", Function::OfOne(Unary::Tan)),
    ("abs", Function::OfOne(Unary::Abs)),
    ("floor", Function::OfOne(Unary::Floor)),
    ("ceil", Function::OfOne(Unary::Ceil)),
    ("min", Function::Folding(Binary::Min)),
    ("max", Function::Folding(Binary::Max)),
    ("pow", Function::Folding(Binary::Power)),
    ("sum", Function::Folding(Binary::Add)),
];

impl Parser<'_> {
    /// A rate, which must be constant only if the rate around it must.
    pub fn rate(&mut self) -> Parse<Rate> {
        self.rate_in_context(self.context.is_constant)
    }

    /// A rate that will have to be constant.
    pub fn constant(&mut self) -> Parse<Rate> {
        self.rate_in_context(true)
    }

    /// A rate, or a choice of species that needs no brackets here.
    pub fn plotted(&mut self) -> Parse<Rate> {
        let mut rate = self.rate()?;
        while self.eat("or") {
            rate.expr = Expr::binary(Binary::Add, rate.expr, self.rate()?.expr);
        }
        Ok(rate)
    }

    fn rate_in_context(&mut self, is_constant: bool) -> Parse<Rate> {
        let start = self.span();
        let expr =
            self.within(Context { is_rate: true, is_constant, ..Context::default() }, Self::sum)?;
        Ok(Rate { expr, span: self.since(start) })
    }

    fn sum(&mut self) -> Parse<Term> {
        let mut sum = self.product()?;
        loop {
            let may_join = self.at("-");
            let operator = match self.spelling(0) {
                "+" => Binary::Add,
                "-" | "--" => Binary::Subtract,
                _ => return Ok(sum),
            };
            self.bump();
            sum = match (sum, self.product()?) {
                (
                    Expr::Leaf(RateLeaf::Population(left)),
                    Expr::Leaf(RateLeaf::Population(right)),
                ) if may_join => Expr::Leaf(RateLeaf::Population(complex(left, right))),
                (left, right) => Expr::binary(operator, left, right),
            };
        }
    }

    fn product(&mut self) -> Parse<Term> {
        let mut product = self.power()?;
        while self.at("*") || self.at("/") {
            let operator = if self.at("*") { Binary::Multiply } else { Binary::Divide };
            self.bump();
            product = Expr::binary(operator, product, self.power()?);
        }
        Ok(product)
    }

    fn power(&mut self) -> Parse<Term> {
        if self.eat("-") {
            return Ok(match self.nested(Self::power)? {
                Expr::Constant(value) => Expr::Constant(-value),
                operand => Expr::unary(Unary::Negate, operand),
            });
        }
        let base = self.operand()?;
        if self.eat("^") {
            return Ok(Expr::binary(Binary::Power, base, self.nested(Self::power)?));
        }
        Ok(base)
    }

    fn operand(&mut self) -> Parse<Term> {
        if self.peek().kind.is_number() {
            self.number("a finite number").map(Expr::Constant)
        } else if self.eat("if") {
            self.nested(Self::conditional)
        } else if self.at("[") {
            let species = self.bracketed("]", Self::species)?;
            // In a chain of its own, so that a `-` after it subtracts.
            Ok(Expr::Chain(Box::new(Expr::Leaf(RateLeaf::Population(species))), Vec::new()))
        } else if self.starts_species(self.position()) {
            self.population()
        } else if self.at("(") {
            self.bracketed(")", Self::sum)
        } else if !self.peek().kind.is_name() {
            Err(self
                .expected("a number or a name")
                .hint("a rate is written like `k * A / (K + A)`"))
        } else if self.sort_at(self.position()) == Some(Sort::Compartment) {
            Ok(Expr::Leaf(RateLeaf::Volume(self.use_of(Sort::Compartment)?)))
        } else if let Some(function) = self.built_in() {
            self.application(function)
        } else {
            let name = self.use_of(Sort::Rate)?;
            Ok(Expr::Leaf(RateLeaf::Call(name, self.arguments(name)?)))
        }
    }

    fn conditional(&mut self) -> Parse<Term> {
        let hint = "write `if x then 2.0 else 1.0`, where `x` is the variable of a site";
        let condition =
            self.condition()?.substitute(&mut |it| Expr::Leaf(RateLeaf::Variable(it.clone())));
        self.expect("then", hint)?;
        let then = self.sum()?;
        self.expect("else", hint)?;
        Ok(Expr::conditional(condition, then, self.sum()?))
    }

    /// The built-in function whose call comes next, if one does.
    pub fn built_in(&self) -> Option<Function> {
        let is_defined = self.binding_at(self.position(), Sort::Rate).is_some();
        let function = FUNCTIONS.iter().find(|(name, _)| self.at(name));
        function.map(|&(_, function)| function).filter(|_| self.spelling(1) == "(" && !is_defined)
    }

    fn application(&mut self, function: Function) -> Parse<Term> {
        let word = self.name("a function", Role::Function)?;
        let (first, rest) = self.bracketed(")", |parser| {
            let (first, mut rest) = (parser.sum()?, Vec::new());
            while parser.eat(",") || parser.eat(";") {
                rest.push(parser.sum()?);
            }
            Ok((first, rest))
        })?;
        match (function, rest.len()) {
            (Function::OfOne(operator), 0) => Ok(Expr::unary(operator, first)),
            (Function::Folding(operator), 1..) | (Function::Folding(operator @ Binary::Add), _) => {
                Ok(rest.into_iter().fold(first, |left, right| Expr::binary(operator, left, right)))
            }
            (_, given) => {
                let message = format!("`{}` is given the wrong number of arguments", word.text);
                let hint = if given == 0 { "it takes two" } else { "it takes one" };
                Err(Diagnostic::error(word.span, message).hint(hint))
            }
        }
    }

    /// What the name at a token is in a rate: the last thing that was given this name.
    fn sort_at(&self, index: usize) -> Option<Sort> {
        let find = |sort| self.binding_at(index, sort);
        match self.token_at(index + 1).kind.spelling() {
            "(" => return Some(Sort::Rate),
            "[" => return Some(Sort::Species),
            _ if self.context.is_constant && find(Sort::Rate).is_some() => return Some(Sort::Rate),
            _ => {}
        }
        let last =
            [Sort::Species, Sort::Compartment, Sort::Rate].into_iter().filter_map(find).max();
        let may_be_new =
            self.is_in_plots || (self.is_implicit(Sort::Species) && !self.context.is_constant);
        last.map(|binding| self.names[binding].sort).or(may_be_new.then_some(Sort::Species))
    }

    /// Whether a species starts at a token. A bracket is one if nothing in it is arithmetic.
    fn starts_species(&self, index: usize) -> bool {
        let token = self.token_at(index);
        let Some(closing) =
            self.cursor.closing_bracket(index).filter(|_| token.kind.spelling() == "(")
        else {
            let is_species = token.kind.is_name() && self.sort_at(index) == Some(Sort::Species);
            return is_species || token.kind.spelling() == "SNil";
        };
        let mut inner = index + 1;
        while inner < closing {
            let token = self.token_at(inner);
            let follows_name = self.token_at(inner - 1).kind.is_name();
            let is_member = matches!(self.token_at(inner - 1).kind.spelling(), "." | "\\" | "<");
            let fits = match (&token.kind, token.kind.spelling()) {
                (Kind::Name(_), _) => is_member || self.sort_at(inner) == Some(Sort::Species),
                (_, "[") => follows_name,
                (_, text) => {
                    ["(", ")", "{", "<", ">", ".", "\\", "-", "::", "or", "SNil"].contains(&text)
                }
            };
            if !fits {
                return false;
            }
            inner = 1 + self
                .cursor
                .closing_bracket(inner)
                .filter(|_| token.kind.spelling() != "(")
                .unwrap_or(inner);
        }
        true
    }

    fn population(&mut self) -> Parse<Term> {
        let mut species = self.species_with_steps()?;
        loop {
            let (sign, next) = (self.span(), self.ahead(1).span);
            let is_tight = self.previous().span.end == sign.start && sign.end == next.start;
            if !(self.at("::")
                || (self.at("-") && is_tight && self.starts_species(self.position() + 1)))
            {
                return Ok(Expr::Leaf(RateLeaf::Population(species)));
            }
            self.bump();
            species = complex(species, self.species_with_steps()?);
        }
    }
}

fn complex(left: Species, right: Species) -> Species {
    let span = left.span.to(right.span);
    let mut members = match left.form {
        SpeciesForm::Complex(members) => members,
        _ => vec![left],
    };
    members.push(right);
    Species { form: SpeciesForm::Complex(members), span }
}
