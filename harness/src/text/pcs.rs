//! Reads lines of pcs, as people type them and programs send them.

use super::{Line, ParseError, is_decimal, lines, parse_number};

const BACKTRACE: &str = "this is a line of a native backtrace, which is not parsed here; give only its address, with \
                         --load-address and --return-addresses where they apply";

/// How a number without `0x` is read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum BareNumbers {
    /// Unless it is padded with zeros, as crash reports print hexadecimal ones.
    Decimal,
    Hexadecimal,
}

pub fn parse_pc(word: &str, bare: BareNumbers) -> Option<u64> {
    let is_bare = !word.starts_with("0x") && word.bytes().all(|byte| byte.is_ascii_hexdigit());
    if is_bare && (bare == BareNumbers::Hexadecimal || word.starts_with('0')) {
        return u64::from_str_radix(word, 16).ok();
    }
    parse_number(word)
}

/// The pcs of some lines, in order.
#[derive(Default)]
pub struct PcLines {
    pub pcs: Vec<u64>,
    /// For each pc, whether it is the first of its line.
    pub starts_line: Vec<bool>,
    /// The rest of such a line is passed over. Each comes with the number of pcs before it.
    pub errors: Vec<(usize, ParseError)>,
    pub line_count: usize,
}

impl PcLines {
    /// `lines_before` have been read earlier.
    pub fn parse(text: &str, bare: BareNumbers, lines_before: usize) -> Self {
        let mut read = Self::default();
        let mut rest = text;
        while !rest.is_empty() {
            if let Some(pc) = take_plain_line(&mut rest) {
                read.line_count += 1;
                read.add(pc, true);
                continue;
            }
            let (first, after) = rest.split_once('\n').unwrap_or((rest, ""));
            rest = after;
            for line in first.trim_end_matches('\r').split('\r') {
                read.line_count += 1;
                // The lexer would take a tenth of the whole run, so it gets only what is more than one number.
                if let Some(pc) = parse_pc(line, bare) {
                    read.add(pc, true);
                } else if let Err(error) = read.add_line(line, bare) {
                    read.errors.push((read.pcs.len(), ParseError { line: lines_before + read.line_count, ..error }));
                }
            }
        }
        read
    }

    fn add(&mut self, pc: u64, starts_line: bool) {
        self.pcs.push(pc);
        self.starts_line.push(starts_line);
    }

    fn add_line(&mut self, text: &str, bare: BareNumbers) -> Result<(), ParseError> {
        if is_of_backtrace(text, bare) {
            return Err(ParseError::new(1, 1, BACKTRACE));
        }
        let Some(mut line) = lines(text).next().transpose()? else { return Ok(()) };
        let before = self.pcs.len();
        while !line.is_done() {
            let pc = line.take(|word| parse_pc(word, bare)).ok_or_else(|| not_a_pc(&line))?;
            self.add(pc, self.pcs.len() == before);
        }
        Ok(())
    }
}

/// Takes a line such as `0x1144`, which is what programs send by the million, in one pass over its bytes.
fn take_plain_line(rest: &mut &str) -> Option<u64> {
    const MAX_DIGITS: usize = 16;
    let (digits, mut pc) = (rest.strip_prefix("0x")?, 0);
    for (count, byte) in digits.bytes().enumerate().take(MAX_DIGITS + 1) {
        if byte == b'\n' && count > 0 {
            *rest = &digits[count + 1..];
            return Some(pc);
        }
        pc = pc << 4 | u64::from(char::from(byte).to_digit(16)?);
    }
    None
}

fn not_a_pc(line: &Line<'_>) -> ParseError {
    let error = line.expected("a pc in 0x hexadecimal or decimal");
    match line.peek().and_then(|word| parse_pc(word, BareNumbers::Hexadecimal)) {
        Some(_) => ParseError { message: error.message + "; --hex reads numbers without 0x as hexadecimal", ..error },
        None => error,
    }
}

