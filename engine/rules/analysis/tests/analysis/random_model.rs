//! Random models in edit notation, with side effects, creation, deletion and a counter.

use bindery_base::random::Random;

const SITES: [&str; 3] = ["x", "y", "z"];
const STATES: [&str; 2] = ["u", "p"];

pub fn random_model(random: &mut Random) -> String {
    let mut text = String::from(
        "%agent: A(x{u p} y{u p} z c{=0/+=3})\n%agent: B(x{u p} y{u p} z)\n%init: 3 A(), B()\n",
    );
    // Early rules test little, so that they get the model going.
    for index in 0..5 + random.below(8) {
        text += &random_rule(random, index < 3);
    }
    text
}

fn pick<'a>(random: &mut Random, choices: &[&'a str]) -> &'a str {
    choices[random.below(choices.len() as u32) as usize]
}

fn random_rule(random: &mut Random, is_easy: bool) -> String {
    let count = 1 + random.below(3) as usize;
    let fates: Vec<&str> =
        (0..count).map(|_| pick(random, &["", "", "", "", "", "", "", "", "+", "-"])).collect();
    let fate = |port: usize| fates[port / SITES.len()];
    let ports = (count * SITES.len()) as u32;
    let tests: &[&str] = if is_easy {
        &["#", ".", "."]
    } else {
        &["#", "#", "#", "#", "#", "#", "#", ".", ".", "_"]
    };
    let mut before: Vec<String> = (0..ports).map(|_| pick(random, tests).into()).collect();
    let mut after: Vec<Option<String>> = vec![None; ports as usize];
    let is_bond = |link: &str| link.parse::<u32>().is_ok();
    for label in 1..=if is_easy { 0 } else { random.below(3) } {
        let [a, b] = [(); 2].map(|()| random.below(ports) as usize);
        if a != b && [a, b].iter().all(|&port| fate(port) != "+" && !is_bond(&before[port])) {
            let is_broken = random.below(3) == 0 || fate(a) == "-" || fate(b) == "-";
            for port in [a, b] {
                before[port] = label.to_string();
                after[port] = is_broken.then(|| ".".into());
            }
        }
    }
    for label in 10..10 + u32::from(is_easy) + random.below(3) {
        let [a, b] = [(); 2].map(|()| random.below(ports) as usize);
        let is_spare = |port: usize| {
            fate(port) != "-" && !is_bond(after[port].as_ref().unwrap_or(&before[port]))
        };
        if is_spare(a) && is_spare(b) {
            let link = if a == b { ".".into() } else { label.to_string() };
            (after[a], after[b]) = (Some(link.clone()), Some(link));
        }
    }
    let agents = fates.iter().enumerate().map(|(agent, fate)| {
        let links = (0..SITES.len()).map(|site| agent * SITES.len() + site).map(|port| {
            match (*fate, &after[port]) {
                ("+", link) => link.clone().unwrap_or(".".into()),
                ("", Some(link)) => format!("{}/{link}", before[port]),
                _ => before[port].clone(),
            }
        });
        random_agent(random, fate, links.collect())
    });
    format!("{} @ 1\n", agents.collect::<Vec<_>>().join(", "))
}

fn random_agent(random: &mut Random, fate: &str, links: Vec<String>) -> String {
    let name = pick(random, &["A", "B"]);
    let mut sites = Vec::new();
    for (site, link) in SITES.into_iter().zip(links) {
        let state = match (random.below(12), fate) {
            _ if site == "z" => String::new(),
            (0, "") => format!("{{#/{}}}", pick(random, &STATES)),
            (1 | 4, "") => pick(random, &["{u/p}", "{p/u}"]).into(),
            (2 | 3, _) => format!("{{{}}}", pick(random, &STATES)),
            _ => String::new(),
        };
        sites.push(format!("{site}{state}[{link}]"));
    }
    if name == "A" && fate.is_empty() && random.below(4) == 0 {
        sites.push(pick(random, &["c{+=1}", "c{-=1}", "c{>=2}", "c{=0/+=2}", "c{=1}"]).into());
    }
    format!("{name}({}){fate}", sites.join(" "))
}
