//! Speaks the Debug Adapter Protocol to `stepl dap`.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout};

use serde_json::{Value, json};

use crate::command::Folder;

const SQUARES: &str = "\
(define total 0)
(define (add! n)
  (let ((square (* n n)))
    (set! total (+ total square))
    square))
(add! 1)
(add! 2)
(add! 3)
(display total)
";

struct Client {
    folder: Folder,
    adapter: Child,
    output: BufReader<ChildStdout>,
    events: VecDeque<Value>,
    /// The text of all output events so far.
    printed: String,
}

impl Client {
    /// Launches a program, which starts at `configurationDone`.
    fn launch(name: &str, program: &str, mut arguments: Value) -> Client {
        let folder = Folder::new();
        folder.write(name, program);
        let mut adapter = folder.command(&["dap"]).spawn().unwrap();
        let output = BufReader::new(adapter.stdout.take().unwrap());
        let mut client = Client { folder, adapter, output, events: VecDeque::new(), printed: String::new() };
        client.ask("initialize", json!({ "adapterID": "stepl" }));
        arguments["program"] = name.into();
        client.ask("launch", arguments);
        client
    }

    fn write(&mut self, body: &str) {
        write!(self.adapter.stdin.as_ref().unwrap(), "Content-Length: {}\r\n\r\n{body}", body.len()).unwrap();
    }

    fn read(&mut self) -> Value {
        let mut header = String::new();
        self.output.read_line(&mut header).unwrap();
        self.output.read_line(&mut header).unwrap();
        let mut body = vec![0; header.strip_prefix("Content-Length: ").unwrap().trim().parse().unwrap()];
        self.output.read_exact(&mut body).unwrap();
        let message: Value = serde_json::from_slice(&body).unwrap();
        self.printed += message["body"]["output"].as_str().unwrap_or_default();
        message
    }

    fn response(&mut self) -> Value {
        loop {
            match self.read() {
                message if message["type"] == "response" => return message,
                event => self.events.push_back(event),
            }
        }
    }

    fn ask(&mut self, command: &str, arguments: Value) -> Value {
        self.write(
            &json!({ "seq": 1, "type": "request", "command": command, "arguments": arguments }).to_string(),
        );
        let response = self.response();
        assert_eq!(response["success"], true, "{response}");
        response["body"].clone()
    }

    /// The body of the next event with a name. The program must not stop or end before it.
    fn event(&mut self, name: &str) -> Value {
        loop {
            let event = self.events.pop_front().unwrap_or_else(|| self.read());
            if event["event"] == name {
                return event["body"].clone();
            }
            assert!(event["event"] != "stopped" && event["event"] != "exited", "{event} {}", self.printed);
        }
    }

    /// Moves, and gives the reason for the stop and its line.
    fn go(&mut self, command: &str) -> String {
        self.ask(command, json!({ "threadId": 1, "frameId": 1 }));
        let stop = self.event("stopped");
        let stack = self.ask("stackTrace", json!({ "threadId": stop["threadId"] }));
        format!("{} {}", stop["reason"].as_str().unwrap(), stack["stackFrames"][0]["line"])
    }

    fn finish(&mut self, command: &str) -> Value {
        self.ask(command, json!({ "threadId": 1 }));
        self.event("exited")["exitCode"].clone()
    }

    fn break_at(&mut self, name: &str, breakpoints: Value) {
        let source = json!({ "path": self.folder.path(name) });
        self.ask("setBreakpoints", json!({ "source": source, "breakpoints": breakpoints }));
    }

    fn evaluate(&mut self, expression: &str, context: &str) -> Value {
        self.ask("evaluate", json!({ "expression": expression, "context": context }))
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.adapter.kill();
        let _ = self.adapter.wait();
    }
}

#[test]
fn steps_go_by_line_in_both_directions() {
    let mut client = Client::launch("a.scm", SQUARES, json!({ "stopOnEntry": true }));
    let moves = [
        "configurationDone",
        "next",
        "next",
        "next",
        "stepBack",
        "stepIn",
        "next",
        "restartFrame",
        "stepOut",
    ];
    assert_eq!(
        moves.map(|command| client.go(command)),
        ["entry 1", "step 2", "step 6", "step 7", "step 6", "step 3", "step 4", "restart 3", "step 6"]
    );
}

#[test]
fn a_variable_is_changed_at_a_conditional_breakpoint() {
    let mut client = Client::launch("a.scm", SQUARES, json!({}));
    client.break_at(
        "a.scm",
        json!([{ "line": 4, "condition": "(> n 1)" }, { "line": 3, "logMessage": "n={n}" }]),
    );
    let stops = ["configurationDone", "continue", "reverseContinue"].map(|command| client.go(command));
    assert_eq!(stops, ["breakpoint 4"; 3]);
    assert_eq!(client.printed, "n=1\nn=2\nn=3\n");
    assert_eq!(client.evaluate("n", "repl")["result"], "2");
    let scope = client.ask("scopes", json!({ "frameId": 1 }))["scopes"][0]["variablesReference"].clone();
    let set =
        client.ask("setVariable", json!({ "variablesReference": scope, "name": "square", "value": "100" }));
    assert_eq!(set["value"], "100");
    assert_eq!(
        client.ask("completions", json!({ "text": "(squ", "column": 5 }))["targets"][0]["label"],
        "square"
    );
    client.break_at("a.scm", json!([]));
    assert_eq!(client.finish("continue"), 0);
    assert!(client.printed.ends_with("110"), "{}", client.printed);
}

