//! The pane in a folder of its own, driven by keys.

use std::fs;
use std::time::Duration;

use ratatui::buffer::Buffer;
use tempfile::TempDir;

use super::*;
use crate::languages;
use crate::workbench::commands::{Command, Keymap};
use crate::workbench::editor::Decorations;
use crate::workbench::layout::Pane;
use crate::workbench::theme::{Colours, Theme};

/// Knows `.stp`, and takes the word `bad` for an error.
struct OneLanguage;

impl Languages for OneLanguage {
    fn of_path(&self, path: &Path) -> Option<String> {
        (path.extension()? == "stp").then(|| "stp".into())
    }

    fn extension(&self, language: &str) -> String {
        language.into()
    }

    fn check(&self, source: &Rc<Source>, _: &str) -> Vec<Diagnostic> {
        let fault = |(start, _)| Diagnostic::error("not good").at(source, Span::new(start, start + 3));
        source.text().match_indices("bad").map(fault).collect()
    }

    fn names(&self, _: &Rc<Source>, _: &str) -> Vec<Candidate> {
        Vec::new()
    }

    fn named(&self, language: &str) -> Option<&'static dyn Language> {
        languages::by_name(language)
    }

    fn find_library(&self, _: &dyn Language, _: &Source, _: &str) -> Option<Rc<Source>> {
        None
    }
}

/// The pane comes first, so that it is dropped while its folder is still there.
struct Desk {
    pane: Documents,
    keymap: Keymap,
    theme: Theme,
    folder: TempDir,
}

fn start_in(folder: &Path) -> Documents {
    let mut pane =
        Documents::new(folder, "stp", Box::new(OneLanguage), &Folders::under(&folder.join(".stepl")));
    pane.open(Path::new("a.stp")).unwrap();
    pane.offer_recovery();
    pane
}

impl Desk {
    /// Has `a.stp` open, and `lib/b.stp` on disk.
    fn with(bytes: impl AsRef<[u8]>) -> Desk {
        let folder = tempfile::tempdir().unwrap();
        fs::create_dir(folder.path().join("lib")).unwrap();
        fs::write(folder.path().join("a.stp"), bytes).unwrap();
        fs::write(folder.path().join("lib/b.stp"), "\n(def 'area 1)").unwrap();
        Desk {
            pane: start_in(folder.path()),
            keymap: Keymap::new(&Default::default()),
            theme: Theme::standard(Colours::None),
            folder,
        }
    }

    fn press(&mut self, keys: &str) -> Vec<Request> {
        self.pane.take_requests();
        for key in Key::script(keys) {
            match self.keymap.command(key, Pane::Editor).filter(|_| !self.pane.is_asking()) {
                Some(Command::File(action)) => self.pane.perform(action),
                _ => drop(self.pane.press(key, &|key| self.keymap.action(key), &mut Clipboard::default())),
            }
        }
        self.pane.take_requests()
    }

    fn wait(&mut self) {
        self.pane.tick(Instant::now() + Duration::from_secs(86_400));
    }

    fn draw(&mut self, width: u16, height: u16) -> Buffer {
        let mut screen = Buffer::empty(Rect::new(0, 0, width, height));
        self.pane.draw_tabs(Rect::new(0, 0, width, 1), &mut screen, &self.theme);
        self.pane.draw(Rect::new(0, 1, width, height), &mut screen, &self.theme, Decorations::default());
        self.pane.draw_popups(&mut screen, &self.theme);
        screen
    }

    #[track_caller]
    fn shows(&mut self, text: &str) {
        let screen = self.draw(70, 12);
        let row = |row: Rect| row.positions().map(|cell| screen[cell].symbol()).collect::<String>() + "\n";
        let screen: String = screen.area.rows().map(row).collect();
        assert!(screen.contains(text), "{text:?} is not in\n{screen}");
    }

    fn text(&self) -> String {
        self.pane.active().editor.contents()
    }

    fn file(&self, name: &str) -> String {
        fs::read_to_string(self.folder.path().join(name)).unwrap()
    }

    fn change_file(&mut self, text: &str) {
        fs::write(self.folder.path().join("a.stp"), text).unwrap();
        self.pane.check_disk();
    }

