//! The primitives that the lowering knows by name, because they do not simply take values.

use crate::value::Symbol;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keyword {
    Quote,
    Quasiquote,
    Unquote,
    Ignore,
    Block,
    Begin,
    /// `id` and `return`, whose operand is in tail position.
    Identity,
    If,
    Cond,
    And,
    Or,
    Not,
    Coalesce,
    While,
    For,
    Pipe,
    Def,
    Overwrite,
    Overload,
    Let,
    NewSubcontext,
    Function,
    /// `Map` and `Object`.
    Map,
    /// `get-prop` and `safe-prop`.
    Member,
    /// A type's function, which takes several operands as one list.
    Conversion,
    /// `eval`, `include` and the helper behind `require`, which run code in the current context.
    RunsCode,
    /// `get-context`, `set-context` and `context-of`.
    ExposesContext,
}

impl Keyword {
    pub fn of(name: Symbol) -> Option<Keyword> {
        Some(match name.name() {
            "quote" => Keyword::Quote,
            "quasiquote" => Keyword::Quasiquote,
            "unquote" => Keyword::Unquote,
            "ignore" => Keyword::Ignore,
            "@block" => Keyword::Block,
            "begin" => Keyword::Begin,
            "id" | "return" => Keyword::Identity,
            "if" => Keyword::If,
            "cond" => Keyword::Cond,
            "and" => Keyword::And,
            "or" => Keyword::Or,
            "not" => Keyword::Not,
            "coalesce" => Keyword::Coalesce,
            "while" => Keyword::While,
            "for" => Keyword::For,
            "pipe" => Keyword::Pipe,
            "def" => Keyword::Def,
            "overwrite" => Keyword::Overwrite,
            "overload" => Keyword::Overload,
            "let" => Keyword::Let,
            "new-subcontext" => Keyword::NewSubcontext,
            "Function" => Keyword::Function,
            "Map" | "Object" => Keyword::Map,
            "get-prop" | "safe-prop" => Keyword::Member,
            "String" | "Rational" | "Boolean" | "Identifier" | "List" => Keyword::Conversion,
            "eval" | "include" | "@require" => Keyword::RunsCode,
            "get-context" | "set-context" | "context-of" => Keyword::ExposesContext,
            _ => return None,
        })
    }

    /// Whether it takes pairs of a key and a value, and may bind them in the current context.
    pub fn assigns(self) -> bool {
        matches!(self, Keyword::Def | Keyword::Overwrite | Keyword::Overload)
    }

    /// Whether, called as a value, it needs the text of its operands.
    pub fn needs_code(self) -> bool {
        use Keyword::*;
        self.assigns()
            || matches!(self, Quote | Quasiquote | Block | Cond | While | For | Let | NewSubcontext)
    }

    /// Whether, called as a value, it needs the context of its caller.
    pub fn needs_context(self) -> bool {
        use Keyword::*;
        self.needs_code() || matches!(self, Unquote | Pipe | RunsCode | ExposesContext)
    }
}

/// Whether a primitive is arithmetic or a comparison that is quick and has no effect.
pub fn is_arithmetic(name: Symbol) -> bool {
    let name = name.name();
    matches!(name, "+" | "-" | "*" | "/" | "mod" | "abs" | "min" | "max")
        || matches!(name, "truncate" | "floor" | "ceiling" | "round" | "numerator" | "denominator")
        || matches!(name, "=" | "!=" | "<" | ">" | "<=" | ">=" | "not")
        || name.starts_with("bit")
}
