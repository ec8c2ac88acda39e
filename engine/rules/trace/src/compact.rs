//! Bindery's own trace format, which `docs/stories.md` describes.
//!
//! Integers are LEB128, and floats are 8 bytes, little-endian. A file holds the line [`MAGIC`], the
//! version, the header as JSON text, and then records. Each record starts with an integer: [`END`],
//! [`SHAPE`] for the definition of a shape, or else a step. For a step, the lowest three bits say
//! which optional fields follow, and the other bits give its shape, counted from 1.

use bindery_base::diagnostic::Diagnostic;
use bindery_rules::{AgentType, CounterRange, Port, RuleId, SiteId, SiteType, StateId, TokenId};

use crate::input::{Input, MAX_PART_BYTES, Result};
use crate::kasim::{header_from_json, header_to_json};
use crate::{Action, AgentId, Cause, Header, Shape, ShapeId, Step, Test};

pub(crate) const MAGIC: &[u8] = b"Bindery trace\n";
const VERSION: u64 = 1;

const END: u64 = 0;
const SHAPE: u64 = 1;
/// The time differs from that of the step before.
const HAS_TIME: u64 = 1;
/// The event number is stored, because counting the rule firings so far would not give it.
const HAS_EVENT: u64 = 2;
const HAS_TOKENS: u64 = 4;
const FLAG_BITS: u32 = 3;

/// Writes steps in the compact format.
pub struct CompactWriter {
    bytes: Vec<u8>,
    /// By [`ShapeId`], the shape's number in the file, counted from 1. It is 0 until it is written.
    file_numbers: Vec<u64>,
    shapes: u64,
    time: f64,
    event: u64,
}

impl CompactWriter {
    /// The end marker. Append it to the bytes written so far to get a complete trace.
    pub const ENDING: &[u8] = &[END as u8];

    /// Begins a trace with this header.
    pub fn new(header: &Header) -> Self {
        let mut writer = Self {
            bytes: MAGIC.to_vec(),
            file_numbers: Vec::new(),
            shapes: 0,
            time: 0.0,
            event: 0,
        };
        writer.number(VERSION);
        writer.text(&header_to_json(header));
        writer
    }

