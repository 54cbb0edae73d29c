//! The property that live reload rests on. After any edits of generated libraries, their definitions are
//! those of a fresh run of the last text, the program's state is untouched, and the past is exact.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::rc::Rc;

use fastrand::Rng;

use crate::debugger::inspect::watches::try_expression;
use crate::debugger::tests::notation::{NOTATIONS, Notation, fill};
use crate::debugger::{Debugger, Event, Events};
use crate::languages;
use crate::machine::{Answer, HostError, Machine, Name, Request, Settings, Tiering};
use crate::source::{Origin, Source, with_deep_stack};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Constant,
    Function,
    Macro,
}

/// A definition. Its value combines its number, its parameter if it has one, and some earlier definitions.
#[derive(Clone)]
struct Item {
    kind: Kind,
    number: u32,
    uses: Vec<usize>,
    has_comment: bool,
}

/// The definitions of two libraries, by the numbers in their names. Those below `split` are in the
/// inner library, which the outer includes. The first two are always there, and the main file uses them.
struct Program {
    notation: &'static Notation,
    items: BTreeMap<usize, Item>,
    split: usize,
}

const MOST_ITEMS: usize = 12;

impl Program {
    fn number(&self, number: u32) -> String {
        fill(self.notation.number, "", &number.to_string())
    }

    fn usage(&self, id: usize) -> String {
        match self.items[&id].kind {
            Kind::Constant => format!("n{id}"),
            _ => fill(self.notation.call, &format!("n{id}"), &self.number(3)),
        }
    }

    fn definition(&self, id: usize, item: &Item) -> String {
        let parameter = (item.kind != Kind::Constant).then(|| "x".to_owned());
        let operands = item.uses.iter().map(|&used| self.usage(used)).chain(parameter);
        let value = operands.fold(self.number(item.number), |sum, it| {
            fill(self.notation.combine, "", &sum).replace('%', &it)
        });
        let pattern =
            [self.notation.constant, self.notation.function, self.notation.macro_][item.kind as usize];
        let comment = if item.has_comment { self.notation.comment } else { "" };
        format!("{comment}\n{}\n", fill(pattern, &format!("n{id}"), &value))
    }

    /// The inner library, the outer one, and the main file.
    fn sources(&self) -> [Rc<Source>; 3] {
        let notation = self.notation;
        let extension = languages::by_name(notation.language).unwrap().profile().extensions[0];
        let include = |name: &str| {
            notation.macro_support.to_owned() + &fill(notation.include, &format!("{name}.{extension}"), "")
        };
        let definitions =
            |ids| self.items.range(ids).map(|(&id, item)| self.definition(id, item)).collect::<String>();
        let prologue = if notation.language == "theory" { "(include \"match.tl\")" } else { "" };
        let state = fill(notation.state, "", &self.usage(0));
        let user = fill(notation.function, "user", &self.usage(1));
        [
            ("inner", format!("{prologue}{}", definitions(0..self.split))),
            ("outer", format!("{}\n{}{state}", include("inner"), definitions(self.split..MOST_ITEMS))),
            ("main", format!("{}\n{user}\n{}", include("outer"), fill(notation.endless, "", notation.bump))),
        ]
        .map(|(name, text)| Source::new(name, Origin::File(format!("/{name}.{extension}").into()), text))
    }

    fn write_item(&mut self, id: usize, random: &mut Rng) {
        let kinds = [Kind::Constant, Kind::Function, Kind::Macro];
        let kind = if id < 2 { kinds[2 * id] } else { kinds[random.usize(..3)] };
        let count = random.usize(..3);
        let mut uses = random.choose_multiple(self.items.range(..id).map(|(&id, _)| id), count);
        uses.sort_unstable();
        self.items.insert(id, Item { kind, number: random.u32(..4), uses, has_comment: false });
    }

    fn edit(&mut self, random: &mut Rng) {
        let id = random.usize(..MOST_ITEMS);
        match (random.u8(..8), self.items.get_mut(&id)) {
            (0, Some(_)) if id >= 2 => {
                self.items.remove(&id);
                self.items.values_mut().for_each(|item| item.uses.retain(|&used| used != id));
            }
            (1, Some(item)) => item.has_comment ^= true,
            (2, _) => self.split = id.max(1),
            (3..=5, Some(item)) => item.number += 1,
            _ => self.write_item(id, random),
        }
    }
}

struct Run {
    debugger: Debugger,
    events: Events,
    disk: Rc<RefCell<BTreeMap<PathBuf, String>>>,
}

