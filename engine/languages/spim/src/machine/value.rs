//! Values at run time.
//!
//! A list can be a million links long, so nothing here recurses.

use std::cell::Cell;
use std::cmp::Ordering;
use std::rc::Rc;
use std::sync::Arc;

use bindery_base::number;
use smallvec::SmallVec;

use super::channel::ChannelId;
use crate::program::{Callee, ChannelName, Program, Tag};

/// Anything that a variable can hold or a message can carry.
#[derive(Clone, Default)]
pub enum Value {
    #[default]
    EmptyList,
    Int(i64),
    Float(f64),
    Bool(bool),
    Char(char),
    Text(Arc<String>),
    Process(Callee),
    Channel(Rc<Channel>),
    Compound(Rc<Compound>),
}

/// One execution of `new`. It is freed with the last value that refers to it.
pub struct Channel {
    pub serial: u64,
    pub name: ChannelName,
    /// Infinite if it is instantaneous.
    pub rate: f64,
    pub is_private: bool,
    /// Its entry among the channels on which some process waits.
    pub active: Cell<Option<ChannelId>>,
}

impl Channel {
    /// Its name, with its serial number if it is private.
    pub fn show(&self, program: &Program) -> String {
        let name = &program.channel_names[self.name.at()];
        if self.is_private { format!("{name}~{}", self.serial) } else { name.clone() }
    }
}

/// A tuple, a link of a list or a constructor with its arguments.
pub struct Compound {
    pub tag: Tag,
    pub fields: SmallVec<[Value; 2]>,
    hash: u64,
    size: u64,
    has_private_channel: bool,
}

impl Drop for Compound {
    fn drop(&mut self) {
        let mut pending = std::mem::take(&mut self.fields);
        while let Some(value) = pending.pop() {
            if let Value::Compound(shared) = value
                && let Some(mut last) = Rc::into_inner(shared)
            {
                pending.append(&mut last.fields);
            }
        }
    }
}

