//! Species values and the paper's operations on them.
//!
//! The paper gives a complex an interface from names to sets of members. The sets are disjoint,
//! so here each member carries its own entry, or none if it is hidden.

use std::rc::Rc;

use bindery_base::diagnostic::Diagnostic;
use bindery_base::expr::Expr;
use bindery_base::source::Span;
use bindery_network::formula::measure;

use super::entities::{CompartmentId, Entities, Kind, KindId};
use crate::syntax::tree::{Condition, Key, Member, Name, Text, Variable};

/// A member of a complex.
#[derive(Clone)]
pub struct Atom {
    pub kind: KindId,
    /// Its compartments from the outside in, relative to where the complex is used.
    pub path: Vec<CompartmentId>,
    /// A site that is not listed is false.
    pub sites: Vec<(Text, Condition)>,
    visibility: Option<Rc<Visibility>>,
}

/// How the text may refer to a member.
#[derive(Clone)]
struct Visibility {
    key: Key,
    /// The names of the visible sites, each with its real name. If absent, all sites are visible
    /// under their real names.
    renaming: Option<Vec<(Text, Text)>>,
    /// The declaration that decides which sites are visible.
    declared: Option<Span>,
}

/// A member and the real names of some of its sites, for a parameter to bind to in that order.
type AnnotatedMember = (Key, Vec<Text>);

/// One species value: its members, and the annotation that a parameter binds to.
#[derive(Clone, Default)]
pub struct Complex {
    pub atoms: Vec<Rc<Atom>>,
    annotation: Vec<AnnotatedMember>,
}

impl Atom {
    fn key(&self) -> Option<&Key> {
        self.visibility.as_ref().map(|visibility| &visibility.key)
    }

    fn with_visibility(&self, visibility: Option<Rc<Visibility>>) -> Rc<Self> {
        Rc::new(Self { visibility, ..self.clone() })
    }

    /// Keeps its variables apart from those of the module that it enters.
    pub fn seal(&mut self) {
        for (_, value) in &mut self.sites {
            *value = value.substitute(&mut |variable| Expr::Leaf(sealed(variable)));
        }
    }

    /// The real name of a visible site.
    fn real_site(&self, entities: &Entities, site: &Name, key: &Key) -> Result<Text, Diagnostic> {
        let kind = &entities.kinds[self.kind.at()];
        let visibility = self.visibility.as_deref();
        let visible: Vec<(&Text, &Text)> = match visibility.and_then(|it| it.renaming.as_ref()) {
            Some(renaming) => renaming.iter().map(|(shown, real)| (shown, real)).collect(),
            None if kind.takes_any_site => return Ok(site.text.clone()),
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
        error.related.extend(
            visibility.and_then(|it| it.declared).map(|it| (it, "it is declared here".into())),
        );
        Err(error.hint(hint).suggest(&site.text, site.span, shown()))
    }
}

impl Complex {
    /// A species that is unlike any other. Without a list of sites, it takes any.
    pub fn fresh(
        entities: &mut Entities,
        name: Text,
        sites: Option<&[Text]>,
        span: Option<Span>,
    ) -> Self {
        let kind = KindId::new(entities.kinds.len());
        let (takes_any_site, sites) = (sites.is_none(), sites.unwrap_or_default().to_vec());
        entities.kinds.push(Kind { name: name.clone(), sites, takes_any_site, span });
        let visibility =
            Visibility { key: Key { path: Vec::new(), name }, renaming: None, declared: span };
        let atom = Atom {
            kind,
            path: Vec::new(),
            sites: Vec::new(),
            visibility: Some(Rc::new(visibility)),
        };
        Self { atoms: vec![Rc::new(atom)], annotation: Vec::new() }
    }

    /// The steps of work that copying it costs.
    pub fn size(&self) -> usize {
        1 + self.atoms.len() + self.annotation.len()
    }

    /// The steps of work that changing every member costs.
    pub fn change_cost(&self) -> usize {
        let conditions =
            |atom: &Atom| -> usize { atom.sites.iter().map(|(_, value)| measure(value).0).sum() };
        self.size()
            + self.atoms.iter().map(|atom| 4 + atom.path.len() + conditions(atom)).sum::<usize>()
    }

    /// Adds the members and the annotation of another complex.
    pub fn join(&mut self, other: &Self) {
        self.atoms.extend_from_slice(&other.atoms);
        self.annotation.extend_from_slice(&other.annotation);
    }

