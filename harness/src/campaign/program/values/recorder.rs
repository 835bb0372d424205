//! Counts every call of one run, and reads the stack at some.
//!
//! A moment is the n-th time that a thread makes a call of the source. The tested build is stopped at the first hits of each
//! call instruction, and then ever more rarely. The reference is stopped at just those moments. Between stops the stubs count,
//! so both run at nearly their own speed. An indirect call is too short for a stub: it traps each time, up to a bound.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::{FxHashMap, FxHashSet};

use super::build::Build;
use super::calls::{CallId, LineId, SourceCalls, allocated_bytes, callee_name};
use super::effects::CalleeEffects;
use super::heap::HeapLayout;
use super::reading::CallState;
use super::recorded::{CallStop, Moment, RecordedRun, Schedule};
use super::sites::{CountedSite, DirectCall};
use crate::campaign::Skip;
use crate::model::Pc;
use crate::stop::Address;
use crate::tracer::{LoadedImage, Process, Resume, Thread, ThreadNumber, TraceError, Trap, TrapHandler};
use crate::x86::{CallStub, Destination, StubJump, fill_routine};

const MAX_INDIRECT_HITS: u64 = 400;
/// Indirect calls add to the calls that are known before the run.
const MAX_NEW_CALLS: usize = 1 << 14;
/// Later threads share one set of counters, and are not stopped.
pub const MAX_THREADS: u32 = 64;
/// From so many stops on, only a site's first hit makes one. This bounds the memory.
const MAX_STOPS: usize = 60_000;

/// What stays the same over the runs of both builds.
pub struct CallKnowledge {
    pub calls: SourceCalls,
    pub effects: CalleeEffects,
}

/// A site in the running program.
#[derive(Clone)]
struct LoadedSite<'a> {
    module: LoadedImage,
    image: usize,
    return_pc: Pc,
    site: &'a CountedSite,
    /// The offset of its countdown among a thread's counters.
    countdown: u32,
}

pub struct Recorder<'a> {
    build: &'a Build<'a>,
    knowledge: &'a mut CallKnowledge,
    schedule: &'a Schedule,
    /// The lines of the moments, if the schedule has those.
    wanted_lines: Option<FxHashSet<LineId>>,
    options: RecordOptions<'a>,
    pub recording: RecordedRun,
    /// How many calls have a counter. The countdowns follow those.
    capacity: usize,
    counters: Vec<Address>,
    /// By the address of a stub, or of an indirect call.
    loaded: BTreeMap<Address, LoadedSite<'a>>,
    /// How often each site will have run at its next trap.
    next_hits: FxHashMap<(ThreadNumber, usize, Pc), u64>,
    indirect_hits: FxHashMap<(usize, Pc), u64>,
    stepped: Option<LoadedSite<'a>>,
}

#[derive(Clone, Copy)]
pub struct RecordOptions<'a> {
    pub stack_fill: Option<u8>,
    pub reads_heap: bool,
    /// Counts the stops.
    pub progress: &'a AtomicU64,
}

