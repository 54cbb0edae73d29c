//! What the help says about the forms and the library. The title of a library's section is its file.

use crate::machine::{Section, Topic};
use crate::value::Symbol;

/// The sections of this file. Those of the built-ins have no topics besides.
static SECTIONS: [Section; 7] =
    [FORMS, AUTOMATA, MACRO_LIBRARY, UTIL_LIBRARY, COLLECTION_LIBRARY, AUTOMATA_LIBRARY, MATCH_LIBRARY];

pub fn find(name: &str) -> Option<&'static Topic> {
    SECTIONS.iter().flat_map(|section| section.topics).find(|topic| topic.name == name)
}

/// The library that makes a name public.
pub fn library_of(name: Symbol) -> Option<&'static str> {
    let (name, mut libraries) =
        (name.name(), SECTIONS.iter().filter(|section| section.title.ends_with(".tl")));
    libraries
        .find(|section| section.topics.iter().any(|topic| topic.name == name))
        .map(|section| section.title)
}

pub const FORMS: Section = Section {
    title: "Forms",
    natives: &[],
    topics: &[
        Topic::new("define", "(define name value)", "Binds a name in the global frame, wherever it runs."),
        Topic::new(
            "set!",
            "(set! name value)",
            "Assigns the newest binding, or binds the name in the current frame.",
        ),
        Topic::new("let", "(let ((name value) …) body)", "Opens a frame and binds the names in order."),
        Topic::new(
            "if",
            "(if test then else)",
            "Evaluates one of two branches. The test must give a boolean.",
        ),
        Topic::new("cond", "(cond (test result) …)", "The result of the first test that gives #t, or void."),
        Topic::new(
            "lambda",
            "(lambda\\N [capture …] (parameter … ...) body)",
            "A procedure. The prefix arity \\N, the captures and ... are optional.",
        ),
        Topic::new(
            "va_args",
            "va_args",
            "The list of further arguments, in a lambda whose parameters end in ...",
        ),
        Topic::new(
            "{",
            "{\\N [capture …] item item …}",
            "A procedure in Polish notation. The prefix arity \\N and the captures are optional.",
        ),
        Topic::new(
            "nargs",
            "nargs",
            "The number of arguments in a PN expression. They are $1, $2 and so on.",
        ),
        Topic::new("%", "(f %list)", "Spreads a list into arguments."),
        Topic::new(
            "try",
            "(try body (catch (name) handler))",
            "The value of the body or, if that raises, of the handler.",
        ),
        Topic::new(
            "catch",
            "(try body (catch (name) handler))",
            "Binds a name to the message of an error, and runs the handler.",
        ),
        Topic::new(
            "include",
            "(include \"file\")",
            "Runs a file while the program is read, unless it has run before.",
        ),
        Topic::new(
            "define-syntax",
            "(define-syntax name procedure)",
            "Defines a macro, which takes a token stream and gives a string.",
        ),
        Topic::new("null", "null", "The empty list, also written ()."),
    ],
};

pub const AUTOMATA: Section = Section {
    title: "Automata",
    natives: &[],
    topics: &[
        Topic::new(
            "automaton",
            "(automaton\\N [capture …] (state :base {output} (condition op … target) {output} …) …)",
            "A machine with N tapes. It gives (cons decision tapes).",
        ),
        Topic::new("->", "(condition -> target)", "Moves the head right, adding a blank cell at the end."),
        Topic::new("<-", "(condition <- target)", "Moves the head left."),
        Topic::new(".", "(condition . target)", "Leaves the tape as it is."),
        Topic::new("self", "(condition op … self)", "Enters the same state again."),
        Topic::new("next", "(condition op … next)", "Enters the following state, or halts after the last."),
        Topic::new("halt", "(condition op … halt)", "Stops with the decision 0."),
        Topic::new("accept", "(condition op … accept)", "Stops with the decision 1."),
        Topic::new("reject", "(condition op … reject)", "Stops with the decision -1."),
    ],
};