    /// Puts the whole complex inside a compartment, which the text calls `name`.
    pub fn locate(&mut self, compartment: CompartmentId, name: &Text) {
        for atom in &mut self.atoms {
            let atom = Rc::make_mut(atom);
            atom.path.insert(0, compartment);
            if let Some(visibility) = &mut atom.visibility {
                Rc::make_mut(visibility).key.path.insert(0, name.clone());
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
    pub fn update(&mut self, member: &Member, entities: &mut Entities) -> Result<(), Diagnostic> {
        let (key, _) = self.find(member)?;
        for atom in self.atoms.iter_mut().filter(|atom| atom.key() == Some(&key)) {
            for (site, value) in &member.sites {
                let real = atom.real_site(entities, site, &key)?;
                let kind = &mut entities.kinds[atom.kind.at()];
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
        self.annotation.retain(|(annotated, _)| (*annotated == key) == keeps_member);
        Ok(())
    }

    /// Replaces the annotation. Its members and sites must be visible.
    pub fn annotate(&mut self, members: &[Member], entities: &Entities) -> Result<(), Diagnostic> {
        let resolve = |member: &Member| {
            let (key, atom) = self.find(member)?;
            let sites = member.sites.iter().map(|(site, _)| atom.real_site(entities, site, &key));
            let sites = sites.collect::<Result<_, _>>()?;
            Ok((key, sites))
        };
        self.annotation = members.iter().map(resolve).collect::<Result<_, Diagnostic>>()?;
        Ok(())
    }

    /// The value of a parameter: the annotated members and sites under the parameter's names for
    /// them. Without an annotation, all its members go by the parameter's `name` and show no site.
    pub fn bind_to_parameter(
        &self,
        name: &Text,
        wanted: &[Member],
        declared: Span,
    ) -> Result<Self, String> {
        let visibility = |key, renaming| {
            Some(Rc::new(Visibility { key, renaming: Some(renaming), declared: Some(declared) }))
        };
        let key_without_annotation = match wanted {
            [] => Some(Key { path: Vec::new(), name: name.clone() }),
            [only]
                if only.sites.is_empty() && self.annotation.is_empty() && self.atoms.len() == 1 =>
            {
                Some(only.key.clone())
            }
            _ => None,
        };
        if let Some(key) = key_without_annotation {
            let visibility = visibility(key, Vec::new());
            let atoms =
                self.atoms.iter().map(|atom| atom.with_visibility(visibility.clone())).collect();
            return Ok(Self { atoms, annotation: Vec::new() });
        }
        self.check_annotation(wanted)?;
        let bind = |atom: &Rc<Atom>| {
            let mut pairs = self.annotation.iter().zip(wanted);
            let annotated = pairs.find(|((key, _), _)| atom.key() == Some(key));
            atom.with_visibility(annotated.and_then(|((_, real), formal)| {
                let shown = formal.sites.iter().map(|(site, _)| site.text.clone());
                visibility(formal.key.clone(), shown.zip(real.iter().cloned()).collect())
            }))
        };
        Ok(Self { atoms: self.atoms.iter().map(bind).collect(), annotation: Vec::new() })
    }

    fn check_annotation(&self, wanted: &[Member]) -> Result<(), String> {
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
    pub fn as_promised(&self, promised: &Self) -> Option<Self> {
        let mut visibilities = vec![None; self.atoms.len()];
        for wanted in &promised.atoms {
            let mut candidates = self.atoms.iter().zip(&mut visibilities);
            let found = candidates.find(|(atom, taken)| {
                taken.is_none() && atom.kind == wanted.kind && atom.path == wanted.path
            });
            match found {
                Some((_, taken)) => *taken = Some(wanted.visibility.clone()),
                None if wanted.visibility.is_some() => return None,
                None => {}
            }
        }
        let atoms = self
            .atoms
            .iter()
            .zip(visibilities)
            .map(|(atom, it)| atom.with_visibility(it.flatten()));
        Some(Self { atoms: atoms.collect(), annotation: promised.annotation.clone() })
    }

    /// The value of an output that promises nothing: every member under its own name.
    pub fn with_all_visible(&self, entities: &Entities) -> Self {
        let show = |atom: &Rc<Atom>| {
            let kind = &entities.kinds[atom.kind.at()];
            let compartments = atom.path.iter().map(|id| &entities.compartments[id.at()]);
            let path = compartments.filter(|it| !it.is_nil).map(|it| it.name.clone()).collect();
            let key = Key { path, name: kind.name.clone() };
            atom.with_visibility(Some(Rc::new(Visibility {
                key,
                renaming: None,
                declared: kind.span,
            })))
        };
        Self { atoms: self.atoms.iter().map(show).collect(), annotation: Vec::new() }
    }
}

/// The variable as a module sees it, distinct from the module's own of that name.
pub fn sealed(variable: &Variable) -> Variable {
    Variable { name: variable.name.clone(), seals: variable.seals + 1 }
}
