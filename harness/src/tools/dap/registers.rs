//! The registers of a stopped thread. Only the process that traces it can read those, so they are the debugger's word.

use dapts::ScopePresentationHint;
use gimli::{Register, X86_64};

use super::error::DapError;
use super::session::DapSession;
use crate::judge::displayed::DisplayedValue;

/// What the debugger lists in its scope of registers.
pub struct RegisterList {
    listed: Vec<DisplayedValue>,
    /// Sets of registers that have not been opened yet, the last first.
    sets: Vec<u32>,
}

/// The first word of the text, which may go on with a symbol.
fn number(text: &str) -> Option<u64> {
    let word = text.split([' ', ',', ')', '}']).next()?;
    match word.strip_prefix("0x") {
        Some(digits) => u64::from_str_radix(digits, 16).ok(),
        None => word.parse::<i128>().ok().map(|number| number as u64),
    }
}

impl RegisterList {
    /// `frame` is the innermost.
    pub fn of(session: &mut DapSession, frame: u64) -> Result<Self, DapError> {
        let mut scopes = session.scopes(frame)?.into_iter();
        let scope = scopes.find(|scope| {
            scope.presentation_hint == Some(ScopePresentationHint::Registers) || scope.name == "Registers"
        });
        let scope = scope.ok_or_else(|| DapError::Nonsense("the innermost frame has no scope of registers".into()))?;
        Ok(Self { listed: Vec::new(), sets: vec![scope.variables_reference] })
    }

    fn find(&mut self, session: &mut DapSession, names: &[String]) -> Result<Option<DisplayedValue>, DapError> {
        loop {
            let is_wanted =
                |register: &&DisplayedValue| names.iter().any(|name| register.name.trim().eq_ignore_ascii_case(name));
            if let Some(found) = self.listed.iter().find(is_wanted) {
                return Ok(Some(found.clone()));
            }
            let Some(set) = self.sets.pop() else { return Ok(None) };
            let members = session.variables(set)?;
            if self.listed.is_empty() {
                let sets = members.iter().rev().filter(|member| member.name.trim().contains(' '));
                self.sets.extend(sets.map(|set| set.parts).filter(|&reference| reference != 0));
            }
            self.listed.extend(members);
        }
    }

    /// `None` for one that the debugger does not list as a number.
    pub fn read(&mut self, session: &mut DapSession, register: Register) -> Result<Option<u128>, DapError> {
        let name = if register == X86_64::RA { Some("rip") } else { X86_64::register_name(register) };
        let Some(name) = name else { return Ok(None) };
        let Some(index) = name.strip_prefix("xmm") else {
            return Ok(self.find(session, &[name.into()])?.and_then(|found| number(&found.text)).map(u128::from));
        };
        let Some(vector) = self.find(session, &['x', 'y', 'z'].map(|size| format!("{size}mm{index}")))? else {
            return Ok(None);
        };
        // It is a list of bytes, or a union of arrays.
        let mut bytes: Vec<String> = vector.text.trim_start_matches(['(', '{']).split(' ').map(String::from).collect();
        if bytes.len() < 16 && vector.parts != 0 {
            let views = session.variables(vector.parts)?;
            let Some(view) = views.iter().find(|view| view.name.ends_with("_int8")) else { return Ok(None) };
            bytes = session.variables(view.parts)?.into_iter().map(|byte| byte.text).collect();
        }
        let bytes: Option<Vec<u8>> = bytes.iter().take(16).map(|text| Some(number(text)? as u8)).collect();
        Ok(bytes.and_then(|bytes| Some(u128::from_le_bytes(bytes.try_into().ok()?))))
    }
}
