//! The table of editing actions: each is declared once, with its name, description and default keys.

/// Declares an enum of actions with `ALL`, `name`, `description` and `default_keys`.
macro_rules! actions {
    ($(#[$doc:meta])* $table:ident { $($action:ident $name:literal [$($key:literal),*] $description:literal)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $table {
            $(#[doc = $description] $action,)*
        }

        impl $table {
            pub const ALL: &[$table] = &[$($table::$action),*];

            /// What the settings file calls the action.
            pub fn name(self) -> &'static str {
                match self {
                    $($table::$action => $name,)*
                }
            }

            pub fn description(self) -> &'static str {
                match self {
                    $($table::$action => $description,)*
                }
            }

            /// The keys as text, the best known first.
            pub fn default_keys(self) -> &'static [&'static str] {
                match self {
                    $($table::$action => &[$($key),*],)*
                }
            }


        }
    };
}

pub(in crate::workbench) use actions;

actions! {
    /// Something that an editor does on a key. With Shift, the key of a motion selects.
    Action {
        Left "left" ["Left"] "Move one character left"
        Right "right" ["Right"] "Move one character right"
        Up "line-up" ["Up"] "Move one line up"
        Down "line-down" ["Down"] "Move one line down"
        WordLeft "word-left" ["Ctrl+Left", "Alt+B"] "Move one word left"
        WordRight "word-right" ["Ctrl+Right", "Alt+F"] "Move one word right"
        ExpressionLeft "expression-left" ["Alt+Left"] "Move one expression left"
        ExpressionRight "expression-right" ["Alt+Right"] "Move one expression right"
        LineStart "line-start" ["Home"] "Move to the start of the code, then of the line"
        LineEnd "line-end" ["End"] "Move to the end of the line"
        PageUp "page-up" ["PageUp"] "Move one page up"
        PageDown "page-down" ["PageDown"] "Move one page down"
        TextStart "text-start" ["Ctrl+Home", "Alt+<"] "Move to the start of the text"
        TextEnd "text-end" ["Ctrl+End", "Alt+>"] "Move to the end of the text"
        MatchingBracket "matching-bracket" ["Alt+M"] "Move to the matching bracket"

        SelectAll "select-all" ["Ctrl+A"] "Select everything"
        SelectLine "select-line" ["Alt+L"] "Select the line, then the next"
        SelectEnclosing "select-enclosing" ["Alt+Up", "Alt+O"] "Select the enclosing expression"
        SelectInner "select-inner" ["Alt+Down", "Alt+I"] "Shrink the selection again"
        Cancel "cancel" ["Esc"] "Close the completions, or drop the selection"
        Copy "copy" ["Ctrl+C", "Alt+C"] "Copy the selection, or the line"

        Cut "cut" ["Ctrl+X"] "Cut the selection, or the line"
        Paste "paste" ["Ctrl+V"] "Paste what was last cut or copied"
        Undo "undo" ["Ctrl+Z"] "Undo the last word or action"
        Redo "redo" ["Ctrl+Y", "Ctrl+Shift+Z"] "Redo what was undone"
        Enter "enter" ["Enter"] "Start an indented line, or submit a prompt"
        BreakLine "break-line" ["Alt+Enter", "Ctrl+J", "Shift+Enter"] "Start a new line without submitting"
        DeleteLeft "delete-left" ["Backspace", "Shift+Backspace", "Ctrl+H"] "Delete the character before the cursor"
        DeleteRight "delete-right" ["Delete"] "Delete the character after the cursor"
        DeleteWordLeft "delete-word-left" ["Ctrl+W", "Alt+Backspace", "Ctrl+Backspace"] "Delete the word before the cursor"
        DeleteWordRight "delete-word-right" ["Alt+D", "Ctrl+Delete"] "Delete the word after the cursor"
        DeleteToStart "delete-to-start" ["Ctrl+U"] "Delete to the start of the line"
        DeleteToEnd "delete-to-end" ["Ctrl+K"] "Delete to the end of the line"
        Duplicate "duplicate" ["Ctrl+D"] "Duplicate the selected lines"
        Indent "indent" ["Tab"] "Indent; after a name, complete it"
        Outdent "outdent" ["Shift+Tab"] "Indent the selected lines less"
        Reindent "reindent" ["Alt+Q"] "Re-indent the selection, or the outermost expression"
        ToggleComment "toggle-comment" ["Ctrl+/", "Alt+;"] "Comment the selected lines out or in"
        Slurp "slurp" ["Alt+Shift+S"] "Pull the next expression into the list"
        Barf "barf" ["Alt+Shift+B"] "Push the last expression out of the list"
        SlurpBackward "slurp-backward" ["Ctrl+Alt+S"] "Pull the previous expression into the list"
        BarfBackward "barf-backward" ["Ctrl+Alt+B"] "Push the first expression out of the list"
        Wrap "wrap" ["Alt+("] "Put parentheses around the expression or the selection"
        Splice "splice" ["Alt+)"] "Remove the brackets around the cursor"
        Raise "raise" ["Alt+Shift+X"] "Replace the list by the expression at the cursor"
        MoveUp "move-expression-up" ["Alt+Shift+Up"] "Swap the expression with the one before"
        MoveDown "move-expression-down" ["Alt+Shift+Down"] "Swap the expression with the next"
        Complete "complete" ["Ctrl+Space"] "Complete the name at the cursor"
    }
}

impl Action {
    /// Whether the action only moves the cursor. The table lists these first.
    pub fn is_motion(self) -> bool {
        self as usize <= Action::MatchingBracket as usize
    }

    /// Whether the action can change the text. The table lists these last.
    pub(super) fn edits(self) -> bool {
        self as usize >= Action::Cut as usize
    }
}