pub const MACRO_LIBRARY: Section = Section {
    title: "macro.tl",
    natives: &[],
    topics: &[
        Topic::new(
            "constexpr",
            "(constexpr expression)",
            "Evaluates an expression while reading, and stands for its value.",
        ),
        Topic::new(
            "define-constexpr",
            "(define-constexpr name value)",
            "Defines a name while reading, so that macros can use it.",
        ),
        Topic::new(
            "defun",
            "(defun (name parameter …) body)",
            "Defines a lambda. The parameters may end in ...",
        ),
        Topic::new("and", "(and test …)", "Whether all tests hold. It stops at the first #f."),
        Topic::new("or", "(or test …)", "Whether any test holds. It stops at the first #t."),
        Topic::new(
            "when",
            "(when test body body …)",
            "Runs the bodies in order if the test holds, and gives the last; else void.",
        ),
        Topic::new(
            "while",
            "(while test body)",
            "Runs the body as long as the test holds, in one new frame.",
        ),
        Topic::new("do", "(do body while test)", "Runs the body once, and then as long as the test holds."),
        Topic::new("assert", "(assert test)", "Raises an error that quotes the test, unless it holds."),
        Topic::new("inc!", "(inc! variable)", "Adds 1 to a variable, and gives the new value."),
        Topic::new("dec!", "(dec! variable)", "Takes 1 from a variable, and gives the new value."),
        Topic::new(
            "strcat!",
            "(strcat! variable x …)",
            "Appends to the string in a variable, and gives the new value.",
        ),
    ],
};

pub const UTIL_LIBRARY: Section = Section {
    title: "util.tl",
    natives: &[],
    topics: &[
        Topic::new("else", "else", "#t, for the last clause of a cond."),
        Topic::new("zero?", "(zero? x)", "Whether x is = to 0."),
        Topic::new("one?", "(one? x)", "Whether x is = to 1."),
        Topic::new("two?", "(two? x)", "Whether x is = to 2."),
        Topic::new(
            "println",
            "(println x …)",
            "Displays its arguments and a line break. Its prefix arity is 1.",
        ),
        Topic::new(
            "wrap",
            "(wrap f)",
            "A procedure of no arguments that gives f, to pass f in a PN expression.",
        ),
        Topic::new(
            "cur",
            "(cur f)",
            "A procedure that takes the first argument of f and gives one that takes the rest.",
        ),
        Topic::new("rep", "(rep n f x)", "Applies f to x, then to the result, n times in all."),
    ],
};

pub const COLLECTION_LIBRARY: Section = Section {
    title: "collection.tl",
    natives: &[],
    topics: &[
        Topic::new("list?", "(list? x)", "Whether x is null or a chain of pairs that ends in null."),
        Topic::new("list-contains", "(list-contains list x)", "Whether an element is = to x."),
        Topic::new("cadr", "(cadr list)", "The second element."),
        Topic::new("cddr", "(cddr list)", "The list after the second element."),
        Topic::new("length", "(length list)", "The number of elements."),
        Topic::new("last", "(last list)", "The last element."),
        Topic::new("append", "(append list …)", "All the lists joined."),
        Topic::new("times", "(times n list)", "The list n times over."),
        Topic::new("zeros", "(zeros n)", "A list of n zeros."),
        Topic::new("ones", "(ones n)", "A list of n ones."),
        Topic::new("at", "(at index list)", "The element at an index from 0."),
        Topic::new("indexof", "(indexof x list)", "The first index of x, which must be there."),
        Topic::new("map", "(map f list)", "The results of f for each element, first to last."),
        Topic::new(
            "reduce",
            "(reduce f list)",
            "Folds a list that is not empty from the right: (f a (f b c)).",
        ),
        Topic::new("min", "(min list)", "The least number."),
        Topic::new("max", "(max list)", "The greatest number."),
        Topic::new(
            "dict-get",
            "(dict-get dictionary key)",
            "The first value for a key in a list of (cons key value), or void.",
        ),
        Topic::new(
            "dict-put",
            "(dict-put dictionary (key value))",
            "The dictionary with the entry replaced, or added at the end.",
        ),
        Topic::new(
            "dict-putall",
            "(dict-putall dictionary other)",
            "The dictionary with each entry of the other put in turn.",
        ),
        Topic::new("dict-put!", "(dict-put! variable (key value))", "Sets a variable to its dict-put."),
        Topic::new("dict-putall!", "(dict-putall! variable other)", "Sets a variable to its dict-putall."),
        Topic::new("set-put", "(set-put set x)", "The list with x in front, unless it has x."),
        Topic::new("set-putall", "(set-putall set x …)", "The list with each x put, last first."),
        Topic::new("set-put!", "(set-put! variable x)", "Sets a variable to its set-put."),
        Topic::new("set-putall!", "(set-putall! variable x …)", "Sets a variable to its set-putall."),
        Topic::new(
            "push!",
            "(push! variable x)",
            "Puts x in front of the list in a variable, and gives the new list.",
        ),
        Topic::new(
            "pop!",
            "(pop! variable)",
            "Removes the first element of the list in a variable, and gives it.",
        ),
    ],
};

