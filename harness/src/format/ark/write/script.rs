//! A conversation with the debugger, spelt out as text. It shares no code with the view, which is held to it.

use std::borrow::Cow;

use crate::model::{Name, Position};

/// What a pause lists values under: a type of scope, or `this`.
#[derive(Clone, Copy, PartialEq, Eq, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum Listing {
    This,
    Local,
    Closure,
    Module,
    Global,
}

/// Each variable has a value of its own, so that one read from a wrong place shows.
#[derive(Clone, Copy)]
pub enum TestValue<'a> {
    Number(usize),
    /// An object with this number as its one property.
    Boxed(usize),
    Function(&'a Name),
}

pub type NamedValues<'a> = Vec<(&'a str, TestValue<'a>)>;

const BOXED_PROPERTY: &str = "inner";

/// Appends each piece: text that needs no escapes, or a number.
macro_rules! put {
    ($out:expr, $($piece:expr),+) => {{ $(Appendable::append_to($piece, $out);)+ }};
}

trait Appendable {
    fn append_to(self, out: &mut String);
}

impl Appendable for &str {
    fn append_to(self, out: &mut String) {
        out.push_str(self);
    }
}

impl Appendable for usize {
    fn append_to(self, out: &mut String) {
        out.push_str(itoa::Buffer::new().format(self));
    }
}

impl Appendable for i64 {
    fn append_to(self, out: &mut String) {
        out.push_str(itoa::Buffer::new().format(self));
    }
}

/// The inside of a JSON string.
fn escaped(text: &str) -> Cow<'_, str> {
    if !text.bytes().any(|byte| matches!(byte, b'"' | b'\\' | ..b' ')) {
        return text.into();
    }
    let quoted = serde_json::Value::from(text).to_string();
    quoted[1..quoted.len() - 1].to_owned().into()
}

fn separated<T>(out: &mut String, items: impl IntoIterator<Item = T>, mut write: impl FnMut(&mut String, T)) {
    for (index, item) in items.into_iter().enumerate() {
        if index > 0 {
            out.push(',');
        }
        write(out, item);
    }
}

