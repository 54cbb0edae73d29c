//! Global variables. Each name has a numbered cell, which compiled code refers to directly.

use std::rc::Rc;

use super::Runtime;
use super::footprint::Access;
use crate::source::Source;
use crate::value::{Kind, Symbol, Value};

/// Where a global was last defined.
#[derive(Clone)]
struct Definer {
    source: Rc<Source>,
    /// Rises with each name that is newly defined.
    order: u32,
}

/// What changes seldom, and so is shared between clones.
#[derive(Clone, Default)]
struct Index {
    /// By a symbol's number: its cell plus 1, or 0.
    cells: Vec<u32>,
    names: Vec<Symbol>,
    definers: Vec<Option<Definer>>,
    defined: u32,
    /// Whether the trail may ever have an entry for a cell.
    is_dynamic: Vec<bool>,
}

#[derive(Clone, Default)]
pub(super) struct Globals {
    values: Vec<Value>,
    /// What the cells held when the language had been set up.
    builtins: Vec<Value>,
    /// What the language has [autoloaded](super::Autoload) into the cells since.
    autoloaded: Vec<Value>,
    index: Rc<Index>,
    /// The time of each cell's last write, while writes are tracked.
    pub stamps: Option<Vec<u64>>,
}

impl Globals {
    #[inline(always)]
    pub fn get(&self, cell: u32) -> Value {
        self.values[cell as usize]
    }

    #[inline(always)]
    pub fn replace(&mut self, cell: u32, value: Value) -> Value {
        std::mem::replace(&mut self.values[cell as usize], value)
    }

    /// All cells, for native code.
    #[inline]
    pub fn values_mut(&mut self) -> &mut [Value] {
        &mut self.values
    }

    /// Whether a write to the cell concerns nobody else: no code has inlined it, and nobody tracks it.
    #[inline(always)]
    pub fn is_plain(&self, cell: u32) -> bool {
        !self.get(cell).is(Kind::Native) && self.stamps.is_none()
    }

    /// Assigns a bound cell, if that is all there is to do.
    #[inline(always)]
    pub fn try_store(&mut self, cell: u32, value: Value) -> bool {
        let is_simple = self.is_plain(cell) && self.get(cell) != Value::UNBOUND;
        if is_simple {
            self.replace(cell, value);
        }
        is_simple
    }

    #[inline]
    pub fn find(&self, name: Symbol) -> Option<u32> {
        self.index.cells.get(name.number())?.checked_sub(1)
    }

    #[inline]
    pub fn cell(&mut self, name: Symbol) -> u32 {
        self.find(name).unwrap_or_else(|| self.add(name))
    }

    fn add(&mut self, name: Symbol) -> u32 {
        let index = Rc::make_mut(&mut self.index);
        index.cells.resize(index.cells.len().max(name.number() + 1), 0);
        index.names.push(name);
        index.definers.push(None);
        index.is_dynamic.push(false);
        index.cells[name.number()] = index.names.len() as u32;
        self.values.push(Value::UNBOUND);
        self.values.len() as u32 - 1
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    #[inline]
    pub fn is_dynamic(&self, cell: u32) -> bool {
        self.index.is_dynamic[cell as usize]
    }

    #[inline]
    pub fn mark_dynamic(&mut self, cell: u32) {
        if !self.is_dynamic(cell) {
            Rc::make_mut(&mut self.index).is_dynamic[cell as usize] = true;
        }
    }

    pub fn name(&self, cell: u32) -> Symbol {
        self.index.names[cell as usize]
    }

    pub fn roots(&mut self) -> impl Iterator<Item = &mut Value> {
        self.values.iter_mut().chain(&mut self.builtins).chain(&mut self.autoloaded)
    }

    /// Whether a cell holds something else than `before`, other than by autoloading.
    pub fn has_changed(&self, cell: u32, before: Value) -> bool {
        let now = self.get(cell);
        now != before && !(before == Value::UNBOUND && self.autoloaded.get(cell as usize) == Some(&now))
    }

    /// Takes all that is defined now as built in.
    pub fn seal(&mut self) {
        self.builtins = self.values.clone();
        Rc::make_mut(&mut self.index).definers.fill(None);
    }

    /// Adds the cells that a later copy has gained, unbound.
    pub fn adopt_cells(&mut self, later: &Globals) {
        self.index = Rc::clone(&later.index);
        self.values.resize(later.values.len(), Value::UNBOUND);
    }

    /// Whether a name that is not hidden holds something else than in `before`.
    pub fn differs_from(&self, before: &Globals) -> bool {
        if bytemuck::cast_slice::<_, u64>(&self.values) == bytemuck::cast_slice::<_, u64>(&before.values) {
            return false;
        }
        let before = before.values.iter().copied().chain(std::iter::repeat(Value::UNBOUND));
        let mut cells = (0..self.len() as u32).zip(before);
        cells.any(|(cell, then)| self.has_changed(cell, then) && !self.name(cell).is_hidden())
    }
}

impl Runtime {
    /// The value of a global, if it is bound.
    #[inline]
    pub fn global(&self, name: Symbol) -> Option<Value> {
        let globals = &self.state.globals;
        globals.find(name).map(|cell| globals.get(cell)).filter(|&value| value != Value::UNBOUND)
    }

