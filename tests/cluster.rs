//! Local MPI ranks, through the real binary. They talk over shared memory only.

mod common;

use common::{BINARY, SAMPLES, SIGNAL_AT, has_giant_steps, json, parsed, plant, text};
use std::process::{Command, Output, Stdio};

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
            let certify = ["certify", polynomial, "--units", &units, "--threads", threads];
            let counted = parsed(mpirun(ranks, &certify).args(["--method", "count"]).output().unwrap());
            assert_eq!((&counted["units"], &counted["proof"]["index"]), (&whole["units"], &"1005973".into()));
            let result =
                parsed(mpirun(ranks, &certify).args(["--method", "search", "--bound", "1000"]).output().unwrap());
            let found = serde_json::json!([{"by": "saturation", "index": "997"}, {"by": "search", "index": "1009"}]);
            assert_eq!((&result["units"], &result["proof"]["enlargements"]), (&whole["units"], &found));
        }
    }
}

#[test]
fn ranks_share_the_splitting_of_primes_and_write_one_certificate() {
    let directory = tempfile::tempdir().unwrap();
    let (polynomial, path) = ("x^3 + 1169*x^2 + 2136618*x + 352605917", directory.path().join("field.cert"));
    let words = [polynomial, "--class-group=proved", "--threads", "1"];
    let shared = parsed(mpirun(2, &words).arg("--certificate").arg(&path).output().unwrap());
    assert_eq!(shared["class_group"], json(&words)["class_group"]);
    assert_eq!(json(&["verify", path.to_str().unwrap()])["class_group"]["invariants"], serde_json::json!(["3"]));
}

#[test]
fn bad_input_ends_the_job_with_one_message() {
    let output = mpirun(2, &["x^2 - 1"]).output().unwrap();
    assert_eq!((output.status.code(), text(&output.stderr).matches("reducible").count()), (Some(2), 1));
}

/// Two ranks with their own words, the second also with a variable set.
fn unlike_ranks(first: &[&str], variable: &str, second: &[&str]) -> Output {
    let second = [&[":", "-n", "1", "env", variable, BINARY, "--format", "json"], second].concat();
    mpirun(1, first).args(second).output().unwrap()
}

#[test]
fn ranks_that_hold_different_questions_claim_nothing() {
    let certify = |multiple| ["certify", "x^2 - 2", "--regulator", multiple];
    let pairs: [[&[&str]; 2]; 3] = [
        [&["x^2 - 2"], &["x^2 - 3"]],
        [&["x^2 - 2"], &["x^2 - 2", "--seed", "1"]],
        [&certify("0.881373587019543"), &certify("1.762747174039086")],
    ];
    for [first, second] in pairs {
        let output = unlike_ranks(first, &format!("{SIGNAL_AT}="), second);
        assert_eq!((output.status.code(), text(&output.stdout)), (Some(2), String::new()));
        assert!(text(&output.stderr).contains("do not hold the same field"));
    }
}

#[test]
fn a_killed_rank_ends_the_job_with_no_claim_and_a_usable_checkpoint() {
    let (directory, sample) = (tempfile::tempdir().unwrap(), &SAMPLES[1]);
    sample.write_unstarted(directory.path());
    let words = [&sample.words(directory.path())[..], &["--threads", "1"]].concat();
    // Rank 0 has saved the first round before it can take part in the second.
    let output = unlike_ranks(&words, &format!("{SIGNAL_AT}=KILL:giant steps:2"), &words);
    assert!(!output.status.success() && !text(&output.stdout).contains("proved"));
    assert!(has_giant_steps(directory.path()));
    let result = parsed(mpirun(3, &words).output().unwrap());
    assert_eq!((&result["units"], &result["proof"]["index"]), (&json(&[sample.polynomial])["units"], &"1009".into()));
}

#[test]
fn ranks_take_up_a_count_and_a_class_group_that_others_left() {
    let directory = tempfile::tempdir().unwrap();
    let question = ["x^2 - (10^54 + 31)", "--class-group=proved", "--threads", "1"];
    let words = [&question[..], &["--checkpoint", directory.path().to_str().unwrap()]].concat();
    for point in ["candidates:2", "linear algebra:0", "counting:0", "splitting:0"] {
        let output = unlike_ranks(&words, &format!("{SIGNAL_AT}=KILL:{point}"), &words);
        assert!(!output.status.success() && !text(&output.stdout).contains("proved"), "{point}");
    }
    let (result, alone) = (parsed(mpirun(3, &words).output().unwrap()), json(&question));
    assert_eq!(result["units"], alone["units"]);
    assert_eq!(result["class_group"]["invariants"], alone["class_group"]["invariants"]);
    assert_eq!(result["class_group"]["proved"], true);
}

#[test]
fn ranks_share_sparse_linear_algebra_and_take_it_up_from_others() {
    let directory = tempfile::tempdir().unwrap();
    let question = ["x^2 - 30 * (10^54 + 31)", "--class-group=proved", "--threads", "1"];
    let words = [&question[..], &["--checkpoint", directory.path().to_str().unwrap()]].concat();
    let sparse = |ranks: usize, words: &[&str], signal: &str| {
        mpirun(ranks, words).env("FUNDUNIT_TUNING", "sparse=0.1").env(SIGNAL_AT, signal).output().unwrap()
    };
    assert!(!sparse(2, &words, "KILL:linear algebra:30").status.success() && directory.path().join("algebra").exists());
    let alone = json(&question);
    for result in [parsed(sparse(3, &words, "")), parsed(sparse(3, &question, ""))] {
        assert_eq!(result["units"], alone["units"]);
        assert_eq!(result["class_group"]["invariants"], alone["class_group"]["invariants"]);
    }
}

/// A round of this plan's baby steps is several pieces long.
#[test]
fn long_messages_arrive_whole() {
    let (directory, sample) = (tempfile::tempdir().unwrap(), &SAMPLES[0]);
    std::fs::write(directory.path().join("state"), sample.state).unwrap();
    let result = parsed(mpirun(2, &sample.words(directory.path())).args(["--threads", "1"]).output().unwrap());
    assert_eq!(result["proof"]["index"], "1009");
}

#[test]
fn unbound_ranks_divide_the_cores_that_the_job_may_use() {
    let cores = std::thread::available_parallelism().unwrap().get();
    for ranks in [1, 2] {
        let mut job = mpirun(ranks, &["plan", "x^2 - 2", "--memory", "8G"]);
        let output = job.env_remove("RAYON_NUM_THREADS").env_remove("SLURM_CPUS_PER_TASK").output().unwrap();
        assert!(!text(&output.stderr).contains("warning"));
        assert_eq!(parsed(output)["threads"], ranks * (cores / ranks).max(1));
    }
}
