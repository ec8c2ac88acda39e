//! The columns of the results.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::source::Span;
use bindery_base::titles::Titles;

use super::Checker;
use super::scope::Namespace;
use super::types::Shape;
use crate::program::{Callee, ChannelName, Counted, Expr, Point, TIME_TITLE};
use crate::syntax::tree::{self, Direction, Name, PointKind};

impl Checker<'_> {
    /// Adds the columns. As in SPiM, channels come before processes.
    pub(super) fn plot(&mut self) {
        if self.tree.points.is_empty() {
            return self.plot_every_channel();
        }
        let mut titles = Titles::new(&[TIME_TITLE]);
        for tree::Point { name, kind, label } in self.tree.plotted() {
            let counted = match kind {
                PointKind::Channel(direction) => self.channel_point(name, *direction),
                PointKind::Process(arguments) => self.process_point(name, arguments),
            };
            let title = titles.add(label, name.span);
            self.program.points.push(Point { label: label.clone(), title, counted });
        }
        self.diagnostics.extend(titles.warnings);
    }

    fn plot_every_channel(&mut self) {
        for (index, name) in self.program.channel_names.iter().enumerate() {
            for (sign, direction) in [('!', Direction::Output), ('?', Direction::Input)] {
                let counted = Counted::Channel(ChannelName::new(index), direction);
                let label = format!("{sign}{name}");
                self.program.points.push(Point { title: label.clone(), label, counted });
            }
        }
        let counted = self.program.choices.iter().find_map(|choice| choice.owner);
        if let (Some(owner), true) =
            (counted, self.program.points.is_empty() && self.diagnostics.is_empty())
        {
            let definition = &self.program.definitions[owner.at()];
            let note = Diagnostic::note(definition.span, "this program plots nothing");
            let hint = format!("write `directive plot {}()` at the top", definition.name);
            self.report(note.hint(hint));
        }
    }

    fn channel_point(&mut self, name: &Name, direction: Direction) -> Counted {
        self.scope.refer(Namespace::Value, &name.text, name.span);
        if let Some(&channel) = self.channel_names.get(&name.text) {
            return Counted::Channel(channel, direction);
        }
        let message = format!("the channel `{}` is not declared, so it plots as 0", name.text);
        let warning = Diagnostic::warning(name.span, message)
            .hint("name a channel that `new` declares")
            .suggest(&name.text, name.span, self.channel_names.keys().map(String::as_str));
        self.report(warning);
        Counted::Nothing
    }

    fn process_point(&mut self, name: &Name, arguments: &[tree::Value]) -> Counted {
        let Some((Expr::Process(Callee::Definition(id)), type_id)) = self.lookup(name) else {
            let message = format!("the process `{}` is not declared, so it plots as 0", name.text);
            let defined = self.program.definitions.iter().map(|it| it.name.as_str());
            let warning = Diagnostic::warning(name.span, message)
                .hint("name a process that `let` defines")
                .suggest(&name.text, name.span, defined);
            self.report(warning);
            return Counted::Nothing;
        };
        if !self.program.choices.iter().any(|choice| choice.owner == Some(id)) {
            self.warn_of_uncounted(name, self.program.definitions[id.at()].span);
        }
        let expected = self.types.parts(type_id, Shape::Process).filter(|_| !arguments.is_empty());
        Counted::Process(id, self.arguments(name, arguments, expected))
    }

    fn warn_of_uncounted(&mut self, name: &Name, definition: Span) {
        let message = format!("`{}` is never counted, so it plots as 0", name.text);
        let warning = Diagnostic::warning(name.span, message)
            .hint("only a process whose body is an action, a choice or `()` is counted");
        self.report(warning.related(definition, "it is defined here"));
    }
}