impl TestValue<'_> {
    fn write(self, out: &mut String) {
        match self {
            Self::Number(number) => put!(out, number),
            Self::Boxed(number) => put!(out, r#"{""#, BOXED_PROPERTY, r#"":"#, number, "}"),
            Self::Function(name) => put!(out, r#"{"$type":"function","name":""#, &*escaped(name), r#""}"#),
        }
    }
}

/// The values at a pause.
pub struct Values<'a> {
    /// `None` is a value that no reply may show.
    pub registers: Vec<(u16, Option<TestValue<'a>>)>,
    /// Innermost first.
    pub environments: Vec<NamedValues<'a>>,
    pub module: NamedValues<'a>,
    pub global: NamedValues<'a>,
}

impl Values<'_> {
    pub fn snapshot(self, version: u32) -> String {
        fn table<'a, K: AsRef<str>>(out: &mut String, entries: impl Iterator<Item = (K, Option<TestValue<'a>>)>) {
            let mut entries: Vec<_> = entries.collect();
            entries.sort_by(|(a, _), (b, _)| a.as_ref().cmp(b.as_ref()));
            separated(out, entries, |out, (key, value)| {
                put!(out, "\"", &*escaped(key.as_ref()), "\":");
                match value {
                    Some(value) => value.write(out),
                    None => put!(out, r#""not shown""#),
                }
            });
        }
        let mut text = String::with_capacity(512);
        let out = &mut text;
        put!(out, r#"{"environments":["#);
        separated(out, self.environments, |out, slots| {
            put!(out, "[");
            separated(out, slots, |out, (_, value)| value.write(out));
            put!(out, "]");
        });
        put!(out, r#"],"global":{"#);
        table(out, self.global.into_iter().map(|(name, value)| (name, Some(value))));
        put!(out, r#"},"module":{"#);
        table(out, self.module.into_iter().map(|(name, value)| (name, Some(value))));
        put!(out, r#"},"registers":{"#);
        table(out, self.registers.into_iter().map(|(register, value)| (register.to_string(), value)));
        put!(out, r#"},"version":"#, i64::from(version), "}\n");
        text
    }
}

/// The properties of each object that has an id, by id.
#[derive(Default)]
pub struct Objects<'a>(pub Vec<NamedValues<'a>>);

impl<'a> Objects<'a> {
    fn object(&mut self, out: &mut String, class: &str, properties: NamedValues<'a>) {
        put!(out, r#"{"className":""#, class, r#"","description":""#, class);
        self.identify(out, "object", properties);
    }

    fn identify(&mut self, out: &mut String, type_name: &str, properties: NamedValues<'a>) {
        put!(out, r#"","objectId":""#, self.0.len(), r#"","type":""#, type_name, r#""}"#);
        self.0.push(properties);
    }

    fn remote(&mut self, out: &mut String, value: TestValue<'a>) {
        match value {
            TestValue::Number(number) => {
                put!(out, r#"{"description":""#, number, r#"","type":"number","value":"#, number, "}");
            }
            TestValue::Boxed(number) => self.object(out, "Object", vec![(BOXED_PROPERTY, TestValue::Number(number))]),
            TestValue::Function(name) => {
                put!(out, r#"{"className":"Function","description":"function "#, &*escaped(name), "()");
                self.identify(out, "function", Vec::new());
            }
        }
    }
}

/// A message a line.
pub struct Script<'a> {
    pub requests: String,
    pub replies: String,
    pub objects: Objects<'a>,
    asked: usize,
}

impl<'a> Script<'a> {
    pub fn new() -> Self {
        let (requests, replies) = (String::with_capacity(2048), String::with_capacity(8192));
        Self { requests, replies, objects: Objects::default(), asked: 0 }
    }

    /// `scopes` has the scopes and `this`, in the order in which they get their ids.
    pub fn pause(&mut self, function: &Name, position: &Position, scopes: &[(Listing, NamedValues<'a>)]) {
        let Self { replies: out, objects, .. } = self;
        objects.0.clear();
        let [line, column] = [position.line, position.column].map(|one_based| i64::from(one_based.unwrap_or(0)) - 1);
        put!(out, r#"{"method":"Debugger.paused","params":{"callFrames":[{"callFrameId":"0","functionName":""#);
        put!(out, &*escaped(function), r#"","location":{"columnNumber":"#, column, r#","lineNumber":"#, line);
        put!(out, r#","scriptId":"0"},"scopeChain":["#);
        let (mut this, mut separator) = (String::from(r#"{"type":"undefined"}"#), "");
        for &(kind, ref listing) in scopes {
            if kind == Listing::This {
                this.clear();
                objects.remote(&mut this, listing[0].1);
            } else {
                put!(out, std::mem::replace(&mut separator, ","), r#"{"object":"#);
                objects.object(out, if kind == Listing::Global { "global" } else { "Object" }, listing.clone());
                put!(out, r#","type":""#, <&str>::from(kind), r#""}"#);
            }
        }
        let url = escaped(position.file.as_deref().unwrap_or_default());
        put!(out, r#"],"this":"#, &*this, r#","url":""#, &*url, r#""}],"reason":"other"}}"#, "\n");
    }

    pub fn step(&mut self) {
        self.asked += 1;
        put!(&mut self.requests, r#"{"id":"#, self.asked, r#","method":"Debugger.stepOver","params":{}}"#, "\n");
        put!(&mut self.replies, r#"{"id":"#, self.asked, r#","result":{}}"#, "\n");
        put!(&mut self.replies, r#"{"method":"Debugger.resumed","params":{}}"#, "\n");
    }

    fn ask_properties(&mut self, object: usize, own_properties: bool) {
        self.asked += 1;
        let out = &mut self.requests;
        put!(out, r#"{"id":"#, self.asked, r#","method":"Runtime.getProperties","params":{"accessorPropertiesOnly":"#);
        put!(
            out,
            truth(!own_properties),
            r#","objectId":""#,
            object,
            r#"","ownProperties":"#,
            truth(own_properties),
            "}}\n"
        );
    }

    fn list(&mut self, object: usize, own_properties: bool, descriptors: impl FnOnce(&mut String, &mut Objects<'a>)) {
        self.ask_properties(object, own_properties);
        put!(&mut self.replies, r#"{"id":"#, self.asked, r#","result":{"result":["#);
        descriptors(&mut self.replies, &mut self.objects);
        put!(&mut self.replies, "]}}\n");
    }

    pub fn expand(&mut self, object: usize) {
        self.list(object, true, |out, objects| {
            let listing = objects.0[object].clone();
            separated(out, listing, |out, (name, value)| descriptor(out, name, true, |out| objects.remote(out, value)));
        });
    }

    pub fn ask_prototype(&mut self, object: usize) {
        self.list(object, false, |out, objects| {
            descriptor(out, "__proto__", false, |out| objects.object(out, "Object", Vec::new()));
        });
    }

    pub fn ask_unknown(&mut self, object: usize) {
        self.ask_properties(object, true);
        put!(&mut self.replies, r#"{"error":{"code":-32000,"message":"Unknown object id"},"id":"#, self.asked, "}\n");
    }
}

fn truth(holds: bool) -> &'static str {
    if holds { "true" } else { "false" }
}

fn descriptor(out: &mut String, name: &str, is_enumerable: bool, value: impl FnOnce(&mut String)) {
    put!(out, r#"{"configurable":true,"enumerable":"#, truth(is_enumerable), r#","isOwn":true,"name":""#);
    put!(out, &*escaped(name), r#"","value":"#);
    value(out);
    put!(out, r#","writable":true}"#);
}
