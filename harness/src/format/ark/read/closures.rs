//! Hands each method the environments that were current where it was defined.
//!
//! Nothing in the debug record names captured variables, so the code is followed. Each `func_main_0` starts with no
//! environment. A method gets those that are current where an instruction defines it, or its class or object. One that
//! nothing defines, as in a sendable class, shows only its own.

use std::collections::VecDeque;

use super::Method;
use super::chains::{Chain, Chains};
use super::flow::{ChainState, Flow};
use super::header::Header;
use super::input::FileBytes;
use super::records::Code;
use crate::format::ark::names::TOP_LEVEL;
use crate::format::ark::rules;

/// Fills in the runs of `methods`, which are sorted by offset. `codes` holds the code of each.
pub fn recover(input: &FileBytes<'_>, header: &Header, methods: &mut [Method], codes: &[Code<'_>]) -> Chains {
    let entries = vec![None; methods.len()];
    let mut recovery = ClosureResolver { input, header, methods, codes, chains: Chains::default(), entries };
    for index in 0..codes.len() {
        if &*recovery.methods[index].stored_name == TOP_LEVEL {
            recovery.descend(index, Chain::Empty);
        }
    }
    // What is left are the methods of sendable classes and of patches. Some define others of
    // them, so those that nothing defines go first.
    let mut is_defined = vec![false; codes.len()];
    for (index, code) in codes.iter().enumerate().filter(|&(index, _)| recovery.entries[index].is_none()) {
        let (chains, findings) = (&mut Chains::default(), &mut Vec::new());
        let flow = Flow { input, header, chains, method: recovery.methods[index].offset, findings };
        for (defined, _) in flow.follow(code, ChainState { chain: Chain::Unknown, is_guess: true }).definitions {
            if let Ok(found) = recovery.methods.binary_search_by_key(&defined, |method| method.offset) {
                is_defined[found] = true;
            }
        }
    }
    for index in (0..codes.len()).filter(|&index| !is_defined[index]).chain(0..codes.len()) {
        recovery.descend(index, Chain::Unknown);
    }
    recovery.chains
}

struct ClosureResolver<'a> {
    input: &'a FileBytes<'a>,
    header: &'a Header,
    methods: &'a mut [Method],
    codes: &'a [Code<'a>],
    chains: Chains,
    entries: Vec<Option<ChainState>>,
}

impl ClosureResolver<'_> {
    /// Follows `root`, unless that has been done, and all that it defines.
    fn descend(&mut self, root: usize, chain: Chain) {
        if self.entries[root].is_some() {
            return;
        }
        let entry = ChainState { chain, is_guess: false };
        self.entries[root] = Some(entry);
        let mut pending = VecDeque::from([(root, entry)]);
        while let Some((index, entry)) = pending.pop_front() {
            let Self { input, header, chains, .. } = self;
            let method = &mut self.methods[index];
            let flow = Flow { input, header, chains, method: method.offset, findings: &mut method.findings };
            let outcome = flow.follow(&self.codes[index], entry);
            method.runs = outcome.runs;
            for (offset, state) in outcome.definitions {
                // One that is not here has no code, or is in another file.
                let Ok(defined) = self.methods.binary_search_by_key(&offset, |method| method.offset) else { continue };
                match self.entries[defined] {
                    None => {
                        self.entries[defined] = Some(state);
                        pending.push_back((defined, state));
                    }
                    Some(known) if known.chain != state.chain && !known.is_guess && !state.is_guess => {
                        // Only the first conflict is told.
                        self.entries[defined] = Some(ChainState { is_guess: true, ..known });
                        let message = "it is defined in different environments; those of the first are shown";
                        self.input.report(
                            &mut self.methods[defined].findings,
                            &rules::UNKNOWN_ENVIRONMENT,
                            message.into(),
                        );
                    }
                    Some(_) => {}
                }
            }
        }
    }
}
