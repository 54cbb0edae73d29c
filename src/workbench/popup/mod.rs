//! Boxes over the screen that wait for an answer: a list to pick from, a line to type, a question.

mod item;
mod picker;
mod prompt;
mod question;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Span;
use ratatui::widgets::{Block, BorderType, Clear, Padding, Widget};

pub use item::Item;
pub use picker::Picker;
pub use prompt::Prompt;
pub use question::Question;

use super::theme::{Role, Theme};
use crate::source::escape_controls;

/// What a popup made of a key or a click.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Reply<T> {
    Pending,
    Cancelled,
    Answer(T),
}

/// Draws an empty box in the upper middle of the screen, and gives its inside. That is `width` by
/// `height` cells if the screen allows, and may be empty.
pub fn draw_box(title: &str, width: u16, height: u16, screen: &mut Buffer, theme: &Theme) -> Rect {
    let bounds = screen.area;
    let (width, height) =
        (width.saturating_add(4).min(bounds.width), height.saturating_add(2).min(bounds.height));
    let area = Rect::new(
        bounds.x + (bounds.width - width) / 2,
        bounds.y + (bounds.height - height) / 3,
        width,
        height,
    );
    // A wide character just left of the box would cover its border.
    for y in (area.top()..area.bottom()).filter(|_| area.x > bounds.x) {
        let cell = &mut screen[(area.x - 1, y)];
        if Span::raw(cell.symbol()).width() > 1 {
            cell.set_symbol(" ");
        }
    }
    let block = Block::bordered()
        .border_type(BorderType::Rounded)
        .border_style(theme.style(Role::FocusedBorder))
        .style(theme.style(Role::Popup))
        .padding(Padding::horizontal(1))
        .title(styled(&format!(" {title} "), Role::Heading, theme));
    let inside = block.inner(area).intersection(area);
    Clear.render(area, screen);
    block.render(area, screen);
    if inside.is_empty() { Rect::default() } else { inside }
}

/// Untrusted text in the style of a role, with its control characters escaped.
pub fn styled(text: &str, role: Role, theme: &Theme) -> Span<'static> {
    Span::styled(escape_controls(text).into_owned(), theme.style(role))
}

/// Breaks text at spaces into lines of at most `width` cells, and within words that are longer.
pub fn wrap(text: &str, width: usize) -> Vec<String> {
    use unicode_segmentation::UnicodeSegmentation;
    use unicode_width::UnicodeWidthStr;
    let mut lines = Vec::new();
    for paragraph in text.split('\n') {
        let mut line = String::new();
        for word in escape_controls(paragraph).split_inclusive(' ') {
            let is_long = word.trim_end().width() > width;
            for piece in if is_long { word.graphemes(true).collect() } else { vec![word] } {
                if !line.is_empty() && line.width() + piece.trim_end().width() > width {
                    lines.push(std::mem::take(&mut line).trim_end().to_owned());
                }
                line += piece;
            }
        }
        lines.push(line);
    }
    lines
}

#[cfg(test)]
mod tests {
    #[test]
    fn text_is_wrapped_at_spaces_if_it_can_be() {
        assert_eq!(super::wrap("ab cd ef\n/日本語/x", 5), ["ab cd", "ef", "/日本", "語/x"]);
    }
}
