//! Tells pasted text from typing on a terminal that does not bracket its pastes.
//!
//! Such a paste arrives as keys, far faster than anyone types. Taken as keys, each Enter would indent a
//! line that brings its own indentation, and each Tab would complete a name.

use std::time::Duration;

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};

use super::key::Key;

/// How long the first key waits for a second, and how long each later one waits for the next.
const FIRST_GAP: Duration = Duration::from_millis(2);
const LATER_GAP: Duration = Duration::from_millis(15);

/// This many keys at once are a paste even on one line. Fewer may be typing that a slow link has held up.
const LONG: usize = 16;

/// The characters of the keys that have come at once. Enter is `\r`, Ctrl+J is `\n` and Tab is `\t`.
#[derive(Debug, Default)]
pub struct Burst {
    text: String,
}

impl Burst {
    /// Adds an event if it is a key that a paste could hold, and says whether it was.
    pub fn push(&mut self, event: &Event) -> bool {
        let Event::Key(event) = event else { return false };
        // A release is part of the burst, but adds nothing.
        let Some(key) = Key::from_event(*event) else { return true };
        let is_sent_as = |character: &char| Key::from_event(key_event(*character)) == Some(key);
        let character = key.text().or_else(|| ['\r', '\n', '\t'].into_iter().find(is_sent_as));
        self.text.extend(character);
        character.is_some()
    }

    /// How long to wait for more.
    pub fn gap(&self) -> Duration {
        if self.text.chars().nth(1).is_some() { LATER_GAP } else { FIRST_GAP }
    }

    pub fn is_paste(&self) -> bool {
        let is_control = |character: char| character.is_control();
        let has_inner_control = self.text.trim_end_matches(is_control).contains(is_control);
        has_inner_control || self.text.chars().count() >= LONG
    }

    pub fn into_text(self) -> String {
        self.text
    }
}

/// The key that a character of a burst came as.
pub fn key_event(character: char) -> KeyEvent {
    match character {
        '\r' => KeyCode::Enter.into(),
        '\n' => KeyEvent::new(KeyCode::Char('j'), KeyModifiers::CONTROL),
        '\t' => KeyCode::Tab.into(),
        _ => KeyCode::Char(character).into(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_nobody_types_at_once_is_a_paste() {
        for (text, expected) in [
            ("a", false),
            ("\r", false),
            ("\r\r", false),
            ("x)\r", false),
            ("le\t", false),
            ("a\r b", true),
            ("a\n\tÄ", true),
            ("(define (twice n)\r", true),
        ] {
            let mut burst = Burst::default();
            assert!(text.chars().all(|character| burst.push(&Event::Key(key_event(character)))));
            assert!(!burst.push(&Event::Key(KeyCode::F(5).into())));
            assert_eq!((burst.is_paste(), &*burst.into_text()), (expected, text));
        }
    }
}
