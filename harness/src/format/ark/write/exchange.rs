//! The view's round trip: a pause, the values there, and the replies that a debugger must give.
//!
//! The replies come from the variables that lowering had in scope, never from a file or the view.

use serde_json::{Map, Value as Json, json};

use super::draft::Draft;
use super::lower::Lowerer;
use super::variables::{Home, Live};
use crate::format::ark::names::THIS;
use crate::format::ark::read::AbcFile;
use crate::format::ark::view::{Closures, SNAPSHOT_VERSION, ScopeChain, Session, Snapshot, assemble};
use crate::format::{ReadOptions, Want, read_all};
use crate::model::{Name, Pc, Position};

/// What is in scope at one pc.
pub struct Pause {
    /// A probe is better than a return, and a deep chain of environments better than a shallow one.
    interest: (usize, bool, usize),
    function: Name,
    module: Name,
    pc: Pc,
    position: Position,
    /// Outermost first. Those in the registers of other methods are left out.
    variables: Vec<Live>,
    environments: usize,
    module_variables: Vec<Name>,
}

impl Lowerer<'_> {
    pub fn consider_pause(&mut self, draft: &Draft, is_probe: bool) {
        let interest = (self.environments.len(), is_probe, self.live.len() - self.own);
        if self.output.pause.as_ref().is_some_and(|best| best.interest >= interest) {
            return;
        }
        let is_reachable =
            |&(index, live): &(usize, &Live)| index >= self.own || matches!(live.home, Home::Slot { .. });
        self.output.pause = Some(Pause {
            interest,
            function: draft.truth.name().clone(),
            module: self.current_module().name.clone(),
            pc: Pc(draft.asm.pc().into()),
            position: draft.asm.position.clone(),
            variables: self.live.iter().enumerate().filter(is_reachable).map(|(_, live)| live.clone()).collect(),
            environments: self.environments.len(),
            module_variables: self.module_variables.clone(),
        });
    }
}

/// Each variable has a value of its own, so that one read from a wrong place shows.
#[derive(Clone, Copy)]
enum Sample<'a> {
    Number(usize),
    /// An object with this number as its one property.
    Boxed(usize),
    Function(&'a Name),
}

type Listing<'a> = Vec<(&'a str, Sample<'a>)>;

const GLOBAL: (&str, Sample<'static>) = ("globalCount", Sample::Number(0));
const BOXED_PROPERTY: &str = "inner";

impl Sample<'_> {
    fn in_snapshot(self) -> Json {
        match self {
            Self::Number(number) => number.into(),
            Self::Boxed(number) => json!({ BOXED_PROPERTY: number }),
            Self::Function(name) => json!({ "$type": "function", "name": name }),
        }
    }
}

/// A conversation with the debugger, a message a line.
#[derive(Default)]
struct Script<'a> {
    requests: Vec<Json>,
    replies: Vec<Json>,
    /// The properties of each object that has an id, by id.
    objects: Vec<Listing<'a>>,
}

impl<'a> Script<'a> {
    fn object(&mut self, class: &str, properties: Listing<'a>) -> Json {
        self.objects.push(properties);
        let id = (self.objects.len() - 1).to_string();
        json!({ "type": "object", "className": class, "description": class, "objectId": id })
    }

    fn remote(&mut self, value: Sample<'a>) -> Json {
        match value {
            Sample::Number(number) => json!({ "type": "number", "value": number, "description": number.to_string() }),
            Sample::Boxed(number) => self.object("Object", vec![(BOXED_PROPERTY, Sample::Number(number))]),
            Sample::Function(name) => {
                let mut remote = self.object("Function", Vec::new());
                remote["type"] = "function".into();
                remote["description"] = ["function ", name, "()"].concat().into();
                remote
            }
        }
    }

    fn ask(&mut self, method: &str, params: Json, outcome: &str, content: Json) {
        let id = self.requests.len() + 1;
        self.requests.push(assemble([("id", id.into()), ("method", method.into()), ("params", params)]));
        self.replies.push(assemble([("id", id.into()), (outcome, content)]));
    }

