//! The tree of scopes and values, flattened into rows.
//!
//! Only what is unfolded is looked at, and values are printed only as far as a row shows them. A long
//! sequence unfolds into ranges, so any item of a million is three steps away.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::parts::{self, Content};
use super::variable::{Key, Variable, scope_keys};
use crate::debugger::{Debugger, diagram, event::short_name};
use crate::machine::{Machine, Place, Prominence, ScopeKind, ScopeView, Style};
use crate::source::{Location, Source, Span};
use crate::value::Value;

/// The most rows that one value unfolds into.
const PAGE: usize = 100;
const VALUE_BYTES: usize = 240;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RowKind {
    Scope(ScopeKind),
    Variable,
    /// An item, an entry, a field or a captured variable.
    Part,
    /// Stands for many parts.
    Range,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    /// Names the row from one stop to the next, and is what `set` and `origin` take.
    pub variable: Variable,
    pub kind: RowKind,
    /// A scope has 0.
    pub indent: usize,
    pub label: String,
    /// The start of the written form.
    pub value: String,
    /// A count of parts, such as `120 items`, or nothing.
    pub size: String,
    /// Whether it is unfolded, if it can be.
    pub is_open: Option<bool>,
    /// It held something else at the stop before, or is new in its scope.
    pub is_changed: bool,
    /// A binding further in has the same name.
    pub is_hidden: bool,
    pub is_editable: bool,
    pub is_function: bool,
    /// The name of the source that defined it.
    pub file: Option<String>,
    /// For a local variable, where the construct that declares it starts, in the text that the frame is shown in.
    pub scope_start: Option<u32>,
    /// The number of its value, if that is an object that is reached twice. A diagram gives the same numbers.
    pub mark: Option<usize>,
    /// The numbers of such objects inside its value, while it is folded.
    pub marks_inside: Vec<usize>,
}

/// What is unfolded, and what the rows held before.
#[derive(Default)]
pub struct Inspector {
    /// The rows that are not as they start out: scopes open, and values closed.
    toggled: FxHashSet<Vec<Key>>,
    filter: String,
    rows: Vec<Row>,
    is_stale: bool,
    /// The revision that `rows` and `now` are from, and the step.
    seen: Option<(u64, u64)>,
    now: Texts,
    before: Texts,
}

/// The texts of rows, by their paths and, outside the global scope, the depth of their frame.
type Texts = FxHashMap<(Option<usize>, Vec<Key>), String>;

impl Inspector {
    pub fn toggle(&mut self, row: &Row) {
        if let Variable::Row { path, .. } = &row.variable
            && !self.toggled.remove(path)
        {
            self.toggled.insert(path.clone());
        }
        self.is_stale = true;
    }

    /// Shows only the variables whose names hold this text, in any letter case.
    pub fn set_filter(&mut self, filter: &str) {
        self.filter = filter.to_lowercase();
        self.is_stale = true;
    }

    /// The rows for the selected frame. They are only made anew when something has changed.
    pub fn rows(&mut self, debugger: &Debugger) -> &[Row] {
        let seen = (debugger.revision(), debugger.machine().steps());
        let is_new = self.seen.is_none_or(|(revision, _)| revision != seen.0);
        if is_new || self.is_stale {
            let code = debugger.selected_view().map(|frame| frame.code);
            let scope_start = |scope: Span| {
                let code = code.as_ref()?;
                Some(debugger.versions.follow(&Location::new(&code.source, scope), code.span).span.start)
            };
            let mut builder = Builder {
                scope_start: &scope_start,
                inspector: self,
                machine: debugger.machine(),
                depth: debugger.selection.depth,
                owner: None,
                rows: Vec::new(),
                texts: Texts::default(),
                objects: Vec::new(),
            };
            builder.scopes(&debugger.scopes());
            builder.mark_shared(debugger);
            let Builder { rows, texts, .. } = builder;
            // Looking at another frame of the same moment keeps the marks.
            let differs = |(key, text): (_, &String)| self.now.get(key).is_some_and(|old| old != text);
            if is_new && (self.seen.is_none_or(|(_, step)| step != seen.1) || texts.iter().any(differs)) {
                self.before = std::mem::take(&mut self.now);
            }
            self.now.extend(texts);
            self.rows = rows.into_iter().map(|it| self.marked(it)).collect();
            self.seen = Some(seen);
            self.is_stale = false;
        }
        &self.rows
    }

    /// The rows of the globals in the midst of a run. What the next stop marks as changed stays the same.
    pub fn sample_globals(&self, debugger: &Debugger) -> Vec<Row> {
        let (machine, rows, texts) = (debugger.machine(), Vec::new(), Texts::default());
        let mut builder = Builder {
            inspector: self,
            machine,
            scope_start: &|_| None,
            depth: None,
            owner: None,
            rows,
            texts,
            objects: Vec::new(),
        };
        builder.scopes(&debugger.language().scopes(machine, None));
        builder.rows.into_iter().map(|(_, row)| row).collect()
    }

    fn marked(&self, (owner, mut row): (Option<usize>, Row)) -> Row {
        if let Variable::Row { path, .. } = &row.variable {
            let key = (owner, path.clone());
            row.is_changed = match self.before.get(&key) {
                Some(old) => self.now.get(&key) != Some(old),
                None => {
                    row.kind == RowKind::Variable && self.before.contains_key(&(owner, path[..1].to_vec()))
                }
            };
        }
        row
    }
}

