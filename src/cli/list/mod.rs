//! Streaming a list of fields: plain lines, tables with or without a header, and the LMFDB's scripts.

mod lines;

use fundunit::{Error, Polynomial, Result};
use lines::{LONGEST_LINE, Line, Lines, Nesting, cells, guess_cells};
use std::collections::VecDeque;
use std::io::{self, BufRead};

/// How many unreadable lines may be a title, if a header follows them.
const TITLE_LINES: usize = 20;
const POLYNOMIAL_NAMES: [&str; 6] = ["polynomial", "coeffs", "coefficients", "poly", "pol", "polynomials"];
const LABEL_NAMES: [&str; 3] = ["label", "name", "id"];

pub struct Row {
    pub line: u64,
    pub label: Option<String>,
    pub polynomial: Result<Polynomial>,
}

/// Which cells hold what, as a header says.
#[derive(Clone, Copy)]
struct Columns {
    polynomial: usize,
    label: Option<usize>,
    separator: char,
}

enum State {
    /// No row has been read, so a title or a header may still come.
    Start,
    Table,
    /// Inside a script's `data = […]`: the item so far, and the line where it began.
    Data(Nesting, String, u64),
    /// After the data, scripts hold only code.
    End,
}

pub struct List<R> {
    lines: Lines<R>,
    state: State,
    columns: Option<Columns>,
    ready: VecDeque<Row>,
    /// Told of each line that is passed over as a title.
    on_title: Box<dyn Fn(u64) + Send>,
}

/// What follows `name =` or `name :=`.
fn assigned<'a>(text: &'a str, name: &str) -> Option<&'a str> {
    let rest = text.trim_start().strip_prefix(name)?.trim_start();
    rest.strip_prefix(":=")
        .or_else(|| rest.strip_prefix('='))
        .map(str::trim_start)
        .filter(|rest| rest.starts_with(['[', '{']) || rest.is_empty())
}

/// What a list's brackets hold, Magma's `[* *]` included.
fn inside(text: &str) -> Option<&str> {
    Some(text.trim().trim_end_matches(';').strip_prefix('[')?.strip_suffix(']')?.trim_matches('*'))
}

/// A label or a number could pass for a polynomial of degree 0 or 1.
fn is_polynomial(cell: &str) -> bool {
    cell.parse::<Polynomial>().is_ok_and(|polynomial| polynomial.degree() > 1)
}

/// Several words, with none of the signs that a polynomial would have.
fn is_prose(text: &str) -> bool {
    let words = text.split(|c: char| !c.is_alphabetic()).filter(|word| word.chars().count() > 2).count();
    words > 0 && text.trim().contains(' ') && !text.contains(['^', '*', '+', '=', '[', '²', '³', '⁴'])
}

fn is_number(cell: &str) -> bool {
    cell.contains(|c: char| c.is_ascii_digit()) && cell.chars().all(|c| c.is_ascii_digit() || "-−+/ ".contains(c))
}

impl Columns {
    fn of(cells: &[String], separator: char) -> Option<Columns> {
        // The LMFDB's CSV wraps each name in a spreadsheet formula.
        let name = |cell: &String| {
            if cell.starts_with("=HYPERLINK") {
                cell.rsplit('"').nth(1).unwrap_or("").to_lowercase()
            } else {
                cell.to_lowercase()
            }
        };
        let names: Vec<String> = cells.iter().map(name).collect();
        let find = |wanted: &[&str]| wanted.iter().find_map(|wanted| names.iter().position(|name| name == wanted));
        // Failing that, a word of a name will do, as in `Defining polynomial (monic)`.
        let loosely = |wanted: &[&str]| {
            let named = |name: &String| name.split(|c: char| !c.is_alphabetic()).any(|word| wanted.contains(&word));
            find(wanted).or_else(|| names.iter().position(named).filter(|_| cells.len() > 1))
        };
        let polynomial = loosely(&POLYNOMIAL_NAMES).filter(|_| !cells.iter().any(|cell| is_polynomial(cell)))?;
        Some(Columns { polynomial, label: loosely(&LABEL_NAMES).filter(|&label| label != polynomial), separator })
    }
}

impl<R: BufRead> List<R> {
    pub fn new(source: R, on_title: impl Fn(u64) + Send + 'static) -> List<R> {
        List {
            lines: Lines::new(source),
            state: State::Start,
            columns: None,
            ready: VecDeque::new(),
            on_title: Box::new(on_title),
        }
    }

    pub fn next(&mut self) -> io::Result<Option<Row>> {
        // Bad rows at the start wait, since a header would show them to be a title.
        while self.ready.is_empty() || matches!(self.state, State::Start) {
            let Some(Line { number, text }) = self.lines.next()? else {
                if let State::Data(_, _, line) = std::mem::replace(&mut self.state, State::End) {
                    self.fail(line, Error::Input("the file ends inside the list of data".into()));
                }
                break;
            };
            match text {
                Some(text) => self.take(number, &text),
                None => self.fail(number, Error::Limit(format!("the line is longer than {LONGEST_LINE} bytes"))),
            }
        }
        Ok(self.ready.pop_front())
    }

    fn fail(&mut self, line: u64, error: Error) {
        self.ready.push_back(Row { line, label: None, polynomial: Err(error) });
    }

