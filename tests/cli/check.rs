//! The commands that read a model without running it.

use crate::support::{DECAY, Scratch, column};

#[test]
fn a_good_model_passes_in_silence() {
    let reply = Scratch::with_model(DECAY).call("check model.ka").succeeds();
    assert_eq!((&*reply.stdout, &*reply.stderr), ("", ""));
}

#[test]
fn an_error_shows_its_place_its_line_and_a_hint() {
    let scratch = Scratch::with_model("%agent: Kinase()\n%init: 5 Kinsae()\n");
    let reply = scratch.call("check model.ka").ends(2, "model.ka:2:10");
    assert!(reply.stderr.contains("%init: 5 Kinsae()") && reply.stderr.contains("`Kinase`"));
}

#[test]
fn a_syntax_error_has_its_own_status() {
    let scratch = Scratch::with_model("%agent: A(x\n%init: 5 A()\n");
    scratch.call("check model.ka").ends(3, "`)`");
    scratch.call("run model.ka -l 1").ends(3, "model.ka:1:");
    assert!(!scratch.has("data.csv"));
}

#[test]
fn huge_and_binary_input_is_refused_in_a_few_lines() {
    let scratch = Scratch::new();
    let nested = format!("%var: 'x' {}1{}", "(".repeat(100_000), ")".repeat(100_000));
    for (content, message) in [
        (nested.as_bytes(), "nest"),
        (b"%agent: A() %init: 1e12 A()", "limit"),
        (b"\x7fELF\x02\x01\x01\0\0\0\0\0", "binary"),
    ] {
        scratch.write("model.ka", content);
        let reply = scratch.call("run model.ka -l 1");
        assert!(matches!(reply.status, Some(2 | 3)) && reply.stderr.len() < 2000, "{reply:?}");
        assert!(reply.stderr.contains(message), "{reply:?}");
    }
}

#[test]
fn a_file_as_people_save_it_gives_the_clean_result() {
    let clean = format!("// d\u{e9}croissance\n{DECAY}%obs: 'less' 'A' - 1\n");
    let scratch = Scratch::with_model(&clean);
    let call = "run model.ka -l 2 -seed 1 -o -";
    let expected = scratch.output(call);
    let marked = format!("\u{feff}{}", clean.replace('\n', "\r\n"));
    let pasted = clean.replace("'k'", "\u{2018}k\u{2019}").replace(" - ", "\u{a0}\u{2212}\u{a0}");
    for bytes in [
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.clone().into_bytes(),
        clean.replace('\n', "\r").chars().map(|letter| letter as u8).collect(),
        pasted.into_bytes(),
    ] {
        scratch.write("model.ka", bytes);
        assert_eq!(scratch.output(call), expected);
    }
}

#[test]
fn kappa_3_converts_with_its_comments_and_its_behaviour() {
    let scratch = Scratch::with_model(
        "# Binding\n%agent: A(x~u~p)\n%agent: B(x)\n\
         'bind' A(x~u), B(x) -> A(x~p!1), B(x!1) @ 0.01 # fast\n\
         %init: 50 A(), B()\n%obs: 'free' |A(x)|\n",
    );
    scratch.call("check model.ka -syntax 4").ends(3, "model.ka:");
    scratch.output("convert model.ka -o new.ka");
    assert!(
        scratch.read("new.ka").contains("// Binding") && scratch.read("new.ka").contains("// fast")
    );
    let run = |files: &str| scratch.output(&format!("run {files} -l 3 -seed 1 -o -"));
    assert_eq!(run("new.ka -syntax 4"), run("model.ka -syntax 3"));
    assert_eq!(scratch.call("convert new.ka").ends(0, "already").stdout, scratch.read("new.ka"));
}

