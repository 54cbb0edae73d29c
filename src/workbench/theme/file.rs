//! Reads a `.tmTheme` file, and derives from it the styles that it does not state.
//!
//! A theme made for another editor knows nothing of breakpoints or timelines. Its own colours are
//! therefore sorted by hue into the inks that the table of roles is written in.

use std::io::Cursor;

use ratatui::style::{Color, Modifier, Style};
use syntect::highlighting::{self, FontStyle, StyleModifier, ThemeSet};
use syntect::parsing::Scope;

use super::colour::Rgb;
use super::contrast::READABLE;
use super::role::{Ink, Look, Role};

/// The hues, with the scope by which Sublime Text names each and a colour for a theme without it.
const HUES: [(Ink, &str, Rgb); 7] = [
    (Ink::Red, "region.redish", Rgb(235, 95, 105)),
    (Ink::Orange, "region.orangish", Rgb(235, 150, 80)),
    (Ink::Yellow, "region.yellowish", Rgb(225, 195, 90)),
    (Ink::Green, "region.greenish", Rgb(130, 200, 110)),
    (Ink::Cyan, "region.cyanish", Rgb(80, 195, 200)),
    (Ink::Blue, "region.bluish", Rgb(100, 160, 240)),
    (Ink::Purple, "region.purplish", Rgb(185, 130, 240)),
];

pub(super) struct ThemeFile {
    rules: highlighting::Theme,
    background: Rgb,
    /// By [`Ink`].
    inks: [Rgb; 11],
}

impl ThemeFile {
    pub fn parse(bytes: &[u8]) -> Result<ThemeFile, String> {
        let rules = ThemeSet::load_from_reader(&mut Cursor::new(bytes)).map_err(|error| error.to_string())?;
        let background =
            rules.settings.background.map_or(Rgb::WHITE, |colour| Rgb(colour.r, colour.g, colour.b));
        let mut file = ThemeFile { rules, background, inks: [background.opposite(); 11] };
        let text = file.rules.settings.foreground.map_or(background.opposite(), |colour| file.opaque(colour));
        let muted = file.foreground_of("comment").unwrap_or(text.mix(background, 0.35));
        // Comments can be of any colour, and only a grey one suits the rest of the screen.
        let muted = if muted.hue_distance(muted).is_some() { text.mix(background, 0.35) } else { muted };
        file.inks[Ink::Text as usize] = text;
        file.inks[Ink::Muted as usize] = muted.legible_on(background, READABLE);
        file.inks[Ink::Faint as usize] = muted.mix(background, 0.5).legible_on(background, 2.6);
        for (ink, scope, model) in HUES {
            let colour = file.foreground_of(scope).or_else(|| file.nearest_in_hue(model)).unwrap_or(model);
            file.inks[ink as usize] = colour.legible_on(background, READABLE);
        }
        let accent = file.rules.settings.accent.map_or(file.ink(Ink::Blue), |colour| file.opaque(colour));
        file.inks[Ink::Accent as usize] = accent.legible_on(background, READABLE);
        Ok(file)
    }

    /// The style of a role. `colour` fits each colour to the terminal.
    pub fn style(&self, role: Role, colour: impl Fn(Rgb) -> Color) -> Style {
        let stated = self.stated(role.scope());
        let (foreground, background, emphasis) = self.derived(role);
        let foreground = stated.foreground.map(|stated| self.opaque(stated)).or(foreground);
        // A background on code would hide the cursor's line.
        let stated_background = stated.background.filter(|_| !role.is_code());
        let background = stated_background.map(|stated| self.opaque(stated)).or(background);
        let emphasis = stated.font_style.map_or(emphasis, emphasis_of);
        Style { fg: foreground.map(&colour), bg: background.map(&colour), ..Style::new() }
            .add_modifier(emphasis)
    }

    /// The foreground, background and emphasis that a role's look has in this theme's inks.
    fn derived(&self, role: Role) -> (Option<Rgb>, Option<Rgb>, Modifier) {
        let (page, text, plain) = (self.background, self.ink(Ink::Text), Modifier::empty());
        let setting = match role {
            Role::Selection | Role::Selected => self.rules.settings.selection,
            Role::CursorLine => self.rules.settings.line_highlight,
            _ => None,
        };
        let setting = setting.map(|colour| self.opaque(colour)).filter(|tint| tint.contrast(text) >= 3.0);
        let tint = |ink: Ink, share: f32| setting.or(Some(page.mix(self.ink(ink), share)));
        match role.look() {
            Look::Page => (Some(text), Some(page), plain),
            Look::Raised => {
                (Some(text), tint(Ink::Text, if role == Role::Popup { 0.1 } else { 0.07 }), plain)
            }
            Look::Plain(ink) => (Some(self.ink(ink)), None, plain),
            Look::Bold(ink) => (Some(self.ink(ink)), None, Modifier::BOLD),
            Look::Underlined(ink) => (Some(self.ink(ink)), None, Modifier::BOLD | Modifier::UNDERLINED),
            Look::Wash(ink) => (None, tint(ink, 0.05), plain),
            Look::Marker(ink) => (None, tint(ink, 0.25), plain),
            Look::Badge(ink) => (Some(page), Some(self.ink(ink)), Modifier::BOLD),
        }
    }

    fn ink(&self, ink: Ink) -> Rgb {
        self.inks[ink as usize]
    }

    /// A terminal has no transparency, so a translucent colour is mixed with the background.
    fn opaque(&self, colour: highlighting::Color) -> Rgb {
        self.background.mix(Rgb(colour.r, colour.g, colour.b), f32::from(colour.a) / 255.0)
    }

    /// What the file's rules say about a scope, where the more specific rule wins.
    fn stated(&self, scope: &str) -> StyleModifier {
        let stack = Scope::new(scope).into_iter().collect::<Vec<Scope>>();
        let rules = self.rules.scopes.iter();
        // A rule with an empty selector matches everything, and would paint the whole screen alike.
        let mut matching: Vec<_> = rules
            .filter(|rule| rule.scope.does_match(&[]).is_none())
            .filter_map(|rule| Some((rule.scope.does_match(&stack)?, rule.style)))
            .collect();
        matching.sort_by_key(|&(power, _)| power);
        matching.into_iter().fold(StyleModifier::default(), |style, (_, rule)| style.apply(rule))
    }

    fn foreground_of(&self, scope: &str) -> Option<Rgb> {
        self.stated(scope).foreground.map(|colour| self.opaque(colour))
    }

    fn nearest_in_hue(&self, model: Rgb) -> Option<Rgb> {
        let colours = self.rules.scopes.iter().filter_map(|rule| Some(self.opaque(rule.style.foreground?)));
        let distances = colours.filter_map(|colour| Some((colour.hue_distance(model)?, colour)));
        let nearest = distances.filter(|&(degrees, _)| degrees <= 25).min_by_key(|&(degrees, _)| degrees);
        nearest.map(|(_, colour)| colour)
    }
}

fn emphasis_of(font: FontStyle) -> Modifier {
    let mut emphasis = Modifier::empty();
    emphasis.set(Modifier::BOLD, font.contains(FontStyle::BOLD));
    emphasis.set(Modifier::ITALIC, font.contains(FontStyle::ITALIC));
    emphasis.set(Modifier::UNDERLINED, font.contains(FontStyle::UNDERLINE));
    emphasis
}
