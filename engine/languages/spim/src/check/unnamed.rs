//! Finds the rates, weights and numbers of copies that are plain numbers.

use bindery_base::source::SourceFile;
use bindery_base::unnamed::{Kind, Unnamed};

use crate::syntax::tree::{
    Action, Branch, Declaration, Infix, Process, ProcessKind, Tree, Value, ValueKind,
};

/// Shows them to `unnamed`, and puts the values that it has for them into the tree.
pub fn set_numbers(tree: &mut Tree, files: &[SourceFile], unnamed: &mut Unnamed) {
    let mut walker = Walker { files, unnamed };
    for declaration in &mut tree.declarations {
        match declaration {
            // A number at the top level is a named constant already.
            Declaration::New { name, rate: Some(rate), .. } => walker.factor(&name.text, rate),
            Declaration::Val { pattern, value } => {
                pattern.name().into_iter().for_each(|name| walker.factor(&name.text, value));
            }
            _ => walker.declaration(declaration, "run"),
        }
    }
}

struct Walker<'a> {
    files: &'a [SourceFile],
    unnamed: &'a mut Unnamed,
}

impl Walker<'_> {
    /// `owner` is the name of the definition that it is in.
    fn declaration(&mut self, declaration: &mut Declaration, owner: &str) {
        match declaration {
            Declaration::New { name, rate: Some(rate), .. } => {
                self.set(Kind::Rate, &name.text, rate);
            }
            Declaration::Run(process) => self.process(process, owner),
            Declaration::Let(group) => {
                group.iter_mut().for_each(|it| self.process(&mut it.body, &it.name.text));
            }
            _ => {}
        }
    }

    fn process(&mut self, process: &mut Process, owner: &str) {
        match &mut process.kind {
            ProcessKind::Null => {}
            ProcessKind::Parallel(parts) => parts.iter_mut().for_each(|it| self.process(it, owner)),
            ProcessKind::Choice { branches, .. } => {
                branches.iter_mut().for_each(|branch| self.branch(branch, owner));
            }
            ProcessKind::Call { name, arguments } => {
                // A whole number is more likely a state than a rate.
                let floats =
                    arguments.iter_mut().filter(|it| matches!(it.kind, ValueKind::Float(_)));
                floats.for_each(|argument| self.set(Kind::Argument, &name.text, argument));
            }
            ProcessKind::If { then, otherwise, .. } => {
                self.process(then, owner);
                self.process(otherwise, owner);
            }
            ProcessKind::Match { cases, .. } => {
                cases.iter_mut().for_each(|(_, then)| self.process(then, owner));
            }
            ProcessKind::Repeat { count, body } => {
                self.set(Kind::Count, body.span.text(self.files), count);
                self.process(body, owner);
            }
            ProcessKind::Declare { declarations, body } => {
                declarations.iter_mut().for_each(|it| self.declaration(it, owner));
                self.process(body, owner);
            }
        }
    }

    fn branch(&mut self, branch: &mut Branch, owner: &str) {
        match &mut branch.action {
            Action::Delay(rate) => self.set(Kind::Rate, &format!("delay in {owner}"), rate),
            Action::Output { channel, weight, .. } | Action::Input { channel, weight, .. } => {
                let owner = format!("{} in {owner}", channel.text);
                weight.iter_mut().for_each(|weight| self.set(Kind::Weight, &owner, weight));
            }
        }
        self.process(&mut branch.then, owner);
    }

    fn set(&mut self, kind: Kind, owner: &str, value: &mut Value) {
        match &mut value.kind {
            ValueKind::Float(number) => {
                *number = self.unnamed.number(kind, owner, value.span, *number).unwrap_or(*number);
            }
            ValueKind::Int(count) if kind == Kind::Count => {
                let given = self.unnamed.number(kind, owner, value.span, *count as f64);
                *count = given.map_or(*count, |given| given.round() as i64);
            }
            _ => self.factor(owner, value),
        }
    }

    /// The float that a product starts with.
    fn factor(&mut self, owner: &str, value: &mut Value) {
        if let ValueKind::Chain(first, rest) = &mut value.kind
            && matches!(first.kind, ValueKind::Float(_))
            && rest.iter().all(|(operator, _)| matches!(operator, Infix::Multiply | Infix::Divide))
        {
            self.set(Kind::Factor, owner, first);
        }
    }
}