#[test]
fn a_model_converts_to_bngl_and_back_or_the_error_names_the_rule() {
    let scratch = Scratch::with_model(
        "%agent: A(x y)\n%init: 50 A()\n%obs: 'free' |A(x[.])|\n\
         'pair' A(x[./1]), A(x[./1]) @ 0.01\n",
    );
    scratch.output("convert model.ka -o other.bngl");
    assert_eq!(scratch.read("other.bngl"), scratch.output("export model.ka --to bngl"));
    scratch.output("convert other.bngl -o back.ka");
    let free = |file: &str| {
        column(&scratch.output(&format!("run {file} --method ode -l 1 -p 1 -o -")), "free")[1]
    };
    // Each of the 50 × 50 ordered pairs takes two, so 1 / free grows by 0.02 in a unit of time.
    assert!(
        ["model.ka", "other.bngl", "back.ka"].map(free).iter().all(|it| (it - 25.0).abs() < 1e-3)
    );
    scratch.write("more.ka", "\n'mark' A(), A(y[./1]), A(y[./1]) @ 1\n");
    let refused = scratch.call("export model.ka more.ka --to bngl").ends(2, "more.ka:2:");
    assert!(refused.stderr.contains("the rule `mark` cannot be written in BNGL"));
}

#[test]
fn an_unknown_format_lists_the_known_ones() {
    Scratch::with_model(DECAY).call("export model.ka --to parchment").ends(2, "sbml");
}

#[test]
fn analysis_names_a_dead_rule_and_the_possible_bonds() {
    let scratch = Scratch::with_model(
        "%agent: L(r)\n%agent: R(l, y{u p})\n%init: 5 L(), R()\n\
         'bind' L(r[./1]), R(l[./1]) @ 1\n'undo' R(y{p/u}) @ 1\n",
    );
    let json = scratch.output("analyze model.ka --json");
    let found: serde_json::Value = serde_json::from_str(&json).unwrap();
    let dead = &found["dead_rules"][0];
    assert_eq!((&dead["rule"], &dead["line"]), (&"undo".into(), &5.into()));
    assert_eq!(found["bonds"], serde_json::json!([["L.r", "R.l"]]));
    assert!(scratch.output("analyze model.ka").contains("undo"));
    scratch.call("check model.ka --lint").ends(0, "model.ka:5:");
}

#[test]
fn fix_writes_the_text_and_ends_as_its_check_does() {
    let scratch = Scratch::with_model("// mine\r\n%var: k = 0,5;\r\n  A() -> 0 @ k\r\n");
    let right = "// mine\r\n%var: k 0.5\r\n  A() -> . @ k\r\n";
    assert_eq!(scratch.call("check --fix model.ka").ends(0, "fixed model.ka:3:3").stdout, right);
    scratch.call("check model.ka").ends(3, "write `%var: k 0.5`");
    assert_eq!(scratch.call("check --fix model.ka -o model.ka").succeeds().stdout, "");
    assert_eq!(scratch.read("model.ka"), right);

    scratch.write("model.ka", "%agent: A();\n%init: 1,000 A()\n");
    let reply = scratch.call("check --fix model.ka").ends(3, "`1000`");
    assert_eq!(reply.stdout, "%agent: A()\n%init: 1,000 A()\n");
}

#[test]
fn fix_writes_several_files_into_a_folder() {
    let scratch = Scratch::with_model("%agent: A()\n");
    scratch.write("init.ka", "%init: A() 5\n");
    scratch.call("check --fix model.ka init.ka").ends(2, "folder");
    scratch.call("check --fix model.ka init.ka -o .").succeeds();
    assert_eq!(scratch.read("model.ka") + &scratch.read("init.ka"), "%agent: A()\n%init: 5 A()\n");
}

#[test]
fn a_file_of_another_format_gets_one_message() {
    let scratch = Scratch::with_model(DECAY);
    scratch.call("run model.ka -l 2").succeeds();
    let reply =
        scratch.call("run data.csv -l 1 -o -").ends(3, "data.csv is a table of the results");
    assert_eq!(reply.stderr.matches("error").count(), 1);
}