/// Folds a word into a hash.
#[inline]
pub fn mix(hash: u64, word: u64) -> u64 {
    let product = (hash ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    product ^ (product >> 32)
}

fn text_hash(text: &str) -> u64 {
    text.bytes().fold(1, |hash, byte| mix(hash, byte.into()))
}

impl Value {
    /// A compound value, whose hash and size are computed once here.
    pub fn compound(tag: Tag, fields: SmallVec<[Value; 2]>) -> Self {
        let seed = if let Tag::Constructor(name) = &tag { text_hash(name) } else { 2 };
        Self::Compound(Rc::new(Compound {
            hash: fields.iter().fold(seed, |hash, field| mix(hash, field.hash())),
            size: 1 + fields.iter().map(Self::size).sum::<u64>(),
            has_private_channel: fields.iter().any(Self::has_private_channel),
            tag,
            fields,
        }))
    }

    /// The head and tail of a list that is not empty.
    pub fn split(&self) -> Option<(&Value, &Value)> {
        match self {
            Self::Compound(link) if link.tag == Tag::Cons => {
                Some((&link.fields[0], &link.fields[1]))
            }
            _ => None,
        }
    }

    /// A hash that is the same on every platform.
    #[inline]
    pub fn hash(&self) -> u64 {
        match self {
            Self::EmptyList | Self::Process(Callee::Print | Callee::PrintLine | Callee::Break) => 3,
            Self::Int(number) => *number as u64,
            Self::Float(number) => number.to_bits().rotate_left(20),
            Self::Bool(truth) => u64::from(*truth),
            Self::Char(letter) => u64::from(*letter),
            Self::Text(text) => text_hash(text),
            Self::Process(Callee::Definition(id)) => id.0.into(),
            Self::Channel(channel) => channel.serial,
            Self::Compound(compound) => compound.hash,
        }
    }

    /// The number of parts and characters, with shared parts counted each time.
    pub fn size(&self) -> u64 {
        match self {
            Self::Text(text) => text.len().max(1) as u64,
            Self::Compound(compound) => compound.size,
            _ => 1,
        }
    }

    /// Whether it holds a channel that was made inside a process.
    pub fn has_private_channel(&self) -> bool {
        match self {
            Self::Channel(channel) => channel.is_private,
            Self::Compound(compound) => compound.has_private_channel,
            _ => false,
        }
    }

    /// SPiM's equality, under which an undefined float differs from itself.
    #[inline]
    pub fn equals(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Channel(left), Self::Channel(right)) => Rc::ptr_eq(left, right),
            _ => self.compare(other) == Some(Ordering::Equal),
        }
    }

    /// The lexicographic order. An undefined float cannot be compared.
    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        let mut pending = SmallVec::<[(&Self, &Self); 4]>::new();
        pending.push((self, other));
        while let Some(pair) = pending.pop() {
            let order = match pair {
                (Self::EmptyList, Self::EmptyList) => Ordering::Equal,
                (Self::EmptyList, _) => Ordering::Less,
                (_, Self::EmptyList) => Ordering::Greater,
                (Self::Int(left), Self::Int(right)) => left.cmp(right),
                (Self::Float(left), Self::Float(right)) => left.partial_cmp(right)?,
                (Self::Bool(left), Self::Bool(right)) => left.cmp(right),
                (Self::Char(left), Self::Char(right)) => left.cmp(right),
                (Self::Text(left), Self::Text(right)) => left.cmp(right),
                (Self::Process(left), Self::Process(right)) => left.cmp(right),
                (Self::Channel(left), Self::Channel(right)) => left.serial.cmp(&right.serial),
                (Self::Compound(left), Self::Compound(right)) => {
                    if !Rc::ptr_eq(left, right) {
                        pending.extend(left.fields.iter().zip(&right.fields).rev());
                    }
                    left.tag.cmp(&right.tag).then(left.fields.len().cmp(&right.fields.len()))
                }
                _ => return None,
            };
            if order.is_ne() {
                return Some(order);
            }
        }
        Some(Ordering::Equal)
    }

    /// The text of SPiM's `show`. It stops once it is longer than `limit` bytes.
    pub fn show(&self, program: &Program, limit: usize) -> String {
        let mut text = String::new();
        let mut pending = vec![Piece::Value(self)];
        while let Some(piece) = pending.pop().filter(|_| text.len() <= limit) {
            match piece {
                Piece::Punctuation(mark) => text.push_str(mark),
                Piece::Value(Self::Compound(compound)) => compound.push_pieces(&mut pending),
                Piece::Value(simple) => text.push_str(&simple.show_simple(program)),
            }
        }
        text
    }

    fn show_simple(&self, program: &Program) -> String {
        match self {
            Self::EmptyList | Self::Compound(_) => "[]".into(),
            Self::Int(number) => number.to_string(),
            Self::Float(number) => number::kasim(*number, false),
            Self::Bool(truth) => truth.to_string(),
            Self::Char(letter) => format!("{letter:?}"),
            Self::Text(text) => format!("\"{text}\""),
            Self::Process(Callee::Print) => "print".into(),
            Self::Process(Callee::PrintLine) => "println".into(),
            Self::Process(Callee::Break) => "break".into(),
            Self::Process(Callee::Definition(id)) => program.definitions[id.at()].name.clone(),
            Self::Channel(channel) => channel.show(program),
        }
    }
}

enum Piece<'a> {
    Punctuation(&'a str),
    Value(&'a Value),
}

impl Compound {
    /// Pushes the pieces of its text, the last first.
    fn push_pieces<'a>(&'a self, pending: &mut Vec<Piece<'a>>) {
        use Piece::Punctuation;
        if let (Tag::Cons, [head, tail]) = (&self.tag, &self.fields[..]) {
            let (open, close) = if head.split().is_some() { ("(", ")::") } else { ("", "::") };
            pending.extend([Piece::Value(tail), Punctuation(close)]);
            return pending.extend([Piece::Value(head), Punctuation(open)]);
        }
        pending.push(Punctuation(")"));
        for (index, field) in self.fields.iter().enumerate().rev() {
            pending.extend([Piece::Value(field), Punctuation(if index > 0 { "," } else { "" })]);
        }
        pending.push(Punctuation("("));
        if let Tag::Constructor(name) = &self.tag {
            pending.push(Punctuation(name));
        }
    }
}
