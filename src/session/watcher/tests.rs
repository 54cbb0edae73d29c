//! Changes real files, folders and links, and checks that news follows.

use std::fs;
use std::sync::mpsc::Receiver;
use std::time::Duration;

use super::*;

const PATIENCE: Duration = Duration::from_secs(30);

/// A watcher of one path in a folder of its own.
struct Bench {
    folder: tempfile::TempDir,
    path: PathBuf,
    watcher: Watcher,
    woken: Receiver<()>,
}

impl Bench {
    fn new() -> Bench {
        let (wake, woken) = mpsc::channel();
        let watcher = Watcher::new(Arc::new(move || wake.send(()).unwrap_or(())));
        Bench { folder: tempfile::tempdir().unwrap(), path: PathBuf::new(), watcher, woken }
    }

    /// One on a system that cannot watch.
    fn polling() -> Bench {
        let mut bench = Bench::new();
        let folders = Folders::with_systems([(); 2].map(|()| Err("too many watches".to_owned())));
        let lookout = Lookout::new(folders, bench.watcher.shared.clone(), bench.watcher.waker.clone());
        let (messages, inbox) = mpsc::channel();
        std::thread::spawn(move || lookout.run(&inbox));
        bench.watcher.thread = Some(messages);
        bench
    }

    fn at(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.at(name).parent().unwrap()).unwrap();
        fs::write(self.at(name), text).unwrap();
    }

    fn rename(&self, from: &str, to: &str) {
        fs::rename(self.at(from), self.at(to)).unwrap();
    }

    /// Makes a link, in place of any file or link of that name.
    #[cfg(unix)]
    fn link(&self, name: &str, target: impl AsRef<Path>) {
        std::os::unix::fs::symlink(target, self.at("new-link")).unwrap();
        self.rename("new-link", name);
    }

    fn watch(&mut self, name: &str) {
        self.path = self.at(name);
        self.watcher.watch([self.path.as_path()]);
        self.expect_news();
    }

    /// Waits for news, and lets any stragglers pass, so that they do not stand in for the next change's.
    #[track_caller]
    fn expect_news(&self) {
        self.woken.recv_timeout(PATIENCE).expect("news");
        while self.woken.recv_timeout(3 * lookout::QUIET).is_ok() {}
        assert!(self.watcher.take_news());
    }

    /// Expects news of the change that was just made, and then of a save to the file that the path now means.
    #[track_caller]
    fn expect_target(&self, name: &str) {
        self.expect_news();
        let text = format!("{} and more", fs::read_to_string(self.at(name)).unwrap());
        self.write(name, &text);
        self.expect_news();
        assert_eq!(fs::read_to_string(&self.path).unwrap(), text);
    }
}

#[test]
fn a_file_and_its_folders_may_come_later_and_go_again() {
    let mut bench = Bench::new();
    bench.watch("a/b/file");
    for _ in 0..2 {
        fs::create_dir(bench.at("a")).unwrap();
        bench.expect_news();
        bench.write("a/b/file", "1");
        bench.expect_target("a/b/file");
        fs::remove_dir_all(bench.at("a")).unwrap();
        bench.expect_news();
    }
    assert_eq!(bench.watcher.take_trouble(), None);
}

#[test]
fn a_parent_or_grandparent_may_be_swapped_or_moved_away_and_back() {
    for (folder, other) in [("a/b", "other/file"), ("a", "other/b/file")] {
        let mut bench = Bench::new();
        bench.write("a/b/file", "1");
        bench.write(other, "2");
        bench.watch("a/b/file");
        bench.rename(folder, "old");
        bench.rename("other", folder);
        bench.expect_target("a/b/file");
        bench.rename(folder, "away");
        bench.expect_news();
        bench.rename("away", folder);
        bench.expect_target("a/b/file");
    }
}

#[cfg(unix)]
#[test]
fn every_link_in_a_chain_may_be_pointed_elsewhere() {
    let mut bench = Bench::new();
    for name in ["one/file", "two/file", "three/file", "links/other"] {
        bench.write(name, "1");
    }
    bench.link("links/middle", "../one/file");
    bench.link("first", "links/middle");
    bench.watch("first");
    bench.link("links/middle", bench.at("two/file"));
    bench.expect_target("two/file");
    fs::remove_file(bench.at("first")).unwrap();
    std::os::unix::fs::symlink("three/file", bench.at("first")).unwrap();
    bench.expect_target("three/file");
}

#[cfg(unix)]
#[test]
fn a_linked_folder_may_be_pointed_elsewhere() {
    let mut bench = Bench::new();
    for name in ["one/lib/file", "one/bin/other", "two/lib/file", "two/bin/other"] {
        bench.write(name, "1");
    }
    bench.link("current", "one/bin");
    bench.watch("current/../lib/file");
    for version in ["two", "one"] {
        bench.link("current", format!("{version}/bin"));
        bench.expect_target(&format!("{version}/lib/file"));
    }
}

#[cfg(unix)]
#[test]
fn a_file_may_become_a_link_that_dangles_or_loops_and_a_file_again() {
    let mut bench = Bench::new();
    bench.write("file", "1");
    bench.watch("file");
    bench.link("file", "later/target");
    bench.expect_news();
    bench.write("later/target", "2");
    bench.expect_target("later/target");
    bench.link("file", "file");
    bench.expect_news();
    bench.write("plain", "3");
    bench.rename("plain", "file");
    bench.expect_target("file");
}

#[test]
fn reading_and_other_files_are_no_news() {
    let mut bench = Bench::new();
    bench.write("a/file", "1");
    bench.watch("a/file");
    fs::read(bench.at("a/file")).unwrap();
    bench.write("a/neighbour", "1");
    bench.write("b/file", "1");
    assert!(bench.woken.recv_timeout(8 * lookout::QUIET).is_err());
}

#[test]
fn events_that_come_together_are_one_piece_of_news() {
    let bench = Bench::new();
    let files = ["a", "b", "c"].map(|name| bench.folder.path().canonicalize().unwrap().join(name));
    // All are queued before the thread starts, so a slow test cannot pull them apart.
    let (messages, inbox) = mpsc::channel();
    messages.send(Message::Watch(files.clone().into())).unwrap();
    for file in files {
        messages.send(Message::Event(Ok(notify::Event::default().add_path(file)))).unwrap();
    }
    let lookout = Lookout::new(Folders::new(&messages), Arc::default(), bench.watcher.waker.clone());
    let thread = std::thread::spawn(move || lookout.run(&inbox));
    bench.woken.recv_timeout(PATIENCE).unwrap();
    assert!(bench.woken.recv_timeout(8 * lookout::QUIET).is_err());
    messages.send(Message::End).unwrap();
    thread.join().unwrap();
}

#[test]
fn files_are_polled_where_the_system_cannot_watch() {
    let mut bench = Bench::polling();
    bench.watch("file");
    assert!(bench.watcher.take_trouble().unwrap().contains("(too many watches); polling"));
    assert_eq!(bench.watcher.take_trouble(), None);
    bench.write("file", "1");
    bench.expect_target("file");
    #[cfg(unix)]
    {
        bench.write("target", "2");
        bench.link("file", "target");
        bench.expect_target("target");
    }
}