#[test]
fn function_and_data_breakpoints_stop_and_a_saved_file_is_reloaded() {
    let mut client = Client::launch("a.scm", SQUARES, json!({}));
    client.ask("setFunctionBreakpoints", json!({ "breakpoints": [{ "name": "add!" }] }));
    assert_eq!(client.go("configurationDone"), "function breakpoint 3");
    let data = client.ask("dataBreakpointInfo", json!({ "name": "total" }));
    client.ask("setDataBreakpoints", json!({ "breakpoints": [{ "dataId": data["dataId"] }] }));
    assert_eq!(client.go("continue"), "data breakpoint 4");
    client.ask("setDataBreakpoints", json!({ "breakpoints": [] }));
    client.ask("setFunctionBreakpoints", json!({ "breakpoints": [] }));
    client.folder.replace("a.scm", &SQUARES.replace("(* n n)", "(* n n n)"));
    client.event("output");
    assert_eq!(client.finish("continue"), 0);
    assert!(client.printed.ends_with("36"), "{}", client.printed);
}

#[test]
fn a_running_program_is_paused_and_a_long_vector_is_paged() {
    let program = "(define v (make-vector 100000 7))\n(display 1)\n(let loop () (loop))";
    let mut client = Client::launch("a.scm", program, json!({}));
    client.ask("configurationDone", json!({}));
    client.event("output");
    assert_eq!(client.go("pause"), "pause 3");
    let vector = client.evaluate("v", "watch");
    assert_eq!(vector["indexedVariables"], 100_000);
    let page = json!({ "variablesReference": vector["variablesReference"], "start": 99_999, "count": 5 });
    let items = client.ask("variables", page)["variables"].clone();
    assert_eq!((items.as_array().unwrap().len(), &items[0]["name"]), (1, &json!("99999")));
    assert_eq!(client.finish("terminate"), 0);
}

#[test]
fn the_console_answers_a_read_and_an_error_pauses() {
    let mut client = Client::launch("a.scm", "(display (read-line))\n(car 1)", json!({}));
    client.ask("configurationDone", json!({}));
    client.event("output");
    client.evaluate("héllo", "repl");
    assert_eq!(client.event("stopped")["reason"], "exception");
    assert!(client.printed.ends_with("héllo"));
    assert_eq!(client.ask("exceptionInfo", json!({ "threadId": 1 }))["breakMode"], "unhandled");
    assert_eq!(client.finish("continue"), 1);
}

#[test]
fn columns_count_utf16_units() {
    let mut client = Client::launch("a.scm", "(list \"😀\" (+ 1 2) (+ 3 4))", json!({}));
    client.break_at("a.scm", json!([{ "line": 1, "column": 20 }]));
    client.go("configurationDone");
    assert_eq!(client.ask("stackTrace", json!({ "threadId": 1 }))["stackFrames"][0]["column"], 20);
    client.ask("next", json!({ "threadId": 1, "granularity": "instruction" }));
    assert!(client.event("stopped")["description"].as_str().unwrap().ends_with("(+ 3 4) => 7"));
}

#[test]
fn tasks_are_threads() {
    let program = "var a;\nasync a {\n  println \"in\";\n};\nawait a;\n";
    let mut client = Client::launch("a.amiant", program, json!({}));
    client.break_at("a.amiant", json!([{ "line": 3 }]));
    client.ask("configurationDone", json!({}));
    assert_eq!([(); 2].map(|()| client.event("thread")["threadId"].clone()), [1, 2]);
    assert_eq!(client.event("stopped")["threadId"], 2);
    let threads = json!([{ "id": 1, "name": "main program" }, { "id": 2, "name": "async a" }]);
    assert_eq!(client.ask("threads", json!({}))["threads"], threads);
    assert_eq!(client.ask("stackTrace", json!({ "threadId": 1 }))["stackFrames"][0]["name"], "awaiting a");
}

#[test]
fn bad_messages_get_errors_and_the_adapter_ends_with_its_client() {
    let mut client = Client::launch("a.scm", "(let loop () (loop))", json!({}));
    client.ask("configurationDone", json!({}));
    let request = |command| json!({ "seq": 2, "type": "request", "command": command }).to_string();
    for bad in ["{".to_owned(), "[]".to_owned(), request("fly"), request("scopes"), " ".repeat(17 << 20)] {
        client.write(&bad);
        assert_eq!(client.response()["success"], false);
    }
    assert_eq!(client.go("pause"), "pause 1");
    drop(client.adapter.stdin.take());
    assert!(client.adapter.wait().unwrap().success());
}
