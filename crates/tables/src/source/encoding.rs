//! From bytes in an undeclared encoding to UTF-8.

use std::io::Read;

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::Warning;
use crate::error::{Error, ErrorKind, quoted};

/// How many bytes are read at a time. The first block also serves to recognise the file.
pub(crate) const BLOCK: usize = 1 << 16;

/// The most bytes that a kind of file may have.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Limit {
    pub(crate) bytes: u64,
    pub(crate) name: &'static str,
}

impl Limit {
    pub(crate) const TABLE: Self = Self { bytes: 4 << 30, name: "4 GiB for a table" };
    pub(crate) const WORKBOOK: Self = Self { bytes: 1 << 30, name: "1 GiB for an unpacked workbook" };
    pub(crate) const TEXT: Self = Self { bytes: 16 << 20, name: "16 MiB for a model file" };

    pub(crate) fn check(self, file: &str, size: u64) -> Result<(), Error> {
        if size <= self.bytes {
            return Ok(());
        }
        let problem = format_args!("the file is over the limit of {}; save a part of it", self.name);
        Err(Error::new(ErrorKind::Limit, file, problem))
    }
}

/// A decoded text file, from [`Reader::read_text`](crate::Reader::read_text).
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Text {
    text: String,
    warnings: Vec<Warning>,
}

impl Text {
    /// The text, without a byte-order mark and with every line ended by a line feed alone.
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// A warning if the encoding had to be assumed.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    pub(crate) fn read(mut source: Source<'_>) -> Result<Self, Error> {
        let mut bytes = Vec::new();
        while source.fill(&mut bytes)? {}
        let (text, warnings) = match String::from_utf8(bytes) {
            Ok(text) => (text, Vec::new()),
            Err(invalid) => {
                let text = WINDOWS_1252.decode_without_bom_handling(invalid.as_bytes()).0;
                (text.into_owned(), vec![legacy_warning(source.file)])
            }
        };
        Ok(Self {
            text: text.replace("\r\n", "\n").replace('\r', "\n"),
            warnings: warnings.into_iter().map(Warning).collect(),
        })
    }
}

pub(crate) fn legacy_warning(file: &str) -> String {
    format!(
        "{file}: the file is not UTF-8 and was read as Windows-1252; \
         if letters look wrong, name its code page with --encoding"
    )
}

/// Appends up to one block to `bytes`, and says whether there was anything left to read.
pub(crate) fn read_block(file: &str, input: &mut dyn Read, bytes: &mut Vec<u8>) -> Result<bool, Error> {
    bytes.reserve(BLOCK);
    input
        .take(BLOCK as u64)
        .read_to_end(bytes)
        .map(|count| count > 0)
        .map_err(|cause| Error::io(file, &cause))
}

/// A file in blocks: UTF-8 if its encoding is marked or named, and otherwise its own bytes.
pub(crate) struct Source<'a> {
    pub(crate) file: &'a str,
    input: &'a mut dyn Read,
    /// Read, but not yet handed on.
    pending: Vec<u8>,
    decoder: Option<Decoder>,
    size: u64,
    limit: Limit,
}

impl<'a> Source<'a> {
    /// `head` is the first block of the file, and `input` the rest.
    pub(crate) fn new(
        file: &'a str,
        mut head: Vec<u8>,
        input: &'a mut dyn Read,
        label: Option<&str>,
        limit: Limit,
    ) -> Result<Self, Error> {
        let named = label.map(|label| named(file, label)).transpose()?;
        let (encoding, mark) = match Encoding::for_bom(&head) {
            Some((encoding, mark)) => (Some(encoding), mark),
            None => (unmarked_utf16(&head).or(named), 0),
        };
        head.drain(..mark);
        let decoder = encoding.map(Encoding::new_decoder_without_bom_handling);
        Ok(Self { file, input, pending: head, decoder, size: mark as u64, limit })
    }

    /// Appends the next block to `text`. Returns false at the end of the file, and must then rest.
    pub(crate) fn fill(&mut self, text: &mut Vec<u8>) -> Result<bool, Error> {
        let more = !self.pending.is_empty() || read_block(self.file, self.input, &mut self.pending)?;
        self.size += self.pending.len() as u64;
        self.limit.check(self.file, self.size)?;
        let start = text.len();
        if let Some(decoder) = &mut self.decoder {
            text.resize(start + 3 * self.pending.len() + 16, 0);
            let (result, _, written) =
                decoder.decode_to_utf8_without_replacement(&self.pending, &mut text[start..], !more);
            text.truncate(start + written);
            if result != DecoderResult::InputEmpty {
                let problem = format!(
                    "the file is not valid {}; save it again as UTF-8, or check --encoding",
                    decoder.encoding().name()
                );
                return Err(Error::new(ErrorKind::Format, self.file, problem));
            }
        } else {
            text.extend_from_slice(&self.pending);
        }
        self.pending.clear();
        if text[start..].contains(&0) {
            let problem =
                "the file is not text in a known encoding; save it as CSV in UTF-8, or as a workbook";
            return Err(Error::new(ErrorKind::Format, self.file, problem));
        }
        Ok(more)
    }
}

fn named(file: &str, label: &str) -> Result<&'static Encoding, Error> {
    let lower = label.trim().to_ascii_lowercase();
    let standard = match lower.as_str() {
        "utf-8-sig" => UTF_8.name(),
        "latin-1" | "ansi" => WINDOWS_1252.name(),
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        "macroman" | "mac-roman" => "macintosh",
        other => other,
    };
    Encoding::for_label_no_replacement(standard.as_bytes()).ok_or_else(|| {
        let problem = format!(
            "--encoding {} is not known; use a name such as utf-8, windows-1250, iso-8859-2 or shift_jis",
            quoted(label)
        );
        Error::new(ErrorKind::Option, file, problem)
    })
}

/// Digits and separators in UTF-16 have a zero in every second byte, which no other text has.
fn unmarked_utf16(head: &[u8]) -> Option<&'static Encoding> {
    let pairs = head[..head.len().min(1024)].as_chunks::<2>().0;
    let zeros = |side: usize| pairs.iter().filter(|pair| pair[side] == 0).count();
    let (encoding, most) = if zeros(1) > zeros(0) { (UTF_16LE, zeros(1)) } else { (UTF_16BE, zeros(0)) };
    // A pair of zeros is no character, but binary files are full of them.
    (4 * most > pairs.len() && !pairs.contains(&[0, 0])).then_some(encoding)
}
