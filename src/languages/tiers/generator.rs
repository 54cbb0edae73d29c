//! Makes random programs that are valid and end, from the grammars in the folder `grammars`.
//!
//! A grammar is a list of rules. `[name]` starts one, and each line after it is an alternative, which goes
//! on over indented lines. `3× ` before an alternative makes it three times as likely, and `//` starts a
//! comment line. In an alternative, `«name»` stands for a rule, and `«name 2..5»` for two to five uses of it.
//!
//! - `[name] nests` marks a rule that leads back to itself. Deep down it takes its first alternative,
//!   which must not.
//! - `[name] per case` marks a rule that takes the same alternative all through a case.
//!
//! A program is a `prelude`, some of `case`, and an `ending`. `shared.txt` has the rules that all languages use.

use std::collections::HashMap;

use fastrand::Rng;

const SHARED: &str = include_str!("grammars/shared.txt");

const GRAMMARS: [(&str, &str); 5] = [
    ("amiant", include_str!("grammars/amiant.txt")),
    ("scheme", include_str!("grammars/scheme.txt")),
    ("skeleton", include_str!("grammars/skeleton.txt")),
    ("stp", include_str!("grammars/stp.txt")),
    ("theory", include_str!("grammars/theory.txt")),
];

#[derive(Clone, Copy, PartialEq)]
enum RuleKind {
    Plain,
    Nests,
    PerCase,
}

struct Rule {
    kind: RuleKind,
    /// Each with its weight.
    alternatives: Vec<(usize, String)>,
}

impl Rule {
    fn choose(&self, random: &mut Rng) -> &str {
        let mut left = random.usize(..self.alternatives.iter().map(|(weight, _)| weight).sum::<usize>());
        for (weight, text) in &self.alternatives {
            if left < *weight {
                return text;
            }
            left -= weight;
        }
        unreachable!("the number is below the sum of the weights")
    }
}

pub struct Grammar {
    rules: HashMap<&'static str, Rule>,
}

impl Grammar {
    pub fn of(language: &str) -> Grammar {
        let (_, own) = GRAMMARS.iter().find(|(name, _)| *name == language).expect("a grammar");
        let mut rules: Vec<(&str, Rule)> = Vec::new();
        let lines = SHARED.lines().chain(own.lines());
        for line in lines.filter(|line| !line.is_empty() && !line.starts_with("//")) {
            if let Some((name, mark)) = line.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
                let kind = match mark.trim() {
                    "" => RuleKind::Plain,
                    "nests" => RuleKind::Nests,
                    "per case" => RuleKind::PerCase,
                    _ => panic!("an unknown mark in {line}"),
                };
                rules.push((name, Rule { kind, alternatives: Vec::new() }));
                continue;
            }
            let alternatives = &mut rules.last_mut().expect("a rule's name").1.alternatives;
            if line.starts_with(' ') {
                let (_, text) = alternatives.last_mut().expect("an alternative to go on with");
                text.push('\n');
                text.push_str(line.strip_prefix("  ").unwrap_or(line));
            } else {
                let (weight, text) = line.split_once("× ").unwrap_or(("1", line));
                alternatives.push((weight.parse().expect("a weight"), text.to_owned()));
            }
        }
        Grammar { rules: rules.into_iter().collect() }
    }

    pub fn program(&self, seed: u64) -> String {
        let mut random = Rng::with_seed(seed);
        let cases = std::iter::repeat_n("case", random.usize(3..7));
        let mut writer = Writer { grammar: self, random, settled: HashMap::new(), text: String::new() };
        for part in ["prelude"].into_iter().chain(cases).chain(["ending"]) {
            writer.settled.clear();
            let room = writer.random.u32(1..4);
            writer.write_rule(part, room);
            writer.text.push('\n');
        }
        writer.text
    }
}

struct Writer<'g> {
    grammar: &'g Grammar,
    random: Rng,
    /// What the rules marked `per case` have chosen.
    settled: HashMap<&'g str, &'g str>,
    text: String,
}

impl<'g> Writer<'g> {
    /// `room` is how many more rules may nest.
    fn write_rule(&mut self, name: &'g str, room: u32) {
        let rule = self.grammar.rules.get(name).unwrap_or_else(|| panic!("there is no rule {name}"));
        let (mut rest, room) = match rule.kind {
            RuleKind::Plain => (rule.choose(&mut self.random), room),
            RuleKind::Nests if room == 0 => (rule.alternatives[0].1.as_str(), 0),
            RuleKind::Nests => (rule.choose(&mut self.random), room - 1),
            RuleKind::PerCase => {
                (*self.settled.entry(name).or_insert_with(|| rule.choose(&mut self.random)), room)
            }
        };
        while let Some((before, after)) = rest.split_once('«') {
            let (hole, after) = after.split_once('»').expect("the end of a hole");
            self.text.push_str(before);
            self.write_hole(hole, room);
            rest = after;
        }
        self.text.push_str(rest);
    }

    fn write_hole(&mut self, hole: &'g str, room: u32) {
        let Some((name, counts)) = hole.split_once(' ') else { return self.write_rule(hole, room) };
        let (least, most) = counts.split_once("..").expect("a range of counts");
        let counts = least.parse::<usize>().expect("a count")..=most.parse().expect("a count");
        for index in 0..self.random.usize(counts) {
            if index > 0 {
                self.text.push(' ');
            }
            self.write_rule(name, room);
        }
    }
}
