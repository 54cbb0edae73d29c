//! Keeps text legible where two roles meet, such as a comment in a selection.
//!
//! Roles are laid over each other freely, so any foreground can land on any background. A last pass
//! over each frame changes the foregrounds that would be hard to read there.

use std::cell::RefCell;

use ratatui::buffer::Buffer;
use ratatui::style::{Color, Modifier, Style};
use rustc_hash::FxHashMap;

use super::colour::Rgb;

/// The contrast that WCAG asks of text, and what it asks at its higher level.
pub const READABLE: f32 = 4.5;
const ENHANCED: f32 = 7.0;

/// A theme whose plain text has this contrast is taken to want the higher level.
const STARK: f32 = 18.0;

#[derive(Clone, Debug)]
pub(super) struct Contrast {
    /// The style of the whole screen.
    page: Style,
    /// The foreground to use, by the foreground and the background that met.
    known: RefCell<FxHashMap<(Color, Color), Color>>,
}

impl Contrast {
    pub fn new(page: Style) -> Contrast {
        Contrast { page, known: RefCell::default() }
    }

    pub fn enforce(&self, screen: &mut Buffer) {
        let mut known = self.known.borrow_mut();
        let page = self.page.bg.unwrap_or(Color::Reset);
        for cell in screen.content.iter_mut().filter(|cell| cell.bg != page) {
            let (text, background) = (cell.fg, cell.bg);
            cell.fg = *known.entry((text, background)).or_insert_with(|| self.legible(text, background));
            if rgb_of(background).is_none() {
                // Terminals show both by changing the colour: bold black is grey on many.
                cell.modifier.remove(Modifier::BOLD | Modifier::DIM);
            }
        }
    }

    /// A colour stands out as much as it does on the page, up to what WCAG asks. So what is faint stays faint.
    fn legible(&self, text: Color, background: Color) -> Color {
        let colours = [Some(text), Some(background), self.page.fg, self.page.bg].map(|it| rgb_of(it?));
        let [Some(own), Some(behind), Some(plain), Some(page)] = colours else {
            return on_terminal_colour(background);
        };
        let enough = if plain.contrast(page) >= STARK { ENHANCED } else { READABLE };
        // The text of a badge has the colour of the page.
        let wanted = if own == page { enough } else { own.contrast(page).min(enough) };
        let like_text = |Rgb(red, green, blue)| match text {
            Color::Indexed(_) => Color::Indexed(Rgb(red, green, blue).nearest_index()),
            _ => Color::Rgb(red, green, blue),
        };
        let limit = behind.opposite();
        let mut steps = (0..20u8).map(|step| like_text(own.mix(limit, f32::from(step) / 20.0)));
        let is_enough = |colour: &Color| rgb_of(*colour).is_some_and(|it| it.contrast(behind) >= wanted);
        steps.find(is_enough).unwrap_or_else(|| like_text(limit))
    }
}

/// The foreground for one of the terminal's own 16 colours, of which only red is dark in the usual palettes.
pub(super) fn on_terminal_colour(background: Color) -> Color {
    if background == Color::Red { Color::White } else { Color::Black }
}

/// Nothing for a colour that only the terminal knows.
pub(super) fn rgb_of(colour: Color) -> Option<Rgb> {
    match colour {
        Color::Rgb(red, green, blue) => Some(Rgb(red, green, blue)),
        Color::Indexed(index) => Some(Rgb::from_index(index)),
        _ => None,
    }
}
