//! No text makes the engine panic.

use bindery_base::language::Language;
use bindery_base::random::Random;
use bindery_base::run::{Output, Slice};
use bindery_base::source::Position;
use bindery_spim::Spim;

use crate::{EXAMPLES, compile, files, settings};

fn exercise(text: &str, offset: u32) {
    let highlights = Spim.highlight(text);
    assert!(highlights.windows(2).all(|pair| pair[0].end <= pair[1].start), "{text}");
    Spim.complete(&files(text), Position { file: 0, offset });
    Spim.symbol(&files(text), Position { file: 0, offset });
    let compiled = compile(text);
    for span in compiled.diagnostics.iter().filter_map(|diagnostic| diagnostic.span) {
        assert!(text.get(span.range()).is_some(), "{text}");
    }
    let Some(model) = compiled.model else { return };
    model.export("dot", &settings(&*model)).unwrap();
    if let Ok(mut run) = model.clone().start(&settings(&*model)) {
        run.advance(Slice::of(3000), &mut Output::default());
    }
}

#[test]
fn mutated_examples_are_handled() {
    let mut random = Random::new(1, 0);
    let spare =
        "( ) (* \" ' 'a :: [] _ | ; , é 0.0 -1 () chan of replicate match case and".split(' ');
    for example in EXAMPLES {
        let pieces: Vec<_> =
            example.split_inclusive(|next: char| !next.is_alphanumeric()).collect();
        let stock: Vec<_> = pieces.iter().copied().chain(spare.clone().cycle().take(200)).collect();
        for _ in 0..500 {
            let mut mutated = pieces.clone();
            for _ in 0..=random.below(3) {
                let place = random.below(mutated.len() as u32) as usize;
                let piece = stock[random.below(stock.len() as u32) as usize];
                match random.below(3) {
                    0 => mutated[place] = "",
                    1 => mutated[place] = piece,
                    _ => mutated.insert(place, piece),
                }
            }
            exercise(&mutated.concat(), random.below(example.len() as u32));
        }
    }
}

#[test]
fn deep_and_long_texts_fit_a_small_stack() {
    let chain = |count, line: fn(usize) -> String| (1..count).map(line).collect::<String>();
    let texts = [
        format!("run {}()", "delay@1.0; ".repeat(198)),
        format!("run {}", "if true then ".repeat(5000)),
        format!("val x = {}1{}", "A(".repeat(198), ")".repeat(198)),
        format!("val x = {}1", "- show ".repeat(5000)),
        format!("val x = {}[] val y = 1{}", "1::".repeat(20_000), " + 1".repeat(20_000)),
        format!("type t = {}", "chan(".repeat(5000)),
        format!(
            "val x0 = 1 {} val y = x59 = x58",
            chain(60, |n| format!("val x{n} = (x{0}, x{0})\n", n - 1))
        ),
        format!(
            "type t0 = int {} let A(x:t1999) = () let B(y:t1998) = A(y)",
            chain(2000, |n| format!("type t{n} = chan(t{})\n", n - 1))
        ),
    ];
    let thread = std::thread::Builder::new().stack_size(1 << 20);
    thread.spawn(move || texts.iter().for_each(|text| exercise(text, 9))).unwrap().join().unwrap();
}
