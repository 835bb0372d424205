//! Cases and goldens on disk.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor};
use std::path::Path;

use rayon::prelude::*;

use crate::compare::{NamePool, PackedGolden};
use crate::input::{self, Error};
use crate::model::{Addresses, GOLDEN_HEADER, Golden, ScopeTree};
use crate::program::Case;
use crate::round_trip::parse_program;
use crate::text::ParseError;

/// A golden is read in pieces of about this size, so that its text is never in memory as a whole.
const PIECE_BYTES: usize = 256 << 10;

/// As [`PackedGolden::read`], for a golden that is small.
pub fn read_golden(path: &Path, will_bless: bool) -> Result<Option<Golden>, Error> {
    Ok(PackedGolden::read(path, will_bless, &NamePool::default())?.map(|golden| golden.unpack()))
}

impl PackedGolden {
    /// `None` if there is no such file, or if it is a broken golden that is to be blessed. One of a later version, and
    /// a file that is no golden, are always errors, so that blessing never overwrites them.
    pub fn read(path: &Path, will_bless: bool, names: &NamePool) -> Result<Option<Self>, Error> {
        if !path.exists() {
            return Ok(None);
        }
        let parsed = if path.is_file() {
            File::open(path).and_then(|file| parse_in_pieces(BufReader::new(file), PIECE_BYTES, names))
        } else {
            // This refuses a folder, and a stream that never ends.
            parse_in_pieces(Cursor::new(input::read(path)?), PIECE_BYTES, names)
        };
        let error = match parsed.map_err(|error| Error::at(path, error))? {
            Ok(golden) => return Ok(Some(golden)),
            Err(error) => error,
        };
        if will_bless {
            input::refuse_other_kind(path, "a golden", |old| input::is_our_text(old, "golden"))?;
        }
        if will_bless && !error.is_too_new { Ok(None) } else { Err(Error::parsing(path, &error)) }
    }

    pub fn write(&self, path: &Path) -> Result<(), Error> {
        input::stream_atomically(path, |out| self.write_text(out))
    }
}

/// Parses the pieces on all cores. An error is that of the first piece which has one.
fn parse_in_pieces(
    text: impl BufRead + Send,
    piece_bytes: usize,
    names: &NamePool,
) -> io::Result<Result<PackedGolden, ParseError>> {
    let mut reader = PieceReader { text, piece_bytes, next: Some(Piece::default()) };
    let parse = |piece: Piece| {
        let parsed = match Golden::parse(&piece.text) {
            Ok(golden) => Ok(PackedGolden::pooled(&golden, names)),
            Err(error) => Err(ParseError { line: error.line + piece.lines_left_out, ..error }),
        };
        (piece.index, parsed)
    };
    let pieces = std::iter::from_fn(|| reader.read_piece().transpose());
    let mut parsed = pieces.par_bridge().map(|piece| piece.map(parse)).collect::<io::Result<Vec<_>>>()?;
    parsed.sort_by_key(|(index, _)| *index);
    Ok(parsed.into_iter().map(|(_, golden)| golden).collect::<Result<_, _>>().map(PackedGolden::join))
}

/// Some whole functions of a golden behind a version line, which makes them a golden too.
#[derive(Default)]
struct Piece {
    index: usize,
    text: Vec<u8>,
    /// How many lines of the file lie between its first line and these functions.
    lines_left_out: usize,
}

struct PieceReader<Text> {
    text: Text,
    piece_bytes: usize,
    /// What has been read of the next piece.
    next: Option<Piece>,
}

impl<Text: BufRead> PieceReader<Text> {
    fn read_piece(&mut self) -> io::Result<Option<Piece>> {
        let Some(mut piece) = self.next.take() else { return Ok(None) };
        loop {
            let start = piece.text.len();
            if self.text.read_until(b'\n', &mut piece.text)? == 0 {
                return Ok(Some(piece));
            }
            // Text in UTF-16 or UTF-32 has no such line, and stays in one piece.
            if start >= self.piece_bytes && piece.text[start..].starts_with(b"function ") {
                let text = [GOLDEN_HEADER.as_bytes(), &piece.text[start..]].concat();
                piece.text.truncate(start);
                let lines_left_out = piece.lines_left_out + memchr::memchr_iter(b'\n', &piece.text).count() - 1;
                self.next = Some(Piece { index: piece.index + 1, text, lines_left_out });
                return Ok(Some(piece));
            }
        }
    }
}

pub fn write_golden(path: &Path, tree: &ScopeTree, addresses: Addresses) -> Result<(), Error> {
    input::write_atomically(path, tree.to_golden(addresses).as_bytes())
}

pub fn read_case(path: &Path) -> Result<Case, Error> {
    parse_program(&input::read(path)?).map_err(|error| Error::parsing(path, &error))
}

#[cfg(test)]
mod tests {
    use super::*;

    const FUNCTIONS: &str = "function g pcs 4..8\n  var b\n\nfunction f pcs 0..4\n  inline h from a.c:1 pcs 1..2\n\
        # a note\nfunction g pcs 4..8\n  var a\n function e pcs 8..9\n  line 8..9 a.c:2\n";

    #[test]
    fn pieces_of_any_size_give_the_golden_or_the_error_of_the_whole_text() {
        let whole = format!("# above the version\n{GOLDEN_HEADER}{FUNCTIONS}");
        let texts: [(Vec<u8>, bool); 9] = [
            (whole.clone().into(), true),
            (whole.replace('\n', "\r\n").into(), true),
            (whole.replace("f pcs 0..4", "f").into(), true),
            (whole.encode_utf16().flat_map(u16::to_le_bytes).collect(), true),
            (whole.replace("var", "vat").into(), false),
            (whole.replace("var a", "var \"a").into(), false),
            ([whole.as_bytes(), b"function \xff"].concat(), false),
            (FUNCTIONS.into(), false),
            (Vec::new(), false),
        ];
        for (text, is_sound) in texts {
            let expected = Golden::parse(&text);
            assert_eq!(expected.is_ok(), is_sound);
            for piece_bytes in 1..=text.len() + 1 {
                let parsed = parse_in_pieces(&text[..], piece_bytes, &NamePool::default()).unwrap();
                assert_eq!(parsed.map(|golden| golden.unpack()), expected, "{piece_bytes} bytes");
            }
        }
    }
}
