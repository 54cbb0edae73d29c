//! The text of a macro use's expansion, for `:expand`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::keyword::Keyword;
use super::library;
use super::lower::{Halt, Lowering, TopLevel};
use super::syntax::{Builder, Datum, Name, Syntax};
use crate::source::SyntaxError;
use crate::value::{Symbol, Value};

pub fn text(lowering: &mut Lowering, form: &Syntax, fully: bool) -> Result<String, Halt> {
    let expanded = if fully { all_levels(lowering, form)? } else { one_level(lowering, form)? };
    let expanded = with_distinct_names(&expanded, |name| lowering.scopes.has_bound(name));
    let value = Builder::new(&mut lowering.runtime.heap, Value::NULL).build(&expanded);
    Ok(lowering.runtime.written(value))
}

fn one_level(lowering: &mut Lowering, form: &Syntax) -> Result<Syntax, Halt> {
    if let Some((_, answered)) = lowering.progress.expansions.pop() {
        return Ok(answered);
    }
    if let Some(keyword) = lowering.keyword_of(form) {
        return Err(derive(lowering, keyword, form));
    }
    lowering.progress.expansions.push((form.clone(), form.clone()));
    let expansion = lowering.expand_once(form)?;
    let expansion = expansion.ok_or_else(|| SyntaxError::new("this is not a use of a macro", form.span))?;
    // Lowering tells which of the macro's names are variables of its own; it need not succeed for that.
    lowering.progress.expansions.clear();
    let _ = lower_whole(lowering, &expansion);
    Ok(expansion)
}

/// Asks the library for a special form in terms of simpler ones, as a textbook would give it.
fn derive(lowering: &mut Lowering, keyword: Keyword, form: &Syntax) -> Halt {
    use Keyword::{
        And, Case, Cond, ConsStream, Define, Do, Let, LetStar, Letrec, LetrecStar, Local, NamedLambda, Or,
        Unless, When,
    };
    let is_derived = matches!(keyword, Define | Let | LetStar | Letrec | LetrecStar | NamedLambda | Local)
        || matches!(keyword, Cond | Case | Do | When | Unless | And | Or | ConsStream);
    match lower_whole(lowering, form) {
        Err(malformed @ Halt::Error(_)) => malformed,
        _ if is_derived => {
            lowering.progress.expansions = vec![(form.clone(), form.clone())];
            Halt::Call(library::hidden(lowering.runtime, "expand-derived"), form.clone())
        }
        _ => {
            SyntaxError::new(format!("{} is built in, and does not expand", keyword.topic().name), form.span)
                .into()
        }
    }
}

fn all_levels(lowering: &mut Lowering, form: &Syntax) -> Result<Syntax, Halt> {
    lower_whole(lowering, form)?;
    let expansions = &lowering.progress.expansions;
    Ok(replaced(form, &mut expansions.iter().map(|(from, to)| (key(from), to)).collect()))
}

fn lower_whole(lowering: &mut Lowering, form: &Syntax) -> Result<(), Halt> {
    let mut pending = vec![form.clone()];
    while let Some(form) = pending.pop() {
        if let TopLevel::Group(forms) | TopLevel::Declarations(forms) = lowering.top_level(&form)? {
            pending.extend(forms.into_iter().rev());
        }
    }
    Ok(())
}

/// Tells a list apart by its items, so that the parts of a `let-syntax` are found without its keyword.
fn key(list: &Syntax) -> Vec<usize> {
    list.datum.parts().map(Syntax::identity).collect()
}

fn replaced(syntax: &Syntax, expansions: &mut FxHashMap<Vec<usize>, &Syntax>) -> Syntax {
    syntax.rewrite(&mut |part| {
        let (whole, items) = (key(part), part.split().0);
        // An entry is out of the table while it is replaced, since an expansion may hold its own use.
        let (key, expansion) =
            expansions.remove_entry(&whole).or_else(|| expansions.remove_entry(whole.get(1..)?))?;
        let result = Syntax::joined(
            items[..whole.len() - key.len()].to_vec(),
            Some(replaced(expansion, expansions)),
            part.span,
        );
        expansions.insert(key, expansion);
        Some(result)
    })
}

/// Writes a variable that a macro brought in as `name.1` if another name is spelled the same.
fn with_distinct_names(syntax: &Syntax, is_bound: impl Fn(&Name) -> bool) -> Syntax {
    let (mut seen, mut spellings) = (FxHashSet::default(), FxHashMap::<Symbol, Vec<Name>>::default());
    syntax.rewrite(&mut |part| {
        let name = part.name().filter(|&name| seen.insert(name.clone()))?;
        spellings.entry(name.symbol()).or_default().push(name.clone());
        None
    });
    let mut numbered = FxHashMap::default();
    for (symbol, names) in spellings.into_iter().filter(|(_, names)| names.len() > 1) {
        let aliases = names.into_iter().filter(|name| matches!(name, Name::Alias(_)) && is_bound(name));
        numbered.extend(aliases.zip((1..).map(|number: usize| Symbol::new(&format!("{symbol}.{number}")))));
    }
    syntax.rewrite(&mut |part| {
        Some(Syntax::generated(Datum::Name(Name::Plain(*numbered.get(part.name()?)?)), part.span))
    })
}
