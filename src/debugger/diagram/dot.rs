//! Writes a diagram in the language of Graphviz. Each node is a table in an HTML-like label.

use super::{Content, Diagram, Node, Shape, Slot};

const PREAMBLE: &str = "digraph stepl {
  rankdir=LR;
  node [shape=plain, fontname=\"monospace\", fontsize=11];
  edge [arrowsize=0.7, fontname=\"monospace\", fontsize=9];
";

/// Text that stands for itself in a label. Graphviz reads `\N` and the like even there.
fn escaped(text: &str) -> String {
    let mut out = String::new();
    for character in text.chars() {
        match character {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            ']' => out.push_str("&#93;"),
            '"' => out.push_str("&quot;"),
            '\\' => out.push_str("\\\\"),
            _ => out.push(character),
        }
    }
    out
}

/// The cell of a slot's content. An arrow starts in its middle.
fn cell(index: usize, slot: &Slot, columns: usize) -> String {
    match &slot.content {
        Content::Text(text) => format!("<td colspan=\"{columns}\">{}</td>", escaped(text)),
        Content::Note(text) | Content::Functions(text) => {
            format!("<td colspan=\"{columns}\" bgcolor=\"gray95\">{}</td>", escaped(text))
        }
        Content::Pointer(_) => format!("<td port=\"s{index}\" width=\"22\"> </td>"),
        Content::End => "<td width=\"22\">╱</td>".to_owned(),
    }
}

fn table(node: &Node) -> String {
    let colour = match node.shape {
        _ if node.is_current => "gold",
        Shape::Global | Shape::Call(_) => "lightblue",
        Shape::Closure => "thistle",
        Shape::Kept | Shape::Gap | Shape::Expression => "gray90",
        Shape::Pair | Shape::Sequence | Shape::Fields => "cornsilk",
    };
    let mut rows = Vec::new();
    let heading = escaped(&node.heading()) + if node.shape == Shape::Kept { " (kept)" } else { "" };
    if !heading.is_empty() {
        rows.push(format!("<td port=\"top\" colspan=\"2\" bgcolor=\"{colour}\">{heading}</td>"));
    }
    let slots = node.slots.iter().enumerate();
    if node.shape == Shape::Pair {
        rows.push(slots.map(|(index, slot)| cell(index, slot, 1)).collect());
    } else {
        rows.extend(slots.map(|(index, slot)| match &*slot.label {
            "" if slot.target().is_none() => cell(index, slot, 2),
            label => format!("<td align=\"left\">{}</td>{}", escaped(label), cell(index, slot, 1)),
        }));
    }
    let rows: String = rows.iter().map(|row| format!("<tr>{row}</tr>")).collect();
    format!("<table border=\"0\" cellborder=\"1\" cellspacing=\"0\" cellpadding=\"4\">{rows}</table>")
}

impl Diagram {
    /// The text of a file for Graphviz's `dot`.
    pub fn dot(&self) -> String {
        let mut lines = Vec::new();
        for (id, node) in self.nodes.iter().enumerate() {
            lines.push(format!("n{id} [label=<{}>]", table(node)));
        }
        for (id, node) in self.nodes.iter().enumerate() {
            for (index, slot) in node.slots.iter().enumerate() {
                let Some(target) = slot.target() else { continue };
                lines
                    .push(format!("n{id}:s{index}:c -> n{target} [dir=both, arrowtail=dot, tailclip=false]"));
            }
            let Some(link) = node.link else { continue };
            let look = format!("style=dashed, label=\"{}\"", node.link_name());
            // A parent is ranked before its children, so that edge is written backwards.
            lines.push(match node.shape {
                Shape::Closure => format!("n{id} -> n{link} [{look}]"),
                _ => format!("n{link} -> n{id} [dir=back, {look}]"),
            });
        }
        lines.extend(self.rest.iter().map(|rest| format!("rest [label=<{}>]", escaped(rest))));
        let body: String = lines.iter().map(|line| format!("  {line};\n")).collect();
        format!("{PREAMBLE}{body}}}")
    }
}
