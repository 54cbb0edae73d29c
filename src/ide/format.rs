//! Re-indents a whole source, and makes sure that it still reads as it did.
//!
//! Indentation goes by tokens, which only approximate a language's reader. So the reader has the last word.

use std::rc::Rc;

use super::Rules;
use super::indent::reindented;
use crate::machine::Language;
use crate::source::{Diagnostic, MAX_SOURCE_BYTES, Source, with_deep_stack};

/// The text of a source with every line properly indented, or why it must stay as it is.
/// Only the white space at the start of lines differs.
pub fn formatted(language: &dyn Language, source: &Rc<Source>) -> Result<String, Diagnostic> {
    let before = reading(language, source)?;
    let refusal = |reason: &str| Diagnostic::error(format!("cannot re-indent {}: {reason}", source.name()));
    let text = reindented(source.text(), Rules::new(language.text_rules()))
        .ok_or_else(|| refusal(&format!("it would grow past {} MiB", MAX_SOURCE_BYTES >> 20)))?;
    if text != source.text() && reading(language, &source.with_text(&*text)) != Ok(before) {
        return Err(refusal("that would change what it reads as"));
    }
    Ok(text)
}

/// A hash of each form at the top of a source, without its comments and layout.
fn reading(language: &dyn Language, source: &Rc<Source>) -> Result<Vec<u64>, Diagnostic> {
    let forms = with_deep_stack(|| language.top_forms(source))?;
    Ok(forms.iter().map(|form| form.reading.digest()).collect())
}
