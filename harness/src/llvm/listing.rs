//! The lines of a function that bear on one variable, for a report and for a test.

use super::instructions::split_result;
use super::interpreter::is_probe;
use super::record::DebugRecord;
use super::stack::IrVariable;
use super::tokens::IrTokens;

/// What [`without_names`] leaves of a value's name, and of a number of metadata.
pub const ANY_VALUE: &str = "%_";
pub const ANY_METADATA: &str = "!_";

fn words(text: &str) -> impl Iterator<Item = &str> {
    let mut tokens = IrTokens(text);
    std::iter::from_fn(move || Some(tokens.next()).filter(|word| !word.is_empty()))
}

/// An instruction without its attachments and its attributes' number.
pub fn plain(line: &str) -> &str {
    if DebugRecord::parse(line).is_some() {
        return line;
    }
    let line = line.lines().next().unwrap_or(line);
    [", !", " #"].iter().fold(line, |rest, start| rest.split(start).next().unwrap_or(rest))
}

/// What stays of a line when values and metadata are numbered anew.
pub fn without_names(line: &str) -> String {
    let (mut tokens, mut text) = (IrTokens(plain(line)), String::new());

    while !tokens.peek().is_empty() {
        text += &tokens.0[..tokens.0.len() - tokens.0.trim_ascii_start().len()];
        text += match tokens.next() {
            word if word.starts_with('%') => ANY_VALUE,
            word if word.strip_prefix('!').is_some_and(|number| number.parse::<u32>().is_ok()) => ANY_METADATA,
            word => word,
        };
    }
    text
}

impl<'t> IrVariable<'_, '_, 't> {
    /// With their numbers: its records, what computes or stores to their operands, the probes, and where the program stands.
    pub fn lines(&self) -> Vec<(usize, &'t str)> {
        let all = &self.function().body().lines;
        let records: Vec<&str> = all.iter().copied().filter(|line| self.has_record(line)).collect();
        let used: Vec<&str> =
            records.iter().flat_map(|line| words(line)).filter(|word| word.starts_with('%')).collect();
        let declares = |name: &str| {
            let mut parsed = records.iter().filter_map(|line| DebugRecord::parse(line));
            parsed.any(|record| {
                words(record.home.map_or(if record.is_declaration { record.operands } else { "" }, |home| home.address))
                    .any(|word| word == name)
            })
        };
        let is_wanted = |&(index, line): &(usize, &str)| {
            let is_write = line.starts_with("store ") || line.contains("@llvm.mem");
            index == self.stop_line()
                || is_probe(line)
                || records.contains(&line)
                || split_result(line).0.is_some_and(|name| used.contains(&name))
                || (is_write && words(line).any(|word| word.starts_with('%') && declares(word)))
        };
        all.iter().copied().enumerate().filter(is_wanted).collect()
    }

    /// Those lines under the names of their function and blocks. `>` marks the records that hold.
    pub fn listing(&self, lines: &[(usize, &str)]) -> Vec<String> {
        let (mut listing, mut last_label) = (vec![format!("{}:", self.function().name)], None);
        for &(index, line) in lines {
            let labels = self.function().body().blocks.iter().filter(|(_, start)| **start <= index);
            let label = labels.max_by_key(|(_, start)| **start).map(|(label, _)| label);
            if label != last_label
                && let Some(name) = label
            {
                listing.push(format!("  {name}:"));
            }
            last_label = label;
            let mark = if self.spans.iter().any(|span| self.runs[span.run].line == index) { '>' } else { ' ' };
            let note = if index == self.stop_line() { "  ; the program stands here" } else { "" };
            listing.push(format!("{mark}   {}{note}", plain(line)));
        }
        listing
    }
}
