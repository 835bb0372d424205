//! Cut and bit-flipped files of every format. The test has a process of its own, since it limits that process's memory.

use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{fs, thread};

use rayon::prelude::*;
use scopesmith::{Case, Format, fuzz};

const MAX_TIME: Duration = Duration::from_secs(5);
const SEEDS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../corpus/fuzz");

/// Past the limit an allocation fails, which aborts the test.
fn limit_memory() {
    #[cfg(target_os = "linux")]
    {
        const MAX_BYTES: u64 = 2 << 30;
        rlimit::Resource::DATA.set(MAX_BYTES, MAX_BYTES).unwrap();
        let mut too_much = Vec::<u8>::new();
        assert!(too_much.try_reserve(MAX_BYTES as usize).is_err(), "{:p}", too_much.as_ptr());
    }
}

/// A hang leaves its thread behind. A panic is `Disconnected`.
fn within<T: Send + 'static>(time: Duration, work: impl FnOnce() -> T + Send + 'static) -> Result<T, RecvTimeoutError> {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || sender.send(work()).ok());
    receiver.recv_timeout(time)
}

struct Damage {
    state: u64,
    /// Of the file in which the input is saved.
    name: String,
}

impl Damage {
    fn new(name: impl ToString) -> Self {
        Self { state: 0x5eed, name: name.to_string() }
    }

    fn below(&mut self, limit: usize) -> usize {
        self.state = self.state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.state >> 33) as usize % limit
    }

    /// Decodes a damaged copy of `whole`, and says whether it could still be opened.
    fn is_read(&mut self, whole: &[u8], round: usize) -> bool {
        let mut bytes = whole.to_vec();
        match round % 5 {
            0 => bytes.truncate(self.below(whole.len())),
            flips => {
                for _ in 0..flips {
                    bytes[self.below(whole.len())] ^= 1 << self.below(8);
                }
            }
        }
        // An abort leaves no time to save it afterwards.
        let saved = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("last-damaged-{}", self.name));
        fs::write(&saved, &bytes).unwrap();
        let decode = move || {
            fuzz::decode(&bytes);
            scopesmith::decode(&bytes).is_ok()
        };
        within(MAX_TIME, decode).unwrap_or_else(|why| panic!("{why:?} on {}", saved.display()))
    }
}

#[test]
fn no_damaged_file_crashes_or_takes_5_seconds_or_2_gib() {
    limit_memory();
    assert_eq!(within(Duration::from_millis(1), || thread::sleep(MAX_TIME)), Err(RecvTimeoutError::Timeout));
    // A pool of its own, since these threads wait for decoders that use the global one.
    let pool = rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap();
    let damage_samples = |format: &Format| {
        let mut damage = Damage::new(format);
        let samples = (0..).filter_map(|seed| format.encode(&Case::from_seed(seed)).ok()).take(20);
        let files: Vec<_> = samples.map(|sample| fuzz::join_files(&sample.encoded)).collect();
        let read = (0..1000).filter(|&round| damage.is_read(&files[round / 50], round)).count();
        assert!((1..1000).contains(&read), "{format}: {read} read");
    };
    pool.install(|| Format::all().collect::<Vec<_>>().par_iter().with_max_len(1).for_each(damage_samples));
    let mut damage = Damage::new("seed");
    // Go's table has no encoder.
    let go = fs::read(Path::new(SEEDS).join("decode_go/seed-0")).unwrap();
    assert!((1..1000).contains(&(0..1000).filter(|&round| damage.is_read(&go, round)).count()));
    let seeds = walkdir::WalkDir::new(SEEDS).sort_by_file_name().into_iter().map(|entry| entry.unwrap().into_path());
    let is_real = |path: &Path| path.file_name().unwrap().to_string_lossy().starts_with("seed-real");
    let real: Vec<_> = seeds.filter(|path| is_real(path)).map(|path| fs::read(path).unwrap()).collect();
    assert!(!real.is_empty());
    for file in real {
        for round in 0..50 {
            damage.is_read(&file, round);
        }
    }
}
