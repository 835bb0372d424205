//! The scope chain over the Chrome DevTools protocol.

use std::rc::Rc;

use serde::Deserialize;
use serde_json::{Value as Json, json};

use super::messages::{
    CallFrame, Content, Descriptor, Message, ProtocolError, RemoteObject, ScopeLink, ScriptLocation,
};
use super::scopes::{ScopeChain, ScopeType, ViewScope};
use super::value::{Object, ObjectKind, Value};
use crate::model::Name;

const PARSE_ERROR: i32 = -32700;
const INVALID_REQUEST: i32 = -32600;
const UNKNOWN_METHOD: i32 = -32601;
const INVALID_PARAMS: i32 = -32602;
const SERVER_ERROR: i32 = -32000;

/// A debugger that is paused in one frame. Nothing runs, so every step pauses there again.
pub struct Session<'a> {
    chain: &'a ScopeChain<'a>,
    /// The objects that have been given ids since the last pause, by id.
    objects: Vec<Rc<Object>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct GetProperties {
    object_id: String,
    #[serde(default)]
    own_properties: bool,
    #[serde(default)]
    accessor_properties_only: bool,
}

impl<'a> Session<'a> {
    pub fn new(chain: &'a ScopeChain<'a>) -> Self {
        Self { chain, objects: Vec::new() }
    }

    /// As [`Self::announce`], in JSON.
    pub fn pause(&mut self) -> Json {
        json!(self.announce())
    }

    /// As [`Self::reply`], in JSON.
    pub fn answer(&mut self, request: &str) -> Vec<Json> {
        self.reply(request).iter().map(|message| json!(message)).collect()
    }

    /// Forgets all object ids, gives out those of the scopes and of `this`, and returns the event.
    pub fn announce(&mut self) -> Message {
        self.objects.clear();
        let chain = self.chain;
        let mut this = RemoteObject { value: Value::Undefined, id: None };
        let mut scope_chain = Vec::with_capacity(chain.scopes.len());
        for (index, scope) in chain.scopes.iter().enumerate() {
            if let Some(found) = chain.this.as_ref().filter(|this| this.scopes_before == index) {
                // Without a snapshot it is taken for an object, which it nearly always is.
                this = (self.remote(&found.binding.value))
                    .unwrap_or_else(|| self.remote_object(Rc::new(Object::new("Object", Vec::new()))));
            }
            let object = self.remote_object(Rc::new(scope_object(scope)));
            scope_chain.push(ScopeLink { object, keyword: scope.scope_type.keyword() });
        }
        let [line_number, column_number] = [chain.position.line, chain.position.column]
            .map(|one_based| one_based.map_or(-1, |number| i64::from(number) - 1));
        let frame = CallFrame {
            call_frame_id: "0",
            function_name: chain.function.clone(),
            location: ScriptLocation { column_number, line_number, script_id: "0" },
            scope_chain,
            this,
            url: chain.position.file.clone().unwrap_or_default(),
        };
        Message::Event {
            method: "Debugger.paused",
            params: Content::Pause { call_frames: vec![frame], reason: "other" },
        }
    }

    /// The event of a pause, in which each scope also has its `properties`.
    pub fn pause_expanded(&mut self) -> Json {
        let mut event = self.pause();
        for scope in event["params"]["callFrames"][0]["scopeChain"].as_array_mut().into_iter().flatten() {
            let object_id = scope["object"]["objectId"].as_str().unwrap_or_default().into();
            let request = GetProperties { object_id, own_properties: true, accessor_properties_only: false };
            scope["properties"] = json!(self.properties(&request));
        }
        event
    }

    /// The reply to one request, and the events that follow it.
    pub fn reply(&mut self, request: &str) -> Vec<Message> {
        let request: Json = match serde_json::from_str(request) {
            Ok(request) => request,
            Err(error) => return vec![failure(&Json::Null, PARSE_ERROR, &format!("Message is not JSON: {error}"))],
        };
        let id = &request["id"];
        let success = |result| Message::Success { id: id.clone(), result };
        vec![match request["method"].as_str() {
            Some("Runtime.getProperties") => match GetProperties::deserialize(&request["params"]) {
                Ok(params) => match self.properties(&params) {
                    Some(result) => success(Content::Properties { result }),
                    None => failure(id, SERVER_ERROR, "Unknown object id"),
                },
                Err(error) => failure(id, INVALID_PARAMS, &format!("Invalid parameters: {error}")),
            },
            Some("Debugger.resume" | "Debugger.stepInto" | "Debugger.stepOver" | "Debugger.stepOut") => {
                let resumed = Message::Event { method: "Debugger.resumed", params: Content::Empty {} };
                return vec![success(Content::Empty {}), resumed, self.announce()];
            }
            Some("Debugger.pause") => return vec![success(Content::Empty {}), self.announce()],
            Some("Debugger.enable" | "Runtime.enable") => success(Content::Empty {}),
            Some(other) => failure(id, UNKNOWN_METHOD, &format!("Unknown method: {other}")),
            None => failure(id, INVALID_REQUEST, "Message has no method"),
        }]
    }

    /// `None` if the id is unknown.
    fn properties(&mut self, request: &GetProperties) -> Option<Vec<Descriptor>> {
        let object = Rc::clone(self.objects.get(request.object_id.parse::<usize>().ok()?)?);
        let enumerable = object.properties.iter().map(|property| (property, true));
        let mut descriptors: Vec<_> = (enumerable.chain(object.internals.iter().map(|property| (property, false))))
            .filter(|((_, value), _)| !request.accessor_properties_only || matches!(value, Value::Accessor(_)))
            .map(|((name, value), is_enumerable)| self.descriptor(name, value, is_enumerable))
            .collect();
        if request.accessor_properties_only || !request.own_properties {
            let built_in = || Object { prototype: Some(Value::Null), ..Object::new("Object", Vec::new()) }.into();
            let prototype = object.prototype.clone().unwrap_or_else(built_in);
            descriptors.push(self.descriptor(&"__proto__".into(), &prototype, false));
        }
        Some(descriptors)
    }

    fn descriptor(&mut self, name: &Name, value: &Value, enumerable: bool) -> Descriptor {
        let (members, writable) = match value {
            Value::Accessor(pair) => ([pair[0].as_ref(), pair[1].as_ref(), None], None),
            _ => ([None, None, Some(value)], Some(true)),
        };
        let [get, set, value] = members.map(|member| self.remote(member?));
        Descriptor { configurable: true, enumerable, get, is_own: true, name: name.clone(), set, value, writable }
    }

    /// `None` if the value is unknown.
    fn remote(&mut self, value: &Value) -> Option<RemoteObject> {
        match self.chain.resolve(value).clone() {
            Value::Unknown => None,
            Value::Object(object) => Some(self.remote_object(object)),
            value => Some(RemoteObject { value, id: None }),
        }
    }

    /// An object gets a new id each time that it is sent. A proxy gets none.
    fn remote_object(&mut self, object: Rc<Object>) -> RemoteObject {
        let id = if object.kind == ObjectKind::Proxy {
            None
        } else {
            self.objects.push(Rc::clone(&object));
            Some(self.objects.len() - 1)
        };
        RemoteObject { value: Value::Object(object), id }
    }
}

fn scope_object(scope: &ViewScope) -> Object {
    let class = if scope.scope_type == ScopeType::Global { "global" } else { "Object" };
    Object::new(class, scope.bindings.iter().map(|binding| (binding.name.clone(), binding.value.clone())).collect())
}

fn failure(id: &Json, code: i32, message: &str) -> Message {
    Message::Failure { error: ProtocolError { code, message: message.into() }, id: id.clone() }
}
