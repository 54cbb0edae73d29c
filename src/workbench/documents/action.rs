//! The table of what the editor pane does beyond editing: files, tabs, searching and jumping.

use crate::workbench::editor::actions;

actions! {
    /// Something that the editor pane does on a key or from the palette.
    FileAction {
        Open "open" ["Ctrl+O"] "Open a file"
        New "new" ["Ctrl+N"] "Start a new file"
        Save "save" ["Ctrl+S"] "Save the file"
        SaveAs "save-as" ["Alt+S"] "Save the file under another name"
        SaveAll "save-all" [] "Save all files"
        Revert "revert" [] "Read the file from disk again"
        Close "close" ["Alt+W"] "Close the tab"
        NextTab "next-tab" ["Alt+.", "Ctrl+PageDown"] "Show the next tab"
        PreviousTab "previous-tab" ["Alt+,", "Ctrl+PageUp"] "Show the previous tab"
        Find "find" ["Ctrl+F"] "Find text"
        SearchProject "search-project" ["Alt+Shift+G"] "Find text in all files of the project"
        PickDefinition "pick-definition" ["Alt+Shift+D"] "Go to a definition by its name"
        GoToLine "go-to-line" ["Ctrl+G"] "Go to a line"

        Replace "replace" ["Ctrl+R"] "Find and replace text"
        FindNext "find-next" ["Alt+N", "F3"] "Go to the next match"
        FindPrevious "find-previous" ["Alt+P", "Shift+F3"] "Go to the previous match"
        ReplaceAll "replace-all" ["Alt+A"] "Replace every match"
        TogglePattern "toggle-pattern" ["Alt+R"] "Search by regular expression, or by plain text"
        GoToDefinition "go-to-definition" ["Alt+G", "F12"] "Go to the definition of the name at the cursor"
        GoBack "go-back" ["Alt+J", "Shift+F12"] "Go back to where the last jump started"
        HighlightUses "highlight-uses" ["Alt+Shift+I"] "Highlight the uses of the name at the cursor, or stop that"
        ListUses "list-uses" ["Alt+Shift+U"] "List the uses of the name at the cursor, in all files"
        Rename "rename" ["F2"] "Rename the variable or function at the cursor, in all files"
        Fold "fold-definition" ["Alt+Shift+H"] "Fold or unfold the definition at the cursor"
        FoldAll "fold-all" ["Alt+Shift+A"] "Fold all definitions, or unfold everything"
        NextProblem "next-problem" ["Alt+X"] "Go to the next error or warning"
        Evaluate "evaluate" ["Ctrl+E"] "Evaluate the selection or the expression at the cursor"
        EvaluateOutermost "evaluate-outermost" ["Alt+E"] "Evaluate the outermost expression at the cursor"
    }
}

impl FileAction {
    /// Whether the action's keys should work in every pane. The table lists these first.
    pub fn is_global(self) -> bool {
        self as usize <= FileAction::GoToLine as usize
    }

    /// Whether the keys that follow the action are meant for the editor pane.
    pub fn takes_focus(self) -> bool {
        !matches!(self, FileAction::Save | FileAction::SaveAs | FileAction::SaveAll)
    }
}
