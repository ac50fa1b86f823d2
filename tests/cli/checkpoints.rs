//! Runs that are killed and taken up again.

use crate::common::{SLOW_CUBIC, command, has_giant_steps, json, plant, stage, text, wait_for};
use crate::{assert_refused, fed};
use serde_json::json;
use std::hash::{BuildHasher, RandomState};
use std::path::Path;
use std::process::Stdio;
use std::time::Duration;

/// Starts a run, and sends it SIGKILL at a random moment soon after something holds.
fn kill_when(words: &[&str], holds: impl Fn() -> bool) {
    let mut child = command(words).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    wait_for(&mut child, holds);
    std::thread::sleep(Duration::from_micros(RandomState::new().hash_one(0) % 40_000));
    child.kill().unwrap();
    assert!(!child.wait().unwrap().success());
}

fn files(directory: &Path) -> Vec<(std::ffi::OsString, Vec<u8>)> {
    let mut files: Vec<_> = std::fs::read_dir(directory)
        .unwrap()
        .map(|entry| entry.unwrap())
        .map(|entry| (entry.file_name(), std::fs::read(entry.path()).unwrap()))
        .collect();
    files.sort();
    files
}

#[test]
fn a_proof_killed_in_each_phase_still_finds_the_planted_index() {
    let (directory, whole) = (tempfile::tempdir().unwrap(), json(&[SLOW_CUBIC]));
    let (units, path) = (plant(&whole, 30_000_001, directory.path()), directory.path().join("checkpoint"));
    let words = |threads| {
        [
            "certify",
            SLOW_CUBIC,
            "--units",
            &units,
            "--bound",
            "30000000",
            "--checkpoint",
            path.to_str().unwrap(),
            "--threads",
            threads,
        ]
    };
    let saturated = || stage(&path)["proof"]["ledger"]["saturated"].as_u64().unwrap_or(0);
    kill_when(&words("2"), || saturated() >= 1);
    kill_when(&words("1"), || saturated() > 1000);
    assert!(saturated() < 30_000_000);
    kill_when(&words("3"), || saturated() == 30_000_000);
    assert!(!has_giant_steps(&path));
    kill_when(&words("1"), || has_giant_steps(&path));
    // The last run has less memory, so it must also split what the others had planned.
    let result = json(&[&words("2")[..], &["--memory", "24M"]].concat());
    assert_eq!(
        (&result["units"], &result["proof"]["enlargements"]),
        (&whole["units"], &json!([{"by": "search", "index": "30000001"}]))
    );
    assert_eq!(json(&words("1")), result);
}

#[test]
fn index_calculus_keeps_its_relations() {
    let directory = tempfile::tempdir().unwrap();
    let words = [
        "x^2 - 8714375481108601282747121805003443784542878653552155173",
        "--no-proof",
        "--checkpoint",
        directory.path().to_str().unwrap(),
    ];
    let jobs = || stage(directory.path())["relations"]["jobs"].as_u64().unwrap_or(0);
    kill_when(&[&words[..], &["--threads", "1"]].concat(), || jobs() > 20);
    // The second run's first save already holds more than the first run did.
    let kept = jobs();
    kill_when(&[&words[..], &["--threads", "1"]].concat(), || jobs() != kept);
    assert!(jobs() > kept);
    let regulator: f64 = json(&words)["regulator"].as_str().unwrap().parse().unwrap();
    let multiple = regulator / 1.043893247919578e27;
    assert!(multiple > 0.5 && (multiple - multiple.round()).abs() < 1e-12);
}

#[test]
fn an_unfit_checkpoint_is_refused_and_left_untouched() {
    let directory = tempfile::tempdir().unwrap();
    let (path, state) = (directory.path().to_str().unwrap(), directory.path().join("state"));
    let refused = |words: &[&str], cause: &str| {
        let before = files(directory.path());
        assert_refused(fed(&[words, &["--checkpoint", path]].concat(), "x + 1"), 2, &[cause]);
        assert_eq!(files(directory.path()), before);
    };
    json(&["x^2 - 2", "--checkpoint", path]);
    refused(&["x^2 - 3"], "another field");
    refused(&["certify", "x^2 - 2", "--units", "-"], "another subgroup");
    let holder = std::fs::File::open(directory.path().join("lock")).unwrap();
    holder.lock().unwrap();
    refused(&["x^2 - 2"], "in use");
    holder.unlock().unwrap();
    let good = std::fs::read_to_string(&state).unwrap();
    for (bad, cause) in [
        (good.replace("saturated\":", "saturated\":9"), "checksum"),
        (good[..good.len() / 2].to_owned(), "checksum"),
        (String::new(), "no header"),
        (good.replace("checkpoint 1", "checkpoint 2"), "format 2"),
    ] {
        std::fs::write(&state, bad).unwrap();
        refused(&["x^2 - 2"], cause);
    }
}

/// These were written in the middle of the giant steps, with a planted unit still ahead. If this
/// fails, a segment's number has changed its meaning, and the format needs a migration.
#[test]
fn checkpoints_of_format_1_are_finished() {
    let stored = [
        (include_str!("../checkpoints/grids"), SLOW_CUBIC, "4328318794500111.9006484", "1009"),
        (include_str!("../checkpoints/line"), "x^2 - 1460939943556665662782863549", "4521356705467246.47156", "1009"),
    ];
    for (state, polynomial, regulator, index) in stored {
        let directory = tempfile::tempdir().unwrap();
        std::fs::write(directory.path().join("state"), state).unwrap();
        assert!(has_giant_steps(directory.path()));
        let ledger = stage(directory.path())["proof"]["ledger"].take();
        let number = |value: &serde_json::Value| value.as_f64().unwrap();
        let share = number(&ledger["search"]["strips"][0]["giants"]) / number(&ledger["search"]["giant_segments"]);
        let result = json(&[
            "certify",
            polynomial,
            "--regulator",
            regulator,
            "--checkpoint",
            directory.path().to_str().unwrap(),
        ]);
        assert_eq!(result["proof"]["index"], index);
        // A search begun again would count the stored share of its giant steps twice.
        assert!(number(&result["proof"]["giant_steps"]) < number(&ledger["giant_steps"]) / share * (1.0 + share / 2.0));
    }
}

#[test]
fn a_batch_resumes_its_output() {
    let directory = tempfile::tempdir().unwrap();
    let (list, log) = (directory.path().join("list"), directory.path().join("rows"));
    std::fs::write(&list, (1..250).map(|k| format!("x^3 - {k}\n")).collect::<String>()).unwrap();
    let plain = ["batch", list.to_str().unwrap(), "--format", "csv", "--threads", "1"];
    let words = [&plain[..], &["--checkpoint", directory.path().to_str().unwrap()]].concat();
    kill_when(&words, || std::fs::metadata(&log).is_ok_and(|file| file.len() > 1000));
    // A crash can cut the last line short.
    let kept = std::fs::read(&log).unwrap();
    std::fs::write(&log, &kept[..kept.len() - 7]).unwrap();
    let (resumed, whole) = (fed(&words, ""), fed(&plain, ""));
    assert_eq!((text(&resumed.stdout), resumed.status.code()), (text(&whole.stdout), Some(2)));
    std::fs::write(&list, "x^2 - 2\n").unwrap();
    assert!(text(&fed(&words, "").stderr).contains("another list"));
    assert_refused(fed(&[&words[..], &["--digits", "9"]].concat(), ""), 2, &["number of digits"]);
}
