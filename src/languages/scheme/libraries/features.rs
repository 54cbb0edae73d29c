//! What this Scheme has, and the clause of a `cond-expand` that fits it.

use super::declaration::LibraryName;
use super::standard;
use crate::languages::scheme::flavour::Flavour;
use crate::languages::scheme::syntax::{Syntax, bad_syntax};
use crate::source::SyntaxError;

const COMMON: [&str; 6] = ["exact-closed", "exact-complex", "ieee-float", "full-unicode", "ratios", "stepl"];

pub fn names(flavour: Flavour) -> Vec<String> {
    let common = COMMON.map(str::to_owned).into_iter();
    if flavour.is_perl() {
        return common.collect();
    }
    let srfis = standard::srfis().map(|number| format!("srfi-{number}"));
    ["r7rs".to_owned()].into_iter().chain(common).chain(srfis).collect()
}

type HasLibrary<'h> = &'h mut dyn FnMut(&LibraryName) -> bool;

/// The forms of the first clause whose requirement is met, or none.
pub fn chosen_forms(clauses: &[Syntax], has_library: HasLibrary) -> Result<Vec<Syntax>, SyntaxError> {
    for clause in clauses {
        let Some([requirement, forms @ ..]) = clause.items() else {
            return Err(bad_syntax("expected a clause, which is (requirement form ...)", clause.span));
        };
        if is_met(requirement, has_library)? {
            return Ok(forms.to_vec());
        }
    }
    Ok(Vec::new())
}

fn is_met(requirement: &Syntax, has_library: HasLibrary) -> Result<bool, SyntaxError> {
    if let Some(name) = requirement.name().map(|name| name.symbol().name()) {
        return Ok(name == "else" || names(Flavour::Scheme).iter().any(|feature| feature == name));
    }
    let word = requirement.head().map(|head| head.symbol().name());
    match (word, requirement.items()) {
        (Some("library"), Some([_, name])) => Ok(has_library(&LibraryName::read(name)?)),
        (Some("not"), Some([_, inner])) => Ok(!is_met(inner, has_library)?),
        (Some(word @ ("and" | "or")), Some([_, parts @ ..])) => {
            let answers: Vec<_> = parts.iter().map(|it| is_met(it, has_library)).collect::<Result<_, _>>()?;
            Ok(if word == "or" { answers.contains(&true) } else { !answers.contains(&false) })
        }
        _ => Err(bad_syntax(
            "expected a feature, (library name), or and, or or not of those",
            requirement.span,
        )),
    }
}