    /// What has been written since the last [`CompactWriter::take`].
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Returns [`CompactWriter::bytes`], and empties the buffer.
    pub fn take(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.bytes)
    }

    /// Adds a step.
    #[inline]
    pub fn write(&mut self, step: &Step) {
        let number = match self.file_numbers.get(step.shape_id.at()) {
            Some(&number) if number != 0 => number,
            _ => self.define_shape(step.shape_id, step.shape),
        };
        let has_time = step.time.to_bits() != self.time.to_bits();
        let has_event = step.event != next_event(self.event, step.shape);
        let has_tokens = !step.tokens.is_empty();
        let flags = u64::from(has_time) * HAS_TIME
            + u64::from(has_event) * HAS_EVENT
            + u64::from(has_tokens) * HAS_TOKENS;
        self.number(number << FLAG_BITS | flags);
        (self.time, self.event) = (step.time, step.event);
        if has_time {
            self.bytes.extend_from_slice(&step.time.to_le_bytes());
        }
        if has_event {
            self.number(step.event);
        }
        if has_tokens {
            self.list(step.tokens, |writer, &(token, amount)| {
                writer.number(token.0.into());
                writer.bytes.extend_from_slice(&amount.to_le_bytes());
            });
        }
        step.agents.iter().for_each(|agent| self.number(agent.0.into()));
    }

    /// Writes the definition of a shape, and returns its number in the file.
    #[cold]
    fn define_shape(&mut self, id: ShapeId, shape: &Shape) -> u64 {
        self.number(SHAPE);
        match &shape.cause {
            Cause::Initial => self.number(0),
            Cause::Rule(rule) => self.words(&[1, rule.0]),
            Cause::Intervention(text) | Cause::Observation(text) => {
                self.number(if matches!(shape.cause, Cause::Intervention(_)) { 2 } else { 3 });
                self.text(text);
            }
        }
        self.list(&shape.agents, |writer, kind| writer.number(kind.0.into()));
        self.list(&shape.tests, |writer, &test| writer.test(test));
        self.list(&shape.component_ends, |writer, &end| writer.number(end as u64));
        self.list(&shape.actions, |writer, &action| writer.action(action));
        let joined = shape.joined.as_slice().as_flattened();
        self.list(joined, |writer, &agent| writer.number(agent as u64));
        self.shapes += 1;
        self.file_numbers.resize(self.file_numbers.len().max(id.at() + 1), 0);
        self.file_numbers[id.at()] = self.shapes;
        self.shapes
    }

    fn test(&mut self, test: Test) {
        match test {
            Test::Exists(agent) => self.words(&[0, agent as u32]),
            Test::State(port, state) => self.port_record(1, port, &[state.0]),
            Test::Free(port) => self.port_record(2, port, &[]),
            Test::Bound(port) => self.port_record(3, port, &[]),
            Test::BoundToType(port, other) => {
                self.port_record(4, port, &[other.agent.0, other.site.0])
            }
            Test::Bond(port, other) => {
                self.port_record(5, port, &[other.agent as u32, other.site.0])
            }
            Test::Counter(port, range) => {
                self.port_record(6, port, &[range.min as u32, range.max as u32])
            }
        }
    }

    fn action(&mut self, action: Action) {
        match action {
            Action::Create(agent) => self.words(&[0, agent as u32]),
            Action::SetState(port, state) => self.port_record(1, port, &[state.0]),
            Action::Bind(port, other) => {
                self.port_record(2, port, &[other.agent as u32, other.site.0])
            }
            Action::Free(port) => self.port_record(4, port, &[]),
            Action::Delete(agent) => self.words(&[5, agent as u32]),
            Action::AddToCounter(port, amount) => self.port_record(6, port, &[amount as u32]),
        }
    }

    /// Writes a test or an action: its tag, the site that it concerns, and its other fields.
    fn port_record(&mut self, tag: u32, port: Port, rest: &[u32]) {
        self.words(&[tag, port.agent as u32, port.site.0]);
        self.words(rest);
    }

    fn words(&mut self, words: &[u32]) {
        words.iter().for_each(|&word| self.number(word.into()));
    }

    fn list<T>(&mut self, items: &[T], write: impl Fn(&mut Self, &T)) {
        self.number(items.len() as u64);
        items.iter().for_each(|item| write(self, item));
    }

    fn text(&mut self, text: &str) {
        self.number(text.len() as u64);
        self.bytes.extend_from_slice(text.as_bytes());
    }

    #[inline]
    fn number(&mut self, mut value: u64) {
        while value >= 0x80 {
            self.bytes.push(value as u8 | 0x80);
            value >>= 7;
        }
        self.bytes.push(value as u8);
    }
}

/// The event number that a step has unless it stores one. Only rule firings count as events.
fn next_event(event: u64, shape: &Shape) -> u64 {
    event.wrapping_add(matches!(shape.cause, Cause::Rule(_)).into())
}

/// Reads steps in the compact format.
pub(crate) struct CompactDecoder<'a> {
    input: Input<'a>,
    shapes: Vec<Shape>,
    agents: Vec<AgentId>,
    tokens: Vec<(TokenId, f64)>,
    time: f64,
    event: u64,
}

impl<'a> CompactDecoder<'a> {
    pub fn open(mut input: Input<'a>) -> Result<(Header, Self)> {
        MAGIC.iter().for_each(|_| input.skip());
        let version = number(&mut input)?;
        if version != VERSION {
            let message = format!("the trace has format version {version}, and not {VERSION}");
            return Err(Diagnostic::error(None, message).hint("read it with a newer Bindery"));
        }
        let (header, _) = header_from_json(text(&mut input)?.as_bytes())?;
        let (shapes, agents, tokens) = (Vec::new(), Vec::new(), Vec::new());
        Ok((header, Self { input, shapes, agents, tokens, time: 0.0, event: 0 }))
    }