    fn restart(self) -> Desk {
        drop(self.pane);
        Desk { pane: start_in(self.folder.path()), ..self }
    }
}

#[test]
fn a_file_is_picked_edited_and_saved_in_its_format() {
    let mut desk = Desk::with("1\r\n");
    desk.press("<Ctrl+O>lb");
    desk.shows("lib/b.stp");
    desk.press("<Enter><Alt+,>x");
    desk.shows(" a.stp ●  b.stp ");
    desk.press("<Ctrl+S>y<Ctrl+Z>");
    desk.shows(" a.stp  b.stp ");
    assert_eq!(desk.file("a.stp"), "x1\r\n");
}

#[test]
fn a_new_text_is_asked_for_a_name_and_replaces_nothing_unasked() {
    let mut desk = Desk::with("1");
    desk.press("<Ctrl+N>2<Ctrl+S>");
    desk.shows("untitled.stp");
    desk.press("<Ctrl+U>a.stp<Enter>");
    desk.shows("a.stp is open in another tab");
    desk.press("<Ctrl+U>lib/b.stp<Enter>");
    desk.shows("lib/b.stp exists already");
    desk.press("s<Ctrl+U>no/c.stp<Enter>");
    desk.shows("its folder does not exist");
    desk.press("s<Ctrl+U>c.stp<Enter>");
    assert_eq!(
        [desk.file("a.stp"), desk.file("lib/b.stp"), desk.file("c.stp")],
        ["1", "\n(def 'area 1)", "2"]
    );
    assert!(!desk.pane.active().is_modified());
}

#[test]
fn a_character_outside_the_encoding_offers_unicode() {
    let mut desk = Desk::with(b"\xe4\r\n");
    desk.press("λ<Ctrl+S>");
    desk.shows("windows-1252 has no character");
    desk.press("u");
    assert_eq!(desk.file("a.stp"), "λä\r\n");
}

#[test]
fn quitting_and_closing_ask_about_changes() {
    let mut desk = Desk::with("1");
    desk.press("x<Alt+W>c<Ctrl+N>y");
    desk.pane.quit();
    desk.shows("a.stp and untitled have unsaved changes");
    assert!(!matches!(desk.press("s<Esc>").pop(), Some(Request::Quit)));
    assert_eq!(desk.file("a.stp"), "x1");
    desk.pane.quit();
    assert!(matches!(desk.press("d").pop(), Some(Request::Quit)));
    let mut desk = desk.restart();
    assert!(!desk.pane.is_asking());
    desk.press("z<Alt+W>d");
    desk.shows(" untitled ");
    assert_eq!(desk.file("a.stp"), "x1");
}

#[test]
fn a_change_on_disk_refreshes_a_clean_text_and_asks_about_an_edited_one() {
    let mut desk = Desk::with("1");
    desk.change_file("22");
    assert_eq!((&*desk.text(), desk.pane.active().is_modified()), ("22", false));
    desk.press("x");
    desk.change_file("22");
    assert!(!desk.pane.is_asking());
    desk.change_file("333");
    desk.press("r");
    assert_eq!(desk.text(), "333");
    desk.press("<Ctrl+Z>");
    desk.change_file("4444");
    desk.press("k<Ctrl+S>");
    desk.shows("Another program has changed a.stp. Saving would");
    desk.press("o");
    assert_eq!(desk.file("a.stp"), "x22");
    fs::remove_file(desk.folder.path().join("a.stp")).unwrap();
    desk.pane.check_disk();
    desk.shows("a.stp ●");
}

#[test]
fn unsaved_text_is_copied_in_time_and_offered_after_a_crash() {
    let mut desk = Desk::with("1");
    desk.press("x");
    desk.pane.tick(Instant::now() + Duration::from_secs(2));
    let mut owners = fs::read_dir(desk.folder.path().join(".stepl/state/recovery")).unwrap();
    assert!(
        fs::read_to_string(owners.next().unwrap().unwrap().path().join("1.toml")).unwrap().contains("x1")
    );
    assert!(!start_in(desk.folder.path()).is_asking());
    desk.wait();
    assert_eq!(desk.pane.deadline(), None);

    desk.press("y");
    let mut desk = desk.restart();
    desk.shows("stepl ended a moment ago with unsaved changes to a.stp.");
    desk.press("l");
    let mut desk = desk.restart();
    desk.press("r");
    assert_eq!((&*desk.text(), &*desk.file("a.stp")), ("xy1", "1"));
    desk.press("<Ctrl+S>");
    assert!(!desk.restart().pane.is_asking());
}

