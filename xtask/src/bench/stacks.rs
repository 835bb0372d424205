//! The addresses that symbolizers are asked about, and the part of their answers that must agree.

use anyhow::{Result, ensure};
use serde_json::Value;
use xshell::cmd;

use super::Bench;

const ADDRESSES: usize = 100_000;

/// Addresses spread evenly over the line table's rows, in a scattered order.
pub fn addresses(bench: &Bench<'_>, file: &str) -> Result<Vec<String>> {
    let Bench { sh, scopesmith, .. } = bench;
    let dump = cmd!(sh, "{scopesmith} dump {file}").read()?;
    let starts: Vec<&str> =
        dump.lines().filter_map(|line| Some(line.strip_prefix("  line ")?.split_once("..")?.0)).collect();
    ensure!(starts.len() > ADDRESSES, "{file} has too few line rows");
    Ok((0..ADDRESSES).map(|index| starts[index * 7919 % ADDRESSES * starts.len() / ADDRESSES].to_owned()).collect())
}

/// Each address's lines, innermost frame first, from `addr2line -afi`.
pub fn lines_of_addr2line(text: &str) -> Vec<Vec<Option<u64>>> {
    let line =
        |place: &str| place.split(" (discriminator").next()?.rsplit(':').next()?.parse().ok().filter(|&line| line != 0);
    let answers = text.strip_prefix("0x").unwrap_or_default().split("\n0x");
    answers.map(|answer| answer.lines().skip(2).step_by(2).map(line).collect()).collect()
}

/// The same from `at --json`.
pub fn lines_of_json(text: &str) -> Result<Vec<Vec<Option<u64>>>> {
    let lines =
        |answer: Value| answer["frames"].as_array().into_iter().flatten().map(|frame| frame["line"].as_u64()).collect();
    text.lines().map(|answer| Ok(lines(serde_json::from_str(answer)?))).collect()
}
