//! Changes, collects, saves, restores and copies a heap at random, and compares it with plain clones.

use super::*;
use crate::value::{Generation, Kind, Pass};

/// A heap, and the list that holds all its live data.
#[derive(Clone)]
struct Subject {
    heap: Heap,
    root: Value,
}

struct State {
    words: SavedWords,
    clone: Subject,
}

impl Subject {
    fn change(&mut self, random: &mut fastrand::Rng) {
        let (heap, root) = (&mut self.heap, self.root);
        let mut any = |heap: &Heap| random.choice(heap.list(root)).copied().unwrap_or(Value::NULL);
        let (target, value) = (any(heap), any(heap));
        let fresh = heap.cons(value, Value::int(random.i32(..)));
        match (target.kind(), random.u8(..12)) {
            (_, 0) => {
                let object = heap.new_filled(Kind::Vector, random.usize(1..200), value);
                heap.list_push(root, object);
            }
            (_, 1) => {
                let object = if random.bool() { heap.new_table() } else { heap.new_list(&[]) };
                heap.list_insert(root, random.usize(..=heap.list(root).len()), object);
            }
            (_, 2) if heap.list(root).len() > 40 => drop(heap.list_remove(root, random.usize(..3))),
            (Kind::Vector, _) => heap.set_field(target, random.usize(..heap.field_count(target)), fresh),
            (Kind::Table, _) => heap.table_set(target, Value::int(random.i32(0..50)), fresh),
            (Kind::List, _) => heap.list_insert(target, 0, fresh),
            _ => {}
        }
    }

    fn collect(&mut self, random: &mut fastrand::Rng) {
        let before = self.clone();
        assert_eq!(self.heap.missed_barrier(), None);
        let generation = if random.u8(..4) == 0 { Generation::All } else { Generation::Young };
        let passes: &[Pass] =
            [&[Pass::Copy][..], &[Pass::Mark, Pass::Compact], &[Pass::Mark]][random.usize(..3)];
        self.heap.collect_from(&mut self.root, generation, passes);
        assert!(before.heap.is_like(before.root, &self.heap, self.root, |_, _| true));
    }

    fn run(&mut self, random: &mut fastrand::Rng) {
        (0..random.usize(..60)).for_each(|_| self.change(random));
        if random.bool() {
            self.collect(random);
        }
    }

    fn save(&mut self) -> State {
        State { words: self.heap.save_words(), clone: self.clone() }
    }
}

#[test]
fn every_state_comes_back_word_for_word() {
    let (mut random, mut heap, mut compared) = (fastrand::Rng::with_seed(1), Heap::default(), 0);
    let mut original = Subject { root: heap.new_list(&[]), heap };
    let mut states = vec![original.save()];
    for _ in 0..400 {
        original.run(&mut random);
        // Later states are preferred, so that the heap grows.
        let index = random.usize(..states.len()).max(random.usize(..states.len()));
        let mut subject = states[index].clone.clone();
        match random.u8(..6) {
            0 => {
                subject.heap.take_words(&mut original.heap);
                subject.heap.restore_words(&states[index].words);
                assert_eq!(subject.heap.words, states[index].clone.heap.words);
                original = subject;
                compared += 1;
            }
            1 | 2 => {
                subject.heap.copy_words(&states[index].words, &original.heap);
                assert_eq!(subject.heap.words, states[index].clone.heap.words);
                subject.run(&mut random);
                states.extend(random.bool().then(|| subject.save()));
                subject.run(&mut random);
                compared += 1;
            }
            _ => states.push(original.save()),
        }
        if states.len() > 12 {
            states.remove(random.usize(..states.len()));
            states.iter().for_each(|state| state.words.release_unused());
        }
    }
    assert!(compared > 160 && original.heap.words.len() > 20 * PAGE, "{compared}");
}

#[test]
fn a_state_takes_only_the_pages_that_were_written() {
    let mut heap = Heap::default();
    let mut vector = heap.new_filled(Kind::Vector, 1000 * PAGE, Value::NULL);
    heap.collect_from(&mut vector, Generation::Young, &[Pass::Copy]);
    let states: Vec<_> = (0..10)
        .map(|round| {
            let state = heap.save_words();
            heap.set_field(vector, round * 50 * PAGE, Value::TRUE);
            heap.collect_from(&mut vector, Generation::All, &[Pass::Mark, Pass::Compact]);
            state
        })
        .collect();
    assert_eq!(SavedWords::shared_bytes(states.iter()), 10 * PAGE_BYTES);
}