impl TrapHandler for Recorder<'_> {
    fn loaded(&mut self, process: &mut Process, thread: &mut Thread, module: &LoadedImage) -> Result<(), TraceError> {
        let Some(image) = self.build.images.iter().position(|described| described.image.id == module.image.id) else {
            return Ok(());
        };
        let sites = &self.build.images[image].sites.all;
        let mut code = self.options.stack_fill.map_or_else(Vec::new, fill_routine);
        let start =
            process.map_code_near(thread, module, code.len() as u64 + CallStub::BYTES * (sites.len() as u64 + 1))?;
        let first_site: usize = self.build.images[..image].iter().map(|described| described.sites.all.len()).sum();
        let (mut patches, mut breakpoints) = (Vec::new(), Vec::new());
        for (index, (&return_pc, site)) in sites.iter().enumerate() {
            let countdown = match (self.schedule, site.direct) {
                (Schedule::Moments(_), Some(direct)) => self.countdown_of(direct.call),
                _ => 8 * (self.capacity + first_site + index) as u32,
            };
            let (address, loaded) =
                (module.address(site.pc), LoadedSite { module: module.clone(), image, return_pc, site, countdown });
            let Some(DirectCall { call, destination, redirection }) = site.direct else {
                if self.wanted_lines.as_ref().is_none_or(|lines| lines.contains(&site.line)) {
                    breakpoints.push(address);
                    self.loaded.insert(address, loaded);
                }
                continue;
            };
            let jump = match destination {
                Destination::StoredAt(slot) => StubJump::Through(module.address(slot)),
                Destination::At(pc) => StubJump::To(module.address(pc)),
                Destination::Computed => continue,
            };
            let fill_routine = if self.options.stack_fill.is_some() && !site.is_tail_call { Some(start) } else { None };
            let stub = CallStub {
                fill_routine,
                counter: 8 * call.0,
                countdown: self.may_stop_at(call).then_some(countdown),
                jump,
            };
            let stub_start = start.plus(code.len() as u64);
            code.extend(stub.assemble(stub_start).ok_or(TraceError::NoRoom)?);
            let replaced = module.address(redirection.pc);
            let bytes = redirection.assemble(replaced, stub_start).ok_or(TraceError::NoRoom)?;
            patches.extend((0..).map(|offset| replaced.plus(offset)).zip(bytes));
            self.loaded.insert(stub_start, loaded);
        }
        process.write(start, &code)?;
        process.patch(patches)?;
        process.set_breakpoints(breakpoints)
    }

    fn trapped(&mut self, process: &mut Process, thread: &mut Thread, trap: Trap) -> Result<Resume, TraceError> {
        if let Some(loaded) = self.stepped.take()
            && trap == Trap::Step
        {
            self.after_indirect_call(process, thread, &loaded)?;
            return Ok(Resume::Run);
        }
        let Some((_, loaded)) = self.loaded.range(..=thread.pc()).next_back() else { return Ok(Resume::Run) };
        let loaded = loaded.clone();
        let Some(DirectCall { call, .. }) = loaded.site.direct else {
            process.remove_breakpoint(thread.pc())?;
            self.stepped = Some(loaded);
            return Ok(Resume::Step);
        };
        self.after_call(process, thread, &loaded, call, loaded.site.skip)?;
        thread.registers.rip += 1;
        thread.write_registers()?;
        Ok(Resume::Run)
    }

    fn step_cancelled(&mut self, process: &mut Process) -> Result<(), TraceError> {
        process.set_breakpoints(self.stepped.take().map(|loaded| loaded.module.address(loaded.site.pc)))
    }

    fn thread_started(&mut self, process: &mut Process, thread: &mut Thread) -> Result<(), TraceError> {
        if thread.number.0 <= MAX_THREADS {
            let sites: usize = self.build.images.iter().map(|described| described.sites.all.len()).sum();
            self.counters.push(process.map(thread, Address(0), 8 * (2 * self.capacity + sites) as u64, false)?);
        }
        thread.registers.gs_base = self.counters.last().map_or(0, |counters| counters.0);
        thread.write_registers()
    }

    fn thread_ending(&mut self, process: &Process, thread: ThreadNumber) -> Result<(), TraceError> {
        if thread.0 >= MAX_THREADS {
            return Ok(());
        }
        let Some(&counters) = self.counters.get(thread.0 as usize) else {
            return Ok(());
        };
        let bytes = process.read(counters, 8 * self.knowledge.calls.count().min(self.capacity))?;
        for (call, count) in (0..).map(CallId).zip(bytes.as_chunks().0.iter().map(|word| u64::from_le_bytes(*word))) {
            if count > 0 {
                self.recording.counts.insert((thread, call), count);
            }
        }
        Ok(())
    }
}

impl<'a> Recorder<'a> {
    pub fn new(
        build: &'a Build<'a>,
        knowledge: &'a mut CallKnowledge,
        schedule: &'a Schedule,
        options: RecordOptions<'a>,
    ) -> Self {
        let (recording, counters, loaded, next_hits, indirect_hits, stepped) = Default::default();
        let capacity = knowledge.calls.count() + MAX_NEW_CALLS;
        let wanted_lines = match schedule {
            Schedule::Sample { .. } => None,
            Schedule::Moments(wanted) => Some(wanted.keys().map(|moment| knowledge.calls.line(moment.call)).collect()),
        };
        Self {
            build,
            knowledge,
            schedule,
            wanted_lines,
            options,
            recording,
            capacity,
            counters,
            loaded,
            next_hits,
            indirect_hits,
            stepped,
        }
    }

    fn countdown_of(&self, call: CallId) -> u32 {
        8 * (self.capacity as u32 + call.0)
    }

    fn may_stop_at(&self, call: CallId) -> bool {
        let Schedule::Moments(wanted) = self.schedule else { return true };
        let mut threads = (0..=wanted.last_key_value().map_or(0, |(last, _)| last.thread.0)).map(ThreadNumber);
        threads.any(|thread| next_wanted(wanted, Moment { thread, call, nth: 0 }).is_some())
    }

