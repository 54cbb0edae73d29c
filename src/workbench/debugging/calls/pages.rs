//! What is known of the tree of calls: pages of each call's own calls, fetched one at a time.
//!
//! The pages of a list need not touch. One at the start and one at the present may have a million calls between them.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::time::Duration;

use crate::debugger::{
    Call, CallOutcome, CallPage, Debugger, PageStart, Polled, Progress, Query, RecordingId,
};
use crate::session::Session;

/// A page that was meant to reach the present, and began inside the present call, is tried this many times as far back.
const WIDENING: u64 = 8;

/// Some calls that stand side by side in the tree.
#[derive(Clone, PartialEq)]
pub enum List {
    Outermost,
    Inside(Rc<Call>),
    /// Only the call with this first step.
    Single(u64),
}

impl List {
    pub fn parent(&self) -> Option<&Call> {
        if let List::Inside(call) = self { Some(call) } else { None }
    }

    pub fn start(&self) -> PageStart {
        PageStart::first(self.parent())
    }

    fn key(&self) -> (u64, bool) {
        match self {
            List::Single(step) => (*step, true),
            _ => (self.start().after_step, false),
        }
    }
}

#[derive(Clone, PartialEq)]
pub struct PageName {
    pub list: List,
    pub start: PageStart,
}

pub struct Page {
    pub start: PageStart,
    pub calls: Vec<Rc<Call>>,
    pub next: Option<PageStart>,
    /// It stays true however the run goes on.
    is_final: bool,
    /// The run has gone on since. The page is shown until a new one has come.
    pub is_outdated: bool,
}

#[derive(Default)]
pub struct Pages {
    /// The only function whose calls count.
    pub function: Option<String>,
    /// The pages of each list, by the step after which they start.
    lists: BTreeMap<(u64, bool), BTreeMap<u64, Page>>,
    /// What the pages are about: a recording, and whether built-in libraries are shown.
    subject: Option<(RecordingId, bool)>,
    query: Option<(PageName, Query<CallPage>)>,
}

impl Pages {
    pub fn of_function(function: Option<String>) -> Pages {
        Pages { function, ..Pages::default() }
    }

    /// Forgets or outdates what a change of the recorded run has made untrue. Says whether there was one.
    pub fn follow_recording(&mut self, debugger: &Debugger) -> bool {
        let (recording, shows_corelib) = (debugger.recording_id(), debugger.enters_corelib());
        match self.subject.replace((recording, shows_corelib)) {
            Some(old) if old == (recording, shows_corelib) => return false,
            Some((old, showed_corelib)) if recording.extends(old) && showed_corelib == shows_corelib => {
                for page in self.lists.values_mut().flat_map(BTreeMap::values_mut) {
                    page.is_outdated = !page.is_final;
                }
            }
            _ => self.lists.clear(),
        }
        self.query = None;
        true
    }

    /// The pages of a list that have come, in order.
    pub fn of(&self, list: &List) -> impl Iterator<Item = &Page> + use<'_> {
        self.lists.get(&list.key()).into_iter().flat_map(BTreeMap::values)
    }

    /// The page to fetch next, if those that have come do not tell which of a list's calls holds the present.
    pub fn missing_at_present(&self, list: &List, debugger: &Debugger) -> Option<PageStart> {
        let (now, mut reached) = (debugger.extent().now, list.start());
        for page in self.of(list).take_while(|page| page.start.after_step < now) {
            let follows_on = page.start.after_step <= reached.after_step;
            if !follows_on && page.calls.first().is_none_or(|call| call.step > now) {
                let lead = (now - page.start.after_step).saturating_mul(WIDENING);
                return Some(PageStart {
                    after_step: now.saturating_sub(lead).max(reached.after_step),
                    ..reached
                });
            }
            let next = page.next.filter(|next| next.after_step < now)?;
            reached = std::cmp::max_by_key(reached, next, |start| start.after_step);
        }
        (reached.after_step < now)
            .then(|| debugger.page_at_present(list.parent(), self.function.as_deref(), reached))
    }

    /// Works on a page for about `time`. Gives how far that has come, or nothing once the page is there.
    pub fn fetch(&mut self, name: &PageName, session: &mut Session, time: Duration) -> Option<Progress> {
        if self.query.as_ref().is_none_or(|(asked, _)| asked != name) {
            let (debugger, function) = (session.debugger(), self.function.as_deref());
            let query = match name.list {
                List::Single(step) => debugger.single_call(function, step),
                _ => debugger.call_page(name.list.parent(), function, name.start),
            };
            self.query = query.ok().map(|query| (name.clone(), query));
        }
        match self.query.as_mut().map(|(_, query)| session.poll(query, time)) {
            Some(Polled::Pending(progress)) => return Some(progress),
            Some(Polled::Ready(page)) => self.keep(name, page),
            Some(Polled::Stale) => {}
            // Without a recorded run there are no calls.
            None => self.keep(name, CallPage { calls: Vec::new(), next: None }),
        }
        self.query = None;
        None
    }

    fn keep(&mut self, PageName { list, start }: &PageName, CallPage { calls, next }: CallPage) {
        let has_ended = |call: &Call| matches!(call.outcome, CallOutcome::Returned(_) | CallOutcome::Escaped);
        let is_single = matches!(list, List::Single(_));
        let is_complete = is_single || next.is_some() || list.parent().is_some_and(has_ended);
        let page = Page {
            start: *start,
            is_final: is_complete && calls.iter().all(has_ended),
            calls: calls.into_iter().map(Rc::new).collect(),
            next: next.filter(|_| !is_single),
            is_outdated: false,
        };
        self.lists.entry(list.key()).or_default().insert(start.after_step, page);
    }
}
