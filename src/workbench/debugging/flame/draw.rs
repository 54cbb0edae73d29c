//! Draws the flame chart: a ruler of steps, and under it a bar for each call, with its own calls below.

use std::ops::Range;

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;

use super::{FlameChart, Window};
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
    /// An edge, the name, and stripes if it stands for many calls.
    fn text(&self) -> String {
        let width = self.columns.len();
        let name = if width < NARROWEST { Line::default() } else { fit(self.function.into(), width - 1) };
        let filling = if self.is_many { "╎" } else { " " }.repeat(width - 1 - name.width());
        format!("▏{name}{filling}")
    }

    /// A function has one colour wherever it appears.
    fn colour(&self) -> Role {
        COLOURS[self.function.bytes().map(usize::from).sum::<usize>() % COLOURS.len()]
    }
}

impl FlameChart {
    /// The rows that the chart could fill, its ruler included.
    pub fn wanted_height(&self) -> usize {
        let columns = self.shown.iter().flat_map(|(_, columns)| columns);
        1 + columns.map(|column| column.calls.len()).max().unwrap_or(0)
    }

    pub fn draw(&mut self, area: Rect, Canvas { screen, theme, .. }: Canvas, debugger: &Debugger) {
        self.area = area;
        let Some((subject, columns)) = self.shown.as_ref().filter(|(it, _)| it.columns == area.width) else {
            return;
        };
        let (window, now) = (subject.window, debugger.extent().now);
        let is_marked = debugger.pause().is_some() && window.contains(now);
        let present = is_marked.then(|| usize::from(window.column(now, area.width)));
        let (ruler, body) = cut(area, 1);
        let levels = levels_in_view(columns, present, body.height.into());
        for (level, row) in levels.clone().zip(body.rows()) {
            if let Some(present) = present {
                screen.set_span(row.x + present as u16, row.y, &styled("│", Role::Warning, theme), 1);
            }
            for bar in bars(columns, level) {
                let is_present = present.is_some_and(|present| bar.columns.contains(&present));
                let text = styled(&bar.text(), if is_present { Role::FlameNow } else { bar.colour() }, theme);
                screen.set_span(row.x + bar.columns.start as u16, row.y, &text, bar.columns.len() as u16);
            }
        }
        let hidden = [levels.start, (self.wanted_height() - 1).saturating_sub(levels.end)];
        styled(&"─".repeat(area.width.into()), Role::Border, theme).render(ruler, screen);
        let [left, middle, right] = labels(window, Window::whole(debugger), hidden);
        let label = |text: &str| -> Span { styled(text, Role::Muted, theme) };
        if [&left, &middle, &right].iter().map(|text| text.chars().count()).sum::<usize>() + 8 < area.width.into() {
            Line::from(label(&middle)).centered().render(ruler, screen);
        }
        label(&left).render(ruler, screen);
        Line::from(label(&right)).right_aligned().render(ruler, screen);
        if let Some(present) = present {
            screen.set_span(ruler.x + present as u16, ruler.y, &styled("▼", Role::Warning, theme), 1);
        }
    }
}

/// Of a stack that is too deep, the levels at the present, or else those from where the columns differ.
fn levels_in_view(columns: &[FlameColumn], present: Option<usize>, height: usize) -> Range<usize> {
    let deepest = columns.iter().map(|column| column.calls.len()).max().unwrap_or(0);
    let shared = |pair: &[FlameColumn]| pair[0].calls.iter().zip(&pair[1].calls).take_while(|(a, b)| a == b).count();
    let last_shared = columns.windows(2).map(shared).min().unwrap_or(0).saturating_sub(1);
    let at_present = present.and_then(|column| columns.get(column)).map_or(0, |column| column.calls.len());
    let first = last_shared.max((at_present + 1).saturating_sub(height)).min(deepest.saturating_sub(height));
    first..first + height
}

/// What the ruler says at its left, in its middle and at its right. Arrows show where there is more.
fn labels(window: Window, whole: Window, [above, below]: [usize; 2]) -> [String; 3] {
    let levels = |arrow: &str, count: usize| match count {
        0 => String::new(),
        count => format!(" {arrow} {} ", counted(count as u64, "level")),
    };
    [
        format!("{}step {} ", if window.first > whole.first { "← " } else { "" }, grouped(window.first)),
        levels("↑", above) + &levels("↓", below),
        format!(" {}{}", grouped(window.last()), if window.last() < whole.last() { " →" } else { "" }),
    ]
}
