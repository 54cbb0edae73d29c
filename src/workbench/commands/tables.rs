//! The commands of the workbench itself and of its panes. A key that types a character works only
//! where nothing is being typed: in the inspector and in the debugger pane.

use crate::workbench::editor::actions;

actions! {
    /// Something that can be done in any pane.
    AppAction {
        Palette "palette" ["Ctrl+P"] "Search all commands, and run one"
        Help "keys" ["F1", "?"] "Show the help, with every command and key"
        Interrupt "interrupt" ["Ctrl+C"] "Pause the program, or cancel an evaluation or a long seek"
        Breakpoint "toggle-breakpoint" ["F9", "Ctrl+B"] "Set or remove a breakpoint on the cursor's line"
        Condition "break-if" ["Shift+F9"] "Set a breakpoint with a condition on the cursor's line"
        RunToCursor "run-to-cursor" ["F4"] "Go on to the cursor's line"
        HistoryHere "history-here" ["Alt+H"] "List every value of the expression at the cursor"
        WhyHere "why-here" ["Alt+Y", "y"] "List how the value at the cursor, or in the chosen row, got there"
        LogHere "log-here" ["Alt+Shift+L", "L"] "List what an expression was at every pass of the cursor's line"
        LastOutput "go-to-output" ["Alt+U", "U"] "Go to the step that printed the last line in view; again, the line before"
        LineValues "line-values" ["Alt+A", "A"] "Show the value of every line of the selected call"
        RunCounts "run-counts" ["Alt+K"] "Show how often each line ran, and dim code that never did"
        RunThis "run-this-file" [] "Run the file in the editor, even if it is a library of the last run"
        FocusEditor "focus-editor" ["Alt+1", "1"] "Go to the editor"
        FocusRepl "focus-repl" ["Alt+2", "2"] "Go to the REPL"
        FocusInspector "focus-inspector" ["Alt+3", "3"] "Go to the inspector"
        FocusDebugger "focus-debugger" ["Alt+4", "4"] "Go to the debugger pane, and show the stack"
        NextPane "next-pane" ["F6", "Ctrl+T"] "Go to the next pane"
        PreviousPane "previous-pane" ["Shift+F6"] "Go to the previous pane"
        Zoom "zoom" ["Alt+Z", "z"] "Let this pane fill the screen, or show all four again"
        Wider "wider" ["Alt+0", ">"] "Make this pane wider"
        Narrower "narrower" ["Alt+9", "<"] "Make this pane narrower"
        Taller "taller" ["Alt+=", "+"] "Make this pane taller"
        Shorter "shorter" ["Alt+-", "-"] "Make this pane shorter"
        Wrap "toggle-wrap" ["Alt+V"] "Wrap long lines in the editor, or scroll them sideways"
        Theme "theme" ["Alt+T"] "Choose a colour theme"
        Language "language" [] "Start the REPL afresh in another language"
        Settings "settings" [] "Edit the settings; saving them applies them"
        Tour "tour" [] "Open the tour"
        Redraw "redraw" ["Ctrl+L"] "Draw the whole screen again"
        Suspend "suspend" ["Alt+Shift+Z"] "Go to the shell until its command fg"
    }
}

actions! {
    /// Something that the REPL does beyond editing its input.
    ReplAction {
        SearchHistory "search-history" ["Ctrl+R"] "Search what was entered before"
        Clear "clear" ["Ctrl+L"] "Clear the REPL"
        EndInput "end-input" ["Ctrl+D"] "Tell a program that is reading that its input has ended"
        ScrollUp "scroll-up" ["PageUp"] "Show earlier output"
        ScrollDown "scroll-down" ["PageDown"] "Show later output"
    }
}

actions! {
    /// Something that both the inspector and the debugger pane do.
    ListAction {
        Onward "tab-onward" ["Tab"] "Go to the next pane"
        Backward "tab-backward" ["Shift+Tab"] "Go to the previous pane"
        TypeCommand "type-command" [":"] "Type a debugger command in the REPL"
    }
}

actions! {
    /// Something that the inspector does, mostly with its chosen row.
    InspectorAction {
        SwitchView "toggle-picture" ["v"] "Show the contexts as a picture of boxes and arrows, or the variables again"
        Toggle "toggle-row" ["Enter", "Space"] "Unfold or fold the row; edit a plain value; go to a function"
        Unfold "unfold" ["Right"] "Unfold the row"
        Fold "fold" ["Left"] "Fold the row, or go to the one it is part of"
        Filter "filter" ["/"] "Show only the variables with some text in their names"
        Edit "edit-value" ["e"] "Change the value in place, which in the past starts a new future; open a library"
        Origin "row-origin" ["f"] "Go back to where the value came from: its last write"
        Print "print-row" ["p"] "Show the whole value of the variable in the REPL"
        Watch "watch-row" ["w"] "Watch the variable"
        StopOn "stop-on-row" ["t"] "Stop when the variable is written"
    }
}

actions! {
    /// Something that the debugger pane does.
    DebuggerAction {
        Earlier "earlier" ["Left"] "Go one column back along the timeline; in the tree, fold the call"
        Later "later" ["Right"] "Go one column on along the timeline; in the tree, unfold the call"
        First "first-step" ["Home"] "Go to the start of the timeline"
        Last "last-step" ["End"] "Go to the end of the timeline"
        GoTo "ask-step" ["g"] "Go to a step by its number"
        Choose "choose" ["Enter"] "Show the chosen frame, breakpoint or function in the editor; go to the chosen call"
        Remove "remove" ["x", "Delete"] "Remove the chosen watch or breakpoint"
        Watch "ask-watch" ["w"] "Add a watch"
        Breakpoint "break-here" ["t"] "Set or remove a breakpoint on the line that the editor shows"
        History "list-history" ["h"] "List every value of the current expression, and go to any of them"
        Profile "list-profile" ["p"] "List the functions that ran, by their steps"
    }
}

actions! {
    /// Something that the debugger pane does with the tree of calls or the flame chart.
    CallsAction {
        Toggle "toggle-call" ["Space"] "Unfold or fold the chosen call, or fetch more calls"
        Return "call-return" ["e"] "Go to the end of the chosen call, where it returns"
        Filter "filter-calls" ["/"] "Show only the calls of one function"
        ChartCall "chart-call" ["f"] "Fit the flame chart to the chosen call"
        ZoomIn "chart-in" ["]"] "Zoom into the flame chart"
        ZoomOut "chart-out" ["["] "Zoom out of the flame chart"
        PanEarlier "chart-earlier" [","] "Pan the flame chart to earlier steps"
        PanLater "chart-later" ["."] "Pan the flame chart to later steps"
        WholeRun "chart-all" ["0"] "Show the whole run in the flame chart"
    }
}
