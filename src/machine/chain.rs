//! The chain of dynamic bindings, as a debugger sees it.
//!
//! The value of a binding lies in the next newer entry of the trail for the same name, or in the
//! global's cell if there is none.

use super::{Binding, FrameView, Place, Runtime, ScopeKind, ScopeView};

/// Beyond this many scopes, only the bindings that are not hidden are listed.
const FULL_SCOPES: usize = 100;

impl Runtime {
    /// The extents that a frame can see, innermost first, and then the globals that programs defined.
    pub fn dynamic_scopes(&self, frame: Option<&FrameView>) -> Vec<ScopeView> {
        let (trail, globals) = (&self.state.trail, &self.state.globals);
        let visible = self.visible_bindings(frame.map(|frame| frame.depth));
        // For each cell, the oldest entry that the walk has passed.
        let mut newer: Vec<Option<usize>> = vec![None; globals.len()];
        let describe = |cell: u32, newer: Option<usize>| {
            let name = globals.name(cell);
            (newer.map_or(Place::Global(name), Place::Shadowed), newer.is_some_and(|index| index < visible))
        };
        let (mut scopes, mut last_extent) = (Vec::<ScopeView>::new(), None);
        for (index, entry) in trail.iter().enumerate().rev() {
            let (place, is_hidden) = describe(entry.cell, newer[entry.cell as usize].replace(index));
            if index >= visible || is_hidden && scopes.len() >= FULL_SCOPES {
                continue;
            }
            if last_extent.replace(entry.extent) != Some(entry.extent) {
                scopes.push(self.empty_scope(entry.extent as usize, frame));
            }
            if let Some(scope) = scopes.last_mut() {
                let name = globals.name(entry.cell).name();
                scope.bindings.push(Binding { is_hidden, ..Binding::new(name, place) });
            }
        }
        scopes.iter_mut().for_each(|scope| scope.bindings.reverse());
        let mut global = self.global_scope();
        for binding in &mut global.bindings {
            if let Place::Global(name) = binding.place
                && let Some(cell) = globals.find(name)
            {
                (binding.place, binding.is_hidden) = describe(cell, newer[cell as usize]);
            }
        }
        scopes.push(global);
        scopes
    }

    /// The scope of an extent, titled after the frame that it lies in.
    fn empty_scope(&self, extent: usize, selected: Option<&FrameView>) -> ScopeView {
        let below = self.frames.partition_point(|frame| frame.base() <= extent);
        let depth = if self.current.base() <= extent { self.depth() } else { below.saturating_sub(1) };
        let owner = self.frame_at(depth);
        let title = self.code_at(owner).title();
        let is_selected = selected.is_some_and(|frame| frame.depth == depth);
        ScopeView {
            title: if owner.base() == extent { title.to_owned() } else { format!("inside {title}") },
            kind: if is_selected { ScopeKind::Local } else { ScopeKind::Outer },
            bindings: Vec::new(),
        }
    }
}
