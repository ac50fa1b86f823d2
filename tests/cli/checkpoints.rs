//! Runs that are killed and taken up again.

use crate::common::{SAMPLES, SIGNAL_AT, command, has_giant_steps, json, parsed, rewrite, stage, stored, text};
use crate::{assert_refused, fed};
use serde_json::{Value, json};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;

/// Runs until a phase has finished so many rounds, and dies there by SIGKILL.
#[track_caller]
fn kill_at(phase: &str, rounds: u64, words: &[&str]) {
    let output = command(words).env(SIGNAL_AT, format!("KILL:{phase}:{rounds}")).output().unwrap();
    assert_eq!(output.status.signal(), Some(libc::SIGKILL), "{}", text(&output.stderr));
}

fn ledger(directory: &Path) -> Value {
    stage(directory)["proof"]["ledger"].take()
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
    for sample in SAMPLES {
        let directory = tempfile::tempdir().unwrap();
        let path = directory.path();
        sample.write_unstarted(path);
        let words = |threads| [&sample.words(path)[..], &["--threads", threads]].concat();
        let saturated = || ledger(path)["saturated"].as_u64().unwrap();
        kill_at("saturation", 0, &words("2"));
        assert_eq!(saturated(), 1);
        kill_at("saturation", 3, &words("1"));
        assert!((2..1008).contains(&saturated()));
        kill_at("baby steps", 1, &words("3"));
        assert!(saturated() == 1008 && !has_giant_steps(path));
        kill_at("giant steps", 2, &words("1"));
        assert!(has_giant_steps(path) && ledger(path)["enlargements"] == json!([]));
        // With less memory, the cubic's last run must also split what the others had planned.
        let result = json(&[&words("2")[..], &["--memory", "30M"]].concat());
        assert_eq!(result["proof"]["enlargements"], json!([{"by": "search", "index": "1009"}]));
        assert_eq!(result["units"], json(&[sample.polynomial])["units"]);
        assert_eq!(json(&words("1")), result);
    }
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
    let jobs = || stored(&directory.path().join("relations"))["relations"]["jobs"].as_u64().unwrap_or(0);
    let alone = [&words[..], &["--threads", "1"]].concat();
    kill_at("candidates", 3, &alone);
    let kept = jobs();
    // The second run's first save already holds more than the first run did.
    kill_at("candidates", 1, &alone);
    assert!(kept > 0 && jobs() > kept);
    let regulator: f64 = json(&words)["regulator"].as_str().unwrap().parse().unwrap();
    let multiple = regulator / 1.043893247919578e27;
    assert!(multiple > 0.5 && (multiple - multiple.round()).abs() < 1e-12);
}

#[test]
fn a_count_killed_in_each_phase_goes_on_with_other_threads() {
    let cubic = "x^3 + 1033830150*x^2 + 340803510387078346*x + 35677237762872486181142075";
    for polynomial in [cubic, "x^2 - (10^54 + 31)"] {
        let directory = tempfile::tempdir().unwrap();
        let words = |threads| [polynomial, "--checkpoint", directory.path().to_str().unwrap(), "--threads", threads];
        let jobs = || stored(&directory.path().join("relations"))["relations"]["jobs"].as_u64().unwrap();
        kill_at("candidates", 2, &words("2"));
        kill_at("linear algebra", 0, &words("1"));
        let enough = jobs();
        kill_at("counting", 0, &words("3"));
        assert!(jobs() >= enough && ledger(directory.path())["count"].is_null());
        kill_at("saturation", 0, &words("2"));
        assert!(ledger(directory.path())["count"].is_object());
        let result = json(&words("1"));
        assert_eq!(
            (&result["units"], &result["proof"]["bound_by"]),
            (&json(&[polynomial])["units"], &json!("counting"))
        );
    }
}

#[test]
fn sparse_linear_algebra_goes_on_where_it_was_killed() {
    let (directory, polynomial) = (tempfile::tempdir().unwrap(), "x^2 - (10^54 + 31)");
    let run = |threads: &str, signal: &str| {
        let path = directory.path().to_str().unwrap();
        let words = [polynomial, "--format", "json", "--checkpoint", path, "--threads", threads];
        command(&words).env("FUNDUNIT_TUNING", "sparse=0.1").env(SIGNAL_AT, signal).output().unwrap()
    };
    let draft = || stored(&directory.path().join("algebra"))["algebra"].take();
    // This matrix has about eight blocks, so it has its factors and its bound by then, and is being lifted.
    assert_eq!(run("2", "KILL:linear algebra:28").status.signal(), Some(libc::SIGKILL));
    let early = draft();
    assert!(early["bits"].as_u64().unwrap() > 100);
    let result = parsed(run("1", ""));
    assert!(
        draft()["matrix"] == early["matrix"] && draft()["lifted"]["steps"].as_u64() > early["lifted"]["steps"].as_u64()
    );
    // Only the factors are made again, which takes fewer rounds.
    std::fs::remove_file(directory.path().join("state")).unwrap();
    assert_eq!(parsed(run("3", "KILL:linear algebra:28"))["units"], result["units"]);
    assert_eq!(result["units"], json(&[polynomial])["units"]);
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
        (good.replace("checkpoint 2", "checkpoint 3"), "format 3"),
    ] {
        std::fs::write(&state, bad).unwrap();
        refused(&["x^2 - 2"], cause);
    }
}

