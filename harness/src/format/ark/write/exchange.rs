//! The view's round trip: a pause, the values there, and the replies that a debugger must give.
//!
//! The replies come from the variables that lowering had in scope, never from a file or the view.

use serde_json::{Value as Json, json};

use super::draft::Draft;
use super::lower::Lowerer;
use super::script::{Listing, Sample, Script, Values};
use super::variables::{Home, Live};
use crate::format::ark::names::THIS;
use crate::format::ark::read::AbcFile;
use crate::format::ark::view::{Closures, SNAPSHOT_VERSION, ScopeChain, Session, Snapshot};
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

const GLOBAL: (&str, Sample<'static>) = ("globalCount", Sample::Number(0));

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

    fn snapshot(&self) -> String {
        let mut registers = vec![(0, Some(Sample::Function(&self.function))), (1, None)];
        registers.extend(self.samples().filter_map(|(live, value)| match live.home {
            Home::Register(register) => Some((register, Some(value))),
            Home::Slot { .. } => None,
        }));
        let environments = (0..self.environments).rev().map(|number| self.held_in(Some(number))).collect();
        Values { registers, environments, module: self.of_module(), global: vec![GLOBAL] }.snapshot(SNAPSHOT_VERSION)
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

    /// Opens every scope and one nested object, steps, and finds that the nested ids are gone.
    fn script(&self, closures: Closures) -> Script<'_> {
        let (mut script, scopes) = (Script::new(), self.scopes(closures));
        script.pause(&self.function, &self.position, &scopes);
        let given_at_pause = script.objects.0.len();
        script.ask_prototype(0);
        (0..given_at_pause).for_each(|object| script.expand(object));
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

    /// Holds the view of the file to the expected replies.
    pub fn check(&self, file: &AbcFile, closures: Closures) -> Result<(), String> {
        let Script { requests, replies, .. } = self.script(closures);
        let mut found = Vec::with_capacity(replies.len());
        self.converse(file, closures, &requests, &mut found)?;
        if found == replies.as_bytes() {
            return Ok(());
        }
        let [expected, found] = [&replies, &*String::from_utf8_lossy(&found)].map(spread_out);
        let diff =
            similar::TextDiff::from_lines(&expected, &found).unified_diff().header("expected", "found").to_string();
        Err(format!("the variables view of {} at pc {} differs:\n{diff}", self.function, self.pc))
    }

    fn converse(
        &self,
        file: &AbcFile,
        closures: Closures,
        requests: &str,
        replies: &mut Vec<u8>,
    ) -> Result<(), String> {
        let frame = (file.function_named(&self.module, &self.function))
            .and_then(|found| file.frame(&found, self.pc))
            .ok_or_else(|| format!("the file has no pc {} in {}", self.pc, self.function))?;
        let snapshot = Snapshot::parse(&self.snapshot())?;
        let chain = ScopeChain::new(&frame, closures, Some(&snapshot));
        let mut session = Session::new(&chain);
        for message in [session.announce()].into_iter().chain(requests.lines().flat_map(|line| session.reply(line))) {
            serde_json::to_writer(&mut *replies, &message).map_err(|error| error.to_string())?;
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
