//! The variables view, against what the debugger's description says.

use serde_json::{Value as Json, json};

use crate::format::ark::read::{Environment, FrameLayout, Register};
use crate::format::ark::view::{Closures, ScopeChain, Session, Snapshot};
use crate::model::{Name, Position};

const SNAPSHOT: &str = r#"{
    "version": 1,
    "registers": [{"$type": "function", "name": "renamed"}, 0, 0, "outer x", "inner x", {"$type": "ref", "id": "ring"}],
    "environments": [{"0": 1, "2": 3, "3": "captured x"}, [], [{"kind": "receiver"}, "far"]],
    "module": {"api": [true, null]},
    "global": {"z": {"$type": "proxy"}, "a": {"$type": "map", "entries": [["k", {"$type": "bigint", "value": "7"}]]}},
    "objects": {"ring": {
        "$type": "object", "class": "Node", "prototype": null,
        "properties": {"next": {"$type": "ref", "id": "ring"}, "size": {"$type": "accessor", "get": {"$type": "function", "name": "size"}}}
    }}
}"#;

/// An arrow function inside three environments, of which the middle one has no names.
fn with_chain<T>(closures: Closures, snapshot: Option<&str>, look: impl FnOnce(&ScopeChain<'_>) -> T) -> T {
    let environment =
        |names: &[&str]| Environment { size: 4, names: names.iter().map(|&name| Name::from(name)).zip(0..).collect() };
    let environments = [&["i", "4newTarget", "i", "x"][..], &[], &["this", "far"]].map(environment);
    let locals = ["4funcObj", "0newTarget", "0this", "x", "x", "node"].map(Name::from);
    let frame = FrameLayout {
        function: &"f".into(),
        position: Position { file: Some("a.ts".into()), line: Some(3), column: None },
        locals: locals.iter().zip((0..).map(Register)).collect(),
        environments: environments.iter().collect(),
        module: Some(&["api".into()]),
    };
    let snapshot = snapshot.map(|text| Snapshot::parse(text).unwrap());
    look(&ScopeChain::new(&frame, closures, snapshot.as_ref()))
}

fn text(closures: Closures, snapshot: Option<&str>) -> String {
    with_chain(closures, snapshot, |chain| chain.to_string().replace("\n  ", "; "))
}

#[test]
fn the_three_places_for_captured_variables() {
    let whole = |scopes: &str| format!("function f at a.ts:3\nthis (env 2 0)\n{scopes}\nmodule; api\nglobal\n");
    let local = "local; f (reg 0); x (reg 4); node (reg 5)";
    assert_eq!(text(Closures::Merged, None), whole(&format!("{local}; i (env 0 0); i$2 (env 0 2); far (env 2 1)")));
    assert_eq!(text(Closures::Innermost, None), whole("local; f (reg 0); x (env 0 3); node (reg 5); i (env 0 2)"));
    assert_eq!(
        text(Closures::Separate, None),
        whole(&format!("{local}\nclosure; i (env 0 0); i$2 (env 0 2); x (env 0 3)\nclosure; far (env 2 1)"))
    );
}

#[test]
fn a_snapshot_gives_the_values() {
    assert_eq!(
        text(Closures::Merged, Some(SNAPSHOT)),
        "function f at a.ts:3\n\
         this (env 2 0) = Object {kind: \"receiver\"}\n\
         local; renamed (reg 0) = function renamed(); x (reg 4) = \"inner x\"; \
         node (reg 5) = Node {next: Node, size: (accessor)}; i (env 0 0) = 1; i$2 (env 0 2) = 3; far (env 2 1) = \"far\"\n\
         module; api = Array(2) [true, null]\n\
         global; z = Proxy; a = Map(1)\n"
    );
    // Register 0 then holds no function, so it is not listed.
    assert!(text(Closures::Merged, Some(r#"{"version": 1}"#)).contains("local; x (reg 4) = undefined;"));
}

/// The ids of `this` and of each scope.
fn ids(closures: Closures, snapshot: Option<&str>) -> String {
    let event = with_chain(closures, snapshot, |chain| Session::new(chain).pause());
    let frame = &event["params"]["callFrames"][0];
    let scopes = frame["scopeChain"].as_array().unwrap().iter().map(|scope| &scope["object"]);
    let ids = [&frame["this"]].into_iter().chain(scopes).map(|object| object["objectId"].as_str().unwrap_or("-"));
    ids.collect::<Vec<_>>().join(" ")
}

#[test]
fn ids_are_given_out_in_order() {
    assert_eq!(ids(Closures::Merged, Some(SNAPSHOT)), "1 0 2 3");
    assert_eq!(ids(Closures::Merged, None), "1 0 2 3");
    assert_eq!(ids(Closures::Merged, Some(r#"{"version": 1}"#)), "- 0 1 2");
    assert_eq!(ids(Closures::Separate, Some(SNAPSHOT)), "2 0 1 3 4 5");
}

/// Each property's name with the id of its value or getter, or else the error.
fn properties(session: &mut Session<'_>, id: u32, own_properties: bool, accessors: bool) -> String {
    let params =
        json!({ "objectId": id.to_string(), "ownProperties": own_properties, "accessorPropertiesOnly": accessors });
    let reply = session.answer(&json!({ "id": 7, "method": "Runtime.getProperties", "params": params }).to_string());
    assert_eq!(reply[0]["id"], 7);
    let Some(listed) = reply[0]["result"]["result"].as_array() else { return reply[0]["error"]["message"].to_string() };
    let brief = |property: &Json| {
        let id = property["value"]["objectId"].as_str().or(property["get"]["objectId"].as_str());
        format!("{}{}", property["name"].as_str().unwrap(), id.map(|id| format!("={id}")).unwrap_or_default())
    };
    listed.iter().map(brief).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_conversation() {
    with_chain(Closures::Merged, Some(SNAPSHOT), |chain| {
        let session = &mut Session::new(chain);
        let first_pause = session.pause();
        assert_eq!(properties(session, 4, true, false), "\"Unknown object id\"");
        assert_eq!(properties(session, 0, false, true), "__proto__=4");
        assert_eq!(properties(session, 0, true, false), "renamed=5 x node=6 i i$2 far");
        assert_eq!(properties(session, 6, true, false), "next=7 size=8");
        assert_eq!(properties(session, 7, false, true), "size=9 __proto__");
        assert_eq!(properties(session, 1, false, false), "kind __proto__=10");
        assert_eq!(properties(session, 3, true, false), "z a=11");
        assert_eq!(properties(session, 11, true, false), "size [[Entries]]=12");
        assert_eq!(properties(session, 12, true, false), "0=13 length");
        assert_eq!(session.answer(r#"{"id": 1, "method": "Debugger.resume"}"#).last(), Some(&first_pause));
        assert_eq!(properties(session, 6, true, false), "\"Unknown object id\"");
        assert_eq!(properties(session, 2, true, false), "api=4");
        for (request, code) in [
            ("{", -32700),
            ("[]", -32600),
            (r#"{"method": "Page.reload"}"#, -32601),
            (r#"{"method": "Runtime.getProperties"}"#, -32602),
        ] {
            assert_eq!(session.answer(request)[0]["error"]["code"], code, "{request}");
        }
    });
}

#[test]
fn mistakes_in_a_snapshot_are_named() {
    for (text, words) in [
        ("[]", "a snapshot is a JSON object with \"version\": 1"),
        ("[1]", "a snapshot is a JSON object"),
        (r#"{"version": 2, "new": 1}"#, "this is a version 2 snapshot"),
        (r#"{"version": 1, "regs": []}"#, "unknown field `regs`"),
        (r#"{"version": 1, "registers": {"v3": 1}}"#, "the key v3 is not the number"),
        (r#"{"version": 1, "registers": [{"$type": "date"}]}"#, "date is no known $type at line 1"),
        (r#"{"version": 1, "registers": [{"$type": "function"}]}"#, "`name` is missing"),
        (r#"{"version": 1, "registers": [{"$type": "hole", "x": 1}]}"#, "has no member x"),
        (r#"{"version": 1, "module": {"a": [{"$type": "ref", "id": "b"}]}}"#, "holds no object of that name"),
    ] {
        let error = Snapshot::parse(text).err().unwrap().to_string();
        assert!(error.contains(words), "{error}");
    }
}
