//! The project: the open texts and the code under the working folder. Searching it, and picking a place in it.

use std::path::PathBuf;
use std::rc::Rc;

use super::asking::Popup;
use super::disk::read_file;
use super::{Document, Documents};
use crate::debugger::short_place;
use crate::source::{Location, Origin, Source, Span};
use crate::source::{MOST_ENTRIES, list_files};
use crate::workbench::cells::counted;
use crate::workbench::editor::{Field, Search};
use crate::workbench::popup::{Item, Picker, Prompt};
use crate::workbench::store::real_path;

/// A search lists no more lines than this.
const MOST_FOUND_LINES: usize = 5000;

/// How many bytes of a line stand for it in a list.
const LABEL_BYTES: usize = 200;

impl Documents {
    /// The texts whose language is wanted: the active one, the other tabs, and then the files on disk.
    pub(super) fn project_sources(&self, is_wanted: impl Fn(&str) -> bool) -> Vec<Rc<Source>> {
        let others = self.tabs.iter().filter(|tab| tab.number != self.active().number);
        let tabs = [self.active()].into_iter().chain(others);
        let open = tabs.filter(|tab| is_wanted(&tab.language) && !tab.editor.is_read_only());
        let read = |name: PathBuf| {
            self.languages.of_path(&name).filter(|language| is_wanted(language))?;
            let path = Some(real_path(&self.root.join(&name))).filter(|path| self.tab_of(path).is_none())?;
            let text = read_file(&path).ok()?.text;
            Some(Source::new(name.display().to_string(), Origin::File(path), text))
        };
        let on_disk = list_files(&self.root, MOST_ENTRIES).files.into_iter().filter_map(read);
        open.map(Document::source).chain(on_disk).collect()
    }

    pub(super) fn ask_for_project_search(&mut self) {
        let editor = &self.active().editor;
        let selected = editor.selected().map(|it| it.text).filter(|text| !text.contains('\n'));
        let field = Field::suggesting(&selected.or_else(|| editor.name_at_cursor()).unwrap_or_default());
        let hint = "text, or a regular expression between slashes";
        self.popup = Some(Popup::Search(Prompt::new("Search the project", hint, field)));
    }

    /// Lists each line of the project that has a match.
    pub(super) fn search_project(&mut self, query: &str) -> Result<(), String> {
        let pattern = query.strip_prefix('/').and_then(|rest| rest.strip_suffix('/'));
        let search = Search::new(pattern.unwrap_or(query), pattern.is_some());
        let search = search.ok_or("Type some text, or a valid regular expression between slashes")?;
        let sources = self.project_sources(|_| true);
        let lines = sources.iter().flat_map(|source| {
            (1..=source.line_of(source.text().len() as u32)).map(move |line| (source, line))
        });
        let first_match = |(source, line): (&Rc<Source>, usize)| {
            let (start, found) =
                (source.line_span(line).start as usize, search.matches(source.line(line)).next()?);
            Some(Location::new(source, Span::new(start + found.start, start + found.end)))
        };
        let found: Vec<_> = lines.filter_map(first_match).take(MOST_FOUND_LINES).collect();
        let count = counted(found.len() as u64, "line");
        match found.len() {
            0 => return Err(format!("No match in {}", counted(sources.len() as u64, "file"))),
            MOST_FOUND_LINES => self.pick_line(&format!("The first {count} with {query}"), found),
            _ => self.pick_line(&format!("{count} with {query}"), found),
        }
        Ok(())
    }

    /// Offers places by the text of their lines.
    pub(super) fn pick_line(&mut self, title: &str, places: Vec<Location>) {
        let labelled = |place: Location| {
            let line = place.source.line(place.source.line_of(place.span.start)).trim();
            (line[..line.floor_char_boundary(LABEL_BYTES)].to_owned(), place)
        };
        self.pick_place(title, places.into_iter().map(labelled).collect(), "No line is like that");
    }

    pub(super) fn pick_place(
        &mut self,
        title: &str,
        places: Vec<(String, Location)>,
        when_empty: &'static str,
    ) {
        let item = |(label, place)| (Item::new(label, short_place(&place)), place);
        let (items, places) = places.into_iter().map(item).unzip();
        self.popup = Some(Popup::Places(Picker::new(title, items, when_empty), places));
    }

    /// Jumps to a place that may be in another language than the active text.
    pub(super) fn go_to_found(&mut self, place: &Location) {
        let language = place.source.path().and_then(|path| self.languages.of_path(path));
        self.note_jump();
        self.show(place, &language.unwrap_or_else(|| self.active().language.clone()));
    }
}
