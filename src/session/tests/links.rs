//! Files that are found through symbolic links, which are then pointed elsewhere.

use std::fs;
use std::time::Duration;

use super::Bench;
use crate::session::batch::read_source;
use crate::session::read_again;

/// A session whose folder has two versions of a program, and a link `current` to the first.
fn with_versions() -> Bench {
    let bench = Bench::new("scheme");
    for version in ["one", "two"] {
        let folder = bench.folder.path().join(version);
        fs::create_dir(&folder).unwrap();
        fs::write(folder.join("main.scm"), "(load \"name.scm\")").unwrap();
        fs::write(folder.join("name.scm"), format!("(define name '{version})")).unwrap();
    }
    link(&bench, "current", "one");
    bench
}

fn link(bench: &Bench, name: &str, target: &str) {
    let draft = bench.folder.path().join("draft");
    std::os::unix::fs::symlink(target, &draft).unwrap();
    fs::rename(draft, bench.folder.path().join(name)).unwrap();
}

fn wait_for_reload(bench: &mut Bench) {
    while !bench.run_until_idle().contains("reloaded name.scm") {
        bench.woken.recv_timeout(Duration::from_secs(30)).expect("a reload");
    }
}

#[test]
fn reading_again_follows_the_link_and_gives_a_version_of_the_same_file() {
    let bench = with_versions();
    let old = read_source(&bench.folder.path().join("current/name.scm")).unwrap();
    link(&bench, "current", "two");
    let new = read_again(&old).unwrap();
    assert_eq!((new.name(), new.text()), (old.name(), "(define name 'two)"));
    assert!(old.path().unwrap().ends_with("one/name.scm") && new.path().unwrap().ends_with("two/name.scm"));
    assert!(new.is_same_file(&old) && old.is_same_file(&new));
}

#[test]
fn a_linked_library_is_reloaded_from_its_new_target() {
    for entry in [":load name.scm", "(load \"name.scm\")"] {
        let mut bench = with_versions();
        link(&bench, "name.scm", "one/name.scm");
        bench.enter(entry);
        link(&bench, "name.scm", "two/name.scm");
        wait_for_reload(&mut bench);
        assert_eq!(bench.enter("name"), "two\n");
        fs::write(bench.folder.path().join("two/name.scm"), "(define name 'three)").unwrap();
        wait_for_reload(&mut bench);
        assert_eq!(bench.enter("name"), "three\n");
    }
}

#[test]
fn a_library_beside_the_program_follows_the_programs_linked_folder() {
    for entry in [":run", ":load name.scm"] {
        let mut bench = with_versions();
        bench.session.open(read_source(&bench.folder.path().join("current/main.scm")).unwrap());
        bench.enter(entry);
        link(&bench, "current", "two");
        wait_for_reload(&mut bench);
        assert_eq!(bench.enter("name"), "two\n");
    }
}