/// Such a line would otherwise pass for a comment, or have its frame's number answered.
///
/// ```text
/// #00 pc 0000000000001144  /lib/x.so      Android; gdb and the sanitizers also start with the number
/// ./a.out(+0x1144) [0x55d0c0de1144]       glibc
/// 3   App   0x0000000100001144 main + 4   Apple
/// 3: 0x55d0c0de1144 - app::main           Rust
/// ```
fn is_of_backtrace(line: &str, bare: BareNumbers) -> bool {
    let mut words = line.trim_start_matches('\u{feff}').split_whitespace();
    let (first, second) = (words.next().unwrap_or_default(), words.next());
    if let Some(number) = first.strip_prefix('#') {
        return is_decimal(number);
    }
    let uncommented = line.split(" # ").next().unwrap_or(line);
    let has_frame_number =
        uncommented.split_whitespace().any(|word| word.trim_end_matches(':').strip_prefix('#').is_some_and(is_decimal));
    let names_module = is_decimal(first) && second.is_some_and(|word| parse_pc(word, bare).is_none());
    (has_frame_number && parse_pc(first, bare).is_none())
        || uncommented.contains("[0x")
        || first.strip_suffix(':').is_some_and(is_decimal)
        || (names_module && uncommented.contains(" 0x") && uncommented.contains(" + "))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_that_is_padded_with_zeros_is_hexadecimal() {
        let words = ["1144", "0x1144", "0X1144", "00001144", "000000000000a1f4", "0", "a1f4", "", "0+1"];
        let read = |bare| words.map(|word| parse_pc(word, bare).map_or("-".into(), |pc| format!("{pc:x}"))).join(" ");
        assert_eq!(read(BareNumbers::Decimal), "478 1144 1144 1144 a1f4 0 - - -");
        assert_eq!(read(BareNumbers::Hexadecimal), "1144 1144 1144 1144 a1f4 0 a1f4 - -");
    }

    #[test]
    fn a_bad_word_ends_only_its_line() {
        let read = PcLines::parse("1 2 # two\r\n# prose\r3 x 4\n\"\n5", BareNumbers::Decimal, 10);
        assert_eq!((read.pcs, read.starts_line), (vec![1, 2, 3, 5], vec![true, false, true, true]));
        let errors: Vec<_> = read.errors.iter().map(|(before, error)| (*before, error.line, error.column)).collect();
        assert_eq!(errors, [(3, 13, 3), (3, 14, 1)]);
    }

    #[test]
    fn a_plain_line_has_one_to_sixteen_digits() {
        let read = PcLines::parse(
            "0xfFffffffffffffff\n0x\n0x10000000000000000\n0x00000000000000001\n0x2",
            BareNumbers::Decimal,
            0,
        );
        assert_eq!(read.pcs, [u64::MAX, 1, 2]);
        assert_eq!(Vec::from_iter(read.errors.iter().map(|(_, error)| error.line)), [2, 3]);
    }

    proptest::proptest! {
        #![proptest_config(crate::testing::seeded(2000))]

        #[test]
        fn no_line_bears_on_the_next(line in r#"(0x|[0-9a#:"\\ é\[+\u{feff}\u{1a}]){0,12}"#) {
            let read = PcLines::parse(&format!("{line}\n7 8\n"), BareNumbers::Decimal, 0);
            proptest::prop_assert!(read.pcs.ends_with(&[7, 8]) && read.errors.iter().all(|(_, error)| error.line == 1));
        }
    }

    #[test]
    fn a_line_of_a_backtrace_is_refused_whole() {
        for line in [
            "      #00 pc 0000000000001144  /lib/x.so",
            "03-04 10:00:00.123   100   100 F DEBUG   :       #00 pc 00001144  /lib/x.so",
            "#1  main () at a.c:3",
            "    #0 0x4011a4 in main /src/a.c:3:5",
            "  * frame #0: 0x0000000100001144 App`main",
            "./a.out(+0x1144) [0x55d0c0de1144]",
            "3   App   0x0000000100001144 main + 4",
            "   3:     0x55d0c0de1144 - app::main",
        ] {
            let read = PcLines::parse(line, BareNumbers::Decimal, 0);
            assert!(read.pcs.is_empty() && read.errors[0].1.message == BACKTRACE, "{line}");
        }
        assert_eq!(PcLines::parse("0x10 #1\n7 # [0x10] #2", BareNumbers::Decimal, 0).pcs, [16, 7]);
    }
}