    /// Whether a program has defined a global, even as what it was before.
    pub fn is_defined(&self, name: Symbol) -> bool {
        self.definer(name).is_some()
    }

    /// What a global held before any program ran.
    pub fn builtin(&self, name: Symbol) -> Option<Value> {
        let globals = &self.state.globals;
        globals.builtins.get(globals.find(name)? as usize).copied().filter(|&value| value != Value::UNBOUND)
    }

    /// Binds a global to a built-in that is [loaded on first use](super::Autoload).
    pub fn bind_autoloaded(&mut self, name: Symbol, value: Value) {
        let globals = &mut self.state.globals;
        let cell = globals.cell(name);
        globals.replace(cell, value);
        globals.autoloaded.resize(globals.len(), Value::UNBOUND);
        globals.autoloaded[cell as usize] = value;
    }

    /// Assigns the newest binding of a global, bound or not. [`Value::UNBOUND`] unbinds it.
    #[inline]
    pub fn set_global(&mut self, name: Symbol, value: Value) {
        let cell = self.state.globals.cell(name);
        if self.is_tracing() {
            self.note_cell(cell, Access::Assign);
        }
        self.store_cell(cell, value);
    }

    /// Binds a global as a definition in the running code does.
    pub fn define_global(&mut self, name: Symbol, value: Value) {
        let cell = self.state.globals.cell(name);
        self.define_cell(cell, value);
    }

    /// Gives a global back what it held before any program ran.
    pub fn reset_global(&mut self, name: Symbol) {
        let cell = self.state.globals.cell(name);
        self.store_outermost(cell, self.builtin(name).unwrap_or(Value::UNBOUND));
        Rc::make_mut(&mut self.state.globals.index).definers[cell as usize] = None;
    }

    /// Assigns the binding of a global that all dynamic ones hide, or [resets](Runtime::reset_global) it.
    pub fn rebind_global(&mut self, name: Symbol, value: Option<Value>) {
        let cell = self.state.globals.cell(name);
        match value {
            Some(value) => self.store_outermost(cell, value),
            None => self.reset_global(name),
        }
    }

    /// The source whose code last defined a global.
    pub fn definer(&self, name: Symbol) -> Option<&Rc<Source>> {
        let globals = &self.state.globals;
        globals.index.definers[globals.find(name)? as usize].as_ref().map(|definer| &definer.source)
    }

    /// Every bound name that is not hidden, built-ins too.
    pub fn global_names(&self) -> impl Iterator<Item = Symbol> + '_ {
        let names = self.state.globals.index.names.iter().copied();
        names.filter(|&name| self.global(name).is_some() && !name.is_hidden())
    }

    /// The globals that programs defined, in that order, each with its source.
    pub fn defined_globals(&self) -> Vec<(Symbol, &Rc<Source>)> {
        let index = &self.state.globals.index;
        let definers =
            index.names.iter().zip(&index.definers).filter_map(|(name, by)| Some((*name, by.as_ref()?)));
        let mut defined: Vec<_> = definers.filter(|&(name, _)| self.global(name).is_some()).collect();
        defined.sort_by_key(|(_, definer)| definer.order);
        defined.into_iter().map(|(name, definer)| (name, &definer.source)).collect()
    }

    #[inline]
    pub(super) fn store_cell(&mut self, cell: u32, value: Value) {
        let old = self.state.globals.replace(cell, value);
        let is_inlined = self.as_native(old).is_some_and(|native| !native.intrinsics.is_empty());
        if is_inlined && old != value && !self.dialect.dynamic_scope {
            self.stop_inlining(cell);
        }
        if let Some(stamps) = &mut self.state.globals.stamps {
            stamps.resize(stamps.len().max(cell as usize + 1), 0);
            stamps[cell as usize] = self.state.steps + 1;
            self.announce_write(cell);
        }
    }

    /// Defines a cell again from the code of `closure`, if the same source defined it last.
    #[inline(never)]
    pub(super) fn try_define(&mut self, closure: Value, cell: u32, value: Value) -> bool {
        self.note_cell(cell, Access::Define);
        let definer = self.state.globals.index.definers[cell as usize].as_ref();
        definer
            .zip(self.code_of(closure))
            .is_some_and(|(definer, code)| Rc::ptr_eq(&definer.source, &code.source))
            && (self.state.trail.is_empty() || !self.state.globals.is_dynamic(cell))
            && self.state.globals.try_store(cell, value)
    }

    pub(super) fn define_cell(&mut self, cell: u32, value: Value) {
        self.store_outermost(cell, value);
        self.note_cell(cell, Access::Define);
        let Some(source) = self.running_source() else { return };
        let index = Rc::make_mut(&mut self.state.globals.index);
        let definer = &mut index.definers[cell as usize];
        index.defined += u32::from(definer.is_none());
        let order = definer.as_ref().map_or(index.defined, |known| known.order);
        *definer = Some(Definer { source, order });
    }

    /// The source of the innermost running code.
    fn running_source(&self) -> Option<Rc<Source>> {
        let code = self.code_at(self.frames_from_top().find(|&frame| !self.codes.is_internal(frame))?);
        Some(Rc::clone(&code.source))
    }
}
