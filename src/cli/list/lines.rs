//! The lines of a list, without comments, and their cells.

use std::io::{self, BufRead};

/// The longest line of a list, in bytes. The rest of a longer one is skipped, not stored.
pub const LONGEST_LINE: usize = 1 << 20;

pub struct Line {
    pub number: u64,
    /// None if the line is too long.
    pub text: Option<String>,
}

pub struct Lines<R> {
    source: R,
    number: u64,
    after_return: bool,
    in_comment: bool,
}

impl<R: BufRead> Lines<R> {
    pub fn new(source: R) -> Lines<R> {
        Lines { source, number: 0, after_return: false, in_comment: false }
    }

    /// The next line that has any content. LF, CRLF and CR all end one.
    pub fn next(&mut self) -> io::Result<Option<Line>> {
        while let Some(bytes) = self.raw()? {
            self.number += 1;
            let text = (bytes.len() <= LONGEST_LINE).then(|| self.uncommented(&String::from_utf8_lossy(&bytes)));
            if text
                .as_ref()
                .is_none_or(|text| text.contains(|c: char| !c.is_whitespace() && !",;\"\u{1a}\u{feff}".contains(c)))
            {
                return Ok(Some(Line { number: self.number, text }));
            }
        }
        Ok(None)
    }

    fn raw(&mut self) -> io::Result<Option<Vec<u8>>> {
        let mut line = Vec::new();
        loop {
            let buffer = self.source.fill_buf()?;
            if buffer.is_empty() {
                return Ok(Some(line).filter(|line| !line.is_empty()));
            } else if std::mem::take(&mut self.after_return) && buffer[0] == b'\n' {
                self.source.consume(1);
                continue;
            }
            let end = buffer.iter().position(|&byte| byte == b'\n' || byte == b'\r');
            line.extend(&buffer[..end.unwrap_or(buffer.len()).min(LONGEST_LINE + 1 - line.len())]);
            self.after_return = end.is_some_and(|end| buffer[end] == b'\r');
            let used = end.map_or(buffer.len(), |end| end + 1);
            self.source.consume(used);
            if end.is_some() {
                return Ok(Some(line));
            }
        }
    }

    /// Removes the comments of Python, Magma and GP. A `#` inside a cell, as in `field#3`, is text.
    fn uncommented(&mut self, line: &str) -> String {
        // A pasted list may still have its Markdown fence.
        let (mut kept, mut quoted, mut rest) = (String::new(), false, if line.starts_with("```") { "" } else { line });
        while let Some(c) = rest.chars().next() {
            let after_gap = kept
                .chars()
                .next_back()
                .is_none_or(|last| last.is_whitespace() || (last == ';' && !rest.contains(';')));
            let mut skip = c.len_utf8();
            if self.in_comment || (!quoted && rest.starts_with("/*")) {
                let mark = if self.in_comment { "*/" } else { "/*" };
                if rest.starts_with(mark) {
                    (self.in_comment, skip) = (!self.in_comment, 2);
                }
            } else if !quoted && after_gap && ["#", "//", "\\\\"].iter().any(|mark| rest.starts_with(mark)) {
                break;
            } else {
                quoted ^= c == '"';
                kept.push(c);
            }
            rest = &rest[skip..];
        }
        kept
    }
}

/// Follows quotes and brackets through a text.
#[derive(Default)]
pub struct Nesting {
    pub depth: usize,
    pub quoted: bool,
}

impl Nesting {
    pub fn pass(&mut self, c: char) {
        match c {
            '"' => self.quoted = !self.quoted,
            '[' | '(' | '{' if !self.quoted => self.depth += 1,
            ']' | ')' | '}' if !self.quoted => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
    }
}

/// The cells between a separator, outside quotes and brackets, without their own quotes.
pub fn cells(text: &str, separator: char) -> Vec<String> {
    let mut nesting = Nesting::default();
    let parts = text.split(|c: char| {
        nesting.pass(c);
        c == separator && !nesting.quoted && (nesting.depth == 0 || c == '\t')
    });
    let unquoted = |part: &str| {
        part.strip_prefix('"')
            .and_then(|part| part.strip_suffix('"'))
            .map_or_else(|| part.to_owned(), |part| part.replace("\"\"", "\""))
    };
    parts.map(|part| unquoted(part.trim().trim_start_matches('\u{feff}')).trim().to_owned()).collect()
}

/// The cells of a line whose separator is not known yet, and that separator.
pub fn guess_cells(text: &str) -> (Vec<String>, char) {
    let filled = |cells: &[String]| cells.iter().filter(|cell| !cell.is_empty()).count();
    let options = ['\t', ';', '|', ','].map(|separator| (cells(text, separator), separator));
    let best = options
        .iter()
        .position(|(cells, _)| filled(cells) > 1)
        .or_else(|| options.iter().position(|(cells, _)| cells.len() > 1));
    options.into_iter().nth(best.unwrap_or(0)).unwrap_or_default()
}
