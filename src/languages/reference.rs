//! Keeps the reference pages true: they are made from the tables that declare the built-ins.

use std::fmt::Write;

use super::LANGUAGES;
use crate::machine::Language;

fn page(language: &dyn Language) -> String {
    let (name, title) = (language.profile().name, language.profile().title);
    let mut page = format!(
        "# {title}: reference\n\nMade from the tables behind `:help NAME`. The [guide](../languages/{name}.md) explains the language.\n"
    );
    let sections = language.documented_sections();
    for (index, section) in sections.iter().enumerate() {
        let _ = write!(page, "\n## {}\n\n| Use | Meaning |\n| --- | --- |\n", section.title);
        // A later section may define a name anew for one profile of a language.
        let is_replaced =
            |name| sections[index + 1..].iter().flat_map(|it| it.natives).any(|it| it.name() == name);
        for topic in section.all_topics().filter(|topic| !is_replaced(topic.name)) {
            assert!(
                !topic.signature.is_empty() && !topic.summary.is_empty(),
                "{name}: {} has no help",
                topic.name
            );
            let signature = if topic.signature.contains('`') {
                format!("`` {} ``", topic.signature)
            } else {
                format!("`{}`", topic.signature)
            };
            let _ = writeln!(
                page,
                "| {} | {} |",
                signature.replace('|', "\\|"),
                topic.summary.replace('|', "\\|")
            );
        }
    }
    page
}

#[test]
fn the_reference_pages_are_current() {
    for language in LANGUAGES {
        crate::testing::assert_current(
            &format!("docs/reference/{}.md", language.profile().name),
            &page(*language),
        );
    }
}