struct Builder<'b> {
    inspector: &'b Inspector,
    machine: &'b Machine,
    scope_start: &'b dyn Fn(Span) -> Option<u32>,
    depth: Option<usize>,
    /// The frame that the scope at hand belongs to.
    owner: Option<usize>,
    rows: Vec<(Option<usize>, Row)>,
    texts: Texts,
    /// The rows whose values are objects, by their indexes.
    objects: Vec<(usize, Place, Value)>,
}

impl Builder<'_> {
    /// Marks the objects that the diagram does, and then any others that the rows show in two places.
    fn mark_shared(&mut self, debugger: &Debugger) {
        if self.objects.is_empty() {
            return;
        }
        let sharing = debugger.sharing();
        let (mut places, mut further) = (FxHashMap::default(), FxHashMap::default());
        for &(_, place, object) in &self.objects {
            if *places.entry(object).or_insert(place) != place && sharing.mark(object).is_none() {
                let next = sharing.count() + further.len() + 1;
                further.entry(object).or_insert(next);
            }
        }
        for &(index, _, object) in &self.objects {
            let row = &mut self.rows[index].1;
            row.mark = sharing.mark(object).or(further.get(&object).copied());
            if row.is_open != Some(true) {
                row.marks_inside = sharing.marks_inside(object);
            }
        }
    }

    fn scopes(&mut self, scopes: &[ScopeView]) {
        let mut names = FxHashSet::default();
        for (scope, key) in scopes.iter().zip(scope_keys(scopes)) {
            self.owner = self.depth.filter(|_| scope.kind != ScopeKind::Global);
            let filter = &self.inspector.filter;
            let is_open = !self.inspector.toggled.contains(std::slice::from_ref(&key)) || !filter.is_empty();
            let row = self.row(std::slice::from_ref(&key), RowKind::Scope(scope.kind), scope.title.clone());
            self.push(Row { is_open: Some(is_open), ..row });
            for binding in &scope.bindings {
                let is_hidden = binding.is_hidden || !names.insert(&binding.name);
                let prominence = self.machine.language().prominence(self.machine.read_place(binding.place));
                let is_wanted = if filter.is_empty() {
                    prominence != Prominence::Generated
                } else {
                    binding.name.to_lowercase().contains(filter)
                };
                if is_open && is_wanted {
                    let path = [key.clone(), Key::Name(binding.name.clone())];
                    let file =
                        binding.source.as_ref().map(|source: &Rc<Source>| short_name(source).to_owned());
                    let row = Row {
                        is_hidden,
                        file,
                        scope_start: binding.scope.and_then(self.scope_start),
                        ..self.row(&path, RowKind::Variable, binding.name.clone())
                    };
                    self.value(row, &path, binding.place);
                }
            }
        }
    }

    fn row(&self, path: &[Key], kind: RowKind, label: String) -> Row {
        Row {
            variable: Variable::Row { depth: self.depth, path: path.to_vec(), label: label.clone() },
            kind,
            indent: path.len() - 1,
            label,
            value: String::new(),
            size: String::new(),
            is_open: None,
            is_changed: false,
            is_hidden: false,
            is_editable: false,
            is_function: false,
            file: None,
            scope_start: None,
            mark: None,
            marks_inside: Vec::new(),
        }
    }

    fn push(&mut self, row: Row) {
        if let Variable::Row { path, .. } = &row.variable {
            self.texts.insert((self.owner, path.clone()), [&*row.value, &row.size].concat());
        }
        self.rows.push((self.owner, row));
    }

    /// Adds the row of a place, and its parts. This recurses only as deep as the user has unfolded.
    fn value(&mut self, row: Row, path: &[Key], place: Place) {
        let (machine, value) = (self.machine, self.machine.read_place(place));
        let wants_open = self.inspector.toggled.contains(path);
        let size = parts::size(machine, value, wants_open);
        let object = diagram::forced(machine, value);
        // An evaluated argument unfolds into its result, which is no second holder.
        if diagram::is_object(machine, object) && !matches!(place, Place::Computed(_)) {
            self.objects.push((self.rows.len(), place, object));
        }
        self.push(Row {
            value: machine.language().print(machine, value, Style::Detailed, VALUE_BYTES),
            is_open: (size.count > 0).then_some(wants_open),
            size: size.text,
            is_function: machine.language().prominence(value) != Prominence::Data,
            is_editable: !matches!(place, Place::Computed(_)),
            ..row
        });
        if wants_open {
            self.parts(path, value, 0, size.count);
        }
    }

    fn parts(&mut self, path: &[Key], value: Value, start: usize, end: usize) {
        let child = |key| [path, &[key]].concat();
        if end - start <= PAGE {
            for (index, (label, content)) in
                (start..).zip(parts::parts(self.machine, value, start, end - start))
            {
                let path = child(Key::Part(index));
                let row = self.row(&path, RowKind::Part, label);
                match content {
                    Content::Place(place) => self.value(row, &path, place),
                    Content::Text(value) => self.push(Row { value, ..row }),
                }
            }
            return;
        }
        let width = PAGE.pow((end - start - 1).ilog(PAGE));
        for first in (start..end).step_by(width) {
            let (path, past) = (child(Key::Range(first)), end.min(first + width));
            let is_open = self.inspector.toggled.contains(&path);
            let scale = parts::scale(value);
            let row = self.row(&path, RowKind::Range, format!("{}…{}", first * scale, past * scale - 1));
            self.push(Row { is_open: Some(is_open), ..row });
            if is_open {
                self.parts(&path, value, first, past);
            }
        }
    }
}
