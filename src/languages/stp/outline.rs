//! What a file defines and includes, as far as reading it tells.

use rustc_hash::FxHashSet;

use super::keyword::Keyword;
use super::read::read_leniently;
use super::syntax::{Marks, Shape, Syntax, pairs, without_block};
use crate::machine::{Definition, Outline};
use crate::source::{Source, Span};
use crate::value::{Symbol, symbol};

/// Every expression of a file, outermost first.
pub fn everything(forms: &[Syntax]) -> impl Iterator<Item = &Syntax> {
    let mut pending: Vec<&Syntax> = forms.iter().rev().collect();
    std::iter::from_fn(move || pending.pop().inspect(|syntax| pending.extend(syntax.items().iter().rev())))
}

pub fn is_include(syntax: &Syntax) -> bool {
    syntax.items().first().and_then(Syntax::name) == Some(symbol!("include"))
}

/// The calls of the library alpha's kinds of `include`, in a file that includes that library.
pub fn alpha_includes(forms: &[Syntax]) -> impl Iterator<Item = &Syntax> {
    let included = everything(forms).filter(|it| is_include(it)).flat_map(Syntax::operands);
    let has_alpha = included.filter_map(file_name).any(|name| name == "alpha" || name == "alpha.stp");
    everything(if has_alpha { forms } else { &[] }).filter(|syntax| {
        let head = syntax.items().first().and_then(Syntax::name);
        head.is_some_and(|head| matches!(head.name(), "require" | "require-file" | "include-file"))
    })
}

/// The file that an operand of `include` names, if it is written out.
pub fn file_name(operand: &Syntax) -> Option<String> {
    match &operand.shape {
        Shape::Text(name) => Some(name.to_string()),
        _ => operand.quoted_name().map(|name| name.to_string()),
    }
}

/// The identifier that a key is spelled as, quoted or not.
pub fn key_name(key: &Syntax) -> Option<Symbol> {
    key.quoted_name().or(key.name())
}

/// The span of the identifier in a key, without its quote.
pub fn key_span(key: &Syntax) -> Span {
    key.quoted().unwrap_or(key).span
}

pub fn outline(source: &Source) -> Outline {
    let (mut outline, forms) = (Outline::default(), without_block(read_leniently(source.text()).0));
    let mut pending: Vec<&Syntax> = forms.iter().rev().collect();
    while let Some(syntax) = pending.pop() {
        let is_own_context =
            matches!(syntax.keyword(), Some(Keyword::Block | Keyword::Let | Keyword::NewSubcontext));
        if is_own_context
            || matches!(syntax.keyword(), Some(Keyword::Function | Keyword::Quote | Keyword::Ignore))
        {
            continue;
        }
        if syntax.keyword().is_some_and(Keyword::assigns) {
            let names = pairs(syntax.operands()).filter_map(|(key, _)| key_name(key));
            outline
                .definitions
                .extend(names.map(|name| Definition { name: name.to_string(), span: syntax.span }));
        }
        pending.extend(syntax.items().iter().rev());
    }
    let includes = everything(&forms).filter(|syntax| is_include(syntax)).chain(alpha_includes(&forms));
    outline.includes.extend(includes.flat_map(Syntax::operands).filter_map(file_name));
    outline
}

/// The names that a program may bind other than by a plain `def`. If it reflects, that is any that it spells as data.
pub fn dynamically_bound_names(forms: &[Syntax]) -> FxHashSet<Symbol> {
    let (mut names, reflects) = (FxHashSet::default(), Marks::of(forms).reflects());
    let runs_code = everything(forms).any(|it| it.keyword() == Some(Keyword::RunsCode) && !is_include(it));
    let exposes = everything(forms).any(|it| it.keyword() == Some(Keyword::ExposesContext));
    for syntax in everything(forms).filter(|_| reflects) {
        match (syntax.keyword(), &syntax.shape) {
            (Some(keyword), _)
                if keyword.assigns() || keyword == Keyword::Let || keyword == Keyword::Map && exposes =>
            {
                names.extend(pairs(syntax.operands()).filter_map(|(key, _)| key.name()));
                names.extend(
                    pairs(syntax.operands()).filter_map(|(key, _)| key.quoted_name().filter(|_| runs_code)),
                );
            }
            (_, Shape::Text(text)) if runs_code => {
                let code = read_leniently(text).0;
                names.extend(everything(&code).filter_map(Syntax::quoted_name));
            }
            _ => {}
        }
        // A quoted name that is not a key itself may be on its way to one.
        if !syntax.keyword().is_some_and(|keyword| keyword.assigns() || keyword == Keyword::Let) {
            names.extend(syntax.items().iter().filter_map(Syntax::quoted_name));
        } else {
            names.extend(pairs(syntax.operands()).filter_map(|(_, value)| value.quoted_name()));
        }
    }
    names
}