pub const AUTOMATA_LIBRARY: Section = Section {
    title: "automata.tl",
    natives: &[],
    topics: &[
        Topic::new("left-end", "left-end", "What cell 0 of a tape holds: void."),
        Topic::new("blank", "blank", "What an empty cell holds: null."),
        Topic::new(
            "make-tape",
            "(make-tape x …)",
            "A tape of the left end, a blank and the values, with the head on the blank.",
        ),
        Topic::new(
            "make-tape-noblank",
            "(make-tape-noblank x …)",
            "A tape of the left end and the values, with the head on the first.",
        ),
        Topic::new("get-decision", "(get-decision result)", "1 for accept, -1 for reject and 0 for halt."),
        Topic::new("get-tapes", "(get-tapes result)", "The list of final tapes."),
        Topic::new("get-head", "(get-head tape)", "The index of the head."),
        Topic::new("get-contents", "(get-contents tape)", "The list of cells."),
        Topic::new(
            "tape-tostring",
            "(tape-tostring cells)",
            "The cells as a string, each followed by a space.",
        ),
        Topic::new("R", "(R tape)", "A machine that moves right."),
        Topic::new("L", "(L tape)", "A machine that moves left."),
        Topic::new("W", "(W x)", "Gives a machine that writes x."),
        Topic::new("onR", "(onR x)", "Gives a machine that moves right, at least once, until it is on x."),
        Topic::new("onL", "(onL x)", "Gives a machine that moves left, at least once, until it is on x."),
        Topic::new(
            "nonR",
            "(nonR x)",
            "Gives a machine that moves right, at least once, until it is not on x.",
        ),
        Topic::new(
            "nonL",
            "(nonL x)",
            "Gives a machine that moves left, at least once, until it is not on x.",
        ),
        Topic::new("blankOnR", "(blankOnR tape)", "A machine that finds the next blank to the right."),
        Topic::new("blankOnL", "(blankOnL tape)", "A machine that finds the next blank to the left."),
        Topic::new(
            "nonBlankOnR",
            "(nonBlankOnR tape)",
            "A machine that finds the next cell to the right that is not blank.",
        ),
        Topic::new(
            "nonBlankOnL",
            "(nonBlankOnL tape)",
            "A machine that finds the next cell to the left that is not blank.",
        ),
        Topic::new("P", "(P)", "A machine without tapes that makes a random draw for p."),
        Topic::new(
            "p",
            "(p weight)",
            "Whether the draw is below the weight. If not, the weight is taken off the draw.",
        ),
    ],
};

pub const MATCH_LIBRARY: Section = Section {
    title: "match.tl",
    natives: &[],
    topics: &[Topic::new(
        "syntax-rules",
        "(syntax-rules (literal …) (pattern template) …)",
        "A macro procedure that fills the template of the first pattern that fits.",
    )],
};
