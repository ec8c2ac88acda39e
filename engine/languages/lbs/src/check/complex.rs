//! Species values and the paper's operations on them.
//!
//! The paper gives a complex an interface from names to sets of members. The sets are disjoint,
//! so here each member carries its own entry, or none if it is hidden.

use std::rc::Rc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::Expr;
use bindery_base::source::Span;
use bindery_network::formula::measure;

use super::world::{Kind, KindId, SpaceId, World};
use crate::syntax::tree::{Condition, Key, Member, Name, Text, Variable};

/// A member of a complex.
#[derive(Clone)]
pub struct Atom {
    pub kind: KindId,
    /// Its compartments from the outside in, relative to where the complex is used.
    pub path: Vec<SpaceId>,
    /// A site that is not listed is false.
    pub sites: Vec<(Text, Condition)>,
    handle: Option<Rc<Handle>>,
}

/// How the text may refer to a member.
#[derive(Clone)]
struct Handle {
    key: Key,
    /// The names of the visible sites, each with its real name. Nothing shows all as they are.
    renaming: Option<Vec<(Text, Text)>>,
    /// What decides which sites are visible.
    declared: Option<Span>,
}

/// A member and the real names of some of its sites, for a parameter to bind to in that order.
type Marked = (Key, Vec<Text>);

#[derive(Clone, Default)]
pub struct Complex {
    pub atoms: Vec<Rc<Atom>>,
    annotation: Vec<Marked>,
}

impl Atom {
    fn key(&self) -> Option<&Key> {
        self.handle.as_ref().map(|handle| &handle.key)
    }

    fn with_handle(&self, handle: Option<Rc<Handle>>) -> Rc<Self> {
        Rc::new(Self { handle, ..self.clone() })
    }

    /// Keeps its variables apart from those of the module that it enters.
    pub fn seal(&mut self) {
        for (_, value) in &mut self.sites {
            *value = value.substitute(&mut |variable| Expr::Leaf(sealed(variable)));
        }
    }

    /// The real name of a visible site.
    fn real_site(&self, world: &World, site: &Name, key: &Key) -> Result<Text, Diagnostic> {
        let kind = &world.kinds[self.kind.at()];
        let handle = self.handle.as_deref();
        let visible: Vec<(&Text, &Text)> = match handle.and_then(|it| it.renaming.as_ref()) {
            Some(renaming) => renaming.iter().map(|(shown, real)| (shown, real)).collect(),
            None if kind.is_open => return Ok(site.text.clone()),
            None => kind.sites.iter().map(|site| (site, site)).collect(),
        };
        if let Some(&(_, real)) = visible.iter().find(|(shown, _)| **shown == site.text) {
            return Ok(real.clone());
        }
        let shown = || visible.iter().map(|(shown, _)| &***shown);
        let hint = match visible.len() {
            0 => "declare sites like `new{p:bool}`, or like `spec s:{p}` for a parameter".into(),
            _ => format!("its sites here are `{}`", shown().collect::<Vec<_>>().join("`, `")),
        };
        let mut error =
            Diagnostic::error(site.span, format!("`{key}` has no site `{}`", site.text));
        error
            .related
            .extend(handle.and_then(|it| it.declared).map(|it| (it, "it is declared here".into())));
        Err(error.hint(hint).suggest(&site.text, site.span, shown()))
    }
}

impl Complex {
    /// A species that is unlike any other. Without a list of sites, it takes any.
    pub fn fresh(
        world: &mut World,
        name: Text,
        sites: Option<&[Text]>,
        span: Option<Span>,
    ) -> Self {
        let kind = KindId::new(world.kinds.len());
        let (is_open, sites) = (sites.is_none(), sites.unwrap_or_default().to_vec());
        world.kinds.push(Kind { name: name.clone(), sites, is_open, span });
        let handle = Handle { key: Key { path: Vec::new(), name }, renaming: None, declared: span };
        let atom =
            Atom { kind, path: Vec::new(), sites: Vec::new(), handle: Some(Rc::new(handle)) };
        Self { atoms: vec![Rc::new(atom)], annotation: Vec::new() }
    }