impl Run {
    /// Runs the program until its loop has gone round a few times.
    fn new(program: &Program, tiering: Tiering) -> Run {
        let (events, disk) = (Events::default(), Rc::new(RefCell::new(BTreeMap::<PathBuf, String>::new())));
        let files = Rc::clone(&disk);
        let world = Rc::new(move |request: &Request| match request {
            Request::Locate(path) if files.borrow().contains_key(path) => Ok(Answer::Path(path.clone())),
            Request::ReadFile(path) => {
                files.borrow().get(path).cloned().map(Answer::Text).ok_or(HostError::Refused)
            }
            _ => Ok(Answer::Nothing),
        });
        let language = languages::by_name(program.notation.language).unwrap();
        let mut run = Run {
            debugger: Debugger::new(
                language,
                Settings { tiering, ..Settings::default() },
                world,
                events.clone(),
            )
            .unwrap(),
            events,
            disk,
        };
        let [.., main] = run.save(program);
        run.debugger.run(language, main, Vec::new(), true).unwrap();
        run.work();
        run.go_to(1500);
        run
    }

    fn save(&mut self, program: &Program) -> [Rc<Source>; 3] {
        let sources = program.sources();
        self.disk
            .borrow_mut()
            .extend(sources.iter().map(|it| (it.path().unwrap().to_owned(), it.text().to_owned())));
        self.debugger.update(&sources);
        self.work();
        sources
    }

    fn work(&mut self) {
        while self.debugger.has_work() {
            self.debugger.advance();
        }
        while let Some(event) = self.events.pop() {
            assert!(
                event.diagnostic().is_none() && !matches!(event, Event::Finished(_)),
                "{event:?}\n{:#?}",
                self.disk
            );
        }
    }

    fn go_to(&mut self, step: u64) {
        self.debugger.goto(step).unwrap();
        self.work();
    }

    fn values(&self, expressions: &[String]) -> Vec<String> {
        let mut machine = self.debugger.machine().clone();
        let print = |machine: &Machine, value| machine.written(value);
        expressions
            .iter()
            .map(|it| format!("{it} = {}", try_expression(&mut machine, it, None, print).unwrap()))
            .collect()
    }

    /// The generated names that are bound, as variables or as macros.
    fn bound_names(&self) -> Vec<Name> {
        let (machine, language) = (self.debugger.machine(), self.debugger.language());
        let symbols =
            (0..MOST_ITEMS).flat_map(|id| [format!("n{id}"), format!("~n{id}"), format!("n{id}-twin")]);
        let names =
            symbols.flat_map(|it| [Name::Variable, Name::Macro].map(|name| name(language.symbol(&it))));
        names.filter(|&name| language.binding(machine, crate::value::Value::NULL, name).is_some()).collect()
    }
}

/// Edits one program again and again while it runs, and gives how many values were compared.
fn edit_while_running(notation: &'static Notation, tiering: Tiering, random: &mut Rng) -> usize {
    let mut program = Program { notation, items: BTreeMap::new(), split: 5 };
    (0..MOST_ITEMS).filter(|id| id % 4 != 3).for_each(|id| program.write_item(id, random));
    let (mut live, mut past, mut compared) = (Run::new(&program, tiering), Vec::new(), 0);
    let state = ["count", "derived"].map(str::to_owned);
    for _ in 0..10 {
        (0..random.u8(1..4)).for_each(|_| program.edit(random));
        let (old_state, old_disk) = (live.values(&state), live.disk.borrow().clone());
        live.save(&program);
        let context = format!("{} from {old_disk:#?} to {:#?}", notation.language, live.disk.borrow());
        let mut uses: Vec<_> = program.items.keys().map(|&id| program.usage(id)).collect();
        uses.push(fill(notation.call, "user", &program.number(1)));
        let fresh = Run::new(&program, Tiering::Interpret);
        assert_eq!(live.values(&uses), fresh.values(&uses), "{context}");
        assert_eq!(live.bound_names(), fresh.bound_names(), "{context}");
        assert_eq!(live.values(&state), old_state, "{context}");
        uses.extend(state.clone());
        compared += uses.len();
        let step = live.debugger.extent().now + random.u64(1..40);
        live.go_to(step);
        past.push((step, live.values(&uses), uses));
        live.go_to(step + 1);
    }
    random.shuffle(&mut past);
    for (step, values, expressions) in past {
        live.go_to(step);
        assert_eq!(live.values(&expressions), values, "{} at step {step}", notation.language);
        compared += values.len();
    }
    compared
}

#[test]
fn reloads_give_the_definitions_of_a_fresh_run_and_keep_the_state() {
    edit_in_all_languages(Tiering::Hot);
}

#[test]
fn so_do_reloads_in_native_code() {
    edit_in_all_languages(Tiering::Eager);
}

/// `STEPL_FUZZ=N` tries N times as many programs.
fn edit_in_all_languages(tiering: Tiering) {
    let programs = 4 * std::env::var("STEPL_FUZZ").map_or(1, |factor| factor.parse().unwrap());
    let mut random = Rng::with_seed(13);
    for notation in &NOTATIONS {
        let compared: usize = (0..programs)
            .map(|_| with_deep_stack(|| edit_while_running(notation, tiering, &mut random)))
            .sum();
        assert!(compared > 200 * programs, "only {compared} values were compared in {}", notation.language);
    }
}
