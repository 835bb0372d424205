//! Gathers another producer's file from the corpus, with whatever else a reader needs for it.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Mutex;

use crate::container::{Companions, Source};
use crate::format::{self, Addressing, Want};
use crate::input::{self, Error, Input, InputOptions};
use crate::suite::corpus;
use crate::text::path::file_name;

/// Contents by relative path.
pub(super) type Files = Vec<(String, Vec<u8>)>;

pub(super) struct RealFile {
    pub addressing: Addressing,
    pub name: String,
    /// The file, or the folder's files.
    pub files: Files,
    pub companions: Files,
}

pub(super) fn gather(path: &Path) -> Result<RealFile, Error> {
    let input = Input::open(path, &InputOptions::default())?;
    let name = path.file_name().map_or("input".into(), |name| name.to_string_lossy().into_owned());
    let members = if path.is_dir() {
        corpus::files(path)?.into_iter().map(|(member, path)| (format!("{name}/{member}"), path)).collect()
    } else {
        vec![(name.clone(), path.into())]
    };
    let files =
        members.into_iter().map(|(name, path)| Ok((name, input::read(&path)?))).collect::<Result<_, Error>>()?;
    let mut companions = Files::new();
    if let Some(source) = input.source() {
        // Only decoding tells which other files it refers to.
        let recorder = RecordingCompanions { disk: source.companions, found: Mutex::default() };
        format::open(Source { companions: &recorder, ..source })
            .and_then(|info| format::read_all(&*info, Want::TREE))
            .map_err(|error| input.error(error))?;
        companions.extend(recorder.found.into_inner().into_iter().flatten().filter(|(other, _)| *other != name));
    }
    Ok(RealFile { addressing: input.debug_info()?.addressing(), name, files, companions })
}

struct RecordingCompanions<'a> {
    disk: &'a dyn Companions,
    found: Mutex<BTreeMap<String, Vec<u8>>>,
}

impl Companions for RecordingCompanions<'_> {
    fn find(&self, path: &str) -> Vec<&[u8]> {
        let candidates = self.disk.find(path);
        // A drive's letter may stand right before the name.
        let name = file_name(path).rsplit(':').next().unwrap_or(path);
        if let (Some(likeliest), Ok(mut found)) = (candidates.first(), self.found.lock()) {
            found.entry(name.into()).or_insert_with(|| likeliest.to_vec());
        }
        candidates
    }
}
