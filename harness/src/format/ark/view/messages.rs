//! The messages of the DevTools protocol that `view` sends, where it stands in for Ark's debugger paused in one frame.
//! Members are in alphabetical order.

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};
use serde_json::Value as Json;

use super::value::{Object, ObjectKind, Value};
use crate::model::Name;

#[derive(Serialize)]
#[serde(untagged)]
pub enum Message {
    Event { method: &'static str, params: Content },
    Success { id: Json, result: Content },
    Failure { error: ProtocolError, id: Json },
}

#[derive(Serialize)]
#[serde(untagged, rename_all_fields = "camelCase")]
pub enum Content {
    Empty {},
    Pause { call_frames: Vec<CallFrame>, reason: &'static str },
    Properties { result: Vec<Descriptor> },
}

#[derive(Serialize)]
pub struct ProtocolError {
    pub code: i32,
    pub message: String,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct CallFrame {
    pub call_frame_id: &'static str,
    pub function_name: Name,
    pub location: ScriptLocation,
    pub scope_chain: Vec<ScopeLink>,
    pub this: RemoteObject,
    pub url: Name,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct ScriptLocation {
    pub column_number: i64,
    pub line_number: i64,
    pub script_id: &'static str,
}

#[derive(Serialize)]
pub struct ScopeLink {
    pub object: RemoteObject,
    #[serde(rename = "type")]
    pub keyword: &'static str,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Descriptor {
    pub configurable: bool,
    pub enumerable: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub get: Option<RemoteObject>,
    pub is_own: bool,
    pub name: Name,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub set: Option<RemoteObject>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<RemoteObject>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub writable: Option<bool>,
}

/// A value as it is sent.
pub struct RemoteObject {
    pub value: Value,
    /// Only an object has one.
    pub id: Option<usize>,
}

impl Serialize for RemoteObject {
    fn serialize<S: Serializer>(&self, json: S) -> Result<S::Ok, S::Error> {
        let mut map = json.serialize_map(None)?;
        match &self.value {
            Value::Unknown | Value::Undefined | Value::Accessor(_) | Value::Reference(_) => {
                map.serialize_entry("type", "undefined")
            }
            Value::Null => {
                map.serialize_entry("subtype", "null")?;
                map.serialize_entry("type", "object")?;
                map.serialize_entry("value", &())
            }
            Value::Boolean(truth) => primitive(&mut map, &truth.to_string(), "boolean", Some(("value", truth))),
            Value::Number(number) => primitive(&mut map, &number.to_string(), "number", Some(("value", number))),
            Value::String(text) => primitive(&mut map, text, "string", Some(("value", text))),
            Value::Printed { type_name, text } => {
                primitive(&mut map, text, type_name, (*type_name != "symbol").then_some(("unserializableValue", text)))
            }
            Value::Object(found) => object(&mut map, found, self.id),
        }?;
        map.end()
    }
}

fn primitive<M: SerializeMap>(
    map: &mut M,
    description: &str,
    type_name: &str,
    value: Option<(&str, &impl Serialize)>,
) -> Result<(), M::Error> {
    map.serialize_entry("description", description)?;
    map.serialize_entry("type", type_name)?;
    value.map_or(Ok(()), |(key, value)| map.serialize_entry(key, value))
}

fn object<M: SerializeMap>(map: &mut M, object: &Object, id: Option<usize>) -> Result<(), M::Error> {
    map.serialize_entry("className", &object.class)?;
    map.serialize_entry("description", &object.description)?;
    if let Some(id) = id {
        map.serialize_entry("objectId", itoa::Buffer::new().format(id))?;
    }
    if matches!(object.kind, ObjectKind::Array | ObjectKind::Map | ObjectKind::Set | ObjectKind::Proxy) {
        map.serialize_entry("subtype", &object.class.to_lowercase())?;
    }
    map.serialize_entry("type", if matches!(object.kind, ObjectKind::Function(_)) { "function" } else { "object" })
}
