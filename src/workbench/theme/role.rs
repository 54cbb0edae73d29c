//! The table of everything on the screen that has a style of its own.
//!
//! A row gives the scope by which a `.tmTheme` file can style the role, the look it has where the
//! file says nothing, and the emphasis that stands in for colour where there is none.

use ratatui::style::Modifier;

/// The colours that every theme has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ink {
    Text,
    /// Quieter than text, and still easy to read.
    Muted,
    /// For lines and for what is meant to fade.
    Faint,
    Accent,
    Red,
    Orange,
    Yellow,
    Green,
    Cyan,
    Blue,
    Purple,
}

/// How an ink is put on the screen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Look {
    /// Text on the background of the whole screen.
    Page,
    /// Text on a background that stands a little above the page.
    Raised,
    Plain(Ink),
    Bold(Ink),
    Underlined(Ink),
    /// A background that is barely tinted. It is left out where colours are few.
    Wash(Ink),
    /// A clearly tinted background, on which text keeps its colour.
    Marker(Ink),
    /// Bold text cut out of solid ink.
    Badge(Ink),
}

macro_rules! roles {
    ($($(#[$doc:meta])* $role:ident $scope:literal $look:expr, $($emphasis:ident)*;)*) => {
        /// What a piece of the screen is, as far as its style goes.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Role {
            $($(#[$doc])* $role,)*
        }

        impl Role {
            pub const ALL: &[Role] = &[$(Role::$role),*];

            /// The TextMate scope that names this role in themes and syntax files.
            pub fn scope(self) -> &'static str {
                match self {
                    $(Role::$role => $scope,)*
                }
            }

            pub(super) fn look(self) -> Look {
                use {Ink::*, Look::*};
                match self {
                    $(Role::$role => $look,)*
                }
            }

            pub(super) fn emphasis_without_colour(self) -> Modifier {
                match self {
                    $(Role::$role => Modifier::empty() $(| Modifier::$emphasis)*,)*
                }
            }
        }
    };
}

roles! {
    /// The whole screen, painted first. Most other roles set only a foreground or a background.
    Screen "ui.screen" Page, ;
    Text "ui.text" Plain(Text), ;
    /// Secondary text: places, counts, descriptions.
    Muted "ui.muted" Plain(Muted), ;
    /// Code that never ran, and commands that are not on offer.
    Dimmed "ui.dimmed" Plain(Faint), DIM;
    Heading "ui.heading" Bold(Accent), BOLD;
    Border "ui.border" Plain(Faint), DIM;
    FocusedBorder "ui.focused-border" Plain(Accent), BOLD;
    Title "ui.title" Plain(Muted), ;
    FocusedTitle "ui.focused-title" Bold(Accent), BOLD REVERSED;
    /// The background of the status line, the key hints and the find bar.
    Bar "ui.bar" Raised, ;
    Tab "ui.tab" Plain(Muted), ;
    ActiveTab "ui.active-tab" Badge(Accent), BOLD REVERSED;
    /// A key's name in a hint.
    Key "ui.key" Bold(Accent), BOLD;
    Prompt "ui.prompt" Bold(Accent), BOLD;
    Popup "ui.popup" Raised, ;
    /// The chosen row of a list.
    Selected "ui.selected" Marker(Accent), REVERSED;
    /// The letters that a fuzzy search matched.
    Matched "ui.matched" Bold(Orange), BOLD UNDERLINED;

    Success "ui.success" Plain(Green), ;
    Warning "ui.warning" Plain(Yellow), BOLD;
    Error "ui.error" Plain(Red), BOLD;
    RunningBadge "ui.running-badge" Badge(Green), REVERSED;
    PausedBadge "ui.paused-badge" Badge(Yellow), REVERSED;
    ErrorBadge "ui.error-badge" Badge(Red), BOLD REVERSED;

    LineNumber "ui.line-number" Plain(Faint), DIM;
    CursorLine "ui.cursor-line" Wash(Text), ;
    Selection "ui.selection" Marker(Accent), REVERSED;
    /// A match of the text that is being searched for.
    Found "ui.found" Marker(Orange), BOLD UNDERLINED;
    MatchingBracket "ui.matching-bracket" Underlined(Text), BOLD UNDERLINED;
    /// The uses of the name at the cursor.
    Use "ui.use" Marker(Purple), BOLD;
    WarningSpan "ui.warning-span" Underlined(Yellow), UNDERLINED;
    ErrorSpan "ui.error-span" Underlined(Red), UNDERLINED;
    Bracket1 "ui.bracket-1" Plain(Muted), ;
    Bracket2 "ui.bracket-2" Plain(Yellow), ;
    Bracket3 "ui.bracket-3" Plain(Purple), ;
    Bracket4 "ui.bracket-4" Plain(Cyan), ;
    Bracket5 "ui.bracket-5" Plain(Orange), ;
    Bracket6 "ui.bracket-6" Plain(Blue), ;

    /// The current expression before it is evaluated.
    Before "ui.before" Marker(Yellow), REVERSED;
    /// The current expression once it has its value.
    After "ui.after" Marker(Green), BOLD REVERSED;
    /// The expression in which an error arose.
    Failed "ui.failed" Marker(Red), REVERSED UNDERLINED;
    /// A value at the end of its line.
    InlineValue "ui.inline-value" Bold(Green), BOLD;
    /// A value that stands in the place of its expression.
    Substituted "ui.substituted" Marker(Cyan), BOLD UNDERLINED;
    Breakpoint "ui.breakpoint" Plain(Red), BOLD;
    /// A variable that the last step wrote.
    Changed "ui.changed" Bold(Yellow), BOLD UNDERLINED;
    RunCount "ui.run-count" Plain(Cyan), ;
    TimelinePast "ui.timeline-past" Plain(Accent), ;
    TimelineNow "ui.timeline-now" Bold(Yellow), REVERSED;
    TimelineFuture "ui.timeline-future" Plain(Faint), DIM;
    /// The call that holds the present, in the tree of calls.
    CurrentCall "ui.current-call" Marker(Yellow), BOLD UNDERLINED;
    /// The bars of the flame chart that hold the present. The others take a colour by their function.
    FlameNow "ui.flame-now" Badge(Yellow), BOLD REVERSED;
    Flame1 "ui.flame-1" Marker(Blue), UNDERLINED;
    Flame2 "ui.flame-2" Marker(Green), UNDERLINED;
    Flame3 "ui.flame-3" Marker(Purple), UNDERLINED;
    Flame4 "ui.flame-4" Marker(Cyan), UNDERLINED;
    Flame5 "ui.flame-5" Marker(Orange), UNDERLINED;

    /// The name of the view that a pane shows, among those of its other views.
    OpenView "ui.open-view" Underlined(Accent), BOLD UNDERLINED;
    /// The border of a context or an object in the picture.
    Box "ui.box" Plain(Muted), ;
    /// The context that the selected frame works in.
    CurrentBox "ui.current-box" Bold(Yellow), BOLD;
    /// An arrow to an object.
    Pointer "ui.pointer" Plain(Cyan), BOLD;
    /// An arrow to a context.
    Link "ui.link" Plain(Purple), ;
    /// The number of an object that is reached twice.
    Shared "ui.shared" Bold(Cyan), BOLD;
    /// Another variable that holds the chosen object.
    Holder "ui.holder" Marker(Cyan), BOLD UNDERLINED;

    Comment "comment.line" Plain(Muted), DIM;
    String "string.quoted.double" Plain(Green), ;
    Character "constant.character.escape" Plain(Cyan), ;
    Number "constant.numeric" Plain(Orange), ;
    Constant "constant.language" Plain(Orange), ;
    Symbol "constant.other.symbol" Plain(Yellow), ;
    Keyword "keyword.control" Plain(Purple), BOLD;
    Operator "keyword.operator" Plain(Cyan), ;
    Call "variable.function" Plain(Blue), ;
    Definition "entity.name.function" Bold(Blue), BOLD;
    Parameter "variable.parameter" Plain(Cyan), ;
    Type "support.type" Plain(Yellow), ;
}

impl Role {
    /// The role of a bracket that has `depth` others around it.
    pub fn bracket(depth: usize) -> Role {
        use Role::{Bracket1, Bracket2, Bracket3, Bracket4, Bracket5, Bracket6};
        [Bracket1, Bracket2, Bracket3, Bracket4, Bracket5, Bracket6][depth % 6]
    }

    /// Whether the role is a kind of code, rather than a part of the workbench.
    pub fn is_code(self) -> bool {
        !self.scope().starts_with("ui.")
    }
}
