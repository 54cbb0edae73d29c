//! What a file defines and includes, as far as reading it tells.

use super::keyword::Keyword;
use super::read::read_leniently;
use super::syntax::{Shape, Syntax, pairs, without_block};
use crate::machine::{Definition, Outline};
use crate::source::Source;
use crate::value::{Symbol, symbol};

/// Every expression of a file, outermost first.
pub fn everything(forms: &[Syntax]) -> impl Iterator<Item = &Syntax> {
    let mut pending: Vec<&Syntax> = forms.iter().rev().collect();
    std::iter::from_fn(move || pending.pop().inspect(|syntax| pending.extend(syntax.items().iter().rev())))
}

pub fn is_include(syntax: &Syntax) -> bool {
    syntax.items().first().and_then(Syntax::name) == Some(symbol!("include"))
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
    let includes = everything(&forms).filter(|syntax| is_include(syntax));
    outline.includes.extend(includes.flat_map(Syntax::operands).filter_map(file_name));
    outline
}
