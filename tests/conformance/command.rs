//! Starts the built `stepl` in a folder of its own.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub const LANGUAGES: [(&str, &str); 6] = [
    ("stp", "stp"),
    ("scheme", "scm"),
    ("perl-lisp", "lsp"),
    ("skeleton", "skl"),
    ("theory", "tl"),
    ("amiant", "amiant"),
];

pub fn extension(language: &str) -> &'static str {
    LANGUAGES.iter().find(|(name, _)| *name == language).unwrap().1
}

/// The files in a folder of the repository, in order.
pub fn files_in(folder: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join(folder)).unwrap();
    let mut files: Vec<_> =
        entries.map(|entry| entry.unwrap().path()).filter(|path| path.is_file()).collect();
    files.sort();
    files
}

#[derive(Debug, PartialEq)]
pub struct Ran {
    pub status: Option<i32>,
    pub output: String,
    pub errors: String,
}

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Folder {
        Folder(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    /// Saves a file as editors do: under another name, which then takes its place.
    pub fn replace(&self, name: &str, contents: &str) {
        self.write("draft", contents);
        fs::rename(self.0.path().join("draft"), self.0.path().join(name)).unwrap();
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_stepl"));
        command
            .args(arguments)
            .current_dir(self.0.path())
            .env_remove("STEPL_PATH")
            .env("no_proxy", "127.0.0.1")
            .env("HOME", self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }
}

pub fn finish(command: &mut Command, input: &str) -> Ran {
    let mut child = command.spawn().unwrap();
    // A program need not read its input.
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    let done = child.wait_with_output().unwrap();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Ran { status: done.status.code(), output: text(&done.stdout), errors: text(&done.stderr) }
}
