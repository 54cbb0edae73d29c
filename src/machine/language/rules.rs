//! What a language states of its notation, so that tools can find tokens and indent without parsing.

pub struct TextRules {
    /// Starts a comment that runs to the end of the line.
    pub line_comment: Option<&'static str>,
    /// The opener and the closer of a comment that nests.
    pub block_comment: Option<(&'static str, &'static str)>,
    /// The characters that open a string and close it again.
    pub quotes: &'static str,
    /// Whether a backslash in a string protects the next character.
    pub string_escapes: bool,
    /// Starts a literal whose first character is taken as it stands, as in `#\(`.
    pub character_prefix: Option<&'static str>,
    /// Starts a literal in which quotes and comment signs are plain text, up to white space or a bracket.
    pub raw_word_prefix: Option<&'static str>,
    /// Ends a statement, in a language whose expressions need no brackets.
    pub terminator: Option<&'static str>,
    /// The characters besides white space, brackets and quotes that cannot be part of a name.
    pub name_breaks: &'static str,
    /// The words that belong to a bracket they touch, such as `'`. Without a list, all do.
    pub bracket_prefixes: Option<&'static [&'static str]>,
    /// The opening brackets whose contents are indented from the start of their line.
    pub block_brackets: &'static str,
    /// The forms whose arguments are indented as a body; those of other forms are aligned with the
    /// first. Without a list, all are indented as a body.
    pub body_forms: Option<&'static [&'static str]>,
    /// One level of indentation, in columns. It is at least 1.
    pub indent: usize,
    /// The words after which a name is being defined.
    pub definers: &'static [&'static str],
    pub ignores_case: bool,
}

impl TextRules {
    /// Text with brackets, but without strings or comments.
    pub const PLAIN: TextRules = TextRules {
        line_comment: None,
        block_comment: None,
        quotes: "",
        string_escapes: false,
        character_prefix: None,
        raw_word_prefix: None,
        terminator: None,
        name_breaks: "",
        bracket_prefixes: None,
        block_brackets: "",
        body_forms: None,
        indent: 2,
        definers: &[],
        ignores_case: false,
    };
}
