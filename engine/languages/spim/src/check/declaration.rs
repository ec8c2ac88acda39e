//! Channels, values, types and definitions.

use std::collections::BTreeMap;

use bindery_base::diagnostic::Diagnostic;

use super::scope::{Meaning, Namespace};
use super::types::{Shape, Type, TypeId, Types};
use super::{Checker, FLOAT, Frame};
use crate::program::{
    Binding, Body, Callee, ChannelName, Definition, DefinitionId, Located, Pattern, Process,
};
use crate::syntax::tree::{self, Declaration, Name, TypeKind};

/// The most constructors that all data types together take over from other types.
const MAX_INCLUDED_CONSTRUCTORS: usize = 1_000_000;

impl Checker<'_> {
    /// Checks a declaration at the top level, and adds it to the program.
    pub(super) fn top_level(&mut self, declaration: &Declaration) {
        match declaration {
            Declaration::Let(group) => self.definitions(group),
            Declaration::Run(process) => {
                self.frame = Some(Frame::default());
                let process = self.process(process);
                let frame_size = self.frame.take().map_or(0, |frame| frame.size);
                self.program.runs.push(Body { process, frame_size });
            }
            _ => {
                let binding = self.binding(declaration);
                self.program.globals.extend(binding);
            }
        }
    }

    /// Checks `new`, `val` or `type`. A type leaves nothing to do at run time.
    pub(super) fn binding(&mut self, declaration: &Declaration) -> Option<Binding> {
        match declaration {
            Declaration::New { name, rate, annotation } => {
                Some(self.channel(name, rate.as_ref(), annotation))
            }
            Declaration::Val { pattern, value } => Some(self.val(pattern, value)),
            Declaration::Type { name, meaning } => {
                self.named_type(name, meaning);
                None
            }
            Declaration::Run(_) | Declaration::Let(_) => None,
        }
    }

    fn channel(
        &mut self,
        name: &Name,
        rate: Option<&tree::Value>,
        annotation: &tree::Type,
    ) -> Binding {
        let detail = match rate {
            Some(rate) => format!("A channel of rate {}.", self.source(rate.span)),
            None => "An instantaneous channel.".into(),
        };
        let rate = rate.map(|rate| {
            let Located { expr, span } = self.value_of_type(rate, FLOAT, "a rate");
            Located { expr: self.as_parameter(name, rate, expr, FLOAT), span }
        });
        let mut type_id = self.written_type(annotation);
        if self.types.parts(type_id, Shape::Channel).is_none() && !self.types.is_unknown(type_id) {
            let error = Diagnostic::error(annotation.span, "this is not the type of a channel");
            self.report(error.hint(format!("write `chan({})`", self.source(annotation.span))));
            type_id = Types::UNKNOWN;
        }
        let target = self.fresh_variable();
        let entry = self.declare(name, Meaning::Variable(target), type_id);
        self.scope.entries[entry.at()].detail = detail;
        let names = &mut self.program.channel_names;
        let name = *self.channel_names.entry(name.text.clone()).or_insert_with(|| {
            names.push(name.text.clone());
            ChannelName::new(names.len() - 1)
        });
        Binding::New { target, name, rate }
    }

    fn val(&mut self, pattern: &tree::Pattern, written: &tree::Value) -> Binding {
        let (mut value, mut type_id) = self.value(written);
        if let tree::PatternKind::Single { annotation: Some(annotation), .. } = &pattern.kind {
            let declared = self.written_type(annotation);
            self.require_type(written, type_id, declared, "this value");
            type_id = declared;
        }
        if let Some(name) = pattern.name() {
            value = self.as_parameter(name, written, value, type_id);
        }
        let Some(name) = pattern.name() else {
            return Binding::Val { pattern: self.pattern(pattern, type_id), value };
        };
        let target = self.fresh_variable();
        let entry = self.declare(name, Meaning::Variable(target), type_id);
        self.scope.entries[entry.at()].detail = format!("Is {}.", self.source(written.span));
        Binding::Val { pattern: Pattern::Bind(target), value }
    }

    fn named_type(&mut self, name: &Name, meaning: &tree::Type) {
        let named = self.types.add(Type::Named(name.text.clone(), Types::UNKNOWN));
        let entry = self.declare(name, Meaning::Type, named);
        self.scope.entries[entry.at()].signature =
            format!("type {} = {}", name.text, self.source(meaning.span));
        let target = self.written_type(meaning);
        if !self.types.define(named, target) {
            let error = Diagnostic::error(meaning.span, "this type is defined as itself");
            self.report(error.hint(format!("put it inside another, as in `chan({})`", name.text)));
        }
    }

    /// The type that a type expression stands for.
    pub(super) fn written_type(&mut self, written: &tree::Type) -> TypeId {
        match &written.kind {
            TypeKind::Basic(basic) => Types::basic(*basic),
            TypeKind::Variable(name) => self.types.add(Type::Variable(name.clone())),
            TypeKind::Channel(parts) => self.written_shape(Shape::Channel, parts),
            TypeKind::Process(parts) => self.written_shape(Shape::Process, parts),
            TypeKind::Tuple(parts) => self.written_shape(Shape::Tuple, parts),
            TypeKind::List(element) => {
                self.written_shape(Shape::List, std::slice::from_ref(element))
            }
            TypeKind::Constructor(..) => self.data_type(std::slice::from_ref(written)),
            TypeKind::Alternatives(alternatives) => self.data_type(alternatives),
            TypeKind::Missing => Types::UNKNOWN,
            TypeKind::Named(name) => {
                let found = self.scope.refer(Namespace::Type, &name.text, name.span);
                found.map(|entry| entry.type_id).unwrap_or_else(|| {
                    let hint =
                        format!("declare it with `type`; a constructor is `{}()`", name.text);
                    self.undeclared(Namespace::Type, name, "the type", hint);
                    Types::UNKNOWN
                })
            }
        }
    }

    fn written_shape(&mut self, shape: Shape, parts: &[tree::Type]) -> TypeId {
        let parts = parts.iter().map(|part| self.written_type(part)).collect();
        self.types.shape(shape, parts)
    }

    fn data_type(&mut self, alternatives: &[tree::Type]) -> TypeId {
        let mut constructors = BTreeMap::new();
        for alternative in alternatives {
            let added = if let TypeKind::Constructor(name, fields) = &alternative.kind {
                let fields = self.written_shape(Shape::Tuple, fields);
                let entry = self.declare(name, Meaning::Constructor, fields);
                self.scope.entries[entry.at()].signature = self.source(alternative.span);
                BTreeMap::from([(name.text.clone(), fields)])
            } else {
                self.included_constructors(alternative)
            };
            for (name, fields) in added {
                if constructors.insert(name.clone(), fields).is_some() {
                    let message = format!("this type has two constructors named `{name}`");
                    self.report(Diagnostic::error(alternative.span, message).hint("rename one"));
                }
            }
        }
        self.types.add(Type::Data { constructors, is_declared: true })
    }

    /// The constructors of a data type that is an alternative of another.
    fn included_constructors(&mut self, alternative: &tree::Type) -> BTreeMap<String, TypeId> {
        let included = self.written_type(alternative);
        if let Type::Data { constructors, .. } = self.types.get(included) {
            self.included_constructors += constructors.len();
            if self.included_constructors <= MAX_INCLUDED_CONSTRUCTORS {
                return constructors.clone();
            }
            let limit = MAX_INCLUDED_CONSTRUCTORS;
            let message = format!("types include others past the limit of {limit} constructors");
            self.report(Diagnostic::error(alternative.span, message).hint("use smaller types"));
            return BTreeMap::new();
        }
        if !self.types.is_unknown(included) {
            let error = Diagnostic::error(alternative.span, "an alternative needs a constructor");
            self.report(error.hint(format!("write `Name({})`", self.source(alternative.span))));
        }
        BTreeMap::new()
    }

    fn definitions(&mut self, group: &[tree::Definition]) {
        let first = self.program.definitions.len();
        let parameter_types: Vec<_> = group.iter().map(|it| self.signature(it)).collect();
        for (offset, (definition, types)) in group.iter().zip(parameter_types).enumerate() {
            let id = DefinitionId::new(first + offset);
            self.frame = Some(Frame::default());
            let mark = self.scope.mark();
            let unpacking = self.parameters(&definition.parameters, &types);
            let mut process = self.process(&definition.body);
            self.mark_counted_choice(id, process, definition.body.span);
            if !unpacking.is_empty() {
                process = self.add(Process::Bind(unpacking, process));
            }
            self.scope.close(mark, definition.body.span);
            let frame_size = self.frame.take().map_or(0, |frame| frame.size);
            self.program.definitions[id.at()].body = Body { process, frame_size };
        }
    }

    /// Declares a definition, and gives the types of its parameters.
    fn signature(&mut self, definition: &tree::Definition) -> Vec<TypeId> {
        let name = &definition.name;
        let earlier = self.scope.find(Namespace::Value, &name.text);
        if let Some(earlier) = earlier.map(|id| &self.scope.entries[id.at()])
            && let (Meaning::Process(_), Some(span)) = (earlier.meaning, earlier.span)
        {
            let message = format!("the process `{}` is defined twice", name.text);
            let error = Diagnostic::error(name.span, message).hint("rename one of them");
            self.report(error.related(span, "it is first defined here"));
        }
        let types: Vec<_> =
            definition.parameters.iter().map(|it| self.parameter_type(it)).collect();
        let id = DefinitionId::new(self.program.definitions.len());
        self.program.definitions.push(Definition {
            name: name.text.clone(),
            span: name.span,
            arity: types.len(),
            body: Body::default(),
        });
        let type_id = self.types.shape(Shape::Process, types.clone());
        let entry = self.declare(name, Meaning::Process(Callee::Definition(id)), type_id);
        self.scope.entries[entry.at()].signature = self.source(definition.head);
        self.scope.entries[entry.at()].detail = self.source(definition.body.span);
        types
    }
}
