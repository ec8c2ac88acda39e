//! The formats of traces: a stored sample, and files that are cut or damaged.

use bindery_base::diagnostic::Diagnostic;
use bindery_base::random::Random;
use bindery_rules::{SiteId, TokenId};
use bindery_trace::story::{Analysis, Compression, Subject};
use bindery_trace::{AgentId, Cause, CompactWriter, End, JsonWriter, Reader, Replay, Site, Step};

const VERSION_1: &[u8] = include_bytes!("version-1.btrace");

fn replay(trace: &[u8], mut visit: impl FnMut(&Step, &Replay)) -> Result<Replay, Diagnostic> {
    let mut reader = Reader::open(trace)?;
    let mut replay = Replay::new(reader.header().clone());
    while let Some(step) = reader.next_step()? {
        replay.apply(&step)?;
        visit(&step, &replay);
    }
    Ok(replay)
}

fn as_json(trace: &[u8], is_compressed: bool) -> Result<Vec<u8>, Diagnostic> {
    let mut writer = JsonWriter::new(Reader::open(trace)?.header(), 1, is_compressed);
    replay(trace, |step, replay| writer.write(step, replay))?;
    Ok(writer.finish())
}

fn samples() -> [Vec<u8>; 3] {
    [VERSION_1.to_vec(), as_json(VERSION_1, false).unwrap(), as_json(VERSION_1, true).unwrap()]
}

#[test]
fn the_first_version_stays_readable_and_converts_to_json() {
    for trace in samples() {
        let mut steps = Vec::new();
        let end = replay(&trace, |step, replay| {
            assert!(step.shape.tests.iter().all(|&test| replay.before().passes(test, step.agents)));
            let cause = match &step.shape.cause {
                Cause::Initial => "start",
                Cause::Rule(rule) => &replay.after().header().rules[rule.at()],
                Cause::Intervention(_) => "intervention",
                Cause::Observation(name) => name,
            };
            steps.push(format!("{} {cause}", step.event));
        })
        .unwrap();
        let expected =
            "0 start, 1 bind, 2 mark, 2 S(k[_] y{p}), 3 free, 3 intervention, 3 intervention";
        assert_eq!(steps.join(", "), expected);
        assert_eq!(end.after().agents(), [AgentId(1), AgentId(2)]);
        let site = |site| end.after().site(End { agent: AgentId(1), site: SiteId(site) }).unwrap();
        assert_eq!([0, 1, 2].map(site), [0, 1, 2].map(|value| Site { value, link: None }));
    }
    assert_eq!(replay(VERSION_1, |_, _| ()).unwrap().after().token(TokenId(0)), 8.5);
}

#[test]
fn the_writer_still_writes_the_first_version() {
    let mut writer = CompactWriter::new(Reader::open(VERSION_1).unwrap().header());
    replay(VERSION_1, |step, _| writer.write(step)).unwrap();
    assert_eq!([writer.bytes(), CompactWriter::ENDING].concat(), VERSION_1);
}

#[test]
fn a_later_version_is_refused_by_its_number() {
    let error = Reader::open(&b"Bindery trace\n\x02"[..]).err().unwrap();
    assert!(error.message.contains("version 2"), "{error}");
}

#[test]
fn json_may_have_a_byte_order_mark_and_any_layout() {
    let plain = as_json(VERSION_1, false).unwrap();
    let value: serde_json::Value = serde_json::from_slice(&plain).unwrap();
    let saved = format!("\u{feff}{value:#}").replace('\n', "\r\n");
    let ends =
        [&plain, saved.as_bytes()].map(|trace| replay(trace, |_, _| ()).unwrap().after().agents());
    assert_eq!(ends[0], ends[1]);
}

#[test]
fn a_trace_that_is_cut_anywhere_says_so() {
    for trace in samples() {
        // The first bytes tell the format, and JSON may lack its last line break.
        for length in 14..trace.len() - usize::from(trace[0] == b'{') {
            let error = replay(&trace[..length], |_, _| ()).err().unwrap();
            assert!(error.message.contains("cut short"), "at {length}: {error}");
        }
    }
}

#[test]
fn no_damage_makes_reading_or_explaining_panic() {
    let mut random = Random::new(1, 0);
    let mut survivors = 0;
    for sample in &samples()[..2] {
        let is_json = sample[0] == b'{';
        let places = Vec::from_iter(
            (0..sample.len()).filter(|&at| sample[at].is_ascii_digit() || sample[at] < 32),
        );
        for _ in 0..5000 {
            let mut trace = sample.clone();
            for _ in 0..=random.below(2) {
                let at = places[random.below(places.len() as u32) as usize];
                trace[at] = if is_json { b'0' } else { 0 } + random.below(7) as u8;
            }
            let Ok(reader) = Reader::open(&trace[..]) else { continue };
            let stories = Analysis::new(reader, Subject::Tracked, Compression::Weak, 10).run();
            survivors += usize::from(as_json(&trace, false).is_ok() && stories.is_ok());
        }
    }
    assert!(survivors > 100, "only {survivors} damaged traces could be read");
}
