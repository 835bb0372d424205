//! What the recorder of a running program prints.
//!
//! ```text
//! program 3                                           in a batch, before each program
//! frame MainKt.entry 14 0=7 2=-1                      on the JVM, before a probe: method, pc, and each slot's value
//! frame MainKt.main 3 !x                              the JVM has refused to read `x`
//! probe 1 checksum 99 at MainKt.entry 14
//! probe 1 checksum 99 at -4096 state A M W 0 7f ...   native: the addresses of the anchor, the memory and the words
//! end checksum 99
//! ```

/// Where a call stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum CallAddress<'a> {
    /// How far its return address lies from the anchor.
    Native(i64),
    /// The method as `Class.name`, and the call's pc.
    Jvm(&'a str, u32),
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

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum MachineState<'a> {
    /// The recorder does not know this machine.
    Unknown,
    /// `words` are the registers and the stack, which lay at `address`.
    Native { anchor: u64, memory: u64, address: u64, words: Vec<u64> },
    /// The probe's caller first.
    Jvm(Vec<JvmFrame<'a>>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct JvmFrame<'a> {
    pub spot: CallAddress<'a>,
    pub slots: Vec<(u32, i64)>,
    /// The variables that are listed here, though the JVM says that their slots hold no such value.
    pub without_value: Vec<&'a str>,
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
    let (mut program, mut frames) = (0, Vec::new());
    for line in output.lines() {
        if let Some(slot) = line.strip_prefix("program ") {
            program = slot.parse().map_err(|_| line)?;
        } else if let Some(rest) = line.strip_prefix("frame ") {
            frames.push(parse_frame(rest).ok_or(line)?);
        } else if let Some(rest) = line.strip_prefix("probe ") {
            traces.get_mut(program).ok_or(line)?.hits.push(parse_hit(rest, std::mem::take(&mut frames)).ok_or(line)?);
        } else if let Some(checksum) = line.strip_prefix("end checksum ") {
            traces.get_mut(program).ok_or(line)?.end = Some(checksum.parse().map_err(|_| line)?);
        }
    }
    Ok(traces)
}

fn parse_frame(text: &str) -> Option<JvmFrame<'_>> {
    let mut words = text.split(' ');
    let spot = CallAddress::Jvm(words.next()?, words.next()?.parse().ok()?);
    let slot =
        |word: &str| word.split_once('=').and_then(|(slot, value)| Some((slot.parse().ok()?, value.parse().ok()?)));
    let without_value = words.clone().filter_map(|word| word.strip_prefix('!')).collect();
    let slots = words.filter(|word| !word.starts_with('!')).map(slot).collect::<Option<_>>()?;
    Some(JvmFrame { spot, slots, without_value })
}

fn parse_hit<'a>(text: &'a str, frames: Vec<JvmFrame<'a>>) -> Option<Hit<'a>> {
    let mut words = text.split_ascii_whitespace();
    let [site, _, checksum, _, place, more] = std::array::from_fn(|_| words.next());
    let (spot, state) = match more {
        None => (CallAddress::Native(place?.parse().ok()?), MachineState::Unknown),
        Some("state") => {
            let mut numbers = words.map(|word| u64::from_str_radix(word, 16).ok());
            let [anchor, memory, address] = [numbers.next()??, numbers.next()??, numbers.next()??];
            let state = MachineState::Native { anchor, memory, address, words: numbers.collect::<Option<_>>()? };
            (CallAddress::Native(place?.parse().ok()?), state)
        }
        Some(pc) => (
            CallAddress::Jvm(place?, pc.parse().ok()?),
            if frames.is_empty() { MachineState::Unknown } else { MachineState::Jvm(frames) },
        ),
    };
    Some(Hit { probe: site?.parse().ok()?, checksum: checksum?.parse().ok()?, spot, state })
}
