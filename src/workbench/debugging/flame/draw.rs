//! Draws the flame chart: a bar for each call with its own calls below it, over an axis of steps.

use std::ops::Range;

use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;
use ratatui::widgets::Widget;
use unicode_width::UnicodeWidthStr;

use super::{FlameChart, Window, deepest};
use crate::debugger::{Debugger, FlameCall, FlameColumn};
use crate::workbench::cells::{counted, fit, grouped};
use crate::workbench::debugging::draw::cut;
use crate::workbench::list::Canvas;
use crate::workbench::popup::styled;
use crate::workbench::theme::Role;

/// A call of fewer columns has no room for a name, so it shares a bar with its like.
const NARROWEST: usize = 3;

const COLOURS: [Role; 5] = [Role::Flame1, Role::Flame2, Role::Flame3, Role::Flame4, Role::Flame5];

/// A call, or a row of short calls of one function.
struct Bar {
    function: &'static str,
    columns: Range<usize>,
    is_many: bool,
}

/// The bars of the calls that have `level` others around them.
fn bars(columns: &[FlameColumn], level: usize) -> Vec<Bar> {
    let calls: Vec<Option<&FlameCall>> = columns.iter().map(|column| column.calls.get(level)).collect();
    let (mut bars, mut end) = (Vec::<Bar>::new(), 0);
    for run in calls.chunk_by(|one, other| one == other) {
        let columns = end..end + run.len();
        end = columns.end;
        let Some(&FlameCall { function, .. }) = run[0] else { continue };
        let joins = |bar: &&mut Bar| {
            let are_short = run.len() < NARROWEST && (bar.is_many || bar.columns.len() < NARROWEST);
            are_short && bar.function == function && bar.columns.end == columns.start
        };
        match bars.last_mut().filter(joins) {
            Some(bar) => (bar.columns.end, bar.is_many) = (end, true),
            None => bars.push(Bar { function, columns, is_many: false }),
        }
    }
    bars
}

impl Bar {
    /// An edge, the name, and stripes if it stands for many calls. The next bar starts after `room` columns.
    fn text(&self, room: usize) -> String {
        let width = self.columns.len();
        let name = match self.function {
            name if name.width() < room => Line::from(name),
            _ if width < NARROWEST => Line::default(),
            name => fit(name.into(), width - 1),
        };
        let filling = if self.is_many { "╎" } else { " " }.repeat(width.saturating_sub(1 + name.width()));
        format!("▏{name}{filling}")
    }

    /// A function has one colour wherever it appears.
    fn colour(&self) -> Role {
        COLOURS[self.function.bytes().map(usize::from).sum::<usize>() % COLOURS.len()]
    }
}

impl FlameChart {
    /// The rows that the deepest chart of this run has needed, so that zooming does not make it jump.
    pub fn wanted_height(&self) -> u16 {
        self.most_levels.max(1) as u16 + 2
    }

    pub fn draw(&mut self, area: Rect, mut canvas: Canvas, debugger: &Debugger) {
        self.area = area;
        let Some((subject, columns)) = self.shown.as_ref().filter(|(it, _)| it.columns == area.width) else {
            return;
        };
        let (window, now, theme) = (subject.window, debugger.extent().now, canvas.theme);
        let is_marked = debugger.pause().is_some() && window.contains(now);
        let present = is_marked.then(|| usize::from(window.column(now, area.width)));
        let (edge, rest) = cut(area, 1);
        let (body, axis) = cut(rest, rest.height.saturating_sub(1));
        styled(&"─".repeat(area.width.into()), Role::Border, theme).render(edge, canvas.screen);
        if let Some(present) = present {
            for y in edge.y..body.bottom() {
                let mark = styled(if y == edge.y { "▼" } else { "│" }, Role::Warning, theme);
                canvas.screen.set_span(area.x + present as u16, y, &mark, 1);
            }
        }
        let levels = levels_in_view(columns, present, body.height.into());
        for (level, row) in levels.clone().zip(body.rows()) {
            draw_bars(&bars(columns, level), present, row, canvas.reborrow());
        }
        let texts = labels(window, Window::whole(debugger), columns, levels);
        let [left, middle, right] = texts.map(|text| Line::from(styled(&text, Role::Muted, theme)));
        if middle.width() + 2 * left.width().max(right.width()) <= area.width.into() {
            middle.centered().render(axis, canvas.screen);
        }
        left.render(axis, canvas.screen);
        right.right_aligned().render(axis, canvas.screen);
    }
}

/// A name that is too long for its bar runs on into the gap after it, if it fits there.
fn draw_bars(bars: &[Bar], present: Option<usize>, row: Rect, Canvas { screen, theme, .. }: Canvas) {
    for (index, bar) in bars.iter().enumerate() {
        let Range { start, end } = bar.columns;
        let next = bars.get(index + 1).map_or(row.width.into(), |next| next.columns.start);
        let is_present = present.is_some_and(|present| bar.columns.contains(&present));
        let text = styled(&bar.text(next - start), Role::Muted, theme);
        screen.set_span(row.x + start as u16, row.y, &text, (next - start) as u16);
        let place = Rect { x: row.x + start as u16, width: (end - start) as u16, ..row };
        screen.set_style(place, Style::reset().patch(theme.style(Role::Screen)));
        screen.set_style(place, theme.style(if is_present { Role::FlameNow } else { bar.colour() }));
    }
}

/// Of a stack that is too deep, the levels at the present, or else those from where the columns differ.
fn levels_in_view(columns: &[FlameColumn], present: Option<usize>, height: usize) -> Range<usize> {
    let shared =
        |pair: &[FlameColumn]| pair[0].calls.iter().zip(&pair[1].calls).take_while(|(a, b)| a == b).count();
    let last_shared = columns.windows(2).map(shared).min().unwrap_or(0).saturating_sub(1);
    let at_present = present.and_then(|column| columns.get(column)).map_or(0, |column| column.calls.len());
    let first =
        last_shared.max((at_present + 1).saturating_sub(height)).min(deepest(columns).saturating_sub(height));
    first..first + height
}

/// What the axis says at its left, in its middle and at its right. Arrows show where there is more.
fn labels(window: Window, whole: Window, columns: &[FlameColumn], levels: Range<usize>) -> [String; 3] {
    let hidden = |arrow: &str, count: usize| match count {
        0 => String::new(),
        count => format!(" {arrow} {} ", counted(count as u64, "level")),
    };
    let below = if columns.iter().any(|column| column.is_cut_short) {
        " ↓ more ".to_owned()
    } else {
        hidden("↓", deepest(columns).saturating_sub(levels.end))
    };
    [
        format!("{}step {} ", if window.first > whole.first { "← " } else { "" }, grouped(window.first)),
        hidden("↑", levels.start) + &below,
        format!(" {}{}", grouped(window.last()), if window.last() < whole.last() { " →" } else { "" }),
    ]
}
