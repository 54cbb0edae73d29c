//! The languages. Each has a folder with its reader, its lowering to the shared tree, its built-ins
//! and its printer, and none knows of another.

mod amiant;
#[cfg(test)]
mod console;
#[cfg(test)]
mod fuzz;
mod pattern;
#[cfg(test)]
mod reference;
mod scheme;
mod skeleton;
mod stp;
mod theory;
#[cfg(test)]
mod tiers;

use std::path::Path;

use crate::machine::Language;
use crate::source::Diagnostic;

/// Every language. The first is the default.
pub static LANGUAGES: &[&dyn Language] = &[
    &stp::Stp,
    &scheme::SCHEME,
    &scheme::PERL_LISP,
    &skeleton::Skeleton,
    &theory::Theory,
    &amiant::Amiant,
    //
];

pub fn by_name(name: &str) -> Option<&'static dyn Language> {
    LANGUAGES.iter().copied().find(|language| language.profile().name.eq_ignore_ascii_case(name))
}

/// The language that a file's extension stands for, in any letter case.
pub fn by_extension(path: &Path) -> Option<&'static dyn Language> {
    let extension = path.extension()?.to_str()?.to_ascii_lowercase();
    LANGUAGES.iter().copied().find(|language| language.profile().extensions.contains(&&*extension))
}

/// A warning for a file that is taken for the default language by its extension, but is plainly in another.
pub fn hint_at_language(path: &Path, text: &str) -> Option<Diagnostic> {
    let language = LANGUAGES.iter().find(|it| by_extension(path).is_none() && it.recognises(text))?;
    let (meant, default) = (language.profile(), LANGUAGES[0].profile());
    let message =
        format!("{} looks like {}, but is taken for {}", path.display(), meant.title, default.title);
    let help =
        format!("pass --lang {}, or let the file's name end in .{}", meant.name, meant.extensions.first()?);
    Some(Diagnostic::warning(message).with_help(help))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_scheme_under_an_unknown_extension_gets_a_hint() {
        let hint = |name: &str, text: &str| hint_at_language(Path::new(name), text).map(|it| it.message);
        let expected = "ex1.3 looks like Scheme, but is taken for STP";
        assert_eq!(hint("ex1.3", "; squares\n(define (f x) x)").as_deref(), Some(expected));
        assert_eq!(hint("a.stp", "(define (f x) x)"), None);
        assert_eq!(hint("a.txt", "(def f 1)"), None);
    }
}
