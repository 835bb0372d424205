//! The scope chain over the Chrome DevTools protocol.

use std::rc::Rc;

use serde::Deserialize;
use serde_json::{Value as Json, json};

use super::scopes::{Scope, ScopeChain, ScopeType};
use super::value::{Kind, Object, Value};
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

    /// Forgets all object ids, gives out those of the scopes and of `this`, and returns the event.
    pub fn pause(&mut self) -> Json {
        self.objects.clear();
        let chain = self.chain;
        let mut this = json!({ "type": "undefined" });
        let mut scopes = Vec::new();
        for (index, scope) in chain.scopes.iter().enumerate() {
            if let Some(found) = chain.this.as_ref().filter(|this| this.scopes_before == index) {
                // Without a snapshot it is taken for an object, which it nearly always is.
                this = (self.remote(&found.binding.value))
                    .unwrap_or_else(|| self.remote_object(&Rc::new(Object::new("Object", Vec::new()))));
            }
            let object = self.remote_object(&Rc::new(scope_object(scope)));
            scopes.push(assemble([("type", scope.scope_type.keyword().into()), ("object", object)]));
        }
        let zero_based = |number: Option<u32>| number.map_or(-1, |number| i64::from(number) - 1);
        let frame = json!({
            "callFrameId": "0",
            "functionName": chain.function,
            "url": chain.position.file.clone().unwrap_or_default(),
            "location": {
                "scriptId": "0",
                "lineNumber": zero_based(chain.position.line),
                "columnNumber": zero_based(chain.position.column),
            },
            "scopeChain": scopes,
            "this": this,
        });
        json!({ "method": "Debugger.paused", "params": { "callFrames": [frame], "reason": "other" } })
    }

    /// The event of a pause, in which each scope also has its `properties`.
    pub fn pause_expanded(&mut self) -> Json {
        let mut event = self.pause();
        for scope in event["params"]["callFrames"][0]["scopeChain"].as_array_mut().into_iter().flatten() {
            let object_id = scope["object"]["objectId"].as_str().unwrap_or_default().into();
            let request = GetProperties { object_id, own_properties: true, accessor_properties_only: false };
            scope["properties"] = self.properties(&request).into();
        }
        event
    }

    /// The reply to one request, and the events that follow it.
    pub fn answer(&mut self, request: &str) -> Vec<Json> {
        let request: Json = match serde_json::from_str(request) {
            Ok(request) => request,
            Err(error) => return vec![failure(&Json::Null, PARSE_ERROR, &format!("Message is not JSON: {error}"))],
        };
        let id = &request["id"];
        let success = |result: Json| assemble([("id", id.clone()), ("result", result)]);
        vec![match request["method"].as_str() {
            Some("Runtime.getProperties") => match GetProperties::deserialize(&request["params"]) {
                Ok(params) => match self.properties(&params) {
                    Some(properties) => success(assemble([("result", properties.into())])),
                    None => failure(id, SERVER_ERROR, "Unknown object id"),
                },
                Err(error) => failure(id, INVALID_PARAMS, &format!("Invalid parameters: {error}")),
            },
            Some("Debugger.resume" | "Debugger.stepInto" | "Debugger.stepOver" | "Debugger.stepOut") => {
                return vec![success(json!({})), json!({ "method": "Debugger.resumed", "params": {} }), self.pause()];
            }
            Some("Debugger.pause") => return vec![success(json!({})), self.pause()],
            Some("Debugger.enable" | "Runtime.enable") => success(json!({})),
            Some(other) => failure(id, UNKNOWN_METHOD, &format!("Unknown method: {other}")),
            None => failure(id, INVALID_REQUEST, "Message has no method"),
        }]
    }

    /// `None` if the id is unknown.
    fn properties(&mut self, request: &GetProperties) -> Option<Vec<Json>> {
        let object = Rc::clone(self.objects.get(request.object_id.parse::<usize>().ok()?)?);
        let enumerable = object.properties.iter().map(|property| (property, true));
        let mut descriptors: Vec<Json> = (enumerable.chain(object.internals.iter().map(|property| (property, false))))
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

    fn descriptor(&mut self, name: &Name, value: &Value, is_enumerable: bool) -> Json {
        let mut descriptor = json!({ "name": name, "configurable": true, "enumerable": is_enumerable, "isOwn": true });
        let members = match value {
            Value::Accessor(pair) => vec![("get", pair[0].as_ref()), ("set", pair[1].as_ref())],
            _ => {
                descriptor["writable"] = true.into();
                vec![("value", Some(value))]
            }
        };
        for (key, member) in members {
            if let Some(remote) = member.and_then(|member| self.remote(member)) {
                descriptor[key] = remote;
            }
        }
        descriptor
    }

    /// `None` if the value is unknown.
    fn remote(&mut self, value: &Value) -> Option<Json> {
        let chain = self.chain;
        Some(match chain.resolve(value) {
            Value::Unknown => return None,
            Value::Undefined | Value::Accessor(_) | Value::Reference(_) => json!({ "type": "undefined" }),
            Value::Null => json!({ "type": "object", "subtype": "null", "value": null }),
            Value::Boolean(truth) => json!({ "type": "boolean", "value": truth, "description": truth.to_string() }),
            Value::Number(number) => json!({ "type": "number", "value": number, "description": number.to_string() }),
            Value::String(text) => json!({ "type": "string", "value": text, "description": text }),
            Value::Printed { type_name: "symbol", text } => json!({ "type": "symbol", "description": text }),
            Value::Printed { type_name, text } => {
                json!({ "type": type_name, "unserializableValue": text, "description": text })
            }
            Value::Object(object) => self.remote_object(object),
        })
    }

    /// An object gets a new id each time that it is sent. A proxy gets none.
    fn remote_object(&mut self, object: &Rc<Object>) -> Json {
        let mut remote = json!({ "type": "object", "className": object.class, "description": object.description });
        match object.kind {
            Kind::Plain => {}
            Kind::Function(_) => remote["type"] = "function".into(),
            Kind::Array | Kind::Map | Kind::Set | Kind::Proxy => remote["subtype"] = object.class.to_lowercase().into(),
        }
        if object.kind != Kind::Proxy {
            remote["objectId"] = self.objects.len().to_string().into();
            self.objects.push(Rc::clone(object));
        }
        remote
    }
}

/// Makes an object of values that `json!` would copy.
pub fn assemble<const N: usize>(members: [(&str, Json); N]) -> Json {
    members.into_iter().collect()
}

fn scope_object(scope: &Scope) -> Object {
    let class = if scope.scope_type == ScopeType::Global { "global" } else { "Object" };
    Object::new(class, scope.bindings.iter().map(|binding| (binding.name.clone(), binding.value.clone())).collect())
}

fn failure(id: &Json, code: i32, message: &str) -> Json {
    json!({ "id": id, "error": { "code": code, "message": message } })
}
