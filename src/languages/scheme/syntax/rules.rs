//! Macros made by `syntax-rules`.

use super::pattern::{Matcher, Pattern, PatternReader};
use super::template::Template;
use super::{Budget, Datum, MAX_WORK, Name, Scopes, Site, Syntax, bad_syntax, endless_expansion};
use crate::source::{MAX_NESTING, Span, SyntaxError};

pub struct Rules {
    site: Site,
    rules: Vec<Rule>,
}

struct Rule {
    /// The pattern as it was written, with its keyword.
    written: Syntax,
    pattern: Pattern,
    variables: usize,
    template: Template,
    /// The names that the template brings in as code, each time that they are written.
    names: Vec<(Name, Span)>,
}

/// The names with a meaning of their own in one macro's patterns and templates.
pub(super) struct Words<'w> {
    pub scopes: &'w Scopes,
    ellipsis: Option<&'w Name>,
    pub literals: Vec<&'w Name>,
}

impl Words<'_> {
    pub fn is_ellipsis(&self, syntax: &Syntax) -> bool {
        syntax.name().is_some_and(|name| {
            self.ellipsis.map_or_else(|| self.scopes.is_word(name, "..."), |ellipsis| name == ellipsis)
                && !self.literals.contains(&name)
        })
    }
}

/// A copy of an atom that does not depend on the objects of the form that it came in.
pub(super) fn detached_atom(atom: &Syntax) -> Result<Datum, SyntaxError> {
    match atom.datum {
        Datum::Object => Err(bad_syntax("a macro can hold only what can be written in a program", atom.span)),
        _ => Ok(atom.datum.clone()),
    }
}

impl Rules {
    /// The macro of a whole `(syntax-rules ...)` form, defined at `site`.
    pub fn new(form: &Syntax, scopes: &Scopes, site: Site) -> Result<Rules, SyntaxError> {
        let parts = form.items().and_then(|items| items.get(1..)).unwrap_or_default();
        let ellipsis = parts.first().and_then(Syntax::name);
        let Some((literals, rules)) = parts[usize::from(ellipsis.is_some())..].split_first() else {
            return Err(bad_syntax(
                "expected (syntax-rules (literal ...) (pattern template) ...)",
                form.span,
            ));
        };
        let literals = (literals.items().and_then(|items| items.iter().map(Syntax::name).collect()))
            .ok_or_else(|| bad_syntax("expected a list of names, the macro's literals", literals.span))?;
        let words = Words { scopes, ellipsis, literals };
        Ok(Rules { site, rules: rules.iter().map(|rule| Rule::new(rule, &words)).collect::<Result<_, _>>()? })
    }

    /// The patterns, as they were written.
    pub fn patterns(&self) -> impl Iterator<Item = &Syntax> {
        self.rules.iter().map(|rule| &rule.written)
    }

    /// The names that the templates bring in as code, with their places.
    pub fn template_names(&self) -> impl Iterator<Item = &(Name, Span)> {
        self.rules.iter().flat_map(|rule| &rule.names)
    }

    /// What a use becomes by the first rule that fits it, if one does.
    pub fn expand(
        &self,
        form: &Syntax,
        scopes: &Scopes,
        budget: &mut Budget,
    ) -> Result<Option<Syntax>, SyntaxError> {
        for rule in &self.rules {
            let mut matcher = Matcher::new(scopes, self.site, rule.variables);
            let fits = matcher.fits(&rule.pattern, form);
            budget.spend(matcher.work, form.span)?;
            if fits {
                let result = rule.template.fill(&matcher.matches, self.site, form.span, budget)?;
                if result.size > MAX_WORK || result.depth > 2 * MAX_NESTING {
                    return Err(endless_expansion(form.span));
                }
                return Ok(Some(result));
            }
        }
        Ok(None)
    }
}

impl Rule {
    fn new(rule: &Syntax, words: &Words) -> Result<Rule, SyntaxError> {
        let Some([written, template]) = rule.items() else {
            return Err(bad_syntax("expected a rule, which is (pattern template)", rule.span));
        };
        let mut reader = PatternReader::new(words);
        let pattern = reader.whole(written)?;
        let mut names = Vec::new();
        add_code_names(template, words, false, &mut names);
        names.retain(|(name, _)| !reader.variables.contains_key(name));
        let template = Template::new(template, words, &reader.variables)?;
        Ok(Rule { written: written.clone(), pattern, variables: reader.variables.len(), template, names })
    }
}

/// Collects the names of a template, except those in quoted data.
fn add_code_names(syntax: &Syntax, words: &Words, is_data: bool, names: &mut Vec<(Name, Span)>) {
    let starts_with = |word| syntax.head().is_some_and(|head| words.scopes.is_word(head, word));
    match &syntax.datum {
        Datum::Name(name) if !is_data && !words.is_ellipsis(syntax) => {
            names.push((name.clone(), syntax.span))
        }
        Datum::List(..) if !is_data && starts_with("quote") => {}
        Datum::List(items, tail) => {
            let is_unquoted = starts_with("unquote") || starts_with("unquote-splicing");
            let is_data = starts_with("quasiquote") || is_data && !is_unquoted;
            items.iter().chain(tail).for_each(|item| add_code_names(item, words, is_data, names));
        }
        _ => {}
    }
}
