//! Works on all cores, and hands the results over in a fixed order.

use std::collections::HashMap;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc;

use super::output::Pipe;
use crate::input::Error;

/// How much finished work may wait behind one slow result before no more is started.
const MAX_WAITING_BYTES: usize = 4 << 20;

/// Produces `count` results and consumes them in order. `bytes_of` says roughly how much memory one holds.
pub(super) fn in_order<T: Send>(
    count: usize,
    produce: impl Fn(usize) -> T + Sync,
    bytes_of: impl Fn(&T) -> usize,
    mut consume: impl FnMut(T) -> Result<Pipe, Error>,
) -> Result<(), Error> {
    // A jar's parts are too small to be worth a task each.
    let batch = (count / 256).clamp(1, 32);
    let max_running = rayon::current_num_threads() * 4;
    let produce_batch = &|start: usize| (start..count.min(start + batch)).map(&produce).collect::<Vec<T>>();
    let (sender, receiver) = mpsc::channel();
    rayon::in_place_scope_fifo(|scope| {
        let mut unstarted = (0..count).step_by(batch);
        let (mut running, mut waiting, mut waiting_bytes) = (0, HashMap::new(), 0);
        for next in (0..count).step_by(batch) {
            let results: Vec<T> = loop {
                let room = if waiting_bytes < MAX_WAITING_BYTES { max_running - running } else { 0 };
                for start in unstarted.by_ref().take(room) {
                    let sender = sender.clone();
                    // A task that panicked in silence would be waited for without end.
                    let task = move || catch_unwind(AssertUnwindSafe(|| produce_batch(start)));
                    scope.spawn_fifo(move |_| _ = sender.send((start, task())));
                    running += 1;
                }
                if let Some(results) = waiting.remove(&next) {
                    break results;
                }
                let Ok((start, results)) = receiver.recv() else { unreachable!("this function holds a sender") };
                let results = results.unwrap_or_else(|panic| resume_unwind(panic));
                running -= 1;
                waiting_bytes += results.iter().map(&bytes_of).sum::<usize>();
                waiting.insert(start, results);
            };
            for result in results {
                waiting_bytes -= bytes_of(&result);
                if consume(result)? == Pipe::Closed {
                    return Ok(());
                }
            }
        }
        Ok(())
    })
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
    use std::time::{Duration, Instant};

    use super::*;

    const WORKERS: usize = 2;
    /// The caller occupies one thread of the pool.
    const MAX_RUNNING: usize = (WORKERS + 1) * 4;

    fn with_workers<T: Send>(work: impl FnOnce() -> T + Send) -> T {
        rayon::ThreadPoolBuilder::new().num_threads(WORKERS + 1).build().unwrap().install(work)
    }

    /// How many of 200 results are made while the first waits, for `patience` at most, for all the others.
    fn made_behind_the_first(bytes_each: usize, patience: Duration) -> usize {
        let (made, mut behind) = (AtomicUsize::new(0), None);
        let produce = |index| {
            let start = Instant::now();
            while index == 0 && made.load(SeqCst) < 199 && start.elapsed() < patience {
                std::thread::sleep(Duration::from_millis(1));
            }
            made.fetch_add(1, SeqCst)
        };
        let first = |made_before| {
            behind = Some(made_before);
            Ok(Pipe::Closed)
        };
        with_workers(|| in_order(200, produce, |_| bytes_each, first)).unwrap();
        behind.unwrap()
    }

    #[test]
    fn every_result_comes_once_and_in_order() {
        for count in [0, 1, 255, 513, 10_001] {
            for bytes in [0, MAX_WAITING_BYTES / 3, MAX_WAITING_BYTES] {
                let mut seen = Vec::new();
                let keep = |index| {
                    seen.push(index);
                    Ok(Pipe::Open)
                };
                in_order(count, |index| index, |_| bytes, keep).unwrap();
                assert_eq!(seen, Vec::from_iter(0..count));
            }
        }
    }

    #[test]
    fn small_results_do_not_wait_for_a_slow_one() {
        assert_eq!(made_behind_the_first(100, Duration::from_secs(60)), 199);
    }

    #[test]
    fn large_results_do_not_pile_up_behind_a_slow_one() {
        assert!(made_behind_the_first(MAX_WAITING_BYTES, Duration::from_millis(200)) < MAX_RUNNING);
    }

    #[test]
    fn a_closed_pipe_stops_the_work() {
        let made = AtomicUsize::new(0);
        let produce = |_| made.fetch_add(1, SeqCst);
        with_workers(|| in_order(200, produce, |_| MAX_WAITING_BYTES, |_| Ok(Pipe::Closed))).unwrap();
        assert!(made.into_inner() <= MAX_RUNNING);
    }

    #[test]
    #[should_panic(expected = "a fault in a reader")]
    fn a_panic_in_a_task_reaches_the_caller() {
        _ = in_order(10, |index| assert_ne!(index, 3, "a fault in a reader"), |()| 0, |()| Ok(Pipe::Open));
    }
}
