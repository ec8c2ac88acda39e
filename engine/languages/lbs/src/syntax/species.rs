//! Reads species expressions and the conditions on their sites.
//!
//! From the loosest: `as`, `or`, the annotation `:`, `-`, and then `{}`, `<>`, `.` and `\`.

use bindery_base::cursor::{Parse, TokenParser};
use bindery_base::diagnostic::Diagnostic;
use bindery_base::editor::Role;
use bindery_base::expr::{Binary, Expr, Unary};

use super::parser::Parser;
use super::scope::{Origin, Sort};
use super::tree::{Condition, Key, Member, Name, Species, SpeciesForm, Step, Text, Variable};

impl Parser<'_> {
    /// A whole species expression, perhaps with `as` and a name.
    pub fn species(&mut self) -> Parse<Species> {
        let species = self.joined(&["or"], Self::annotated, SpeciesForm::Choice)?;
        if self.at("as") {
            if self.context.inline.is_none() {
                let error = Diagnostic::syntax(self.span(), "`as` belongs in a reaction");
                return Err(error.hint("elsewhere, write `spec name = ...;`"));
            }
            self.bump();
            let word = self.name("a name", Role::Agent)?;
            let binding =
                self.names.create(word.text, Some(word.span), Sort::Species, Origin::Inline);
            self.names[binding].definition = Some(self.since(species.span));
            self.names.enter(binding, word.span);
            self.exports.push(binding);
            self.context.inline.get_or_insert_default().push((binding, species.clone()));
        }
        Ok(species)
    }

    fn joined(
        &mut self,
        operators: &[&str],
        read: fn(&mut Self) -> Parse<Species>,
        join: fn(Vec<Species>) -> SpeciesForm,
    ) -> Parse<Species> {
        let start = self.span();
        let mut parts = vec![read(self)?];
        while operators.iter().any(|operator| self.eat(operator)) {
            parts.push(read(self)?);
        }
        if parts.len() == 1 {
            return Ok(parts.remove(0));
        }
        Ok(Species { form: join(parts), span: self.since(start) })
    }

    fn annotated(&mut self) -> Parse<Species> {
        let species = self.joined(&["-", "::"], Self::species_with_steps, SpeciesForm::Complex)?;
        if !self.eat(":") {
            return Ok(species);
        }
        let step = Step::Annotate(self.annotation(self.implied_name(&species))?);
        let span = self.since(species.span);
        Ok(Species { form: SpeciesForm::Changed(Box::new(species), vec![step]), span })
    }

    /// The member that braces right after this species would most likely mean.
    fn implied_name(&self, species: &Species) -> Text {
        match &species.form {
            SpeciesForm::Name(binding) => self.names[*binding].name.clone(),
            SpeciesForm::Changed(inner, _) => self.implied_name(inner),
            _ => "".into(),
        }
    }

    /// A species with its updates, selections and removals.
    pub fn species_with_steps(&mut self) -> Parse<Species> {
        let start = self.span();
        let species = self.simple_species()?;
        let mut steps = Vec::new();
        loop {
            if self.at("{") {
                steps.push(Step::Update(self.implied_member(self.implied_name(&species))?));
            } else if self.at("<") {
                let members =
                    self.bracketed(">", |parser| parser.commas(">", |it| it.members(&[])))?;
                steps.extend(members.into_iter().flatten().map(Step::Update));
            } else if self.eat(".") {
                steps.push(Step::Select(self.member_without_sites(&[])?));
            } else if self.eat("\\") {
                steps.push(Step::Remove(self.member_without_sites(&[])?));
            } else if steps.is_empty() {
                return Ok(Species { span: self.since(start), ..species });
            } else {
                steps.shrink_to_fit();
                let form = SpeciesForm::Changed(Box::new(species), steps);
                return Ok(Species { form, span: self.since(start) });
            }
        }
    }

    fn simple_species(&mut self) -> Parse<Species> {
        let start = self.span();
        let form = if self.at("(") {
            self.bracketed(")", Self::species)?.form
        } else if self.eat("SNil") {
            SpeciesForm::Nil
        } else if self.at("new") {
            self.new_species()?
        } else if self.peek().kind.is_name() && self.spelling(1) == "[" {
            let compartment = self.use_of(Sort::Compartment)?;
            SpeciesForm::Located(compartment, Box::new(self.bracketed("]", Self::species)?))
        } else {
            SpeciesForm::Name(self.use_of(Sort::Species)?.binding)
        };
        Ok(Species { form, span: self.since(start) })
    }

    fn new_species(&mut self) -> Parse<SpeciesForm> {
        let keyword = self.bump();
        let Some(mut word) = self.context.new_name.clone() else {
            return Err(Diagnostic::syntax(
                keyword,
                "`new` belongs in a definition or an argument",
            )
            .hint("write `spec A = new{};` first, and use `A` here"));
        };
        if self.peek().kind.is_name() && self.spelling(1) == "{" {
            word = self.name("a name", Role::Agent)?;
        }
        if !self.at("{") {
            return Err(self.expected("`{`").hint("write `new{}`, or `new{p:bool}` for a site"));
        }
        let sites = self.site_list(|parser| {
            let hint = "a site is declared like `p:bool`, and `bool` is the only type";
            parser.expect(":", hint)?;
            parser.expect("bool", hint)
        })?;
        let sites = sites.into_iter().map(|(site, ())| site.text).collect();
        Ok(SpeciesForm::New { name: word.text, sites })
    }

    /// Distinct sites in braces, each with what `read` finds after it.
    fn site_list<T>(&mut self, read: impl Fn(&mut Self) -> Parse<T>) -> Parse<Vec<(Name, T)>> {
        const MAX_SITES: usize = 1000;
        let mut seen = Vec::new();
        let site = |parser: &mut Self| {
            let site = parser.name("the name of a site", Role::Site)?;
            if seen.contains(&site.text) || seen.len() == MAX_SITES {
                return Err(Diagnostic::error(
                    site.span,
                    format!("the site `{}` is one too many", site.text),
                )
                .hint(format!("list each site once, and at most {MAX_SITES} of them")));
            }
            seen.push(site.text.clone());
            Ok((site, read(parser)?))
        };
        self.bracketed("}", |parser| parser.commas("}", site))
    }

    fn assignments(&mut self) -> Parse<Vec<(Name, Condition)>> {
        self.site_list(|parser| {
            if parser.eat(":") {
                parser.expect("bool", "`bool` is the only type of site")?;
            }
            if parser.eat("=") { parser.condition() } else { Ok(Expr::Constant(1.0)) }
        })
    }

    fn implied_member(&mut self, name: Text) -> Parse<Member> {
        let (start, sites) = (self.span(), self.assignments()?);
        Ok(Member {
            key: Key { path: Vec::new(), name },
            is_implied: true,
            sites,
            span: self.since(start),
        })
    }

    /// What follows a `:`. Sites alone belong to the member called `implied`.
    pub fn annotation(&mut self, implied: Text) -> Parse<Vec<Member>> {
        let members =
            if self.at("{") { vec![self.implied_member(implied)?] } else { self.members(&[])? };
        let mut sites = members.iter().flat_map(|member| &member.sites);
        match sites.find(|(_, value)| value.as_constant() != Some(1.0)) {
            Some((site, _)) => Err(Diagnostic::error(site.span, "an annotation gives no values")
                .hint("set sites before the `:` and name them after it, as in `A{p=ff}:{p}`")),
            None => Ok(members),
        }
    }

    /// Members joined by `-`, each with its sites, inside the compartments of `path`.
    fn members(&mut self, path: &[Text]) -> Parse<Vec<Member>> {
        let mut members = Vec::new();
        loop {
            if self.spelling(1) == "[" {
                let path = [path, &[self.name("a compartment", Role::Bond)?.text]].concat();
                members.extend(self.bracketed("]", |parser| parser.members(&path))?);
            } else {
                let member = self.member_without_sites(path)?;
                let sites = if self.at("{") { self.assignments()? } else { Vec::new() };
                members.push(Member { sites, span: self.since(member.span), ..member });
            }
            if !self.eat("-") && !self.eat("::") {
                return Ok(members);
            }
        }
    }

    fn member_without_sites(&mut self, path: &[Text]) -> Parse<Member> {
        if self.spelling(1) == "[" {
            let path = [path, &[self.name("a compartment", Role::Bond)?.text]].concat();
            return self.bracketed("]", |parser| parser.member_without_sites(&path));
        }
        let Name { text: name, span } = self.name("a member of the complex", Role::Agent)?;
        self.names.mentions.extend(self.names.find(&name, Sort::Species).map(|it| (span, it)));
        Ok(Member {
            key: Key { path: path.to_vec(), name },
            is_implied: false,
            sites: Vec::new(),
            span,
        })
    }

    /// A truth value that is made of site variables with `and`, `or` and `not`.
    pub fn condition(&mut self) -> Parse<Condition> {
        let mut either = self.conjunction()?;
        while self.eat("or") {
            either = Expr::binary(Binary::Or, either, self.conjunction()?);
        }
        Ok(either)
    }

    fn conjunction(&mut self) -> Parse<Condition> {
        let mut both = self.simple_condition()?;
        while self.eat("and") {
            both = Expr::binary(Binary::And, both, self.simple_condition()?);
        }
        Ok(both)
    }

    fn simple_condition(&mut self) -> Parse<Condition> {
        if self.at("(") {
            self.bracketed(")", Self::condition)
        } else if self.eat("not") {
            Ok(Expr::unary(Unary::Not, self.nested(Self::simple_condition)?))
        } else if self.eat("tt") || self.eat("true") {
            Ok(Expr::Constant(1.0))
        } else if self.eat("ff") || self.eat("false") {
            Ok(Expr::Constant(0.0))
        } else if self.peek().kind.is_name() {
            let name = self.name("a variable", Role::State)?.text;
            if self.eat(":") {
                self.expect("bool", "`bool` is the only type of variable")?;
            }
            Ok(Expr::Leaf(Variable { name, seals: 0 }))
        } else {
            Err(self.expected("a truth value").hint("write `tt`, `ff` or a variable"))
        }
    }
}
