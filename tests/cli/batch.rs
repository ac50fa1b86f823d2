//! Lists of fields.

use crate::common::{SLOW_CUBIC, command, text};
use crate::{as_saved, assert_refused, fed};
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

fn rows(flags: &[&str], input: impl AsRef<[u8]>) -> (Vec<Value>, Option<i32>) {
    let output = fed(&[&["batch", "-", "--format", "json"], flags].concat(), input);
    (text(&output.stdout).lines().map(|line| serde_json::from_str(line).unwrap()).collect(), output.status.code())
}

#[test]
fn every_layout_gives_the_same_fields() {
    let labelled = [
        "/* two\nlines */\ndata = [\\\n[\"a\", x^2 - 2, 8, []],\\\n[\"b\", x^3 - x - 1, -23, [2, 2]]];\n",
        "\\\\ gp\ncolumns = [\"label\", \"disc\", \"coeffs\"];\ndata = {[\n[\"a\", 8, [-2, 0, 1]],\n[\"b\", -23, [-1, -1, 0, 1]]\n]};\ncreate(row) = {\nrow[1]}\n",
        "// magma\ncolumns := [\"label\", \"coeffs\"];\ndata := [\n[*\"a\", [-2, 0, 1]*],\n[*\"b\", [-1, -1, 0, 1]*]\n];\nfunction F(row)\nend function;\n",
        "# sage\ndata = [[\"a\", [-2, 0, 1], [3, 3, 3]], [\"b\",\n [-1, -1, 0, 1], []]]\n\ndef f():\n    return [x for x in data]\n",
        "\"a\"\t[-2, 0, 1]\t8\t\"2T1\"\t[]\n\"b\"\t[-1, -1, 0, 1]\t-23\t\"3T2\"\t[2, 2, 2]\n",
        "\"=HYPERLINK(\"\"k\"\", \"\"label\"\")\",\"=HYPERLINK(\"\"k\"\", \"\"coeffs\"\")\"\na,\"[-2, 0, 1]\"\n,\nb,\"[-1, -1, 0, 1]\"\n",
        "Fields of 2024\nsep=;\nDisc;Defining polynomial;Field name\n8;x² − 2;a\n-23;[-1, -1, 0, 1];b\n",
        "a, x^2 - 2\nb; y**3 - y - 1\n",
    ];
    let plain = [
        "Two fields\n```text\nx^2 - 2\nx^3 - x - 1  # plastic\n```",
        "[-2, 0, 1];\n-1,-1,0,1\n",
        "polynomial\rt^2 = 2\rT³ − T − 1\r",
    ];
    for (layout, labels) in labelled
        .map(|layout| (layout, json!(["a", "b"])))
        .into_iter()
        .chain(plain.map(|layout| (layout, json!([null, null]))))
    {
        for saved in as_saved(layout) {
            let (rows, code) = rows(&[], &saved);
            let column = |name: &str| Value::from_iter(rows.iter().map(|row| row[name].clone()));
            assert_eq!(
                (column("discriminant"), column("label"), code),
                (json!(["8", "-23"]), labels.clone(), Some(0)),
                "{}",
                text(&saved)
            );
        }
    }
}

#[test]
fn bad_and_slow_rows_are_reported_in_place() {
    let (found, code) = rows(&[], "x^2 + ?\nx^2 - 2\nx^2 - 1\nx^2 - 1,000\nx^2 - 3");
    let summary: Vec<Value> = found.iter().map(|row| json!([row["line"], row["discriminant"]])).collect();
    assert_eq!((json!(summary), code), (json!([[1, null], [null, "8"], [3, null], [4, null], [null, "12"]]), Some(2)));
    assert!(found[2]["error"].as_str().unwrap().contains("reducible"));

    let long = "9".repeat(2 << 20);
    let (found, code) =
        rows(&["--time-limit", "1s", "--bound", "1"], format!("x^2 - 1\nx^2 - (10^55 + 21)\n{long}\nx^2 - 3"));
    assert!(
        found[1]["error"].as_str().unwrap().contains("time limit")
            && found[2]["error"].as_str().unwrap().contains("longer than")
    );
    assert_eq!((&found[3]["proved"], code), (&json!(true), Some(3)));
    assert_refused(fed(&["batch", "-"], "# nothing\n"), 2, &["no fields"]);
}

#[test]
fn results_keep_the_order_of_the_input() {
    let list: Vec<String> =
        [SLOW_CUBIC.to_owned()].into_iter().chain((1..1200).map(|k| format!("x^2 - {}", 4 * k + 2))).collect();
    let (found, _) = rows(&["--threads", "3"], list.join("\n"));
    assert_eq!(found.iter().map(|row| row["polynomial"].as_str().unwrap()).collect::<Vec<_>>(), list);
}

#[test]
fn a_row_is_answered_before_the_input_ends() {
    let mut child =
        command(&["batch", "-", "--format", "json"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, mut line) = (child.stdin.take().unwrap(), String::new());
    input.write_all(b"x^2 - 2\n").unwrap();
    BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
    drop(input);
    assert!(line.contains("\"discriminant\":\"8\"") && child.wait().unwrap().success());
}

#[test]
fn a_label_never_becomes_a_formula() {
    let output = fed(
        &["batch", "-", "--format", "csv"],
        "label\tpolynomial\n=1+1\t-x^2 + 2\n@SUM(A1)\tx^2\n\"a,\"\"b\"\";=2\"\tx^2 - 3\n",
    );
    let records: Vec<csv::StringRecord> =
        csv::Reader::from_reader(&output.stdout[..]).records().map(Result::unwrap).collect();
    assert_eq!(records.iter().map(|record| &record[0]).collect::<Vec<_>>(), ["'=1+1", "'@SUM(A1)", "a,\"b\";=2"]);
    assert_eq!((&records[0][1], &records[0][9]), ("(-x^2 + 2)", "[x + 1]"));
    assert!(records[1][13].contains("reducible"));
}
