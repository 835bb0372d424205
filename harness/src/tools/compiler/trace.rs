//! What the recorder of a running program prints. The machine's state comes before the probe that it belongs to.
//!
//! ```text
//! program 3                            in a batch, before each program
//! frame MainKt.entry 14 0=I7 2=J-1     on the JVM: method, pc, and each slot's type and value
//! frame MainKt.root 9 1={Z1,{B2,B3}}   an object or an array, with its parts
//! frame MainKt.main 3 !x                the JVM has refused to read `x`
//! probe 1 checksum 99 at MainKt.entry 14
//! state 55e010 8                       native, and in hexadecimal: the anchor's address, and the size of a word
//! registers 11 2 7 0 5 0               the first one's DWARF number, the words of each, and then those words
//! memory 7ffc10 0 7f ...               an address, and the words there
//! probe 1 checksum 99 at -4096
//! saved 0 55e010 55e020 7ffa80 0 5 ... or after it: the kind of probe, two globals, and all words from an address on
//! end checksum 99
//! mappings                             once, at the very end: Linux's list of the process's memory
//! end of mappings
//! ```

use std::ops::Range;

use gimli::Register;

use crate::language::NATIVE_PROBES;
use crate::model::Pc;
use crate::observe::{JvmFrame, JvmSlot, Region};
use crate::stop::{Address, Value};

/// Where a call stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum CallAddress<'a> {
    /// How far its return address lies from the anchor.
    Native(i64),
    /// The method as `Class.name`, and the call's pc.
    Jvm(&'a str, Pc),
}

/// One call of a probe.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hit<'a> {
    /// The number that it was called with.
    pub probe: u32,
    pub checksum: u64,
    pub spot: CallAddress<'a>,
    pub state: MachineState<'a>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum MachineState<'a> {
    /// The recorder does not know this machine.
    #[default]
    Unknown,
    Native(NativeState),
    /// The probe's caller first.
    Jvm(Vec<JvmFrame<'a>>),
}

/// As the probe's caller has it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NativeState {
    pub anchor: Address,
    word_bytes: usize,
    pub registers: Vec<(Register, u128)>,
    pub memory: Vec<Region>,
}

/// One program's run.
#[derive(Clone, Debug, Default)]
pub struct Trace<'a> {
    pub hits: Vec<Hit<'a>>,
    /// The checksum at its end.
    pub end: Option<u64>,
}

/// Each program's trace. Lines that no recorder printed, such as a runner's, are skipped; the error is a broken line.
pub fn parse_traces(output: &str, programs: usize) -> Result<Vec<Trace<'_>>, &str> {
    let mut traces = vec![Trace::default(); programs];
    let (mut program, mut state) = (0, MachineState::Unknown);
    for line in output.lines() {
        let Some((keyword, rest)) = line.split_once(' ') else { continue };
        match (keyword, &mut state) {
            ("program", _) => program = rest.parse().map_err(|_| line)?,
            ("frame", MachineState::Jvm(frames)) => frames.push(parse_frame(rest).ok_or(line)?),
            ("frame", _) => state = MachineState::Jvm(vec![parse_frame(rest).ok_or(line)?]),
            ("state", _) => state = MachineState::Native(NativeState::parse(rest).ok_or(line)?),
            ("registers", MachineState::Native(native)) => {
                numbers(rest).and_then(|words| native.add_registers(&words)).ok_or(line)?
            }
            ("memory", MachineState::Native(native)) => {
                numbers(rest).and_then(|words| native.add_memory(&words)).ok_or(line)?
            }
            ("probe", _) => {
                let hit = parse_hit(rest, std::mem::take(&mut state)).ok_or(line)?;
                traces.get_mut(program).ok_or(line)?.hits.push(hit);
            }
            ("saved", _) => {
                let hit = traces.get_mut(program).and_then(|trace| trace.hits.last_mut()).ok_or(line)?;
                hit.state = MachineState::Native(NativeState::parse_saved(rest).ok_or(line)?);
            }
            ("end", _) if let Some(checksum) = rest.strip_prefix("checksum ") => {
                traces.get_mut(program).ok_or(line)?.end = Some(checksum.parse().map_err(|_| line)?);
            }
            _ => {}
        }
    }
    Ok(traces)
}

/// The memory in which variables may lie that the recorder has not copied: what the process has allocated. Without
/// its mappings, that is all but the first pages.
pub fn unrecorded_memory(output: &str) -> Vec<Range<Address>> {
    let listed = output.rsplit_once("end of mappings\n").and_then(|(before, _)| before.rsplit_once("mappings\n"));
    let Some((_, mappings)) = listed else { return vec![Address(1 << 16)..Address(u64::MAX)] };
    let allocated = |line: &str| {
        let words: Vec<&str> = line.split_ascii_whitespace().collect();
        let (start, end) = words.first()?.split_once('-')?;
        let is_allocated = words.get(5).is_none_or(|name| *name == "[heap]" || name.starts_with("[anon"));
        (is_allocated && words.get(1)?.starts_with("rw"))
            .then_some(Address(hexadecimal(start)?)..Address(hexadecimal(end)?))
    };
    mappings.lines().filter_map(allocated).collect()
}

fn hexadecimal(word: &str) -> Option<u64> {
    u64::from_str_radix(word, 16).ok()
}

fn numbers(text: &str) -> Option<Vec<u64>> {
    text.split_ascii_whitespace().map(hexadecimal).collect()
}

impl NativeState {
    fn parse(text: &str) -> Option<Self> {
        let [anchor, word_bytes @ (4 | 8)] = numbers(text)?[..] else { return None };
        Some(Self {
            anchor: Address(anchor),
            word_bytes: word_bytes as usize,
            registers: Vec::new(),
            memory: Vec::new(),
        })
    }