    /// The steps that a copy counts for.
    pub fn size(&self) -> usize {
        1 + self.atoms.len() + self.annotation.len()
    }

    /// The steps that a change to every member counts for.
    pub fn weight(&self) -> usize {
        let conditions =
            |atom: &Atom| -> usize { atom.sites.iter().map(|(_, value)| measure(value).0).sum() };
        self.size()
            + self.atoms.iter().map(|atom| 4 + atom.path.len() + conditions(atom)).sum::<usize>()
    }

    pub fn join(&mut self, other: &Self) {
        self.atoms.extend_from_slice(&other.atoms);
        self.annotation.extend_from_slice(&other.annotation);
    }

    pub fn locate(&mut self, space: SpaceId, name: &Text) {
        for atom in &mut self.atoms {
            let atom = Rc::make_mut(atom);
            atom.path.insert(0, space);
            if let Some(handle) = &mut atom.handle {
                Rc::make_mut(handle).key.path.insert(0, name.clone());
            }
        }
        self.annotation.iter_mut().for_each(|(key, _)| key.path.insert(0, name.clone()));
    }

    /// The key of the member that is meant, and one of its copies.
    fn find(&self, member: &Member) -> Result<(Key, &Atom), Diagnostic> {
        let visible = || self.atoms.iter().filter_map(|atom| Some((atom.key()?, &**atom)));
        let only = || visible().next().filter(|first| visible().all(|other| other.0 == first.0));
        let found = visible().find(|(key, _)| **key == member.key);
        if let Some((key, atom)) = found.or_else(|| only().filter(|_| member.is_implied)) {
            return Ok((key.clone(), atom));
        }
        let mut keys: Vec<String> = visible().map(|(key, _)| key.to_string()).collect();
        keys.sort();
        keys.dedup();
        let message = match member.is_implied {
            true => "these sites do not say which member of the complex they are on".to_owned(),
            false => format!("`{}` is not a visible member of this species", member.key),
        };
        let hint = match keys.first() {
            None => "no member of it is visible here".to_owned(),
            Some(first) if member.is_implied => {
                format!("name one, as in `x<{first}{{p}}>` or `x:{first}{{p}}`")
            }
            Some(_) => format!("the visible members are `{}`", keys.join("`, `")),
        };
        Err(Diagnostic::error(member.span, message).hint(hint))
    }

    /// Sets sites on every copy of a member.
    pub fn update(&mut self, member: &Member, world: &mut World) -> Result<(), Diagnostic> {
        let (key, _) = self.find(member)?;
        for atom in self.atoms.iter_mut().filter(|atom| atom.key() == Some(&key)) {
            for (site, value) in &member.sites {
                let real = atom.real_site(world, site, &key)?;
                let kind = &mut world.kinds[atom.kind.at()];
                if !kind.sites.contains(&real) {
                    kind.sites.push(real.clone());
                }
                let sites = &mut Rc::make_mut(atom).sites;
                match sites.binary_search_by(|(name, _)| name.cmp(&real)) {
                    Ok(index) => sites[index].1 = value.clone(),
                    Err(index) => sites.insert(index, (real, value.clone())),
                }
            }
        }
        Ok(())
    }

    /// Keeps every copy of a member and nothing else, or the other way round.
    pub fn filter(&mut self, member: &Member, keeps_member: bool) -> Result<(), Diagnostic> {
        let (key, _) = self.find(member)?;
        self.atoms.retain(|atom| (atom.key() == Some(&key)) == keeps_member);
        self.annotation.retain(|(marked, _)| (*marked == key) == keeps_member);
        Ok(())
    }

    pub fn annotate(&mut self, members: &[Member], world: &World) -> Result<(), Diagnostic> {
        let mark = |member: &Member| {
            let (key, atom) = self.find(member)?;
            let sites = member.sites.iter().map(|(site, _)| atom.real_site(world, site, &key));
            let sites = sites.collect::<Result<_, _>>()?;
            Ok((key, sites))
        };
        self.annotation = members.iter().map(mark).collect::<Result<_, Diagnostic>>()?;
        Ok(())
    }

