//! What a session can say about commands and names: the help, and candidates for completion.

use super::{COMMANDS, Command, Session};
use crate::debugger::{Refusal, short_place};
use crate::ide::{self, Candidate};
use crate::machine::{Binding, Style};
use crate::source::nearest_name;

const DETAIL_BYTES: usize = 60;

fn command_line(command: &Command, width: usize) -> String {
    let letter = command.letter.map(|letter| format!("  (:{letter})")).unwrap_or_default();
    format!("{:width$}  {}{letter}", command.usage(), command.description)
}

pub(super) fn overview() -> String {
    let width = COMMANDS.iter().map(|command| command.usage().len()).max().unwrap_or(0);
    let commands: Vec<_> = COMMANDS.iter().map(|command| command_line(command, width)).collect();
    format!(
        "{}\nAnything else is evaluated, in the selected frame if the program is paused.",
        commands.join("\n")
    )
}

impl Session {
    /// The names that the selected frame sees, innermost first, and then the language's own.
    pub fn completions(&self) -> Vec<Candidate> {
        let bindings = self.debugger.scopes().into_iter().flat_map(|scope| scope.bindings);
        ide::candidates(self.debugger.language(), bindings.map(|binding| self.describe(binding)))
    }

    fn describe(&self, binding: Binding) -> Candidate {
        let machine = self.debugger.machine();
        let (value, name) =
            (machine.read_place(binding.place), machine.language().spelling(&binding.name).to_owned());
        let Some(code) = machine.code_of(value) else {
            let detail = machine.language().print(machine, value, Style::Written, DETAIL_BYTES);
            return Candidate { name, detail, summary: String::new() };
        };
        if code.source.is_corelib()
            && let Some(documented) = ide::library_candidate(machine.language(), &name)
        {
            return documented;
        }
        let count = code.parameters + usize::from(code.has_rest);
        let parameters = code.scopes.first().into_iter().flat_map(|scope| &scope.variables).take(count);
        let parameters: String =
            parameters.filter(|(name, _)| !name.is_hidden()).map(|(name, _)| format!(" {name}")).collect();
        let detail = match count {
            1.. if parameters.is_empty() => {
                machine.language().print(machine, value, Style::Written, DETAIL_BYTES)
            }
            _ => format!("({}{parameters}{})", binding.name, if code.has_rest { "…" } else { "" }),
        };
        Candidate { name, detail, summary: format!("Defined at {}.", short_place(&code.location())) }
    }

    /// The help for a name of the program or the language, and for the command of that name.
    pub(super) fn explain(&self, name: &str) -> Result<String, Refusal> {
        if let Some(name) = name.strip_prefix(':') {
            return Command::find(name).map(|command| command_line(command, 0));
        }
        let (language, completions) = (self.debugger.language(), self.completions());
        let is_meant =
            |it: &&Candidate| it.name == name || language.symbol(&it.name) == language.symbol(name);
        let named = completions.iter().find(is_meant).map(|it| match &*it.summary {
            "" => format!("{} = {}", it.name, it.detail),
            summary => format!("{}\n  {summary}", it.detail),
        });
        let command =
            COMMANDS.iter().find(|command| command.name == name).map(|command| command_line(command, 0));
        let parts: Vec<_> = named.into_iter().chain(command).collect();
        if parts.is_empty() {
            let near = nearest_name(name, completions.iter().map(|completion| &*completion.name));
            let hint = near.map(|near| format!("; did you mean {near}?")).unwrap_or_default();
            return Err(Refusal::Other(format!("there is no help on {name}{hint}")));
        }
        Ok(parts.join("\n"))
    }
}
