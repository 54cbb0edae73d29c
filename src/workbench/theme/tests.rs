//! Checks that every theme can be read on every kind of terminal.

use ratatui::layout::Rect;

use super::*;

const MARKERS: [Role; 6] =
    [Role::Selection, Role::Selected, Role::Found, Role::Before, Role::After, Role::Failed];

/// A theme for another editor, with one colour for code and a translucent selection.
const FOREIGN: &str = r#"<plist version="1.0"><dict><key>settings</key><array>
<dict><key>settings</key><dict><key>background</key><string>#FDF6E3</string>
<key>foreground</key><string>#333333</string><key>selection</key><string>#00000020</string></dict></dict>
<dict><key>scope</key><string>string</string><key>settings</key><dict><key>foreground</key><string>#B01020</string></dict></dict>
</array></dict></plist>"#;

/// The terminal's own colours are taken to be those of xterm, on black.
fn rgb(colour: Option<Color>) -> Rgb {
    match colour.unwrap() {
        Color::Black => Rgb::BLACK,
        Color::White => Rgb::WHITE,
        Color::Reset => Rgb(229, 229, 229),
        Color::DarkGray => Rgb(127, 127, 127),
        Color::Red => Rgb(205, 0, 0),
        Color::Green => Rgb(0, 205, 0),
        Color::Yellow => Rgb(205, 205, 0),
        Color::Magenta => Rgb(205, 0, 205),
        Color::Cyan => Rgb(0, 205, 205),
        Color::LightBlue => Rgb(92, 92, 255),
        other => contrast::rgb_of(other).unwrap(),
    }
}

/// Lays each role over each other one, as a frame might.
fn assert_pairs_legible(theme: &Theme, least: f32) {
    let is_faint = |role: Role| role.look() == Look::Plain(Ink::Faint);
    for (&lower, &upper) in
        Role::ALL.iter().flat_map(|lower| Role::ALL.iter().map(move |upper| (lower, upper)))
    {
        let mut screen = Buffer::empty(Rect::new(0, 0, 1, 1));
        for role in [Role::Screen, lower, upper] {
            screen.set_style(screen.area, theme.style(role));
        }
        theme.ensure_contrast(&mut screen);
        let cell = &screen.content[0];
        let background = if cell.bg == Color::Reset { Rgb::BLACK } else { rgb(Some(cell.bg)) };
        let contrast = rgb(Some(cell.fg)).contrast(background);
        let writer = if theme.style(upper).fg.is_some() { upper } else { lower };
        let least = if is_faint(writer) { 2.3 } else { least };
        assert!(contrast >= least, "{upper:?} on {lower:?} in {} has a contrast of {contrast}", theme.name());
    }
}

#[test]
fn every_pair_of_roles_is_legible_in_every_colour_mode() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("paper.tmTheme"), FOREIGN).unwrap();
    for (name, least) in [("dark", 4.5), ("light", 4.5), ("high-contrast", 7.0), ("paper", 4.5)] {
        let modes =
            [(Colours::True, least), (Colours::Indexed, 3.8), (Colours::Sixteen, 3.5), (Colours::None, 7.0)];
        for (colours, least) in modes {
            assert_pairs_legible(&Theme::load(name, Some(folder.path()), colours).unwrap(), least);
        }
    }
}

fn assert_legible(theme: &Theme, least: f32) {
    let screen = theme.style(Role::Screen);
    for &role in Role::ALL {
        let style = screen.patch(theme.style(role));
        let least = if role.look() == Look::Plain(Ink::Faint) { 2.3 } else { least };
        let contrast = rgb(style.fg).contrast(rgb(style.bg));
        assert!(contrast >= least, "{role:?} in {} has a contrast of {contrast}", theme.name());
    }
    for role in MARKERS {
        assert_ne!(theme.style(role).bg, screen.bg, "{role:?} in {}", theme.name());
        assert_ne!(theme.style(role).bg, theme.style(Role::CursorLine).bg, "{role:?} in {}", theme.name());
    }
}

#[test]
fn the_built_in_themes_are_legible() {
    for (name, least) in [("dark", 4.5), ("light", 4.5), ("high-contrast", 7.0)] {
        assert_legible(&Theme::load(name, None, Colours::True).unwrap(), least);
        assert_legible(&Theme::load(name, None, Colours::Indexed).unwrap(), 3.9);
    }
}

#[test]
fn a_theme_for_another_editor_colours_the_whole_screen() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("paper.tmtheme"), FOREIGN).unwrap();
    assert_eq!(Theme::names(Some(folder.path())), ["dark", "light", "high-contrast", "paper"]);
    for name in ["paper", "paper.tmtheme"] {
        let theme = Theme::load(name, Some(folder.path()), Colours::True).unwrap();
        assert_legible(&theme, 4.5);
        assert_eq!(theme.style(Role::Breakpoint).fg, Some(Color::Rgb(0xb0, 0x10, 0x20)));
        assert_eq!(theme.style(Role::Selection).bg, Some(Color::Rgb(221, 215, 199)));
    }
}

#[test]
fn a_missing_or_broken_theme_is_named() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("bad.tmTheme"), "<plist").unwrap();
    let error = |name| Theme::load(name, Some(folder.path()), Colours::True).unwrap_err().to_string();
    assert_eq!(error("drak"), "there is no theme called drak; there are dark, light, high-contrast, bad");
    assert!(error("bad").contains("bad.tmTheme cannot be used"));
    assert!(error("gone.tmTheme").ends_with("no such file"));
}

#[test]
fn markers_stay_visible_with_few_colours_or_none() {
    let (sixteen, none) = (Theme::standard(Colours::Sixteen), Theme::standard(Colours::None));
    for role in MARKERS {
        assert!(sixteen.style(role).bg.is_some_and(|colour| colour != Color::Reset));
        assert!(!none.style(role).add_modifier.is_empty());
    }
    for &role in Role::ALL {
        assert_eq!((none.style(role).fg, none.style(role).bg), (None, None));
    }
}

#[test]
fn the_manual_names_every_scope() {
    for role in Role::ALL {
        assert!(
            include_str!("../../../docs/settings.md").contains(&format!("`{}`", role.scope())),
            "{role:?}"
        );
    }
}

#[test]
fn the_environment_decides_the_colours() {
    for (environment, expected) in [
        ("TERM=xterm-256color COLORTERM=truecolor NO_COLOR=1", Colours::None),
        ("TERM=xterm-256color COLORTERM=truecolor NO_COLOR=", Colours::True),
        ("TERM=tmux-256color", Colours::Indexed),
        ("TERM=linux", Colours::Sixteen),
        ("TERM=dumb", Colours::None),
    ] {
        let pairs = || environment.split(' ').filter_map(|pair| pair.split_once('='));
        let variable = |name: &str| pairs().find(|pair| pair.0 == name).map(|pair| pair.1.to_owned());
        assert_eq!(Colours::detect(variable), expected, "{environment}");
    }
}
