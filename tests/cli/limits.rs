//! Input that is too large, or is not what it seems, gets a message.

use crate::support::{DECAY, Scratch, column};

#[test]
fn a_run_without_a_limit_goes_on_to_its_deadlock() {
    let reply =
        Scratch::with_model(DECAY).call("run model.ka -seed 1 -p 0.01 -o -").ends(0, "no `-l`");
    assert_eq!(
        column(&reply.stdout, "A").into_iter().reduce(f64::min).map(|least| least <= 1.0),
        Some(true)
    );
}

#[test]
fn an_xml_file_without_a_model_is_not_run_as_kappa() {
    let scratch = Scratch::new();
    for text in ["", " \n", "<?xml version=\"1.0\"?>\n", "<html><body>Not found</body></html>"] {
        scratch.write("model.xml", text);
        let reply = scratch.call("run model.xml -l 1 -o -");
        assert!(
            reply.status != Some(0)
                && ["XML", "SBML", "HTML"].iter().any(|it| reply.stderr.contains(it)),
            "{reply:?}"
        );
    }
}

#[test]
fn a_whole_number_is_not_swept_over_fractions() {
    let scratch = Scratch::new();
    scratch.write(
        "m.spi",
        "directive sample 1.0\ndirective plot A()\nval n = 1\nlet A() = delay@0.0\nrun n of A()\n",
    );
    scratch
        .call("sweep m.spi --vary n=1:2:5")
        .ends(2, "`n` is a whole number, but the sweep gives it 1.25");
    assert_eq!(
        column(&scratch.output("sweep m.spi --vary n=1:3:3 -l 0 -o -"), "mean"),
        [1.0, 2.0, 3.0]
    );
}

#[test]
fn a_very_long_name_is_refused_in_every_language() {
    let (scratch, name) = (Scratch::new(), "A".repeat(20_000));
    for (file, text) in [
        ("m.ka", format!("%agent: {name}()\n")),
        ("m.lbs", format!("init {name} 1\n")),
        ("m.spi", format!("let {name}() = ()\nrun ()\n")),
        ("m.estg", format!("init {name} 1\n")),
        (
            "m.xml",
            format!(
                r#"<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
                <model><listOfParameters><parameter id="{name}" value="1" constant="true"/>
                </listOfParameters></model></sbml>"#
            ),
        ),
    ] {
        scratch.write(file, text);
        let reply = scratch.call(&format!("check {file}"));
        assert!(reply.status != Some(0) && reply.stderr.contains("limit of 10000 bytes"), "{file}");
    }
}

#[cfg(target_os = "linux")]
mod with_little_memory {
    use super::*;
    use crate::support::{PROGRAM, Reply};

    fn call(scratch: &Scratch, arguments: &str) -> Reply {
        let script = format!("ulimit -v 300000; exec \"$0\" {arguments}");
        scratch.command("sh", "-c").args([&script, PROGRAM]).output().unwrap().into()
    }

    #[test]
    fn an_ensemble_fits_or_names_the_limit() {
        let scratch = Scratch::with_model(DECAY);
        call(&scratch, "run model.ka -l 1 -p 2.1e-7 --runs 2 -j 1").ends(2, "limit of the memory");
        call(&scratch, "run model.ka -l 1 -p 2e-6 --runs 2 -j 1").succeeds();
    }

    #[test]
    fn a_query_with_too_many_matches_names_the_limit() {
        let agents = vec!["A()"; 14].join(", ");
        let scratch = Scratch::with_model(&format!(
            "%agent: A()\n%mod: [E] = 0 do $ADD 1 {agents};\n%init: 1 A()\n"
        ));
        let clause = |n| format!("and first e{n}:{{ +a{n}:A }} after e0\n");
        scratch.write(
            "q.katie",
            format!("match e0:{{}}\n{}return 1", (1..=8).map(clause).collect::<String>()),
        );
        scratch.output("run model.ka -l 0 -trace t.btrace");
        call(&scratch, "query -t t.btrace -q q.katie").ends(2, "matches that fit in the memory");
    }
}
