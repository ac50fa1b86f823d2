//! The command, tested through the real binary.

mod batch;
mod certificates;
mod certify;
mod checkpoints;
mod classes;
#[path = "../common/mod.rs"]
mod common;
mod docs;
mod gp;
mod high;
mod limits;
mod pell;
mod questions;
mod released;
mod units;

use common::{command, text};
use std::io::Write;
use std::process::{Output, Stdio};

/// Runs the binary with this on standard input.
fn fed(words: &[&str], input: impl AsRef<[u8]>) -> Output {
    let mut child = command(words).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let (mut pipe, input) = (child.stdin.take().unwrap(), input.as_ref().to_vec());
    std::thread::spawn(move || pipe.write_all(&input));
    child.wait_with_output().unwrap()
}

fn shown(words: &[&str]) -> String {
    let output = fed(words, "");
    assert!(output.status.success(), "{}", text(&output.stderr));
    text(&output.stdout)
}

#[track_caller]
fn assert_refused(output: Output, code: i32, causes: &[&str]) {
    let message = text(&output.stderr);
    assert_eq!((output.status.code(), text(&output.stdout)), (Some(code), String::new()), "{message}");
    assert!(causes.iter().all(|cause| message.contains(cause)), "{message}");
}

/// The same text as people's editors and systems save it.
fn as_saved(clean: &str) -> Vec<Vec<u8>> {
    let wide = |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    let (windows, marked) = (clean.replace('\n', "\r\n"), format!("\u{feff}{clean}"));
    let texts = [
        clean.to_owned(),
        marked.clone(),
        windows.clone(),
        format!("# a comment\n{clean}").replace('\n', "\r"),
        format!("\n# a comment\n\n{}\n\n", clean.replace('\n', "  \n\n")),
    ];
    texts
        .map(String::into_bytes)
        .into_iter()
        .chain([wide(&marked, u16::to_le_bytes), wide(&marked, u16::to_be_bytes), wide(&windows, u16::to_le_bytes)])
        .collect()
}