    fn take(&mut self, number: u64, text: &str) {
        match self.state {
            State::Start => self.take_first(number, text),
            State::Table => {
                let (cells, separator) = self
                    .columns
                    .map_or_else(|| guess_cells(text), |columns| (cells(text, columns.separator), columns.separator));
                // Concatenated downloads repeat their header.
                match Columns::of(&cells, separator)
                    .filter(|columns| self.columns.is_some_and(|old| old.polynomial == columns.polynomial))
                {
                    Some(columns) => self.columns = Some(columns),
                    None => self.ready.push_back(self.row(number, text, cells)),
                }
            }
            State::Data(..) => self.take_data(number, text),
            State::End => {
                if assigned(text, "data").is_some() {
                    self.take_first(number, text);
                }
            }
        }
    }

    fn take_first(&mut self, number: u64, text: &str) {
        let (cells, separator) = guess_cells(text);
        if let Some(names) = assigned(text, "columns") {
            self.columns = inside(names).and_then(|names| Columns::of(&lines::cells(names, ','), ','));
            self.ready.clear();
        } else if let Some(data) = assigned(text, "data") {
            self.ready.clear();
            self.state = State::Data(Nesting::default(), String::new(), number);
            self.take_data(number, data);
        } else if let Some(columns) = Columns::of(&cells, separator) {
            self.ready.clear();
            (self.columns, self.state) = (Some(columns), State::Table);
        } else if self.ready.is_empty() && is_prose(text) {
            (self.on_title)(number);
        } else {
            let row = self.row(number, text, cells);
            if row.polynomial.as_ref().is_ok_and(|polynomial| polynomial.degree() > 1)
                || self.ready.len() >= TITLE_LINES
            {
                self.state = State::Table;
            }
            self.ready.push_back(row);
        }
    }

    fn take_data(&mut self, number: u64, text: &str) {
        for c in text.trim_end().trim_end_matches('\\').chars() {
            let State::Data(nesting, item, line) = &mut self.state else { return };
            if nesting.depth == 0 && c != '[' {
                continue;
            }
            let outer = nesting.depth;
            nesting.pass(c);
            if nesting.depth == 0 || (nesting.depth == 1 && c == ',' && !nesting.quoted) {
                let (item, line) = (std::mem::take(item), *line);
                if nesting.depth == 0 {
                    self.state = State::End;
                }
                let item = item.trim().trim_matches('*').trim();
                if item.len() >= LONGEST_LINE {
                    self.fail(line, Error::Limit(format!("the entry is longer than {LONGEST_LINE} bytes")));
                } else if !item.is_empty() {
                    self.ready.push_back(self.row(line, item, cells(inside(item).unwrap_or(item), ',')));
                }
            } else if outer > 0 && item.len() <= LONGEST_LINE + 8 && !(item.is_empty() && c.is_whitespace()) {
                *line = if item.is_empty() { number } else { *line };
                item.push(c);
            }
        }
    }

    fn row(&self, line: u64, text: &str, mut cells: Vec<String>) -> Row {
        let (label, polynomial) = match self.columns {
            Some(columns) => {
                let missing =
                    || Error::Input(format!("the row has no polynomial in column {}", columns.polynomial + 1));
                let cell = cells.get(columns.polynomial).filter(|cell| !cell.is_empty());
                (
                    columns.label.and_then(|k| cells.get(k).cloned()),
                    cell.ok_or_else(missing).and_then(|cell| cell.parse()),
                )
            }
            None => {
                cells.retain(|cell| !cell.is_empty());
                unheaded(text, &cells)
            }
        };
        match label.filter(|label| !label.is_empty()) {
            Some(label) if label.contains('\u{fffd}') => Row {
                line,
                label: None,
                polynomial: Err(Error::Input("the label is not UTF-8; save the file as UTF-8".into())),
            },
            label => Row { line, label, polynomial },
        }
    }
}

/// Without a header, the polynomial is the first cell that looks like one, and a label may precede it.
fn unheaded(text: &str, cells: &[String]) -> (Option<String>, Result<Polynomial>) {
    if let [cell] = cells {
        return (None, if text.trim() == cell { text.parse() } else { cell.parse() });
    } else if cells.iter().all(|cell| is_number(cell)) {
        return (None, cells.join(",").parse());
    }
    match cells.iter().position(|cell| is_polynomial(cell)) {
        // `x^2 - 1,000` must not be read as x^2 - 1 and a second cell.
        Some(k) if cells.get(k + 1).is_some_and(|next| next.starts_with(|c: char| c.is_ascii_digit()) && text.contains(&format!("{},{next}", cells[k])) && !cells[k].ends_with(']')) => {
            (None, Err(Error::Input("a comma before digits may end the polynomial or be part of a number; add a header or quote the polynomial".into())))
        }
        Some(0) if cells[1..].iter().any(|cell| is_polynomial(cell)) && !cells[0].starts_with('[') => (None, Err(Error::Input("the row has more than one polynomial; give one a line, or add a header".into()))),
        Some(k) => ((k > 0).then(|| cells[0].clone()), cells[k].parse()),
        None => (cells.first().cloned(), cells.get(1).map_or(text, String::as_str).parse()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    proptest! {
        #![proptest_config(Config { cases: 20_000, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Config::default() })]

        #[test]
        fn noise_gives_rows_in_the_order_of_their_lines(
            pieces in prop::collection::vec(prop::sample::select(
                "data = |columns = |[|]|[*|*]|{|\"|,|;|\t|\n|\r|#|/*|*/|\\|x^2-2|1|-3|label|coeffs|=HYPERLINK|é| ".split('|').collect::<Vec<_>>()), 0..24)
        ) {
            let text = pieces.concat();
            let mut list = List::new(text.as_bytes(), |_| ());
            let lines: Vec<u64> = std::iter::from_fn(|| list.next().unwrap()).map(|row| row.line).collect();
            prop_assert!(lines.is_sorted() && lines.len() <= pieces.len());
        }
    }
}
