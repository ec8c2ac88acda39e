//! Files of queries in a project, and the Queries panel.

use bindery_base::language::{CompileOptions, Language};
use bindery_base::run::Limit;
use bindery_base::source::SourceFile;
use bindery_base::view::{Action, Block};
use bindery_kappa::Kappa;

use crate::recording::Finished;
use crate::stories::{KINASE, settled};
use crate::{blocks, compile, pictures, text_of};

fn csv(finished: &mut Finished, controls: &[(&str, &str)]) -> String {
    settled(finished, "queries", controls);
    let view = settled(finished, "queries", &[controls, &[("download", "rows.csv")]].concat());
    let [Block::Code(text)] = &view.blocks[..] else { panic!("{view:?}") };
    text.clone()
}

#[test]
fn a_query_file_is_checked_against_the_model_wherever_it_stands() {
    let query = SourceFile::new("ask.KATIE", "match e:{ S(y{/q}) } return 1");
    let compiled =
        Kappa.compile(&[query, SourceFile::new("model.ka", KINASE)], &CompileOptions::default());
    let [error] = &compiled.diagnostics[..] else { panic!("{:?}", compiled.diagnostics) };
    assert_eq!((&error.message[..], error.span.unwrap().file), ("`S.y` has no state `q`", 0));
}

#[test]
fn bond_lifetimes_have_the_mean_that_the_off_rate_gives() {
    let view = settled(&mut Finished::of(KINASE, 1, 10, &[]), "queries", &[]);
    let Some(Block::Buttons(buttons)) = blocks(&view).last() else { panic!("{view:?}") };
    let Action::Rerun { key, value } = &buttons[0].1 else { panic!("{buttons:?}") };
    let mut finished = Finished::of(KINASE, 1, 20_000, &[(key, value)]);
    assert_eq!(pictures(&settled(&mut finished, "queries", &[]))[0].title, "Histogram of lifetime");
    let text = csv(&mut finished, &[]);
    let lifetimes =
        text.lines().skip(1).map(|line| line.split(',').next().unwrap().parse::<f64>().unwrap());
    let (count, sum) = (lifetimes.clone().count() as f64, lifetimes.sum::<f64>());
    // Exponential with rate 2, so its deviation equals its mean.
    assert!(
        count > 5000.0 && (sum / count - 0.5).abs() < 4.0 * 0.5 / count.sqrt(),
        "{sum} / {count}"
    );
}

#[test]
fn every_template_can_be_shown_in_every_form_and_added_to_the_project() {
    let mut finished =
        Finished::of(&format!("{KINASE}'lose' S()- @ 0.01"), 1, 1000, &[("record", "true")]);
    for question in ["bond-lifetime", "modifier", "complex-size", "agent-lifetime"] {
        for form in ["histogram", "scatter", "table"] {
            let view = settled(
                &mut finished,
                "queries",
                &[("query", question), ("subject", "S"), ("form", form)],
            );
            assert_eq!(pictures(&view).len(), usize::from(form != "table"), "{question} {form}");
            let Some(Block::Buttons(buttons)) =
                blocks(&view).find(|it| matches!(it, Block::Buttons(_)))
            else {
                panic!()
            };
            let Action::AddFile(file) = &buttons[1].1 else { panic!("{buttons:?}") };
            compile(&[SourceFile::new("model.ka", KINASE), file.clone()]);
        }
    }
}

#[test]
fn an_edited_query_is_answered_on_the_same_recording_and_follows_a_longer_run() {
    let mut finished =
        Finished::of(&KINASE.replace("'bind'", "'=bind'"), 1, 1, &[("record", "true")]);
    let edited = [("file:a.katie", "match e when time[e] > 0 return rule[e], sim_event_id[e]")];
    assert_eq!(csv(&mut finished, &edited), "\"rule[e]\",\"sim_event_id[e]\"\n\"'=bind\",1\n");
    finished.run.set_limit(Some(Limit::Events(7)));
    finished.go_on();
    assert_eq!(text_of(&settled(&mut finished, "queries", &edited))[0], "7 rows.");
    let wrong = settled(&mut finished, "queries", &[("file:a.katie", "match e return tiem[e]")]);
    assert_eq!(text_of(&wrong), ["There is no measure `tiem`; did you mean `time`?"]);
}