    /// The value of a parameter: the marked members and sites under the parameter's names for
    /// them. Without an annotation, all its members go by the parameter's `name` and show no site.
    pub fn close(&self, name: &Text, wanted: &[Member], declared: Span) -> Result<Self, String> {
        let handle = |key, renaming| {
            Some(Rc::new(Handle { key, renaming: Some(renaming), declared: Some(declared) }))
        };
        let needs_no_marks = match wanted {
            [] => Some(Key { path: Vec::new(), name: name.clone() }),
            [only]
                if only.sites.is_empty() && self.annotation.is_empty() && self.atoms.len() == 1 =>
            {
                Some(only.key.clone())
            }
            _ => None,
        };
        if let Some(key) = needs_no_marks {
            let handle = handle(key, Vec::new());
            let atoms = self.atoms.iter().map(|atom| atom.with_handle(handle.clone())).collect();
            return Ok(Self { atoms, annotation: Vec::new() });
        }
        self.check_marks(wanted)?;
        let close = |atom: &Rc<Atom>| {
            let mut pairs = self.annotation.iter().zip(wanted);
            let marked = pairs.find(|((key, _), _)| atom.key() == Some(key));
            atom.with_handle(marked.and_then(|((_, real), formal)| {
                let shown = formal.sites.iter().map(|(site, _)| site.text.clone());
                handle(formal.key.clone(), shown.zip(real.iter().cloned()).collect())
            }))
        };
        Ok(Self { atoms: self.atoms.iter().map(close).collect(), annotation: Vec::new() })
    }

    fn check_marks(&self, wanted: &[Member]) -> Result<(), String> {
        let counted = |count: usize, noun: &str| {
            format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
        };
        if self.annotation.is_empty() {
            return Err("it has no annotation".to_owned());
        }
        if self.annotation.len() != wanted.len() {
            let given = counted(self.annotation.len(), "member");
            return Err(format!("its annotation names {given} and not {}", wanted.len()));
        }
        for (index, ((key, sites), formal)) in self.annotation.iter().zip(wanted).enumerate() {
            if sites.len() != formal.sites.len() {
                let given = counted(sites.len(), "site");
                return Err(format!(
                    "its annotation names {given} of `{key}` and not {}",
                    formal.sites.len()
                ));
            }
            if self.annotation[..index].iter().any(|(earlier, _)| earlier == key) {
                return Err(format!("its annotation names `{key}` twice"));
            }
        }
        Ok(())
    }

    /// The value of an output: its members under the names that they have in `promised`, and the
    /// others hidden. Nothing if it lacks a member that was promised.
    pub fn adapt(&self, promised: &Self) -> Option<Self> {
        let mut handles = vec![None; self.atoms.len()];
        for wanted in &promised.atoms {
            let mut candidates = self.atoms.iter().zip(&mut handles);
            let found = candidates.find(|(atom, taken)| {
                taken.is_none() && atom.kind == wanted.kind && atom.path == wanted.path
            });
            match found {
                Some((_, taken)) => *taken = Some(wanted.handle.clone()),
                None if wanted.handle.is_some() => return None,
                None => {}
            }
        }
        let atoms = self.atoms.iter().zip(handles).map(|(atom, it)| atom.with_handle(it.flatten()));
        Some(Self { atoms: atoms.collect(), annotation: promised.annotation.clone() })
    }

    /// The value of an output that promises nothing: every member under its own name.
    pub fn reveal(&self, world: &World) -> Self {
        let reveal = |atom: &Rc<Atom>| {
            let kind = &world.kinds[atom.kind.at()];
            let spaces = atom.path.iter().map(|space| &world.spaces[space.at()]);
            let path =
                spaces.filter(|space| !space.is_nil).map(|space| space.name.clone()).collect();
            let key = Key { path, name: kind.name.clone() };
            atom.with_handle(Some(Rc::new(Handle { key, renaming: None, declared: kind.span })))
        };
        Self { atoms: self.atoms.iter().map(reveal).collect(), annotation: Vec::new() }
    }
}

pub fn sealed(variable: &Variable) -> Variable {
    Variable { name: variable.name.clone(), seals: variable.seals + 1 }
}
