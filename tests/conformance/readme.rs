//! The README's `stepl` commands work as written, from the repository's root.

use std::process::Command;

#[test]
fn every_stepl_command_in_the_readme_succeeds() {
    let commands: Vec<_> =
        include_str!("../../README.md").lines().filter(|line| line.starts_with("stepl ")).collect();
    assert!(!commands.is_empty());
    for command in commands {
        let done = Command::new("sh")
            .args(["-c", &command.replacen("stepl", "\"$0\"", 1), env!("CARGO_BIN_EXE_stepl")])
            .current_dir(env!("CARGO_MANIFEST_DIR"))
            .output()
            .unwrap();
        assert!(done.status.success(), "{command}: {}", String::from_utf8_lossy(&done.stderr));
    }
}