/// If this fails, a segment's number has changed its meaning, and the format needs a migration.
#[test]
fn checkpoints_of_format_1_are_finished() {
    for sample in SAMPLES {
        let directory = tempfile::tempdir().unwrap();
        std::fs::write(directory.path().join("state"), sample.state).unwrap();
        let ledger = ledger(directory.path());
        let number = |value: &Value| value.as_f64().unwrap();
        let share = number(&ledger["search"]["strips"][0]["giants"]) / number(&ledger["search"]["giant_segments"]);
        let result = json(&sample.words(directory.path()));
        assert_eq!(result["proof"]["index"], "1009");
        // A search begun again would count the stored share of its giant steps twice.
        assert!(number(&result["proof"]["giant_steps"]) < number(&ledger["giant_steps"]) / share * (1.0 + share / 2.0));
    }
}

/// Here the strips claim to be finished, and have missed the unit, as they can if the giant steps moved.
#[test]
fn quadratic_strips_of_format_1_are_searched_again_and_the_primes_are_kept() {
    let (directory, sample) = (tempfile::tempdir().unwrap(), &SAMPLES[1]);
    std::fs::write(directory.path().join("state"), sample.state).unwrap();
    rewrite(directory.path(), |body| {
        let strip = |start: u64| json!({"babies": {"start": start, "end": start + 8}, "giants": 1385});
        body["stage"]["proof"]["ledger"]["search"]["strips"] = json!([strip(0), strip(8)]);
    });
    let words = [&sample.words(directory.path())[..], &["--threads", "1"]].concat();
    kill_at("giant steps", 1, &words);
    let ledger = ledger(directory.path());
    assert_eq!((&ledger["saturated"], &ledger["saturation_steps"]), (&json!(1008), &json!(168)));
    assert_eq!(json(&words)["proof"]["index"], "1009");
}

#[test]
fn subgroups_with_one_crc_are_told_apart_in_both_formats() {
    let directory = tempfile::tempdir().unwrap();
    let words = ["certify", "x^2 - 2", "--units", "-", "--format", "json", "--checkpoint"];
    let words = [&words[..], &[directory.path().to_str().unwrap()]].concat();
    let [first, second] = ["(x+1)^9336810770", "(x+1)^618831528"];
    let crc = crc32fast::hash(first.as_bytes());
    assert_eq!(crc, crc32fast::hash(second.as_bytes()));
    let index = || parsed(fed(&words, first))["proof"]["index"].take();
    assert_eq!(index(), "9336810770");
    assert_refused(fed(&words, second), 2, &["another subgroup"]);

    rewrite(directory.path(), |body| body["task"]["subgroup"] = crc.into());
    let state = directory.path().join("state");
    std::fs::write(&state, std::fs::read_to_string(&state).unwrap().replace("checkpoint 2", "checkpoint 1")).unwrap();
    let before = files(directory.path());
    assert_refused(fed(&words, second), 2, &["another subgroup"]);
    assert_eq!(files(directory.path()), before);
    assert_eq!(index(), "9336810770");
}

#[test]
fn a_batch_resumes_its_output() {
    let directory = tempfile::tempdir().unwrap();
    let (list, log) = (directory.path().join("list"), directory.path().join("rows"));
    std::fs::write(&list, (1..250).map(|k| format!("x^3 - {k}\n")).collect::<String>()).unwrap();
    let plain = ["batch", list.to_str().unwrap(), "--format", "csv", "--threads", "1"];
    let words = [&plain[..], &["--checkpoint", directory.path().to_str().unwrap()]].concat();
    kill_at("rows", 20, &words);
    // A crash can cut the last line short.
    let kept = std::fs::read(&log).unwrap();
    std::fs::write(&log, &kept[..kept.len() - 7]).unwrap();
    let (resumed, whole) = (fed(&words, ""), fed(&plain, ""));
    assert_eq!((text(&resumed.stdout), resumed.status.code()), (text(&whole.stdout), Some(2)));
    std::fs::write(&list, "x^2 - 2\n").unwrap();
    assert!(text(&fed(&words, "").stderr).contains("another list"));
    assert_refused(fed(&[&words[..], &["--digits", "9"]].concat(), ""), 2, &["number of digits"]);
}
