//! Running the real binary.

use serde_json::Value;
use std::path::Path;
use std::process::{Child, Command, Output};
use std::time::{Duration, Instant};

pub const BINARY: &str = env!("CARGO_BIN_EXE_fundunit");

/// A cubic field whose search takes seconds when the box is as large as its regulator.
pub const SLOW_CUBIC: &str = "x^3 + 204588*x^2 + 17349137882*x + 552712645754613";

pub fn command(words: &[&str]) -> Command {
    let mut command = Command::new(BINARY);
    command.args(words);
    command
}

pub fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

pub fn parsed(output: Output) -> Value {
    assert!(output.status.success(), "{}", text(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

pub fn json(words: &[&str]) -> Value {
    parsed(command(words).args(["--format", "json"]).output().unwrap())
}

/// A unit of a result, to a power, as a line for `--units`.
pub fn power(unit: &Value, exponent: impl std::fmt::Display) -> String {
    let factors = unit["factors"]
        .as_array()
        .unwrap()
        .iter()
        .map(|pair| format!("({})^{}", pair[0].as_str().unwrap(), pair[1].as_str().unwrap()));
    format!("({})^({exponent})", factors.collect::<Vec<_>>().join(" * "))
}

/// Writes a subgroup of this index, and returns the file's name.
pub fn plant(result: &Value, index: u64, directory: &Path) -> String {
    let units = result["units"].as_array().unwrap();
    let lines = units.iter().enumerate().map(|(k, unit)| {
        if k == 0 { power(unit, index) } else { format!("{} * {}", power(unit, 1), power(&units[0], index / 3)) }
    });
    let path = directory.join("units.txt");
    std::fs::write(&path, lines.collect::<Vec<_>>().join("\n")).unwrap();
    path.to_str().unwrap().to_owned()
}

/// The stage that a checkpoint records; null if there is none yet.
pub fn stage(directory: &Path) -> Value {
    let text = std::fs::read_to_string(directory.join("state")).unwrap_or_default();
    text.split_once('\n').map_or(Value::Null, |(_, body)| serde_json::from_str::<Value>(body).unwrap()["stage"].take())
}

/// Waits until something holds, while a run goes on.
pub fn wait_for(child: &mut Child, holds: impl Fn() -> bool) {
    let start = Instant::now();
    while !holds() {
        assert!(
            child.try_wait().unwrap().is_none() && start.elapsed() < Duration::from_secs(300),
            "the run ended first"
        );
        std::thread::sleep(Duration::from_millis(2));
    }
}

pub fn has_giant_steps(directory: &Path) -> bool {
    // A probe has no plan in the ledger.
    let ledger = &stage(directory)["proof"]["ledger"];
    ledger["plan"].is_object() && ledger["search"]["strips"][0]["giants"].as_u64() > Some(0)
}
