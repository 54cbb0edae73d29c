//! The definitions of the libraries that are loaded on first use, and what names mean in those.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::procedure::Formals;
use super::{Lowered, Lowering};
use crate::compiler::{ExprId, Node};
use crate::languages::scheme::autoload::{self, Definition, Library};
use crate::languages::scheme::keyword::{self, Meaning};
use crate::languages::scheme::library;
use crate::languages::scheme::syntax::{Datum, Name, Rules, Site, Syntax, bad_syntax};
use crate::machine::Native;
use crate::source::Span;
use crate::value::{Symbol, Value};

/// What a library's definition gives its name.
pub enum Loaded {
    Constant(Value),
    /// A lambda, whose closure can be made without running anything.
    Procedure(ExprId),
    /// Code that binds all the names of the definition, and gives the value that was asked for.
    Computed(ExprId),
}

/// Takes the name of a global and its value, and gives that.
static BIND: Native = Native::internal("", |runtime, arguments| {
    if let Some(name) = arguments[0].as_symbol() {
        runtime.bind_autoloaded(name, arguments[1]);
    }
    Ok(arguments[1])
});

impl Lowering<'_> {
    /// The library that a name is written in, be it in the code being lowered or in a macro's template.
    pub(super) fn library_of(&self, name: &Name) -> Option<&'static Library> {
        name.library().or(self.library)
    }

    /// What a global name means as syntax in a library. Programs have no say in that.
    pub(super) fn meaning_in(&mut self, library: &Library, name: Symbol) -> Option<Meaning> {
        match library.find(name.name()) {
            Some(definition) => self.macro_of(definition),
            None => keyword::original_entry(name).map(|entry| keyword::decode(self.runtime, entry)),
        }
    }

    /// The library's macro for a name that the program gives no meaning. A definition further down in
    /// the text counts too, except for a use at the top level, which runs before it.
    pub(super) fn offered_macro(&mut self, name: Symbol) -> Option<Meaning> {
        let is_claimed = !self.is_at_top() && autoload::is_claimed(self.runtime, name);
        if is_claimed || self.tree.source().is_corelib() || self.runtime.global(name).is_some() {
            return None;
        }
        self.macro_of(autoload::offered(self.runtime, name)?)
    }

    pub(super) fn macro_of(&mut self, definition: &'static Definition) -> Option<Meaning> {
        let entry = definition.is_macro.then(|| autoload::macro_entry(self.runtime, definition))??;
        Some(keyword::decode(self.runtime, entry))
    }

    /// The global that a name stands for in a library.
    pub(super) fn global_in(library: &Library, name: Symbol) -> Symbol {
        library.find(name.name()).map_or_else(|| library::global_name(name), |it| it.global(name.name()))
    }

    /// Reads a global variable that is written in a library.
    pub(super) fn reference_in(&mut self, library: &Library, name: Symbol, span: Span) -> ExprId {
        let is_own = library.find(name.name()).is_some();
        let built_in = if is_own { None } else { library::resolve(self.runtime, name) };
        self.tree
            .add(built_in.map_or_else(|| Node::Global(Self::global_in(library, name)), Node::Constant), span)
    }

    /// Whether a library's variable may be what a global holds, now or once it has been loaded.
    pub(super) fn may_autoload(&self, global: Symbol) -> bool {
        if global.is_hidden() {
            return autoload::behind(global).is_some();
        }
        !self.tree.source().is_corelib() && autoload::offered(self.runtime, global).is_some()
    }

    /// Lowers the `form` of a definition, for the sake of its hidden `global`, which is known as `name`.
    pub fn library_definition(
        &mut self,
        definition: &'static Definition,
        form: &Syntax,
        global: Symbol,
        name: Symbol,
    ) -> Lowered<Loaded> {
        if let (true, Some([_, keyword, transformer])) = (definition.is_macro, form.items()) {
            return self.library_macro(definition.library, keyword, transformer);
        }
        let lowered = self.expression(form)?;
        if let Node::Sequence(items) = &self.tree[lowered].node
            && let Node::DefineGlobal(_, value) = self.tree[items[0]].node
        {
            match self.tree[value].node {
                Node::Lambda(_) => return Ok(Loaded::Procedure(value)),
                Node::Constant(constant) => return Ok(Loaded::Constant(constant)),
                _ => {}
            }
        }
        let globals = definition.names.iter().map(|name| definition.global(name));
        let mut items = vec![lowered];
        for (target, source) in globals.map(|global| (global, global)).chain([(name, global)]) {
            let target = self.tree.constant(target.into(), form.span);
            let arguments = vec![target, self.tree.add(Node::Global(source), form.span)];
            items.push(self.call_native(&BIND, arguments, form.span));
        }
        Ok(Loaded::Computed(self.in_order(items, form.span)))
    }

    /// A transformer is a keyword, a `syntax-rules` form, or a `lambda` that takes a whole use.
    fn library_macro(
        &mut self,
        library: &'static Library,
        keyword: &Syntax,
        transformer: &Syntax,
    ) -> Lowered<Loaded> {
        if let Some(other) = transformer.name() {
            let entry = match library.find(other.symbol().name()) {
                Some(definition) => autoload::macro_entry(self.runtime, definition),
                None => keyword::original_entry(other.symbol()),
            };
            return Ok(Loaded::Constant(
                entry.ok_or_else(|| bad_syntax("expected a keyword", keyword.span))?,
            ));
        } else if transformer.leftmost().is_spelled("lambda") {
            return self
                .named(transformer, keyword.name().map_or(Symbol::new("macro"), Name::symbol))
                .map(Loaded::Procedure);
        }
        let mut names = FxHashMap::default();
        let marked = transformer.rewrite(&mut |part| {
            let symbol = part.name()?.symbol();
            let name = names.entry(symbol).or_insert_with(|| Name::in_library(symbol, library));
            Some(Syntax::generated(Datum::Name(name.clone()), part.span))
        });
        let rules = Rc::new(Rules::new(&marked, &self.scopes, Site::TOP)?);
        Ok(Loaded::Constant(self.runtime.heap.new_foreign(rules, transformer.size * 128)))
    }

    /// Parameters after `#!optional` or `#!rest` are taken from a list of further arguments, by a macro of
    /// the library. Gives the position of the mark, the name of that list, and the macro's use around the body.
    pub(super) fn optional_parameters(
        formals: Formals,
        body: &[Syntax],
        span: Span,
    ) -> Option<(usize, Syntax, Syntax)> {
        let is_mark = |part: &Syntax| part.is_spelled("#!optional") || part.is_spelled("#!rest");
        let position = formals.required.iter().position(is_mark)?;
        let library = Library::of_syntax();
        let [keyword, further] = ["%let-optional", "further"]
            .map(|name| Syntax::generated(Datum::Name(Name::in_library(Symbol::new(name), library)), span));
        let optional = Syntax::joined(formals.required[position..].to_vec(), formals.rest.cloned(), span);
        let parts = [keyword, further.clone(), optional].into_iter().chain(body.iter().cloned());
        Some((position, further, Syntax::joined(parts.collect(), None, span)))
    }
}
