//! Every case of every language: plain, with probes, and with the collector running as often as it can.

use std::collections::BTreeMap;
use std::fs;
use std::sync::LazyLock;

use regex::Regex;
use serde::Deserialize;

use crate::command::{Folder, Ran, extension, files_in, finish};

#[derive(Deserialize)]
struct Cases {
    case: Vec<Case>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Case {
    name: String,
    code: String,
    value: Option<String>,
    #[serde(default)]
    output: String,
    error: Option<String>,
    #[serde(default)]
    stdin: String,
    #[serde(default)]
    files: BTreeMap<String, String>,
}

/// Ends a case that loops by mistake.
const MAX_STEPS: &str = "200000000";

/// A case that takes more steps would take minutes with the collector always running, and is cut short there.
const MAX_COLLECTED_STEPS: &str = "10000";

/// How many of a language's cases must end within that limit, and so be compared.
const MIN_COMPARED_PERCENT: usize = 75;

impl Case {
    fn run(&self, language: &str, mode: &str) -> Ran {
        let (folder, script) = (Folder::new(), format!("case.{}", extension(language)));
        self.files.iter().chain([(&script, &self.code)]).for_each(|(name, text)| folder.write(name, text));
        let mut command = folder
            .command(&["--max-steps", if mode == "collector" { MAX_COLLECTED_STEPS } else { MAX_STEPS }]);
        match self.value {
            Some(_) => command.args(["eval", "--lang", language, "--", &self.code]),
            None => command.args(["run", &script]),
        };
        finish(command.env("STEPL_TEST_MODE", mode), &self.stdin)
    }

    fn holds(&self, ran: &Ran) -> bool {
        static PLACE: LazyLock<Regex> = LazyLock::new(|| Regex::new("[0-9]+:[0-9]+").unwrap());
        let line_break = if self.output.is_empty() || self.output.ends_with('\n') { "" } else { "\n" };
        let value = self.value.as_ref().map(|value| format!("{line_break}{value}\n")).unwrap_or_default();
        let names = |error: &String| {
            ran.errors.to_lowercase().contains(&error.to_lowercase()) && PLACE.is_match(&ran.errors)
        };
        ran.output == self.output.clone() + &value
            && ran.status == Some(self.error.is_some().into())
            && self.error.as_ref().is_none_or(names)
    }
}

/// Runs a language's cases, of which there must be `min_cases` or more.
fn run_all(language: &str, mode: &str, min_cases: usize) {
    let (mut count, mut cut_short, mut failures) = (0, 0, Vec::new());
    for path in files_in("tests/cases") {
        let file = path.file_name().unwrap().to_string_lossy();
        if file.split('.').next() != Some(language) {
            continue;
        }
        let cases: Cases = toml::from_str(&fs::read_to_string(&path).unwrap())
            .unwrap_or_else(|error| panic!("{file}: {error}"));
        for case in cases.case {
            let ran = case.run(language, mode);
            if mode == "collector" && ran.errors.contains(&format!("limit of {MAX_COLLECTED_STEPS} steps")) {
                cut_short += 1;
                continue;
            }
            count += 1;
            if !case.holds(&ran) {
                failures.push(format!(
                    "{file}: {}: {:?} {:.300?}\n{:.600}",
                    case.name, ran.status, ran.output, ran.errors
                ));
            }
        }
    }
    let total = count + cut_short;
    assert!(total >= min_cases, "only {total} cases were found, of at least {min_cases}");
    assert!(
        count * 100 >= total * MIN_COMPARED_PERCENT,
        "only {count} of {total} cases were compared; the others were cut short"
    );
    assert!(failures.is_empty(), "{} of {count} cases fail:\n{}", failures.len(), failures.join("\n"));
}

macro_rules! languages {
    ($($module:ident $name:literal $min_cases:literal;)*) => {$(
        mod $module {
            #[test]
            fn plain() {
                super::run_all($name, "plain", $min_cases);
            }

            #[test]
            fn probes() {
                super::run_all($name, "probes", $min_cases);
            }

            #[test]
            fn native() {
                super::run_all($name, "eager", $min_cases);
            }

            #[test]
            fn native_with_probes() {
                super::run_all($name, "hasty,probes", $min_cases);
            }

            #[test]
            fn collector() {
                super::run_all($name, "collector", $min_cases);
            }
        }
    )*};
}

// Each number is a lower bound on the cases of a language, so that losing a file of them is noticed.
languages! {
    stp "stp" 280;
    scheme "scheme" 320;
    perl_lisp "perl-lisp" 180;
    skeleton "skeleton" 70;
    theory "theory" 310;
    amiant "amiant" 290;
}
