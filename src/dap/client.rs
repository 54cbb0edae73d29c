//! The client: the messages to and from it, and how it counts lines and columns.

use std::io::Write;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::{Error, Reply};
use crate::protocol::{byte_offset, utf16_column, write_message};
use crate::source::Source;

/// A request from the client.
#[derive(Clone, Default, Deserialize)]
pub(super) struct Message {
    seq: u64,
    pub command: String,
    #[serde(default)]
    arguments: Value,
}

impl Message {
    pub fn parse(value: &Value) -> Result<Message, Error> {
        if value["type"] != "request" {
            return Err(Error::Other("the message is not a request".to_owned()));
        }
        Ok(Message::deserialize(value)?)
    }

    /// As much of a malformed request as a response needs.
    pub fn salvage(value: &Value) -> Message {
        let command = value["command"].as_str().unwrap_or_default().to_owned();
        Message { seq: value["seq"].as_u64().unwrap_or(0), command, arguments: Value::Null }
    }

    pub fn arguments<T: DeserializeOwned>(&self) -> Result<T, Error> {
        let none = json!({});
        Ok(T::deserialize(if self.arguments.is_null() { &none } else { &self.arguments })?)
    }
}

/// What the client says of itself in `initialize`.
#[derive(Default, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Traits {
    lines_start_at1: Option<bool>,
    columns_start_at1: Option<bool>,
    supports_invalidated_event: Option<bool>,
    pub path_format: Option<String>,
}

pub(super) struct Client {
    output: Box<dyn Write>,
    seq: u64,
    /// Events wait here, so that they follow the response to the request that caused them.
    events: Vec<Value>,
    pub traits: Traits,
    pub is_gone: bool,
}

/// The protocol leaves out a property that has no value, except for `dataId`.
fn remove_nulls(value: &mut Value) {
    match value {
        Value::Object(properties) => {
            properties.retain(|name, property| !property.is_null() || name == "dataId");
            properties.values_mut().for_each(remove_nulls);
        }
        Value::Array(items) => items.iter_mut().for_each(remove_nulls),
        _ => {}
    }
}

impl Client {
    pub fn new(output: Box<dyn Write>) -> Client {
        Client { output, seq: 0, events: Vec::new(), traits: Traits::default(), is_gone: false }
    }

    fn send(&mut self, mut message: Value) {
        self.seq += 1;
        message["seq"] = self.seq.into();
        remove_nulls(&mut message);
        self.is_gone |= write_message(&mut self.output, &message).is_err();
    }

    /// An empty body is left out.
    pub fn respond(&mut self, request: &Message, reply: Reply) {
        let mut response = json!({
            "type": "response", "request_seq": request.seq, "command": request.command, "success": reply.is_ok(),
        });
        match reply {
            Ok(body) if body == json!({}) => {}
            Ok(body) => response["body"] = body,
            Err(error) => {
                response["message"] = error.to_string().into();
                response["body"] = json!({});
            }
        }
        self.send(response);
    }

    pub fn event(&mut self, name: &str, body: Value) {
        self.events.push(json!({ "type": "event", "event": name, "body": body }));
    }

    pub fn send_events(&mut self) {
        std::mem::take(&mut self.events).into_iter().for_each(|event| self.send(event));
    }

    /// Writes that follow each other go out as one event.
    pub fn output(&mut self, category: &str, text: &str) {
        let last = self.events.last_mut().filter(|last| last["body"]["category"] == category);
        match last.map(|last| &mut last["body"]["output"]) {
            Some(Value::String(earlier)) => earlier.push_str(text),
            _ => self.event("output", json!({ "category": category, "output": text })),
        }
    }

    /// Has the client ask again for an area of what it shows, if it can.
    pub fn invalidate(&mut self, area: &str) {
        if self.traits.supports_invalidated_event == Some(true) {
            self.event("invalidated", json!({ "areas": [area] }));
        }
    }

    pub fn first_line(&self) -> usize {
        usize::from(self.traits.lines_start_at1 != Some(false))
    }

    pub fn first_column(&self) -> usize {
        usize::from(self.traits.columns_start_at1 != Some(false))
    }

    /// The client's line and column of an offset.
    pub fn position(&self, source: &Source, offset: u32) -> (usize, usize) {
        let line = source.line_of(offset);
        let column = utf16_column(source.line(line), (offset - source.line_span(line).start) as usize);
        (line - 1 + self.first_line(), column + self.first_column())
    }

    /// The part of a line before one of the client's columns.
    pub fn text_before<'t>(&self, line: &'t str, column: u32) -> &'t str {
        &line[..byte_offset(line, (column as usize).saturating_sub(self.first_column()))]
    }

    /// One of the client's lines, counted from 1.
    pub fn own_line(&self, line: u32) -> usize {
        (line as usize).saturating_sub(self.first_line()) + 1
    }
}
