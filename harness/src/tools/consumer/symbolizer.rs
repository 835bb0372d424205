//! Reads the output of addr2line and its kin: an address, then two lines for each frame.

use super::answer::{Answer, Nonsense, SeenFrame, paragraphs, parse_pc};

pub fn answers(stdout: &str) -> Result<Vec<Answer<'_>>, Nonsense> {
    let (preamble, answers) = paragraphs(stdout, |line| parse_pc(line).is_some());
    if let Some(line) = preamble.lines().find(|line| !line.trim().is_empty()) {
        return Err(Nonsense::new("an address", line));
    }
    answers.into_iter().map(answer).collect()
}

fn answer(text: &str) -> Result<Answer<'_>, Nonsense> {
    let lines: Vec<&str> = text.trim_end().lines().collect();
    let pc = parse_pc(lines[0]).ok_or_else(|| Nonsense::new("an address", lines[0]))?;
    let frame = |pair: &[&str]| match *pair {
        [function, place] => frame(function, place).ok_or_else(|| Nonsense::new("FILE:LINE", place)),
        _ => Err(Nonsense::new("a function and then FILE:LINE", pair[0])),
    };
    Ok(Answer { pc, frames: lines[1..].chunks(2).map(frame).collect::<Result<_, _>>()?, text })
}

fn frame(function: &str, place: &str) -> Option<SeenFrame> {
    let function = function.split(" inlined at ").next()?;
    let without_number = |text| {
        let (rest, number) = str::rsplit_once(text, ':')?;
        (number == "?" || number.parse::<u64>().is_ok()).then_some((rest, number))
    };
    let (rest, last) = without_number(place.split(" (discriminator ").next()?.trim_end())?;
    Some(match without_number(rest) {
        Some((file, line)) => SeenFrame::spelled(function, file, line, last),
        None => SeenFrame::spelled(function, rest, last, ""),
    })
}
