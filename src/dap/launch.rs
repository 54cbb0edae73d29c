//! The start and the end of a debugging session. The program starts once it is both launched and configured.

use std::path::PathBuf;
use std::sync::Arc;

use serde::Deserialize;
use serde_json::{Value, json};

use super::breakpoints::{FATAL_ERRORS, SURVIVED_ERRORS};
use super::client::Traits;
use super::motion::{Granularity, Motion, Move};
use super::{Adapter, Error, Reply};
use crate::languages;
use crate::machine::Settings;
use crate::session::batch::read_source;
use crate::session::{Request, Session};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Launch {
    program: PathBuf,
    args: Option<Vec<String>>,
    cwd: Option<PathBuf>,
    language: Option<String>,
    #[serde(default)]
    stop_on_entry: bool,
    #[serde(default)]
    pub no_debug: bool,
    /// All of the program's standard input.
    pub input: Option<String>,
    /// For steps that ask for no granularity of their own.
    pub stepping: Option<Granularity>,
}

impl Adapter<'_> {
    pub(super) fn initialize(&mut self, traits: Traits) -> Reply {
        if traits.path_format.as_ref().is_some_and(|format| format != "path") {
            return Err(Error::Other("the only pathFormat is path".to_owned()));
        }
        self.client.traits = traits;
        self.client.event("initialized", Value::Null);
        Ok(json!({
            "supportsConfigurationDoneRequest": true,
            "supportsFunctionBreakpoints": true,
            "supportsConditionalBreakpoints": true,
            "supportsLogPoints": true,
            "supportsDataBreakpoints": true,
            "supportsStepBack": true,
            "supportsRestartFrame": true,
            "supportsSteppingGranularity": true,
            "supportsSetVariable": true,
            "supportsEvaluateForHovers": true,
            "supportsCompletionsRequest": true,
            "supportsExceptionInfoRequest": true,
            "supportsDelayedStackTraceLoading": true,
            "supportsTerminateRequest": true,
            "exceptionBreakpointFilters": [
                { "filter": FATAL_ERRORS, "label": "Errors that end the program", "default": true },
                { "filter": SURVIVED_ERRORS, "label": "Errors that the program survives", "default": true },
            ],
        }))
    }

    pub(super) fn launch(&mut self, launch: Launch) -> Reply {
        if self.launch.is_some() {
            return Err(Error::Other("a program has been launched already".to_owned()));
        }
        if let Some(folder) = &launch.cwd {
            std::env::set_current_dir(folder)
                .map_err(|error| Error::Other(format!("cannot enter {}: {error}", folder.display())))?;
        }
        let source = read_source(&launch.program)
            .map_err(|error| Error::Other(format!("cannot read {}: {error}", launch.program.display())))?;
        let language = match &launch.language {
            Some(name) => languages::by_name(name)
                .ok_or_else(|| Error::Other(format!("there is no language {name}")))?,
            None => (self.language_of)(Some(&launch.program)),
        };
        let arguments = launch.args.clone().unwrap_or_default();
        let settings = Settings { arguments, ..self.session.debugger().machine().settings().clone() };
        self.session = Session::new(language, settings, Arc::clone(&self.waker))
            .map_err(|diagnostic| Error::Other(diagnostic.message))?;
        self.session.open(source);
        self.launch = Some(launch);
        self.install_early_breakpoints()?;
        self.start_if_ready()
    }

    pub(super) fn finish_configuration(&mut self) -> Reply {
        if std::mem::replace(&mut self.is_configured, true) { Ok(json!({})) } else { self.start_if_ready() }
    }

    fn start_if_ready(&mut self) -> Reply {
        if let Some(launch) = self.launch.as_ref().filter(|_| self.is_configured) {
            let input = launch.input.clone().unwrap_or_default();
            let motion =
                if launch.stop_on_entry && !launch.no_debug { Motion::Enter } else { Motion::Continue };
            self.request(motion.request())?;
            self.moving = Some(Move::single(motion));
            input.lines().for_each(|line| self.session.give_input(Some(line.to_owned())));
        }
        Ok(json!({}))
    }

    pub(super) fn terminate(&mut self) -> Reply {
        // Each evaluation that is paused on top of the run is stopped before it.
        while self.session.debugger().is_in_run() {
            self.request(Request::Stop)?;
        }
        self.exit_status.get_or_insert(0);
        Ok(json!({}))
    }
}