#[test]
fn the_bar_finds_and_replaces() {
    let mut desk = Desk::with("ab a\nab ab");
    desk.press("<Ctrl+F>ab<Enter>");
    desk.shows("2 of 3");
    desk.press("<Ctrl+R>x<Enter>");
    assert_eq!(desk.text(), "ab a\nx ab");
    desk.press("<Alt+R><Ctrl+U>(a");
    desk.shows("not a pattern");
    desk.press(")b?<Tab><Ctrl+U>$1$1<Alt+A>");
    assert_eq!(desk.text(), "aa aa\nx aa");
}

#[test]
fn faults_and_results_stand_after_their_lines() {
    let mut desk = Desk::with("(f 1)\n");
    desk.press("<Ctrl+G>2<Enter>bad");
    desk.wait();
    desk.shows("✗ 2  bad  not good");
    let requests = desk.press("<Ctrl+G>1:3<Enter><Ctrl+E>");
    assert!(matches!(&requests[..], [Request::Evaluate(code)] if code.text() == "(f 1)"));
    desk.pane.show_result(Ok("7"));
    desk.shows("(f 1)  ⇒ 7");
    assert!(matches!(&desk.press("<Alt+X>")[..], [Request::Say(Role::Error, text)] if text == "not good"));
    assert_eq!(desk.pane.active().editor.cursor(), Position { line: 2, column: 1 });
}

#[test]
fn a_file_of_another_kind_is_plain_text() {
    let mut desk = Desk::with("1");
    for (keys, language) in
        [("<Ctrl+O>notes.md<Enter>", "text"), ("<Ctrl+N>", "stp"), ("<Ctrl+O>script<Enter>", "stp")]
    {
        desk.press(keys);
        assert_eq!(desk.pane.active().language(), language);
    }
}

#[test]
fn a_parameter_hides_a_definition_of_its_name() {
    let mut desk = Desk::with("(def 'n 1) {n -> n}");
    desk.press("<End><Left><Alt+G>");
    assert_eq!(desk.pane.active().editor.cursor().column, 13);
}

#[test]
fn a_definition_is_found_in_another_tab_and_left_again() {
    let mut desk = Desk::with("area");
    let request = desk.press("<Ctrl+O>lib/b.stp<Enter><Alt+,><Alt+G>").pop();
    assert!(matches!(request, Some(Request::FindDefinition(name)) if name == "area"));
    desk.pane.go_to_definition("area", None);
    assert_eq!((desk.pane.active().name(), desk.pane.active().editor.cursor().column), ("lib/b.stp", 7));
    desk.press("<Alt+J>");
    assert_eq!(desk.pane.active().name(), "a.stp");
}

#[test]
fn code_that_was_edited_since_it_ran_is_shown_as_it_was() {
    let mut desk = Desk::with("(old)");
    let place = Location::new(&desk.pane.active().source(), Span::new(1, 4));
    desk.press("x");
    desk.pane.show(&place, "stp");
    desk.pane.show(&place, "stp");
    assert!(
        matches!(&desk.press("y")[..], [Request::Say(_, text)] if text == "a.stp (as it ran) is read-only")
    );
    desk.press("<Alt+,><Ctrl+Z>");
    desk.pane.show(&place, "stp");
    assert_eq!((desk.pane.active, desk.pane.tabs.len()), (0, 2));
}

#[test]
fn no_key_at_any_size_panics() {
    let mut desk = Desk::with("(bad 日本)\n");
    let mut keys: Vec<String> = FileAction::ALL
        .iter()
        .flat_map(|action| action.default_keys())
        .map(|key| format!("<{key}>"))
        .collect();
    keys.extend(
        "s d o r c 1 日 <Enter> <Enter> <Enter> <Esc> <Tab> <Down> <Backspace>"
            .repeat(2)
            .split(' ')
            .map(Into::into),
    );
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..1500 {
        desk.press(&keys[random.usize(..keys.len())]);
        desk.wait();
        desk.draw(random.u16(..30), random.u16(..8));
    }
}