    pub fn next_step(&mut self, header: &Header) -> Result<Option<Step<'_>>> {
        let input = &mut self.input;
        let tag = loop {
            match number(input)? {
                END if input.is_at_end()? => return Ok(None),
                END => return Err(input.damaged("something follows its end")),
                SHAPE => self.shapes.push(shape(input, header)?),
                tag => break tag,
            }
        };
        let place = usize::try_from((tag >> FLAG_BITS).wrapping_sub(1)).unwrap_or(usize::MAX);
        let shape = self.shapes.get(place).ok_or_else(|| input.damaged("an unknown record"))?;
        if tag & HAS_TIME != 0 {
            self.time = float(input)?;
        }
        let has_event = tag & HAS_EVENT != 0;
        self.event = if has_event { number(input)? } else { next_event(self.event, shape) };
        self.tokens.clear();
        if tag & HAS_TOKENS != 0 {
            self.tokens = list(input, |input| Ok((TokenId(word(input)?), float(input)?)))?;
            if self.tokens.iter().any(|(token, _)| token.at() >= header.tokens.len()) {
                return Err(input.damaged("an unknown token"));
            }
        }
        self.agents.clear();
        for _ in &shape.agents {
            self.agents.push(AgentId(word(input)?));
        }
        let Self { agents, tokens, time, event, .. } = self;
        let shape_id = ShapeId::new(place);
        Ok(Some(Step { shape_id, shape, agents, time: *time, event: *event, tokens }))
    }
}

fn shape(input: &mut Input, header: &Header) -> Result<Shape> {
    let shape = Shape {
        cause: match number(input)? {
            0 => Cause::Initial,
            1 => Cause::Rule(RuleId(word(input)?)),
            2 => Cause::Intervention(text(input)?),
            3 => Cause::Observation(text(input)?),
            _ => return Err(input.damaged("an unknown kind of step")),
        },
        agents: list(input, |input| word(input).map(AgentType))?,
        tests: list(input, test)?,
        component_ends: list(input, index)?,
        actions: list(input, action)?,
        joined: list(input, index)?.try_into().ok(),
    };
    if !shape.is_valid_for(header) {
        return Err(input.damaged("a step names something that the model lacks"));
    }
    Ok(shape)
}

fn test(input: &mut Input) -> Result<Test> {
    Ok(match number(input)? {
        0 => Test::Exists(index(input)?),
        1 => Test::State(port(input)?, StateId(word(input)?)),
        2 => Test::Free(port(input)?),
        3 => Test::Bound(port(input)?),
        4 => Test::BoundToType(
            port(input)?,
            SiteType { agent: AgentType(word(input)?), site: SiteId(word(input)?) },
        ),
        5 => Test::Bond(port(input)?, port(input)?),
        6 => Test::Counter(
            port(input)?,
            CounterRange { min: word(input)? as i32, max: word(input)? as i32 },
        ),
        _ => return Err(input.damaged("an unknown test")),
    })
}

fn action(input: &mut Input) -> Result<Action> {
    Ok(match number(input)? {
        0 => Action::Create(index(input)?),
        1 => Action::SetState(port(input)?, StateId(word(input)?)),
        2 => Action::Bind(port(input)?, port(input)?),
        4 => Action::Free(port(input)?),
        5 => Action::Delete(index(input)?),
        6 => Action::AddToCounter(port(input)?, word(input)? as i32),
        _ => return Err(input.damaged("an unknown action")),
    })
}

fn port(input: &mut Input) -> Result<Port> {
    Ok(Port { agent: index(input)?, site: SiteId(word(input)?) })
}

fn list<T>(input: &mut Input, read: impl Fn(&mut Input) -> Result<T>) -> Result<Vec<T>> {
    let length = index(input)?;
    if length > MAX_PART_BYTES {
        return Err(input.damaged("a part is longer than the limit of 1 GiB"));
    }
    (0..length).map(|_| read(input)).collect()
}

fn text(input: &mut Input) -> Result<String> {
    let bytes = list(input, |input| input.byte())?;
    String::from_utf8(bytes).map_err(|_| input.damaged("a name is not UTF-8"))
}

fn float(input: &mut Input) -> Result<f64> {
    let mut bytes = [0; 8];
    for byte in &mut bytes {
        *byte = input.byte()?;
    }
    Ok(f64::from_le_bytes(bytes))
}

fn index(input: &mut Input) -> Result<usize> {
    Ok(word(input)? as usize)
}

#[inline]
fn word(input: &mut Input) -> Result<u32> {
    u32::try_from(number(input)?).map_err(|_| input.damaged("a number is too large"))
}

#[inline]
fn number(input: &mut Input) -> Result<u64> {
    let mut value = 0;
    for group in 0..10 {
        let byte = input.byte()?;
        value |= u64::from(byte & 0x7f) << (7 * group);
        if byte < 0x80 {
            return Ok(value);
        }
    }
    Err(input.damaged("a number is too large"))
}
