//! The columns of the results.

use std::collections::BTreeSet;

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
        if self.program.points.is_empty() && self.diagnostics.is_empty() {
            self.plot_every_process();
        }
    }

    /// SPiM itself plots nothing for a program without channels.
    fn plot_every_process(&mut self) {
        let counted: BTreeSet<_> = self.program.choices.iter().filter_map(|it| it.owner).collect();
        let mut titles = Titles::new(&[TIME_TITLE]);
        for &id in &counted {
            let definition = &self.program.definitions[id.at()];
            let label = format!("{}()", definition.name);
            let title = titles.add(&label, definition.span);
            let counted = Counted::Process(id, Vec::new());
            self.program.points.push(Point { label, title, counted });
        }
        if let Some(first) = counted.first() {
            let definition = &self.program.definitions[first.at()];
            let message = "the program does not say what to plot, so its processes are plotted";
            let hint =
                format!("to choose, write `directive plot {}()` at the top", definition.name);
            self.report(Diagnostic::note(definition.span, message).hint(hint));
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