    fn ask_properties(&mut self, object: usize, own: bool, outcome: &str, content: Json) {
        let params = json!({ "objectId": object.to_string(), "ownProperties": own, "accessorPropertiesOnly": !own });
        self.ask("Runtime.getProperties", params, outcome, content);
    }

    fn expand(&mut self, object: usize) {
        let listing = self.objects[object].clone();
        let describe = |(name, value)| descriptor(name, self.remote(value), true);
        let properties: Vec<Json> = listing.into_iter().map(describe).collect();
        self.ask_properties(object, true, "result", assemble([("result", properties.into())]));
    }

    fn ask_prototype(&mut self, object: usize) {
        let prototype = descriptor("__proto__", self.object("Object", Vec::new()), false);
        self.ask_properties(object, false, "result", json!({ "result": [prototype] }));
    }

    fn ask_unknown(&mut self, object: usize) {
        self.ask_properties(object, true, "error", json!({ "code": -32000, "message": "Unknown object id" }));
    }
}

fn descriptor(name: &str, value: Json, is_enumerable: bool) -> Json {
    let mut descriptor =
        json!({ "name": name, "enumerable": is_enumerable, "writable": true, "configurable": true, "isOwn": true });
    descriptor["value"] = value;
    descriptor
}

impl Pause {
    fn samples(&self) -> impl DoubleEndedIterator<Item = (&Live, Sample<'_>)> {
        self.variables.iter().enumerate().map(|(index, live)| {
            let is_object = live.name.as_str() == THIS || index % 3 == 2;
            (live, if is_object { Sample::Boxed(100 + index) } else { Sample::Number(100 + index) })
        })
    }

