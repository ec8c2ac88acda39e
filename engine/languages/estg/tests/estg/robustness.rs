//! No text makes the engine panic.

use bindery_base::language::Language;
use bindery_base::random::Random;
use bindery_base::run::{Output, RunSettings, Slice};
use bindery_base::source::Position;
use bindery_base::view::ViewRequest;
use bindery_estg::Estg;

use crate::{EXAMPLES, XML, compile, files};

fn exercise(text: &str, offset: u32) {
    let cursor = Position { file: 0, offset };
    assert!(Estg.highlight(text).windows(2).all(|it| it[0].end <= it[1].start), "{text}");
    Estg.complete(&files(text), cursor);
    Estg.symbol(&files(text), cursor);
    let compiled = compile(text);
    let mut spans = compiled.diagnostics.iter().filter_map(|it| it.span);
    assert!(spans.all(|span| text.get(span.range()).is_some()), "{text}");
    let Some(model) = compiled.model else { return };
    let settings = RunSettings { limit: model.defaults().limit, ..RunSettings::default() };
    let Ok(mut run) = model.clone().start(&settings) else { return };
    run.advance(Slice::of(300), &mut Output::default());
    for info in model.views() {
        let request = ViewRequest { id: info.id, ..ViewRequest::default() };
        assert!(run.view(&request).or_else(|| model.view(&request)).is_some(), "{text}");
    }
}

#[test]
fn mutated_programs_are_handled() {
    let mut random = Random::new(1, 0);
    let spare: Vec<_> = "( ) { } | _ [ < é 0 -1 1e308 inf time ow / ^ \n".split(' ').collect();
    for example in EXAMPLES.into_iter().chain([XML]) {
        let pieces: Vec<_> = example.split_inclusive(|it: char| !it.is_alphanumeric()).collect();
        for _ in 0..300 {
            let mut mutated = pieces.clone();
            for _ in 0..=random.below(3) {
                let stock = if random.below(2) == 0 { &spare } else { &pieces };
                let piece = stock[random.below(stock.len() as u32) as usize];
                let place = random.below(pieces.len() as u32 - 3) as usize;
                mutated.splice(place..place + random.below(2) as usize, [piece]);
            }
            exercise(&mutated.concat(), random.below(example.len() as u32));
        }
    }
}

#[test]
fn deep_and_long_texts_fit_a_small_stack() {
    let chain = |line: fn(usize) -> String| (1..3000).map(line).collect::<String>();
    let texts = [
        format!("A -> {}1 {{A}}", "(".repeat(5000)),
        format!("A -> ({}time{}) {{A}} init A 1", "round(".repeat(190), ")".repeat(190)),
        format!("A -> (time{}) {{A}} init A 1", " + |A|".repeat(20_000)),
        format!("let x0 = time {}", chain(|n| format!("let x{n} = x{0} * x{0}\n", n - 1))),
        format!("{} let x3000 = time", chain(|n| format!("let x{n} = exp(x{})\n", n + 1))),
        format!("<Program>{}", "<Rule>".repeat(5000)),
    ];
    let thread = std::thread::Builder::new().stack_size(1 << 20);
    thread.spawn(move || texts.iter().for_each(|text| exercise(text, 9))).unwrap().join().unwrap();
}
