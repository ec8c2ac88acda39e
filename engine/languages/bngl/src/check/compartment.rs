//! Compartments, and where a complex can be.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::source::Span;
use bindery_rules::{Compartment, CompartmentId, Formula, Model};

use super::graph::Node;
use super::{Check, Checker, declared_twice};
use crate::syntax::tree::{self, Tree};

/// The most compartments of a model.
const MAX_COMPARTMENTS: usize = 1000;

impl Checker {
    /// Gives the model its compartments, as yet without their sizes.
    pub(super) fn declare_compartments(&mut self, tree: &Tree) {
        self.check_each(tree.compartments.iter().take(MAX_COMPARTMENTS + 1), Self::declare_one);
        self.check_each(self.declared(tree), Self::nest);
    }

    /// Checks the sizes, which may read parameters.
    pub(super) fn compartment_sizes(&mut self, tree: &Tree) {
        self.check_each(self.declared(tree), |checker, (id, written)| {
            let size = checker.resolver().constant(&written.size, "the size of a compartment")?;
            if size.constant(&checker.definitions.constants).is_some_and(|size| size <= 0.0) {
                let warning = Diagnostic::warning(size.span, "this size is not above 0");
                checker.report(warning.hint("rates are divided by it"));
            }
            checker.model.compartments[id.at()].size = size;
            Ok(())
        });
    }

    /// The lines that have become compartments.
    fn declared<'a>(&self, tree: &'a Tree) -> Vec<(CompartmentId, &'a tree::Compartment)> {
        let with_id = |written: &'a tree::Compartment| {
            let id = *self.types.compartments.get(&written.name.text)?;
            (self.model.compartments[id.at()].span == written.name.span).then_some((id, written))
        };
        tree.compartments.iter().filter_map(with_id).collect()
    }

    fn declare_one(&mut self, written: &tree::Compartment) -> Check<()> {
        let (name, all) = (&written.name, &mut self.model.compartments);
        if let Some(first) = self.types.compartments.get(&name.text) {
            return Err(declared_twice(name, all[first.at()].span));
        }
        if all.len() == MAX_COMPARTMENTS {
            let message = format!("this passes the limit of {MAX_COMPARTMENTS} compartments");
            return Err(Diagnostic::error(name.span, message).hint("use a smaller model"));
        }
        self.types.compartments.insert(name.text.clone(), CompartmentId::new(all.len()));
        all.push(Compartment {
            name: name.text.clone(),
            span: name.span,
            is_membrane: written.is_membrane,
            size: Formula::number(1.0, written.size.span),
            parent: None,
        });
        Ok(())
    }

    fn nest(&mut self, (id, written): (CompartmentId, &tree::Compartment)) -> Check<()> {
        let parent = self.types.place(&self.model, written.parent.as_ref())?;
        let Some((parent, name)) = parent.zip(written.parent.as_ref()) else { return Ok(()) };
        let all = &mut self.model.compartments;
        let refuse = |message: &str, hint| Err(Diagnostic::error(name.span, message).hint(hint));
        if std::iter::successors(Some(parent), |it| all[it.at()].parent).any(|outer| outer == id) {
            return refuse(
                "this compartment would be inside itself",
                "the outermost has no parent",
            );
        }
        if all[parent.at()].is_membrane == written.is_membrane {
            let hint = "a volume (3) lies inside a membrane (2), and a membrane inside a volume";
            return refuse("volumes and membranes must alternate", hint);
        }
        if !written.is_membrane && all.iter().any(|other| other.parent == Some(parent)) {
            let hint = "give each volume a membrane of its own";
            return refuse("this membrane already encloses another volume", hint);
        }
        all[id.at()].parent = Some(parent);
        Ok(())
    }
}

/// Where the complex of these molecules is, as far as they and its `stated` place tell. Checks
/// that each of them can be part of a complex there.
pub fn place_of(
    model: &Model,
    nodes: &[Node],
    stated: Option<CompartmentId>,
) -> Check<Option<CompartmentId>> {
    let places = || nodes.iter().filter_map(|node| node.place);
    let membrane = places().find(|place| model.compartments[place.at()].is_membrane);
    let Some(home) = stated.or(membrane).or_else(|| places().next()) else { return Ok(None) };
    let home_name = &model.compartments[home.at()].name;
    for node in nodes {
        let Some(place) = node.place.filter(|&place| place != home) else { continue };
        if !(model.compartments[home.at()].is_membrane && model.touch(home, place)) {
            let name = &model.compartments[place.at()].name;
            let message = format!("a molecule in `{name}` cannot be in a complex in `{home_name}`");
            let hint = "a complex lies in one volume, or in a membrane and the volumes beside it";
            return Err(Diagnostic::error(node.written.span, message).hint(hint));
        }
    }
    Ok(Some(home))
}

/// Checks that a whole complex can move between two compartments.
pub fn check_transport(model: &Model, [from, to]: [CompartmentId; 2], span: Span) -> Check<()> {
    let [first, second] = [from, to].map(|id| &model.compartments[id.at()]);
    let touches_both = |id| model.touch(id, from) && model.touch(id, to);
    let hint = if first.is_membrane != second.is_membrane {
        "a complex moves between two volumes or two membranes; `A()@CP -> A()@PM` moves a molecule"
    } else if first.is_membrane
        && from != to
        && ![first.parent, second.parent].into_iter().flatten().any(touches_both)
    {
        "the two membranes must touch one volume"
    } else {
        return Ok(());
    };
    let message = format!("a complex cannot move from `{}` to `{}`", first.name, second.name);
    Err(Diagnostic::error(span, message).hint(hint))
}

/// The error for a new complex that could be in any compartment.
pub fn unplaced(model: &Model, pattern: Span) -> Diagnostic {
    let name = &model.compartments[0].name;
    let offer = if model.compartments.len() == 1 { Diagnostic::fix } else { Diagnostic::guess };
    let error = Diagnostic::error(pattern, "this needs a compartment, since the model has some")
        .hint(format!("write its place before it, as in `@{name}:A()`"));
    offer(
        error,
        format!("Put it in {name}"),
        Span { end: pattern.start, ..pattern },
        format!("@{name}:"),
    )
}