    fn of_module(&self) -> Listing<'_> {
        let numbers = (1..).map(Sample::Number);
        self.module_variables.iter().map(Name::as_str).zip(numbers).collect()
    }

    /// The variables in the environment of that number, or else in registers.
    fn held_in(&self, wanted: Option<usize>) -> Listing<'_> {
        let is_held = |(live, _): &(&Live, Sample<'_>)| match live.home {
            Home::Register(_) => wanted.is_none(),
            Home::Slot { environment, .. } => wanted == Some(environment),
        };
        self.samples().filter(is_held).map(|(live, value)| (live.name.as_str(), value)).collect()
    }

    fn snapshot(&self) -> Json {
        let mut registers = json!({ "0": Sample::Function(&self.function).in_snapshot(), "1": "not shown" });
        let mut environments = vec![Vec::new(); self.environments];
        for (live, value) in self.samples() {
            match live.home {
                Home::Register(register) => registers[register.to_string()] = value.in_snapshot(),
                Home::Slot { environment, .. } => environments[environment].push(value.in_snapshot()),
            }
        }
        environments.reverse();
        let table = |listing: &[(&str, Sample<'_>)]| -> Map<String, Json> {
            listing.iter().map(|&(name, value)| (name.into(), value.in_snapshot())).collect()
        };
        json!({
            "version": SNAPSHOT_VERSION,
            "registers": registers,
            "environments": environments,
            "module": table(&self.of_module()),
            "global": table(&[GLOBAL]),
        })
    }

    /// The scopes and `this`, in the order in which they get their ids.
    fn scopes(&self, closures: Closures) -> Vec<(&'static str, Listing<'_>)> {
        let mut scopes = vec![("local", vec![(self.function.as_str(), Sample::Function(&self.function))])];
        for holder in [None].into_iter().chain((0..self.environments).rev().map(Some)) {
            let (this, others): (Listing<'_>, Listing<'_>) =
                self.held_in(holder).into_iter().partition(|(name, _)| *name == THIS);
            scopes.extend((!this.is_empty()).then_some((THIS, this)));
            if holder.is_some() && closures == Closures::Separate {
                scopes.extend((!others.is_empty()).then_some(("closure", others)));
                continue;
            }
            let local = &mut scopes[0].1;
            for (name, value) in others {
                match local.iter_mut().find(|(known, _)| *known == name) {
                    // Registers are listed from the outside in, and environments from the inside out.
                    Some(shadowed) if holder.is_none() => shadowed.1 = value,
                    Some(_) => {}
                    None => local.push((name, value)),
                }
            }
        }
        scopes.extend([("module", self.of_module()), ("global", vec![GLOBAL])]);
        scopes
    }

    fn announce<'a>(&'a self, script: &mut Script<'a>, closures: Closures) {
        script.objects.clear();
        let (mut this, mut chain) = (json!({ "type": "undefined" }), Vec::new());
        for (kind, listing) in self.scopes(closures) {
            if kind == THIS {
                this = script.remote(listing[0].1);
            } else {
                let object = script.object(if kind == "global" { kind } else { "Object" }, listing);
                chain.push(assemble([("type", kind.into()), ("object", object)]));
            }
        }
        let [line, column] =
            [self.position.line, self.position.column].map(|one_based| i64::from(one_based.unwrap_or(0)) - 1);
        let frame = json!({
            "callFrameId": "0", "functionName": self.function, "url": self.position.file, "scopeChain": chain, "this": this,
            "location": { "scriptId": "0", "lineNumber": line, "columnNumber": column },
        });
        script
            .replies
            .push(json!({ "method": "Debugger.paused", "params": { "reason": "other", "callFrames": [frame] } }));
    }

    /// Opens every scope and one nested object, steps, and finds that the nested ids are gone.
    fn script(&self, closures: Closures) -> Script<'_> {
        let mut script = Script::default();
        self.announce(&mut script, closures);
        let given_at_pause = script.objects.len();
        script.ask_prototype(0);
        (0..given_at_pause).for_each(|object| script.expand(object));
        if let Some(nested) = (given_at_pause..script.objects.len()).rfind(|&id| !script.objects[id].is_empty()) {
            script.expand(nested);
        }
        script.ask("Debugger.stepOver", json!({}), "result", json!({}));
        script.replies.push(json!({ "method": "Debugger.resumed", "params": {} }));
        self.announce(&mut script, closures);
        script.ask_unknown(given_at_pause);
        script
    }

    pub fn files(&self, closures: Closures) -> Vec<(&'static str, String)> {
        let Script { requests, replies, .. } = self.script(closures);
        let function = [&self.module, ".", &self.function].concat();
        let closures = if closures == Closures::Separate { "separate" } else { "merged" };
        let place = json!({ "version": SNAPSHOT_VERSION, "function": function, "pc": self.pc, "closures": closures });
        vec![
            ("pause.json", lines(&[place])),
            ("snapshot.json", lines(&[self.snapshot()])),
            ("requests.jsonl", lines(&requests)),
            ("replies.jsonl", lines(&replies)),
        ]
    }

    /// Holds the view of the file to the expected replies.
    pub fn check(&self, bytes: &[u8], closures: Closures) -> Result<(), String> {
        let Script { requests, replies, .. } = self.script(closures);
        let found = self.converse(bytes, closures, &requests)?;
        if found == replies {
            return Ok(());
        }
        let [expected, found] = [replies, found].map(|messages| format!("{:#}\n", Json::from(messages)));
        let diff =
            similar::TextDiff::from_lines(&expected, &found).unified_diff().header("expected", "found").to_string();
        Err(format!("the variables view of {} at pc {} differs:\n{diff}", self.function, self.pc))
    }

    fn converse(&self, bytes: &[u8], closures: Closures, requests: &[Json]) -> Result<Vec<Json>, String> {
        let file = AbcFile::read(bytes, ReadOptions::default()).map_err(|error| error.to_string())?;
        let functions = read_all(&file, Want::FRAMES).map_err(|error| error.to_string())?.functions;
        let frame = (functions.iter())
            .find(|found| *found.name() == self.function && found.container.as_ref() == Some(&self.module))
            .and_then(|found| file.frame(found, self.pc))
            .ok_or_else(|| format!("the file has no pc {} in {}", self.pc, self.function))?;
        let snapshot = Snapshot::parse(&self.snapshot().to_string())?;
        let chain = ScopeChain::new(&frame, closures, Some(&snapshot));
        let mut session = Session::new(&chain);
        let mut found = vec![session.pause()];
        found.extend(requests.iter().flat_map(|request| session.answer(&request.to_string())));
        Ok(found)
    }
}

fn lines(messages: &[Json]) -> String {
    messages.iter().map(|message| message.to_string() + "\n").collect()
}
