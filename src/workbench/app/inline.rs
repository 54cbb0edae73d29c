//! Shows the variables of the selected frame beside the code, each on the line that binds it.
//!
//! Only the function's text up to the current line is searched, so a variable appears once the program
//! has come past it. Names are found by their tokens, from the start of the construct that declares them.

use crate::debugger::{Debugger, FrameRow, Row, RowKind};
use crate::ide::{Scanner, State, TokenKind};
use crate::machine::ScopeKind;
use crate::source::Location;
use crate::workbench::cells::fit;
use crate::workbench::editor::Note;
use crate::workbench::highlight::Syntax;
use crate::workbench::theme::Role;

/// How many lines above the current one are searched, and how many bytes of each.
const REACH: (usize, usize) = (60, 1000);
const VALUE_WIDTH: usize = 24;

/// The notes for one revision of the debugger.
#[derive(Default)]
pub struct Variables {
    revision: Option<u64>,
    notes: Vec<Note>,
}

impl Variables {
    /// `rows` are the inspector's, so what is folded away or filtered out there is left out here too.
    pub fn notes(
        &mut self,
        debugger: &Debugger,
        frame: &FrameRow,
        place: &Location,
        rows: &[Row],
    ) -> &[Note] {
        if self.revision.replace(debugger.revision()) != Some(debugger.revision()) {
            self.notes = find(debugger, frame, place, rows);
        }
        &self.notes
    }
}

/// A name in the text.
struct Mention {
    name: String,
    line: usize,
    offset: u32,
    /// It follows a bracket or a quote, as the name in a `let` or a `def` does.
    looks_declared: bool,
}

fn find(debugger: &Debugger, frame: &FrameRow, place: &Location, rows: &[Row]) -> Vec<Note> {
    let syntax = Syntax::named(debugger.language().profile().name);
    let fold = |name: &str| if syntax.rules().ignores_case { name.to_lowercase() } else { name.to_owned() };
    let (mut mentions, mut notes) = (mentions(&syntax, frame, place, fold), Vec::new());
    // The outermost scope chooses first, so a variable that hides another gets a later mention.
    for scope in rows.chunk_by(|_, next| next.indent > 0).rev() {
        let is_local = scope[0].kind == RowKind::Scope(ScopeKind::Local);
        for row in scope
            .iter()
            .filter(|row| row.kind == RowKind::Variable && !row.is_function && (is_local || !row.is_hidden))
        {
            let (name, start) = (fold(&row.label), row.scope_start.unwrap_or(0));
            let fits = |mention: &Mention| mention.name == name && mention.offset >= start;
            let declared = mentions
                .iter()
                .position(|it| fits(it) && it.looks_declared)
                .filter(|_| start > frame.body.start);
            if let Some(index) = declared.or_else(|| mentions.iter().position(fits)) {
                let Mention { line, offset, .. } = mentions.remove(index);
                let text = format!(
                    "{} = {}",
                    written(place, offset, &row.label),
                    fit(row.value.clone().into(), VALUE_WIDTH)
                );
                let role = if row.is_changed { Role::Warning } else { Role::Muted };
                notes.push((offset, Note::new(line, text, role)));
            }
        }
    }
    notes.sort_by_key(|&(offset, _)| offset);
    notes.into_iter().map(|(_, note)| note).collect()
}

/// A name in the letter case that the text has at an offset.
fn written<'t>(place: &'t Location, offset: u32, name: &'t str) -> &'t str {
    place.source.text()[offset as usize..].get(..name.len()).unwrap_or(name)
}

/// The names in the frame's function up to the current line.
fn mentions(
    syntax: &Syntax,
    frame: &FrameRow,
    place: &Location,
    fold: impl Fn(&str) -> String,
) -> Vec<Mention> {
    let source = &place.source;
    let last = source.line_of(place.span.start);
    let first = source.line_of(frame.body.start).max(last.saturating_sub(REACH.0));
    let (mut mentions, mut state) = (Vec::new(), State::default());
    for line in first..=last {
        let text = source.line(line);
        let text = &text[..text.floor_char_boundary(REACH.1)];
        let mut scanner = Scanner::new(syntax.rules(), text, 0, state);
        let words = scanner.by_ref().filter(|token| token.kind == TokenKind::Word);
        for name in words.flat_map(|word| text[word.range].split(|it| !syntax.rules().is_name_character(it)))
        {
            let column = name.as_ptr().addr() - text.as_ptr().addr();
            let offset = source.line_span(line).start + column as u32;
            let looks_declared = text[..column].ends_with(['(', '[', '\'']);
            mentions.extend((offset >= frame.body.start).then(|| Mention {
                name: fold(name),
                line,
                offset,
                looks_declared,
            }));
        }
        state = scanner.finish();
    }
    mentions
}
