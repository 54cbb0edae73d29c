//! Comparing values that lie in two heaps, as those of a machine before and after a change do.

use rustc_hash::FxHashSet;

use super::{CodeId, Heap, Kind, Value};

impl Heap {
    /// Whether a value of this heap has the same contents as one of another. Unlike [`Heap::equal`], it
    /// looks into every kind of object. `is_same_code` compares the code of two closures.
    pub fn is_like(
        &self,
        own: Value,
        other_heap: &Heap,
        other: Value,
        is_same_code: impl Fn(CodeId, CodeId) -> bool,
    ) -> bool {
        let (mut pending, mut seen) = (vec![(own, other)], FxHashSet::default());
        while let Some((own, other)) = pending.pop() {
            let is_like = match own.kind() {
                _ if own.is_immediate() => own == other,
                kind if kind != other.kind() => false,
                _ if !seen.insert((own, other)) => true,
                Kind::Text => self.text(own) == other_heap.text(other),
                Kind::BoxedReal => self.real(own) == other_heap.real(other),
                Kind::Big | Kind::Ratio => self.number(own) == other_heap.number(other),
                _ => {
                    let (own_parts, other_parts) = (self.contents(own), other_heap.contents(other));
                    let is_alike = match own.as_code().zip(other.as_code()) {
                        Some((own, other)) => is_same_code(own, other),
                        None => own.class() == other.class() && own_parts.len() == other_parts.len(),
                    };
                    pending.extend(own_parts.into_iter().zip(other_parts));
                    is_alike
                }
            };
            if !is_like {
                return false;
            }
        }
        true
    }

    /// The values that an object holds.
    fn contents(&self, object: Value) -> Vec<Value> {
        match object.kind() {
            Kind::Pair => vec![self.car(object), self.cdr(object)],
            Kind::List => self.list(object).to_vec(),
            Kind::Table => self.table_entries(object).flat_map(|(key, value)| [key, value]).collect(),
            Kind::Closure => vec![self.environment(object, 0)],
            kind if kind.has_fields() => self.fields(object).to_vec(),
            _ => Vec::new(),
        }
    }
}
