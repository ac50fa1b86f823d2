//! Local MPI ranks, through the real binary. They talk over shared memory only.

mod common;

use common::{BINARY, SLOW_CUBIC, has_giant_steps, json, parsed, plant, text, wait_for};
use std::process::{Command, Stdio};

fn mpirun(ranks: usize, words: &[&str]) -> Command {
    let mut command = Command::new("mpirun");
    command
        .args(["--oversubscribe", "--bind-to", "none", "-n", &ranks.to_string(), BINARY, "--format", "json"])
        .args(words);
    command.envs([
        ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
        ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
        ("OMPI_MCA_mpi_yield_when_idle", "1"),
    ]);
    command.envs([("OMPI_MCA_pml", "ob1"), ("OMPI_MCA_btl", "^tcp,openib,ofi,uct")]).stdin(Stdio::null());
    command
}

#[test]
fn one_two_and_four_ranks_agree_and_find_planted_units() {
    let directory = tempfile::tempdir().unwrap();
    for polynomial in [
        "x^2 - 1460939943556665662782863549",
        "x^3 + 3726*x^2 + 1424386*x + 13827238",
        "x^4 + 91*x^3 + 2583*x^2 + 25037*x + 71615",
    ] {
        let whole = json(&[polynomial]);
        let units = plant(&whole, 997 * 1009, directory.path());
        for (ranks, threads) in [(1, "2"), (2, "2"), (4, "1")] {
            assert_eq!(
                parsed(mpirun(ranks, &[polynomial, "--threads", threads]).output().unwrap())["units"],
                whole["units"]
            );
            let result = parsed(
                mpirun(ranks, &["certify", polynomial, "--units", &units, "--bound", "1000", "--threads", threads])
                    .output()
                    .unwrap(),
            );
            let found = serde_json::json!([{"by": "saturation", "index": "997"}, {"by": "search", "index": "1009"}]);
            assert_eq!((&result["units"], &result["proof"]["enlargements"]), (&whole["units"], &found));
        }
    }
}

#[test]
fn bad_input_ends_the_job_with_one_message() {
    let output = mpirun(2, &["x^2 - 1"]).output().unwrap();
    assert_eq!((output.status.code(), text(&output.stderr).matches("reducible").count()), (Some(2), 1));
}

#[test]
fn a_killed_rank_ends_the_job_with_no_claim_and_a_usable_checkpoint() {
    let (directory, whole) = (tempfile::tempdir().unwrap(), json(&[SLOW_CUBIC]));
    let (units, path) = (plant(&whole, 1009, directory.path()), directory.path().join("checkpoint"));
    let words = [
        "certify",
        SLOW_CUBIC,
        "--units",
        &units,
        "--bound",
        "1008",
        "--delta",
        "0.49",
        "--threads",
        "1",
        "--checkpoint",
        path.to_str().unwrap(),
    ];
    let mut job = mpirun(2, &words).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    wait_for(&mut job, || has_giant_steps(&path));
    let children = std::fs::read_to_string(format!("/proc/{0}/task/{0}/children", job.id())).unwrap();
    assert!(
        Command::new("sh")
            .args(["-c", &format!("kill -KILL {}", children.split_whitespace().last().unwrap())])
            .status()
            .unwrap()
            .success()
    );
    let output = job.wait_with_output().unwrap();
    assert!(!output.status.success() && !text(&output.stdout).contains("proved"));
    let result = parsed(mpirun(3, &words).output().unwrap());
    assert_eq!((&result["units"], result["proof"]["index"].as_str()), (&whole["units"], Some("1009")));
}
