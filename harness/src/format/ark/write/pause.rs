//! The view's round trip: a pause, the values there, and the replies that a debugger must give.
//!
//! The replies come from the variables that lowering had in scope, never from a file or the view.
//!
//! Each case pauses once, where its environments nest deepest, with a distinct value in every variable. `export` writes
//! this beside the file as `pause.json`, `snapshot.json`, `requests.jsonl` and `replies.jsonl`.

use serde_json::{Value as Json, json};

use super::live::{LiveVariable, VariablePlace};
use super::script::{Listing, NamedValues, Script, TestValue, Values};
use crate::format::ark::names::THIS;
use crate::format::ark::read::AbcFile;
use crate::format::ark::view::{Closures, SNAPSHOT_VERSION, ScopeChain, Session, Snapshot, SnapshotError};
use crate::model::{Name, Pc, Position};

#[derive(Debug, thiserror::Error)]
pub enum ViewError {
    #[error("the file was not read as Ark bytecode")]
    NotArk,
    #[error("the file has no pc {pc} in {function}")]
    NoSuchPc { function: Name, pc: Pc },
    #[error("the variables view of {function} at pc {pc} differs:\n{diff}")]
    Differs { function: Name, pc: Pc, diff: String },
    #[error(transparent)]
    Snapshot(#[from] SnapshotError),
    #[error(transparent)]
    Json(#[from] serde_json::Error),
}

/// What is in scope at one pc.
pub struct Pause {
    /// A probe is better than a return, and a deep chain of environments better than a shallow one.
    pub interest: (usize, bool, usize),
    pub function: Name,
    pub module: Name,
    pub pc: Pc,
    pub position: Position,
    /// Outermost first. Those in the registers of other methods are left out.
    pub variables: Vec<LiveVariable>,
    pub environments: usize,
    pub module_variables: Vec<Name>,
}

const GLOBAL: (&str, TestValue<'static>) = ("globalCount", TestValue::Number(0));

impl Pause {
    fn samples(&self) -> impl DoubleEndedIterator<Item = (&LiveVariable, TestValue<'_>)> {
        self.variables.iter().enumerate().map(|(index, live)| {
            let is_object = live.name.as_str() == THIS || index % 3 == 2;
            (live, if is_object { TestValue::Boxed(100 + index) } else { TestValue::Number(100 + index) })
        })
    }

    fn of_module(&self) -> NamedValues<'_> {
        let numbers = (1..).map(TestValue::Number);
        self.module_variables.iter().map(Name::as_str).zip(numbers).collect()
    }

    /// The variables in the environment of that number, or else in registers.
    fn held_in(&self, wanted: Option<usize>) -> NamedValues<'_> {
        let is_held = |(live, _): &(&LiveVariable, TestValue<'_>)| match live.home {
            VariablePlace::Register(_) => wanted.is_none(),
            VariablePlace::Slot { environment, .. } => wanted == Some(environment),
        };
        self.samples().filter(is_held).map(|(live, value)| (live.name.as_str(), value)).collect()
    }

    fn snapshot(&self) -> String {
        let mut registers = vec![(0, Some(TestValue::Function(&self.function))), (1, None)];
        registers.extend(self.samples().filter_map(|(live, value)| match live.home {
            VariablePlace::Register(register) => Some((register, Some(value))),
            VariablePlace::Slot { .. } => None,
        }));
        let environments = (0..self.environments).rev().map(|number| self.held_in(Some(number))).collect();
        Values { registers, environments, module: self.of_module(), global: vec![GLOBAL] }.snapshot(SNAPSHOT_VERSION)
    }

    /// The scopes and `this`, in the order in which they get their ids.
    fn scopes(&self, closures: Closures) -> Vec<(Listing, NamedValues<'_>)> {
        let mut scopes = vec![(Listing::Local, vec![(self.function.as_str(), TestValue::Function(&self.function))])];
        for holder in [None].into_iter().chain((0..self.environments).rev().map(Some)) {
            let (this, others): (NamedValues<'_>, NamedValues<'_>) =
                self.held_in(holder).into_iter().partition(|(name, _)| *name == THIS);
            if !this.is_empty() {
                scopes.push((Listing::This, this));
            }
            if holder.is_some() && closures == Closures::Separate {
                if !others.is_empty() {
                    scopes.push((Listing::Closure, others));
                }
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
        scopes.extend([(Listing::Module, self.of_module()), (Listing::Global, vec![GLOBAL])]);
        scopes
    }

    /// Opens every scope and one nested object, steps, and finds that the nested ids are gone.
    fn script(&self, closures: Closures) -> Script<'_> {
        let (mut script, scopes) = (Script::new(), self.scopes(closures));
        script.pause(&self.function, &self.position, &scopes);
        let given_at_pause = script.objects.0.len();
        script.ask_prototype(0);
        for object in 0..given_at_pause {
            script.expand(object);
        }
        if let Some(nested) = (given_at_pause..script.objects.0.len()).rfind(|&id| !script.objects.0[id].is_empty()) {
            script.expand(nested);
        }
        script.step();
        script.pause(&self.function, &self.position, &scopes);
        script.ask_unknown(given_at_pause);
        script
    }

    pub fn files(&self, closures: Closures) -> Vec<(&'static str, String)> {
        let Script { requests, replies, .. } = self.script(closures);
        let function = [&self.module, ".", &self.function].concat();
        let closures = if closures == Closures::Separate { "separate" } else { "merged" };
        let place = json!({ "version": SNAPSHOT_VERSION, "function": function, "pc": self.pc, "closures": closures });
        vec![
            ("pause.json", format!("{place}\n")),
            ("snapshot.json", self.snapshot()),
            ("requests.jsonl", requests),
            ("replies.jsonl", replies),
        ]
    }

    /// Checks the view of the file against the expected replies.
    pub fn check(&self, file: &AbcFile, closures: Closures) -> Result<(), ViewError> {
        let Script { requests, replies, .. } = self.script(closures);
        let mut found = Vec::with_capacity(replies.len());
        self.converse(file, closures, &requests, &mut found)?;
        if found == replies.as_bytes() {
            return Ok(());
        }
        let [expected, found] = [&replies, &*String::from_utf8_lossy(&found)].map(spread_out);
        let diff =
            similar::TextDiff::from_lines(&expected, &found).unified_diff().header("expected", "found").to_string();
        Err(ViewError::Differs { function: self.function.clone(), pc: self.pc, diff })
    }

    fn converse(
        &self,
        file: &AbcFile,
        closures: Closures,
        requests: &str,
        replies: &mut Vec<u8>,
    ) -> Result<(), ViewError> {
        let frame = (file.function_named(&self.module, &self.function))
            .and_then(|found| file.frame(&found, self.pc))
            .ok_or_else(|| ViewError::NoSuchPc { function: self.function.clone(), pc: self.pc })?;
        let snapshot = Snapshot::parse(&self.snapshot())?;
        let chain = ScopeChain::new(&frame, closures, Some(&snapshot));
        let mut session = Session::new(&chain);
        for message in [session.announce()].into_iter().chain(requests.lines().flat_map(|line| session.reply(line))) {
            serde_json::to_writer(&mut *replies, &message)?;
            replies.push(b'\n');
        }
        Ok(())
    }
}

/// The messages with a member a line.
fn spread_out(messages: &str) -> String {
    let spread = |line: &str| line.parse::<Json>().map_or_else(|_| format!("{line}\n"), |json| format!("{json:#}\n"));
    messages.lines().map(spread).collect()
}
