//! All names of a model's files, each with its declaration or else its first use.

use bindery_base::source::{Position, SourceFile};
use bindery_rules::Dialect;
use bindery_rules::lexer::{Kind, Token, tokens};
use rustc_hash::FxHashMap;

use super::walk::{Mention, ScopedName, Walk};

/// A file's tokens, with the comments apart.
pub struct Lexed {
    pub tokens: Vec<Token>,
    pub comments: Vec<Token>,
    pub dialect: Dialect,
}

/// The tokens of each file, in the dialect that it is recognised to have.
pub fn lex(files: &[SourceFile]) -> Vec<Lexed> {
    let lex_one = |((file, dialect), index): ((&SourceFile, Dialect), u32)| {
        let mut tokens = tokens(index, &file.text, dialect);
        let comments = tokens.extract_if(.., |token| token.kind == Kind::Comment).collect();
        Lexed { tokens, comments, dialect }
    };
    files.iter().zip(Dialect::of_files(files)).zip(0..).map(lex_one).collect()
}

/// The names that the files mention.
pub struct Names<'a> {
    known: FxHashMap<ScopedName<'a>, Mention<'a>>,
    /// The name under the cursor. It may be half typed, so it is not among the known names.
    pub at_cursor: Option<Mention<'a>>,
}

impl<'a> Names<'a> {
    /// Collects the names of all files.
    pub fn new(files: &'a [SourceFile], lexed: &[Lexed], cursor: Position) -> Self {
        let mut names = Self { known: FxHashMap::default(), at_cursor: None };
        for (file, Lexed { tokens, .. }) in files.iter().zip(lexed) {
            let mut walk = Walk::new(&file.text, tokens);
            for mention in tokens.iter().filter_map(|_| walk.step()) {
                if mention.span.contains(cursor) {
                    names.at_cursor = Some(mention);
                } else {
                    names.add(mention);
                }
            }
        }
        names
    }

    /// Keeps a mention if it is its name's first declaration, or failing that its first use.
    pub fn add(&mut self, mention: Mention<'a>) {
        let rank = |mention: &Mention| (mention.declaration.is_none(), mention.span);
        let known = self.known.entry(mention.name).or_insert(mention);
        if rank(&mention) < rank(known) {
            *known = mention;
        }
    }

    /// The declaration of a name, or else its first use.
    pub fn get(&self, name: ScopedName<'a>) -> Option<Mention<'a>> {
        self.known.get(&name).copied()
    }

    /// The wanted names in the order of the text. If any is declared, the others are left out.
    pub fn matching(&self, is_wanted: impl Fn(&Mention<'a>) -> bool) -> Vec<Mention<'a>> {
        let mut matching: Vec<Mention> = self.known.values().copied().filter(is_wanted).collect();
        if matching.iter().any(|mention| mention.declaration.is_some()) {
            matching.retain(|mention| mention.declaration.is_some());
        }
        matching.sort_unstable_by_key(|mention| mention.span);
        matching
    }

    /// The sites of each agent, with their states.
    pub fn interfaces(&self) -> Interfaces<'a> {
        let mut children: FxHashMap<ScopedName, Vec<Mention>> = FxHashMap::default();
        for &mention in self.known.values() {
            let parent = match mention.name {
                ScopedName::Site(agent, _) => ScopedName::Agent(agent),
                ScopedName::State(agent, site, _) => ScopedName::Site(agent, site),
                ScopedName::Agent(_) | ScopedName::Global(_) => continue,
            };
            let is_declared = self.get(parent).is_some_and(|parent| parent.declaration.is_some());
            if mention.declaration.is_some() || !is_declared {
                children.entry(parent).or_default().push(mention);
            }
        }
        children.values_mut().for_each(|list| list.sort_unstable_by_key(|mention| mention.span));
        Interfaces { children }
    }
}

/// The sites of each agent and the states of each site, in the order of the text.
pub struct Interfaces<'a> {
    children: FxHashMap<ScopedName<'a>, Vec<Mention<'a>>>,
}

impl<'a> Interfaces<'a> {
    /// The sites of an agent, or the states of a site.
    pub fn of(&self, parent: ScopedName<'a>) -> Vec<&'a str> {
        self.children.get(&parent).into_iter().flatten().map(|child| child.name.text()).collect()
    }

    /// Such as `x{u p}`.
    pub fn site(&self, agent: &'a str, site: &'a str) -> String {
        match &self.of(ScopedName::Site(agent, site))[..] {
            [] => site.to_owned(),
            states => format!("{site}{{{}}}", states.join(" ")),
        }
    }

    /// Such as `A(x{u p}, y)`.
    pub fn signature(&self, agent: &'a str) -> String {
        let sites =
            self.of(ScopedName::Agent(agent)).into_iter().map(|site| self.site(agent, site));
        format!("{agent}({})", sites.collect::<Vec<_>>().join(", "))
    }
}

impl<'a> ScopedName<'a> {
    /// The name itself, without its agent and site.
    pub fn text(self) -> &'a str {
        match self {
            Self::Agent(name)
            | Self::Site(_, name)
            | Self::State(_, _, name)
            | Self::Global(name) => name,
        }
    }
}
