//! Speaks the Language Server Protocol to `stepl lsp`.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout};

use serde_json::{Value, json};

use crate::command::{Folder, LANGUAGES, files_in};

struct Client {
    folder: Folder,
    server: Child,
    output: BufReader<ChildStdout>,
}

impl Client {
    fn start() -> Client {
        let folder = Folder::new();
        let mut server = folder.command(&["lsp"]).spawn().unwrap();
        let output = BufReader::new(server.stdout.take().unwrap());
        Client { folder, server, output }
    }

    fn initialized() -> Client {
        let mut client = Client::start();
        let answer = client.ask("initialize", json!({ "capabilities": {}, "rootUri": client.uri("") }));
        assert_eq!(answer["capabilities"]["positionEncoding"], "utf-16");
        client.notify("initialized", json!({}));
        client
    }

    fn uri(&self, name: &str) -> String {
        format!("file://{}", self.folder.path(name).display()).replace(' ', "%20")
    }

    fn send(&mut self, body: &str) {
        let message = format!("Content-Length: {}\r\n\r\n{body}", body.len());
        self.server.stdin.as_mut().unwrap().write_all(message.as_bytes()).unwrap();
    }

    /// Skips messages up to one that is wanted. Anything that is not framed fails the test.
    fn receive(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            let mut header = String::new();
            for _ in 0..2 {
                self.output.read_line(&mut header).unwrap();
            }
            let mut body = vec![0; header.strip_prefix("Content-Length: ").unwrap().trim().parse().unwrap()];
            self.output.read_exact(&mut body).unwrap();
            let message: Value = serde_json::from_slice(&body).unwrap();
            assert_eq!(message["jsonrpc"], "2.0");
            assert_ne!(message["method"], "window/logMessage", "{message}");
            if is_wanted(&message) {
                return message;
            }
        }
    }

    fn notify(&mut self, method: &str, params: Value) {
        self.send(&json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    /// The result of a request, or else its error.
    fn ask(&mut self, method: &str, params: Value) -> Value {
        self.send(&json!({ "jsonrpc": "2.0", "id": 1, "method": method, "params": params }).to_string());
        let response = self.receive(|message| message["id"] == 1);
        response.get("result").unwrap_or(&response["error"]).clone()
    }

    /// Asks about a place, with the further parameters that any of the methods needs.
    fn ask_at(&mut self, method: &str, name: &str, [line, character]: [u32; 2]) -> Value {
        let params = json!({
            "textDocument": { "uri": self.uri(name) },
            "position": { "line": line, "character": character },
            "context": (method == "references").then(|| json!({ "includeDeclaration": false })),
            "options": { "tabSize": 8, "insertSpaces": false },
            "range": range([line, 0, line + 1, 0]),
            "newName": "fresh",
        });
        self.ask(&format!("textDocument/{method}"), params)
    }

    fn open(&mut self, name: &str, text: &str) -> Value {
        let document = json!({ "uri": self.uri(name), "languageId": "", "version": 1, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
        self.diagnostics(name, 1)
    }

    fn diagnostics(&mut self, name: &str, version: u32) -> Value {
        let uri = self.uri(name);
        let message = self.receive(|it| it["params"]["uri"] == uri && it["params"]["version"] == version);
        message["params"]["diagnostics"].clone()
    }

    /// Closes the server's input.
    fn status(&mut self) -> Option<i32> {
        self.server.wait().unwrap().code()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}

fn range([line, character, end_line, end_character]: [u32; 4]) -> Value {
    json!({
        "start": { "line": line, "character": character },
        "end": { "line": end_line, "character": end_character },
    })
}

#[test]
fn the_life_cycle_is_kept_and_the_server_ends_with_its_client() {
    let mut client = Client::start();
    assert_eq!(client.ask("shutdown", Value::Null)["code"], -32002);
    assert_eq!(client.status(), Some(1));

    let mut client = Client::initialized();
    assert_eq!(client.ask("initialize", json!({ "capabilities": {} }))["code"], -32600);
    assert_eq!(client.ask("shutdown", Value::Null), Value::Null);
    assert_eq!(client.ask_at("hover", "a.scm", [0, 0])["code"], -32600);
    client.notify("exit", Value::Null);
    assert_eq!(client.output.read(&mut [0]).unwrap(), 0);
    assert_eq!(client.status(), Some(0));
}

#[test]
fn a_bad_message_gets_an_error_and_the_next_an_answer() {
    let mut client = Client::initialized();
    let (deep, oversized) = ("[".repeat(100_000), " ".repeat(17 << 20));
    let bad_id = r#"{"id": [], "method": "shutdown"}"#;
    for (body, code) in
        [("{", -32700), (&deep, -32700), ("[]", -32600), (bad_id, -32600), (&oversized, -32600)]
    {
        client.send(body);
        let response = client.receive(|_| true);
        assert_eq!((response.get("id"), &response["error"]["code"]), (Some(&Value::Null), &json!(code)));
    }
    client.notify("$/unknown", Value::Null);
    assert_eq!(client.ask("unknown", Value::Null)["code"], -32601);
    assert_eq!(client.ask("textDocument/hover", json!(3))["code"], -32602);
    assert_eq!(client.ask_at("hover", "closed.scm", [0, 0])["code"], -32602);
}

#[test]
fn diagnostics_follow_edits_in_utf_16() {
    let mut client = Client::initialized();
    let faults = client.open("a b.scm", "1\r\n(list \"😀\" mising)");
    assert_eq!(faults[0]["range"], range([1, 11, 1, 17]));
    let document = json!({ "uri": client.uri("a b.scm"), "version": 2 });
    let changes = json!([{ "range": range([1, 11, 1, 17]), "text": "car" }]);
    client.notify("textDocument/didChange", json!({ "textDocument": document, "contentChanges": changes }));
    assert_eq!(client.diagnostics("a b.scm", 2), json!([]));
}

#[test]
fn neither_a_file_nor_its_macros_nor_its_libraries_are_run() {
    let mut client = Client::initialized();
    let effect = r#"(display "ran") (close-port (open-output-file "ran"))"#;
    client.folder.write("lib.scm", effect);
    client.open(
        "a.scm",
        &format!("(load \"lib.scm\") {effect}\n(define-macro (m) {effect} (let l () (l)))\n(m)"),
    );
    for method in ["hover", "completion", "references", "rename", "formatting"] {
        client.ask_at(method, "a.scm", [2, 1]);
    }
    assert!(!client.folder.path("ran").exists());
}

#[test]
fn names_are_followed_and_renamed_across_files() {
    let mut client = Client::initialized();
    client.folder.write("my lib.scm", "; Doubles.\n(define (twice n) (* 2 n))");
    client.folder.write("other.scm", "(load \"my lib.scm\") (twice 1)");
    client.open("a.scm", "(load \"my lib.scm\")\n\"😀\" (twice 2)\n(lambda (twice) twice)");
    let [main, library, other] = ["a.scm", "my lib.scm", "other.scm"].map(|name| client.uri(name));

    let definition = json!({ "uri": library, "range": range([1, 9, 1, 14]) });
    assert_eq!(client.ask_at("definition", "a.scm", [1, 6]), definition);
    assert_eq!(client.ask_at("definition", "a.scm", [0, 8])["uri"], library);
    assert_eq!(client.ask_at("definition", "a.scm", [2, 17])["range"], range([2, 9, 2, 14]));
    assert_eq!(client.ask_at("references", "a.scm", [1, 6]).as_array().unwrap().len(), 2);
    assert_eq!(client.ask("workspace/symbol", json!({ "query": "TWC" }))[0]["location"]["uri"], library);

    let edit = |place| json!([{ "range": range(place), "newText": "fresh" }]);
    let changes =
        json!({ main: edit([1, 6, 1, 11]), library: edit([1, 9, 1, 14]), other: edit([0, 21, 0, 26]) });
    assert_eq!(client.ask_at("rename", "a.scm", [1, 6])["changes"], changes);
    client.open("clash.scm", "(lambda (old fresh) (+ old fresh))");
    assert_eq!(client.ask_at("rename", "clash.scm", [0, 9])["code"], -32803);
}

#[test]
fn unfinished_code_gets_completions_hovers_and_signatures() {
    let mut client = Client::initialized();
    client.open("a.scm", "; Adds.\n(define (add-up a b) (+ a b))\n(add-up (car x) add-u");
    let items = client.ask_at("completion", "a.scm", [2, 21]);
    assert_eq!(items[0]["textEdit"], json!({ "range": range([2, 16, 2, 21]), "newText": "add-up" }));
    assert_eq!(client.ask_at("completion", "a.scm", [0, 4]), json!([]));
    assert!(
        client.ask_at("hover", "a.scm", [2, 2])["contents"]["value"].as_str().unwrap().ends_with("Adds.")
    );
    let help = client.ask_at("signatureHelp", "a.scm", [2, 21]);
    assert_eq!(help["signatures"][0]["parameters"], json!([{ "label": "a" }, { "label": "b" }]));
    assert_eq!(help["activeParameter"], 1);
    assert_eq!(client.ask_at("documentSymbol", "a.scm", [0, 0])[0]["name"], "add-up");
    assert_eq!(client.ask_at("formatting", "a.scm", [0, 0])["code"], -32803);
}

#[test]
fn formatting_edits_only_the_indentation() {
    let mut client = Client::initialized();
    client.open("a.scm", "(define (f)\r\n1\r\n\t\t\t2)");
    let edits = [[1, 0, 1, 0], [2, 0, 2, 3]].map(|place| json!({ "range": range(place), "newText": "  " }));
    assert_eq!(client.ask_at("formatting", "a.scm", [0, 0]), json!(edits));
    assert_eq!(client.ask_at("rangeFormatting", "a.scm", [1, 0]), json!([edits[0]]));
}

#[test]
fn every_language_answers_at_any_place() {
    let (mut client, mut random) = (Client::initialized(), fastrand::Rng::with_seed(1));
    let examples = files_in("examples");
    for (language, extension) in LANGUAGES {
        let path = examples.iter().find(|path| path.extension() == Some(extension.as_ref())).unwrap();
        let (name, text) = (format!("a.{extension}"), std::fs::read_to_string(path).unwrap());
        assert_eq!(client.open(&name, &text), json!([]), "{language}");
        assert!(client.ask_at("documentSymbol", &name, [0, 0])[0]["name"].is_string(), "{language}");
        for method in
            ["hover", "completion", "signatureHelp", "definition", "references", "documentHighlight"]
        {
            for _ in 0..6 {
                let place = [random.u32(..text.lines().count() as u32 + 5), random.u32(..30)];
                let answer = client.ask_at(method, &name, place);
                assert_eq!(answer.get("code"), None, "{language} {method} {place:?}: {answer}");
            }
        }
    }
}
