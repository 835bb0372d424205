//! Reads answers in the schema of `at --json`.

use serde::Deserialize;

use super::answer::{Answer, Nonsense, SeenFrame};
use crate::model::Pc;

#[derive(Deserialize)]
struct Line {
    pc: u64,
    frames: Vec<SeenFrame>,
}

pub fn answers(stdout: &str) -> Result<Vec<Answer<'_>>, Nonsense> {
    let answer = |text| match serde_json::from_str(text) {
        Ok(Line { pc, frames }) => Ok(Answer { pc: Pc(pc), frames, text }),
        Err(error) => Err(Nonsense::new(format!("a line of `at --json` ({error})"), text)),
    };
    stdout.lines().filter(|line| !line.trim().is_empty()).map(answer).collect()
}