    /// Does what a stub would have done.
    fn after_indirect_call(
        &mut self,
        process: &mut Process,
        thread: &Thread,
        loaded: &LoadedSite<'_>,
    ) -> Result<(), TraceError> {
        let hits = self.indirect_hits.entry((loaded.image, loaded.return_pc)).or_default();
        *hits += 1;
        if *hits > MAX_INDIRECT_HITS {
            self.recording.too_hot.insert(loaded.site.line);
            return Ok(());
        }
        process.set_breakpoints([loaded.module.address(loaded.site.pc)])?;
        let CallKnowledge { calls, effects } = &mut *self.knowledge;
        let callee = process
            .module_at(thread.pc())
            .and_then(|module| Some((&module.image, module.image.resolve(Destination::At(module.pc(thread.pc())))?)));
        let call = calls.call_id(
            loaded.site.line,
            callee.as_ref().map(|(image, callee)| callee_name(image, callee)).unwrap_or_default(),
        );
        if call.0 as usize >= self.capacity {
            self.recording.too_hot.insert(loaded.site.line);
            return Ok(());
        }
        // An optimiser may keep the address of a callee that it knows in a register.
        let may_write = callee.is_none_or(|(image, callee)| effects.may_write(image, &callee));
        let counter = Address(thread.registers.gs_base).plus(8 * u64::from(call.0));
        process.write(counter, &(process.word(counter)? + 1).to_le_bytes())?;
        let countdown =
            if let Schedule::Moments(_) = self.schedule { self.countdown_of(call) } else { loaded.countdown };
        let skip = if may_write { loaded.site.skip } else { loaded.site.skip.or(Some(Skip::SitesOfMovableCalls)) };
        let address = Address(thread.registers.gs_base).plus(countdown.into());
        match process.word(address)?.checked_sub(1) {
            Some(left) => process.write(address, &left.to_le_bytes()),
            None => self.after_call(process, thread, &LoadedSite { countdown, ..loaded.clone() }, call, skip),
        }
    }

    /// The call has been counted, and its countdown has run out.
    fn after_call(
        &mut self,
        process: &Process,
        thread: &Thread,
        loaded: &LoadedSite<'_>,
        call: CallId,
        skip: Option<Skip>,
    ) -> Result<(), TraceError> {
        let counters = Address(thread.registers.gs_base);
        let moment = Moment { thread: thread.number, call, nth: process.word(counters.plus(8 * u64::from(call.0)))? };
        let (mut site_hit, mut depth, mut hits_to_pass) = (0, None, u64::MAX);
        match self.schedule {
            _ if thread.number.0 >= MAX_THREADS => {}
            Schedule::Moments(wanted) => {
                if !loaded.site.is_tail_call {
                    depth = wanted.get(&moment).copied();
                }
                hits_to_pass = next_wanted(wanted, moment).map_or(u64::MAX, |next| next - moment.nth - 1);
            }
            Schedule::Sample { first_hits } => {
                let site_skip = self.recording.sites_run.entry((loaded.image, loaded.return_pc)).or_insert(skip);
                if skip.is_none() {
                    (*site_skip, depth) = (None, Some(1));
                }
                let next_hit = self.next_hits.entry((thread.number, loaded.image, loaded.return_pc)).or_insert(1);
                site_hit = *next_hit;
                if loaded.site.skip.is_none() && self.recording.stops.len() < MAX_STOPS {
                    hits_to_pass = if site_hit < *first_hits { 0 } else { site_hit / 4 };
                    *next_hit += hits_to_pass + 1;
                }
            }
        }
        process.write(counters.plus(loaded.countdown.into()), &hits_to_pass.to_le_bytes())?;
        let Some(depth) = depth else { return Ok(()) };
        let state = CallState { process, thread, module: &loaded.module, return_pc: loaded.return_pc };
        self.recording.stops.push(CallStop {
            moment,
            site_hit,
            stack: self.build.read_stack(loaded.image, &state, depth)?,
            allocated_bytes: allocated_bytes(
                self.knowledge.calls.callee(call),
                [thread.registers.rdi, thread.registers.rsi],
            ),
            heap: if self.options.reads_heap { HeapLayout::read(process) } else { None },
        });
        self.options.progress.fetch_add(1, Ordering::Relaxed);
        Ok(())
    }
}

/// The next time after `moment` at which its thread is to be stopped at its call.
fn next_wanted(wanted: &BTreeMap<Moment, usize>, moment: Moment) -> Option<u64> {
    let later = Moment { nth: moment.nth.checked_add(1)?, ..moment }..=Moment { nth: u64::MAX, ..moment };
    wanted.range(later).next().map(|(next, _)| next.nth)
}
