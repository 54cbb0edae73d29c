//! Carries out each [`Request`].

use super::{Request, Session, help};
use crate::debugger::{Answer, Debugger, Event, Position, Refusal, Switch};

/// Of a deep stack, an answer has this many frames around the selected one, and of its outer end.
const INNER_FRAMES: usize = 100;
const OUTER_FRAMES: usize = 5;

impl Session {
    /// Gives the answer, if there is one at once. What takes time is reported by events.
    pub(super) fn perform(&mut self, request: Request) -> Result<Option<Answer>, Refusal> {
        let debugger = &mut self.debugger;
        match request {
            Request::Evaluate(code) => debugger.evaluate(code),
            Request::Go => self.go()?,
            Request::Run { file } => self.run(file.as_deref())?,
            Request::Continue => self.resume()?,
            Request::Step => self.move_or_start(Debugger::step)?,
            Request::StepInto(code) => debugger.step_into(code)?,
            Request::Next => self.move_or_start(Debugger::step_over)?,
            Request::NextInFrame => debugger.step_in_frame()?,
            Request::Out => debugger.step_out()?,
            Request::Until(place) => self.run_until(place)?,
            Request::Back => debugger.back()?,
            Request::BackOver => debugger.back_over()?,
            Request::BackOut => debugger.back_out()?,
            Request::Reverse => debugger.reverse()?,
            Request::Goto(step) => self.goto(step)?,
            Request::GotoNear(step) => debugger.goto_near(step)?,
            Request::Origin(variable) => debugger.origin(variable)?,
            Request::Retry => self.retry()?,
            Request::Stop => debugger.stop()?,

            Request::Break { place, condition } => self.add_breakpoint(place, condition)?,
            Request::RestoreBreakpoint { position, condition } => {
                debugger.add_breakpoint(position, condition)?
            }
            Request::ToggleBreakpoint { source, line } => debugger.toggle_breakpoint(&source, line)?,
            Request::SetLogMessage { number, message } => debugger.set_log_message(number, message)?,
            Request::StopOn(name) => debugger.stop_on(&name)?,
            Request::DeleteStop(number) => {
                debugger.delete(number)?;
                return Ok(Some(Answer::DeletedStop(number)));
            }
            Request::ListStops => {
                let breakpoints = debugger.breakpoints().to_vec();
                let watchpoints = debugger.watchpoints().to_vec();
                return Ok(Some(Answer::Stops { breakpoints, watchpoints }));
            }
            Request::Watch(expression) => debugger.add_watch(&expression),
            Request::DeleteWatch(number) => {
                debugger.delete_watch(number)?;
                return Ok(Some(Answer::DeletedWatch(number)));
            }
            Request::ListWatches => return Ok(Some(Answer::Watches(debugger.watches().to_vec()))),

            Request::Stack => return stack(debugger).map(Some),
            Request::SelectFrame(number) => debugger.select_frame(number)?,
            Request::MoveSelection(distance) => {
                debugger.move_selection(distance)?;
                return Ok(Some(Answer::Frame(debugger.selected_frame())));
            }
            Request::Locals => {
                return Ok(Some(Answer::Locals { locals: debugger.locals(), views: debugger.views() }));
            }
            Request::Diagram { expression, as_dot } => {
                let diagram = match expression {
                    Some(expression) => debugger.diagram_of(&expression).map_err(Refusal::Other)?,
                    None => debugger.diagram(),
                };
                return Ok(Some(Answer::Diagram { diagram, as_dot }));
            }
            Request::Set { variable, code } => debugger.set(variable, code)?,
            Request::History(None) => debugger.history()?,
            Request::History(Some(place)) => match self.resolve(place)? {
                Position::Line { source, line, column } => self.debugger.history_at(&source, line, column)?,
                Position::Function(name) => self.debugger.function_history(&name)?,
            },
            Request::Profile => debugger.profile()?,
            Request::Calls { function, limit } => debugger.calls(function.as_deref(), limit)?,
            Request::Log { place, expression, limit } => {
                let position = self.resolve(place)?;
                self.debugger.log(position, &expression, limit)?;
            }
            Request::Find { expression, limit } => debugger.find(&expression, limit)?,
            Request::Why { subject, limit } => debugger.why(subject, limit)?,
            Request::WhyOperands { step, compiled, limit } => debugger.why_operands(step, compiled, limit)?,
            Request::Printed(text) => debugger.go_to_printed(&text)?,
            Request::GotoOutput(mark) => debugger.go_to_output(mark)?,
            Request::Substitute => debugger.show_substitution()?,
            Request::Expand { code, fully } => debugger.expand(code, fully),

            Request::Load { file } => {
                let source = self.find_file(&file)?;
                self.debugger.load(source);
            }
            Request::Reload { file } => self.reload_whole(file.as_deref())?,
            Request::FollowEdit(source) => debugger.follow_edit(&source),
            Request::Switch { switch, is_on } => return Ok(Some(self.switch(switch, is_on))),
            Request::Help(None) => return Ok(Some(Answer::Help(help::overview()))),
            Request::Help(Some(name)) => return Ok(Some(Answer::Help(self.explain(&name)?))),
            Request::Quit => self.events.push(Event::Quit(0)),
        }
        Ok(None)
    }

    fn switch(&mut self, switch: Switch, is_on: Option<bool>) -> Answer {
        let was_on = match switch {
            Switch::EnterCorelib => self.debugger.enters_corelib(),
            Switch::PauseOnErrors => self.debugger.pauses_on_errors(),
            Switch::CountLines => self.debugger.counts_lines(),
            Switch::RerunOnSave => self.reruns_on_save,
        };
        let is_on = is_on.unwrap_or(!was_on);
        match switch {
            Switch::EnterCorelib => self.debugger.set_enters_corelib(is_on),
            Switch::PauseOnErrors => self.debugger.set_pauses_on_errors(is_on),
            Switch::CountLines => self.debugger.set_counts_lines(is_on),
            Switch::RerunOnSave => {
                self.reruns_on_save = is_on;
                self.forget_saves();
                self.watch_files();
            }
        }
        Answer::Switched { switch, is_on }
    }
}

fn stack(debugger: &Debugger) -> Result<Answer, Refusal> {
    debugger.pause().ok_or(Refusal::NotPaused)?;
    let selected = debugger.selected_frame().map_or(0, |frame| frame.number);
    let first = selected.saturating_sub(INNER_FRAMES / 2);
    let outer = debugger.stack_height().saturating_sub(OUTER_FRAMES).max(first + INNER_FRAMES);
    let mut frames = debugger.stack(first, INNER_FRAMES);
    frames.extend(debugger.stack(outer, OUTER_FRAMES));
    Ok(Answer::Stack { frames, selected })
}
