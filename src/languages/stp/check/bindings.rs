//! Checks the keys and values of `def`, `overwrite`, `overload` and `let`.

use super::{Checker, Holds};
use crate::languages::stp::analysis::quoted_keys;
use crate::languages::stp::keyword::{Keyword, is_arithmetic};
use crate::languages::stp::outline::{key_name, key_span};
use crate::languages::stp::syntax::{Syntax, pairs};
use crate::source::{Diagnostic, Span};
use crate::value::Symbol;

/// Whether the value of an expression may be an identifier.
fn may_give_identifier(value: &Syntax) -> bool {
    let Some(head) = value.items().first() else { return value.name().is_some() };
    let gives_identifiers =
        ["quote", "Identifier", "parse", "get", "get-prop", "first", "last", "random", "if", "cond"];
    head.symbol().is_some_and(|head| gives_identifiers.contains(&head.name()))
}

/// Whether a value is worked out from what a name holds now, as in `(+ n 1)`.
fn advances(value: &Syntax, name: Symbol) -> bool {
    value.operands().iter().any(|operand| operand.name() == Some(name))
}

impl Checker<'_> {
    pub(super) fn visit_bindings(&mut self, keyword: Keyword, syntax: &Syntax) {
        let is_local = matches!(keyword, Keyword::Def | Keyword::Let);
        if keyword == Keyword::Let {
            for key in quoted_keys(syntax.operands(), false) {
                self.declare(key.name, key.span, Holds::Nothing);
            }
        }
        for (key, value) in pairs(syntax.operands()) {
            let is_computed = key.name().map_or(key.quoted_name().is_none(), |name| {
                self.check_unquoted(name, key.span, value, is_local)
            });
            if is_computed {
                self.visit(key);
            }
            self.visit(value);
            let Some(name) = key_name(key).filter(|_| !is_computed) else { continue };
            let index = self
                .names
                .get(name)
                .filter(|_| !is_local)
                .unwrap_or_else(|| self.declare(name, key_span(key), Holds::Nothing));
            let assigned = self.referent(name).filter(|_| !is_local);
            self.log.note(name, key_span(key), assigned.unwrap_or(self.variables[index].referent));
            let (context, variable) = (self.context, &mut self.variables[index]);
            let has_outer = variable.hides.is_some() || context.first > 0 && self.included.contains(&name);
            if keyword == Keyword::Def && variable.holds == Holds::Nothing && has_outer {
                variable.suspect = (context.is_block || advances(value, name)).then_some(syntax.span);
                variable.is_read |= context.loop_start.is_some_and(|start| variable.last_read > start);
            }
            variable.is_from_def |=
                keyword == Keyword::Def && variable.holds == Holds::Nothing && value.is_list();
            variable.holds = if may_give_identifier(value) { Holds::Anything } else { Holds::Data };
        }
        if syntax.operands().len() % 2 == 1 {
            self.visit_all(&syntax.operands()[syntax.operands().len() - 1..]);
        }
    }

    /// Warns of an unquoted key that is bound by mistake, and gives whether it is bound at all.
    fn check_unquoted(&mut self, name: Symbol, span: Span, value: &Syntax, is_local: bool) -> bool {
        let holds =
            self.all(name).map(|index| self.variables[index].holds).find(|&holds| holds != Holds::Nothing);
        let is_given = self.is_given(name);
        let counts = advances(value, name) && value.items()[0].symbol().is_some_and(is_arithmetic);
        let when = match holds {
            Some(Holds::Anything) if !counts => return true,
            None if !is_given && is_local && self.context.loop_start.is_some() => {
                "after the loop's first pass"
            }
            None if !is_given => return false,
            _ => "already",
        };
        let warning = Diagnostic::warning(format!(
            "{name} is bound {when}, so the key here is its value and not its name"
        ));
        self.warn(warning.with_help(format!("quote it: '{name}")), span);
        when == "already"
    }
}
