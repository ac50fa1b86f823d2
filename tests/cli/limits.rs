//! Limits, interruptions and failing outputs.

use crate::common::{BINARY, SLOW_CUBIC, command, json, stage, text, wait_for};
use crate::{assert_refused, fed};
use std::process::{Command, Stdio};

/// Both factors are beyond the elliptic curves that are tried.
const HARD: &str = "x^2 - (2^127 - 1)*(2^521 - 1)";

#[test]
fn oversized_input_is_refused_under_a_memory_cap() {
    let nested = format!("{}x{}", "(".repeat(5000), ")".repeat(5000));
    for (polynomial, cause) in [
        ("x^65 - 2", "degree"),
        ("x^(10^12) - 2", "degree"),
        ("x^2 - 9^9^9", "too large"),
        ("x^2 - 10^3000", "digits"),
        (&nested, "nest"),
        ("x^2 - (2^1279 - 1)*(2^2203 - 1)", "--primes"),
    ] {
        let output = Command::new("sh")
            .args(["-c", "ulimit -v 600000 && exec \"$@\"", "sh", BINARY, polynomial, "--threads", "1"])
            .output()
            .unwrap();
        assert_refused(output, 3, &[cause]);
    }
}

#[test]
fn a_hard_discriminant_points_to_the_primes_flag_which_helps() {
    assert_refused(fed(&[HARD], ""), 3, &["too hard to factor", "--primes"]);
    let polynomial = "x^2 - 5*(2^127 - 1)^2*(2^521 - 1)^2";
    assert_eq!(json(&[polynomial, "--primes", "2^127 - 1,91"])["discriminant"], "5");
}

#[test]
fn the_time_limit_stops_every_phase_and_says_what_is_known() {
    let phases: [(&[&str], &[&str]); 5] = [
        (&["x^2 - (2^107 - 1)*(2^127 - 1)"], &["`field`"]),
        (&["x^2 - (10^69 + 9)"], &["`candidates`", "discriminant: 1000", "predicted to take"]),
        (&[SLOW_CUBIC, "--bound", "3000000000"], &["`saturation`", "multiple of the regulator: "]),
        (&[SLOW_CUBIC, "--method", "bsgs", "--delta", "0.7", "--memory", "2G"], &["`baby steps`"]),
        (&[SLOW_CUBIC, "--method", "bsgs", "--delta", "0.2"], &["`giant steps`"]),
    ];
    for (words, known) in phases {
        assert_refused(
            fed(&[words, &["--time-limit", "2.5s"]].concat(), ""),
            3,
            &[&["time limit", "UNPROVED"], known].concat(),
        );
    }
}

#[test]
fn ctrl_c_stops_a_run_with_no_claim() {
    let directory = tempfile::tempdir().unwrap();
    let mut run = command(&[SLOW_CUBIC, "--bound", "3000000000", "--checkpoint"]);
    let mut child = run.arg(directory.path()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    wait_for(&mut child, || stage(directory.path())["proof"].is_object());
    assert!(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success());
    assert_refused(child.wait_with_output().unwrap(), 3, &["interrupted", "UNPROVED", "unit rank: 1"]);
}

#[test]
fn a_tight_memory_cap_still_gives_the_proof() {
    assert_eq!(
        json(&[SLOW_CUBIC, "--memory", "24M", "--bound", "1000"])["regulator"],
        "4289711391972.36065475564191159"
    );
}

#[test]
fn a_closed_pipe_or_a_full_disk_is_no_panic() {
    let list = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/fields.txt");
    for words in [&["x^2 - 2"][..], &["batch", list], &["man"]] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = command(words).stdout(writer).output().unwrap();
        assert_eq!((output.status.code(), text(&output.stderr)), (Some(0), String::new()));
        if let Ok(full) = std::fs::File::options().write(true).open("/dev/full") {
            assert_refused(command(words).stdout(full).output().unwrap(), 3, &["cannot write", "No space"]);
        }
    }
}