    /// The registers as a probe has laid them under its caller's stack, and that stack.
    fn parse_saved(text: &str) -> Option<Self> {
        let [layout, anchor, _, start, ref words @ ..] = numbers(text)?[..] else { return None };
        let probe = NATIVE_PROBES.get(usize::try_from(layout).ok()?)?;
        let stack = start.wrapping_add(u64::from(probe.stack_word) * probe.word_bytes as u64);
        let registers = vec![(Register(probe.stack_pointer), stack.into())];
        let mut state = Self { anchor: Address(anchor), word_bytes: probe.word_bytes, registers, memory: Vec::new() };
        for &[first, each, from, to] in probe.register_runs {
            state.add_registers(&[&[first.into(), each.into()], words.get(from.into()..to.into())?].concat())?;
        }
        state.add_memory(&[&[stack], words.get(probe.stack_word.into()..)?].concat())?;
        Some(state)
    }

    fn add_registers(&mut self, numbers: &[u64]) -> Option<()> {
        let [first, each @ 1..=4, ref words @ ..] = *numbers else { return None };
        for (number, words) in (u16::try_from(first).ok()?..=u16::MAX).zip(words.chunks(each as usize)) {
            let value = words.iter().rev().fold(0, |value, &word| value << (8 * self.word_bytes) | u128::from(word));
            self.registers.push((Register(number), value));
        }
        Some(())
    }

    fn add_memory(&mut self, numbers: &[u64]) -> Option<()> {
        let [start, ref words @ ..] = *numbers else { return None };
        let mut bytes = Vec::with_capacity(words.len() * self.word_bytes);
        for word in words {
            bytes.extend_from_slice(&word.to_le_bytes()[..self.word_bytes]);
        }
        self.memory.push(Region { start: Address(start), bytes });
        Some(())
    }
}

fn parse_frame(text: &str) -> Option<JvmFrame<'_>> {
    let mut words = text.split(' ');
    let (method, pc) = (words.next()?, Pc(words.next()?.parse().ok()?));
    let slot = |word: &str| {
        let (number, typed) = word.split_once('=')?;
        let (descriptor, mut rest) = (typed.chars().next().filter(|first| *first != '{'), typed);
        let value = jvm_value(&mut rest, 0)?;
        if !rest.is_empty() {
            return None;
        }
        Some(JvmSlot { number: number.parse().ok()?, descriptor, value })
    };
    let without_value = words.clone().filter_map(|word| word.strip_prefix('!')).collect();
    let slots = words.filter(|word| !word.starts_with('!')).map(slot).collect::<Option<_>>()?;
    Some(JvmFrame { method, pc, slots, without_value })
}

/// Takes one value from the start of `text`.
fn jvm_value(text: &mut &str, depth: usize) -> Option<Value> {
    const MAX_DEPTH: usize = 64;
    if depth >= MAX_DEPTH {
        return None;
    }
    let (first, rest) = text.split_at_checked(1)?;
    if first != "{" {
        let (number, rest) = rest.split_at(rest.find([',', '}']).unwrap_or(rest.len()));
        *text = rest;
        return number.parse().ok().map(Value::Integer);
    }
    let mut parts = Vec::new();
    while !text.starts_with('}') {
        *text = text.strip_prefix(['{', ','])?;
        parts.push(jvm_value(text, depth + 1)?);
    }
    *text = &text[1..];
    Some(Value::Parts(parts))
}

fn parse_hit<'a>(text: &'a str, state: MachineState<'a>) -> Option<Hit<'a>> {
    let mut words = text.split_ascii_whitespace();
    let [site, _, checksum, _, place, pc] = std::array::from_fn(|_| words.next());
    let spot = match pc {
        None => CallAddress::Native(place?.parse().ok()?),
        Some(pc) => CallAddress::Jvm(place?, Pc(pc.parse().ok()?)),
    };
    Some(Hit { probe: site?.parse().ok()?, checksum: checksum?.parse().ok()?, spot, state })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_probe_has_only_the_registers_and_the_memory_that_were_printed() {
        let output = "state 10 4\nregisters 4 1 ff00\nregisters 15 4 1 0 0 2\nmemory ff00 4030201\nprobe 1 checksum 9 at -8\n\
                      probe 2 checksum 9 at 4\nend checksum 9\n";
        let [first, second] = &parse_traces(output, 1).unwrap().remove(0).hits[..] else { panic!("not two hits") };
        let MachineState::Native(state) = &first.state else { panic!("{first:?}") };
        assert_eq!(state.registers, [(Register(4), 0xff00), (Register(21), 2 << 96 | 1)]);
        assert_eq!(state.memory, [Region { start: Address(0xff00), bytes: vec![1, 2, 3, 4] }]);
        assert_eq!((second.spot, &second.state), (CallAddress::Native(4), &MachineState::Unknown));
        assert_eq!(parse_traces("state 10 3\n", 1).unwrap_err(), "state 10 3");
    }

    #[test]
    fn only_allocated_memory_may_hold_variables_unless_the_list_is_cut_short() {
        let listed = "mappings\n1000-2000 rw-p 0 08:01 7 /bin/a\n2000-3000 rw-p 0 00:00 0 [heap]\n\
                      4000-5000 rw-p 0 00:00 0\n6000-7000 ---p 0 00:00 0\n8000-9000 rw-p 0 00:00 0 [stack]\n";
        let starts = |output: &str| unrecorded_memory(output).iter().map(|range| range.start.0).collect::<Vec<_>>();
        assert_eq!(starts(&format!("{listed}end of mappings\n")), [0x2000, 0x4000]);
        assert_eq!(starts(listed), [0x10000]);
    }
}
