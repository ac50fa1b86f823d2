//! Certificates, against both checkers.

mod causes;

use crate::common::{json, parsed, text};
use crate::gp::gp;
use crate::{as_saved, assert_refused, fed, shown};
use fundunit::{Error, Options};
use serde_json::Value;

const CHECKER: &str = include_str!("../../gp/verify.gp");
/// Certificates of format 1, which must be accepted for ever.
const CUBIC: &str = include_str!("../certificates/cubic.cert");
const QUADRATIC: &str = include_str!("../certificates/quadratic.cert");
const SEXTIC: &str = include_str!("../certificates/sextic.cert");
const CLASSES: &str = include_str!("../certificates/classes.cert");
const STORED: [&str; 4] = [CUBIC, QUADRATIC, SEXTIC, CLASSES];

/// The result, and its certificate.
fn written(words: &[&str]) -> (Value, String) {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("field.cert");
    let result = json(&[words, &["--threads", "1", "--certificate", path.to_str().unwrap()]].concat());
    assert_eq!(std::fs::read_dir(&directory).unwrap().count(), 1);
    (result, std::fs::read_to_string(path).unwrap())
}

fn verified(certificate: impl AsRef<[u8]>) -> Value {
    parsed(fed(&["verify", "-", "--format", "json", "--threads", "1"], certificate))
}

/// What GP prints for an expression in the Map `m` that its checker returns, or else the error.
fn in_gp(certificate: &str, expression: &str) -> String {
    gp(certificate, &format!("{CHECKER}\niferr(m = verify(\"given\"); print({expression}), E, print(E))\n"))
}

#[track_caller]
fn assert_both_accept(certificate: &str, regulator: &str) -> Value {
    let result = verified(certificate);
    let ratio = result["regulator"].as_str().unwrap().parse::<f64>().unwrap() / regulator.parse::<f64>().unwrap();
    assert!(result["proved"] == true && (ratio - 1.0).abs() < 1e-14, "{result}");
    assert_eq!(in_gp(certificate, &format!("abs(mapget(m, \"regulator\") / {regulator} - 1) < 1e-25")), "1");
    result
}

#[track_caller]
fn assert_both_refuse(certificate: &str, step: &str) {
    let cause = format!("the certificate fails at the step `{step}`");
    assert_refused(fed(&["verify", "-", "--threads", "1"], certificate), 2, &[&cause]);
    let printed = in_gp(certificate, "m");
    assert!(printed.contains(&cause), "{printed}");
}

/// A certificate as lines of words, for forging.
#[derive(Clone)]
struct Lines(Vec<Vec<String>>);

impl Lines {
    fn of(text: &str) -> Lines {
        Lines(text.lines().map(|line| line.split(' ').map(str::to_owned).collect()).collect())
    }

    fn text(&self) -> String {
        self.0.iter().map(|words| words.join(" ") + "\n").collect()
    }

    /// Where the lines with these keywords are.
    fn all(&self, keywords: &[&str]) -> Vec<usize> {
        (0..self.0.len()).filter(|&k| keywords.contains(&self.0[k][0].as_str())).collect()
    }

    fn at(&self, keyword: &str) -> usize {
        self.all(&[keyword])[0]
    }

    fn numbers(&self, line: usize) -> Vec<i128> {
        self.0[line][1..].iter().map(|word| word.parse().unwrap()).collect()
    }

    fn number(&self, keyword: &str) -> i128 {
        self.numbers(self.at(keyword))[0]
    }

    fn set(&mut self, line: usize, numbers: &[i128]) {
        self.0[line].splice(1.., numbers.iter().map(i128::to_string));
    }

    fn with(mut self, keyword: &str, numbers: &[i128]) -> Lines {
        self.set(self.at(keyword), numbers);
        self
    }

    fn insert(&mut self, line: usize, keyword: &str, numbers: &[i128]) {
        self.0.insert(line, vec![keyword.to_owned()]);
        self.set(line, numbers);
    }

    /// Where the relations of the core are.
    fn core(&self) -> Vec<usize> {
        let definitions = self.all(&["prime", "ideal"]).len() - self.number("generators") as usize;
        self.all(&["relation"]).split_off(definitions)
    }
}

#[test]
fn stored_certificates_are_accepted_however_they_were_saved() {
    assert_both_accept(CUBIC, "455713.773465798822523132979678");
    assert_both_accept(QUADRATIC, "69486.6458961458474563989035512");
    assert_both_accept(SEXTIC, "7480.62301791002567391246255539");
    let classes = assert_both_accept(CLASSES, "69486.6458961458474563989035512")["class_group"].take();
    assert!(classes["proved"] == true && classes["invariants"] == serde_json::json!(["12", "2"]));
    let clean = verified(CUBIC);
    for saved in as_saved(CUBIC) {
        assert_eq!(verified(&saved), clean);
        if let Ok(narrow) = String::from_utf8(saved)
            && !narrow.contains('\0')
        {
            assert_eq!(in_gp(&narrow.replace(' ', " \t"), "mapget(m, \"discriminant\")"), "-1070398634787");
        }
    }
}

#[test]
fn the_specification_shows_a_true_certificate() {
    let page = include_str!("../../docs/certificate.md");
    let example = page.split("```\n").find(|block| block.starts_with("fundunit-certificate")).unwrap();
    assert_both_accept(example, "32.714575340102187420106041194662");
}

#[test]
fn both_checkers_prove_what_the_run_reported_in_fields_of_every_kind() {
    let small = include_str!("../fields/small.tsv").lines().skip(1).step_by(37);
    // `scripts/bench certificates` takes every row.
    for row in include_str!("../fields/special.tsv").lines().skip(1).step_by(5).chain(small) {
        let columns: Vec<&str> = row.split('\t').collect();
        let (mut result, certificate) = written(&[columns[1]]);
        let mut checked = assert_both_accept(&certificate, columns[6]);
        assert_ne!(checked["proof"].take()["bound_by"], "search");
        result["proof"].take();
        assert_eq!(checked, result);
    }
}

#[test]
fn any_kind_of_run_writes_one() {
    for words in [&["--method", "search"][..], &["--method", "bsgs"], &["--bound", "3"]] {
        let (result, certificate) = written(&[&["x^3/2 - 199109/2"], words].concat());
        let checked = assert_both_accept(&certificate, "455713.773465798822523132979678");
        assert_eq!((&checked["polynomial"], &checked["units"]), (&result["polynomial"], &result["units"]));
        assert_eq!(checked["proof"]["bound_by"], "counting");
    }
    let (_, certificate) = written(&["certify", "x^2 - 2", "--regulator", "5.288241522117258"]);
    assert_both_accept(&certificate, "0.881373587019543025232609324980");
    // No relations can be found at 121 digits, but the regulator is small.
    let (result, certificate) = written(&["x^3 - 10^30*x^2 - (10^30 + 3)*x - 1"]);
    assert!(certificate.contains("\nfriedman\n"));
    assert_both_accept(&certificate, result["regulator"].as_str().unwrap());
}

#[test]
fn any_integral_basis_and_any_name_of_a_prime_will_do() {
    let mut lines = Lines::of(QUADRATIC);
    assert_eq!(lines.all(&["basis"]).iter().map(|&k| lines.numbers(k)).collect::<Vec<_>>(), [[1, 1, 0], [1, 0, 1]]);
    for k in lines.all(&["prime"]).into_iter().step_by(2) {
        let [p, root] = lines.numbers(k)[..] else { panic!() };
        lines.0[k][0] = "ideal".into();
        lines.set(k, &[p, p - root, 1]);
    }
    // In the basis x + 3 and 1, the element a + bx has the coordinates b and a − 3b.
    for (keyword, first) in [("torsion", 1), ("factor", 1), ("ideal", 1), ("relation", 0)] {
        for k in lines.all(&[keyword]) {
            let mut v = lines.numbers(k);
            (v[first], v[first + 1]) = (v[first + 1], v[first] - 3 * v[first + 1]);
            lines.set(k, &v);
        }
    }
    lines.set(lines.at("basis"), &[1, 3, 1]);
    lines.set(lines.at("basis") + 1, &[1, 1, 0]);
    assert_eq!(assert_both_accept(&lines.text(), "69486.6458961458474563989035512"), verified(QUADRATIC));
}

/// The first unit to a power, by GP, with the index bound that is true for that.
fn with_power(certificate: &str, p: i128) -> Lines {
    let mut lines = Lines::of(certificate);
    let script = r#"Lines = readlines("given"); Cursor = 2; f = Polrev(fraction(take("polynomial", 0, oo))); d = poldegree(f);
        Cursor += 2; B = Mat(vector(d, i, fraction(take("basis", d + 1))~)); Cursor += 3;
        while (comes("factor"), v = B^-1 * Colrev(lift(Mod(Polrev(B * fraction(take("factor", d + 1))~), f)^P), d); \
            print("factor ", denominator(v), " ", strjoin(Vec(v * denominator(v)), " ")))"#;
    let factors = Lines::of(&gp(certificate, &format!("{CHECKER}\nP = {p};\n{script}\n"))).0;
    let first = lines.at("factor");
    lines.0.splice(first..first + factors.len(), factors);
    let index = lines.number("index");
    lines.with("index", &[p * (index + 1)])
}

#[test]
fn a_unit_replaced_by_a_power_is_refused() {
    for (certificate, p) in [(CUBIC, 2), (CUBIC, 3), (QUADRATIC, 2), (QUADRATIC, 101), (SEXTIC, 3), (SEXTIC, 7)] {
        let forged = with_power(certificate, p);
        assert_both_refuse(&forged.text(), "saturation");
        assert_refused(fed(&["verify", "-"], forged.text()), 2, &[&format!(": {p} divides")]);
        // The largest N that saturation would let pass.
        assert_both_refuse(&forged.with("index", &[p - 1]).text(), "bound");
    }
    // In Q(ζ₁₂) the real unit 2 + √3 is a square only up to a root of unity.
    let mut lines = Lines::of(&written(&["x^4 - x^2 + 1"]).1);
    lines.0.drain(lines.at("basis")..lines.at("generators"));
    let basis = "basis 1 1 0 0 0\nbasis 1 0 1 0 0\nbasis 1 0 0 1 0\nbasis 1 0 0 0 1\n";
    let rest = "torsion 12 0 1 0 0\nwitnesses 5 13\nunit\nfactor 1 2 2 0 -1";
    let at = lines.at("generators");
    lines.0.splice(at..at, Lines::of(&[basis, rest].concat()).0);
    assert_both_refuse(&lines.with("index", &[100]).text(), "saturation");
}

/// The least N that either checker accepts is the same, and no bound shows an index under 1.
#[test]
fn the_two_checkers_compute_the_same_bound() {
    for certificate in [CUBIC, QUADRATIC, SEXTIC] {
        // A power makes N large, so that it pins the bound down to a few digits.
        let forged = with_power(certificate, 64);
        let is_too_small = |index: i128| {
            let refusal = fundunit::verify(&forged.clone().with("index", &[index]).text(), &Options::default());
            refusal.unwrap_err().to_string().contains("`bound`")
        };
        let candidates: Vec<i128> = (0..=forged.number("index")).collect();
        let least = candidates.partition_point(|&index| is_too_small(index)) as i128;
        assert!(least >= 64);
        assert_both_refuse(&forged.clone().with("index", &[least - 1]).text(), "bound");
        assert_both_refuse(&forged.with("index", &[least]).text(), "saturation");
    }
}

#[test]
fn false_units_are_refused() {
    let lines = Lines::of(SEXTIC);
    let (units, last) = (lines.all(&["unit"]), *lines.all(&["factor"]).last().unwrap());
    let changed = |change: &dyn Fn(&mut Lines)| {
        let mut forged = lines.clone();
        change(&mut forged);
        forged.text()
    };
    assert_both_refuse(&changed(&|forged| forged.0[last][2] += "1"), "units");
    assert_both_refuse(&changed(&|forged| forged.set(last, &[1, 0, 0, 0, 0, 0, 0])), "units");
    assert_both_refuse(&changed(&|forged| _ = forged.0.drain(units[0]..units[1])), "units");
    let twice = |forged: &mut Lines| _ = forged.0.splice(units[1]..=last, lines.0[units[0]..units[1]].to_vec());
    assert_both_refuse(&changed(&twice), "bound");
    // (11 + 6√2)/7 has the norm 1.
    let lines = Lines::of(&written(&["x^2 - 2"]).1);
    assert_both_refuse(&lines.with("factor", &[7, 11, 6]).text(), "units");
}

#[test]
fn false_relations_are_refused() {
    let lines = Lines::of(QUADRATIC);
    let last = *lines.core().last().unwrap();
    let true_one = lines.numbers(last);
    let (element, primes) = true_one.split_at(2);
    let conjugate = [&[element[0], -element[1]], primes].concat();
    let one_short = [element, &primes[1..]].concat();
    let one_more = [element, &primes[..1], primes].concat();
    let zero = [&[0, 0], primes].concat();
    for numbers in [conjugate, one_short, one_more, zero] {
        let mut forged = lines.clone();
        forged.set(last, &numbers);
        assert_both_refuse(&forged.text(), "relations");
    }
}

#[test]
fn a_repeated_prime_is_refused_under_any_name_and_so_is_an_ideal_that_is_not_prime() {
    let lines = Lines::of(QUADRATIC);
    let primes = lines.all(&["prime", "ideal"]);
    let last = *primes.last().unwrap();
    let [p, root] = lines.numbers(last)[..] else { panic!() };
    let names: [(&str, &[i128]); 7] = [
        ("prime", &[p, root]),
        ("prime", &[p, root - p]),
        ("ideal", &[p, -2 * root, 2]),
        ("ideal", &[p, p, 0]),
        ("ideal", &[p, 1, 0]),
        ("prime", &[p, root + 1]),
        ("prime", &[p * p, root]),
    ];
    for (keyword, name) in names {
        // The new prime gets the definition of the last one, which is true of a second copy.
        let (mut forged, core) = (lines.clone(), lines.core()[0]);
        let mut definition = lines.numbers(core - 1);
        *definition.last_mut().unwrap() += 1;
        forged.insert(core, "relation", &definition);
        forged.insert(last + 1, keyword, name);
        assert_both_refuse(&forged.text(), "relations");
    }
}

/// The least of all regulators is 0.2052, so a square's index is 2.05 by Friedman's bound.
#[test]
fn friedmans_bound_and_the_primes_meet_without_a_gap() {
    let mut lines = with_power(&written(&["x^6 - 2*x^5 + 2*x^4 - 2*x^3 + 2*x^2 - x + 1"]).1, 2);
    let bound = lines.at("index") - 1;
    lines.0[bound] = vec!["friedman".into()];
    assert_both_refuse(&lines.clone().with("index", &[1]).text(), "bound");
    assert_both_refuse(&lines.with("index", &[2]).text(), "saturation");
}

/// A later check would refuse most of these by chance, so the cause is what is tested.
#[test]
fn each_name_relation_and_definition_is_refused_for_its_own_fault() {
    let lines = Lines::of(QUADRATIC);
    let refused = |line: usize, numbers: &[i128], cause: &str| {
        let mut forged = lines.clone();
        forged.set(line, numbers);
        assert_refused(fed(&["verify", "-", "--threads", "1"], forged.text()), 2, &[cause]);
    };
    let (last, radicand) = (*lines.all(&["prime"]).last().unwrap(), -lines.numbers(lines.at("polynomial"))[1]);
    let [p, root] = lines.numbers(last)[..] else { panic!() };
    refused(last, &[p * p, root], "is not a prime");
    refused(last, &[p, root + 1], "is not prime");

    let is_plain = |v: &[i128]| v[1] != 0 && v.len() > 4 && v[2..].is_sorted_by(|a, b| a < b);
    let plain = lines.all(&["relation"]).into_iter().find(|&k| is_plain(&lines.numbers(k))).unwrap();
    let v = lines.numbers(plain);
    refused(plain, &[&[v[0], -v[1]], &v[2..]].concat(), "is false");
    refused(plain, &[&[v[0], v[1], v[3], v[2]], &v[4..]].concat(), "out of order");

    let (first, v) = (lines.at("relation"), lines.numbers(lines.at("relation")));
    let mut square = vec![v[0] * v[0] + radicand * v[1] * v[1], 2 * v[0] * v[1]];
    square.extend(v[2..].iter().flat_map(|&prime| [prime; 2]));
    refused(first, &square, "relation 1 does not define");
    let own = lines.number("generators") + 1;
    let later = (first + 1..lines.core()[0]).map(|k| lines.numbers(k)).find(|v| !v[2..].contains(&own)).unwrap();
    refused(first, &later, "relation 1 does not define");

    let mut cubic = Lines::of(CUBIC);
    let bound = cubic.at("hecke");
    cubic.0[bound] = vec!["cycles".into(), "16".into()];
    assert_refused(fed(&["verify", "-"], cubic.text()), 2, &["real quadratic"]);
}

#[test]
fn a_singular_matrix_or_a_wrong_order_is_refused() {
    for certificate in [CUBIC, QUADRATIC] {
        let lines = Lines::of(certificate);
        let (core, order) = (lines.core(), lines.number("order"));
        let mut singular = lines.clone();
        core.iter().for_each(|&k| singular.0[k] = lines.0[core[0]].clone());
        assert_both_refuse(&singular.text(), "order");
        assert_both_refuse(&singular.with("order", &[0]).text(), "order");
        assert_both_refuse(&lines.clone().with("order", &[order / 2]).text(), "order");
        let mut undefined = lines.clone();
        undefined.0.swap(lines.at("relation"), core[0] - 1);
        assert_both_refuse(&undefined.text(), "order");
        assert_both_refuse(&lines.clone().with("generators", &[0]).text(), "order");
        assert_both_refuse(&lines.with("generators", &[100_000]).text(), "order");
    }
}

#[test]
fn an_order_that_is_not_maximal_is_refused() {
    // All of this is true of Z[√5], whose unit is the cube of the field's.
    let forged = "fundunit-certificate 1\npolynomial 1 -5 0 1\ndiscriminant 20\nramified 2 5\nbasis 1 1 0\nbasis 1 0 1\n\
                  torsion 2 -1 0\nwitnesses 3 11\nunit\nfactor 1 2 1\ngenerators 0\norder 1\ncycles 16\nindex 10\nend\n";
    for (from, to) in [
        ("", ""),
        ("ramified 2 5", "ramified 5"),
        ("ramified 2 5", "ramified 20"),
        ("ramified 2 5", "ramified 4 5"),
        ("discriminant 20\nramified 2 5", "discriminant 5\nramified 5"),
        ("20\nramified 2 5\nbasis 1 1 0\nbasis 1 0 1", "5\nramified 5\nbasis 1 1 0\nbasis 2 0 1"),
        ("1 -5 0 1\ndiscriminant 20\nramified 2 5", "1 -25 0 1\ndiscriminant 100\nramified 2 5"),
    ] {
        assert_both_refuse(&forged.replace(from, to), "field");
    }
}

#[test]
fn a_wrong_torsion_is_refused() {
    let lines = Lines::of(&written(&["x^2 + 1"]).1);
    let forged = |torsion: &[i128], witnesses: &[i128]| {
        lines.clone().with("torsion", torsion).with("witnesses", witnesses).text()
    };
    assert_both_accept(&forged(&[4, 0, -1], &[5]), "1");
    assert_both_refuse(&forged(&[2, -1, 0], &[5]), "torsion");
    assert_both_refuse(&forged(&[2, -1, 0], &[]), "torsion");
    assert_both_refuse(&forged(&[2, -1, 0], &[5, 15]), "torsion");
    assert_both_refuse(&forged(&[4, -1, 0], &[5]), "torsion");
    assert_both_refuse(&forged(&[8, 0, 1], &[3]), "torsion");
    // Modulo the ramified prime over 3, a sixth root of unity has the order 2.
    let lines = Lines::of(&written(&["x^2 + 3"]).1);
    assert_both_refuse(&lines.with("torsion", &[2, -1, 0]).with("witnesses", &[3]).text(), "torsion");
}

#[test]
fn both_checkers_prove_the_class_group_that_the_run_reported() {
    let by_genus = ["x^2 + 1", "x^2 + 3299", "x^2 - 34", "x^2 + 30030030031"];
    let by_orbits = ["x^3 + x^2 - 54*x - 169", "x^5 + x^4 - 376*x^3 + 3877*x^2 - 13445*x + 15271"];
    // Only the explicit formula reaches the last with so few primes.
    let others = ["x - 1", "x^4 + 18*x^3 + 166*x^2 + 637*x + 986", "x^19 - x - 1"];
    let proved = by_genus.into_iter().chain(by_orbits).chain(others).map(|polynomial| (polynomial, "--class-group"));
    let mut conditional = 0;
    for (polynomial, flag) in proved.chain([("x^3 - 1000000007", "--class-group=grh")]) {
        let (mut result, certificate) = written(&[polynomial, flag]);
        let mut checked = verified(&certificate);
        for result in [&mut result, &mut checked] {
            result["proof"].take();
            result["class_group"]["prime_bound"].take();
        }
        assert_eq!(checked, result);
        let classes = &result["class_group"];
        let claimed = format!("[{},{}]", classes["invariants"], classes["cofactor_bound"]).replace('"', "");
        let printed = in_gp(&certificate, r#"[mapget(m, "class_group"), mapget(m, "cofactor_bound")]"#);
        assert_eq!(printed.replace(' ', ""), claimed, "{polynomial}");
        if classes["proved"] == false {
            conditional += 1;
            assert_refused(fed(&["verify", "-", "--class-group=proved"], &certificate), 2, &["whole"]);
            assert_both_refuse(&Lines::of(&certificate).with("classes", &[1, 100]).text(), "cofactor");
        }
    }
    assert!(conditional > 0);
    assert_refused(fed(&["verify", "-", "--class-group"], CUBIC), 2, &["no class group"]);
}

/// A small field's certificate for its units, with another S and a claim about its classes.
fn with_classes(polynomial: &str, group: &str, claim: &str) -> String {
    let certificate = written(&[polynomial]).1;
    let (units, _) = certificate.split_once("generators 0\norder 1\n").unwrap();
    format!("{units}{group}\nfriedman\nindex 200\n{claim}\nend\n")
}

#[test]
fn a_missing_class_is_refused() {
    // The class numbers are 2, 5, 3 and 4.
    for polynomial in ["x^2 + 5", "x^2 + 47", "x^2 - 79", "x^3 + x^2 - 54*x - 169"] {
        assert_both_refuse(&with_classes(polynomial, "generators 0\norder 1", "classes 1 1000"), "cofactor");
    }
    // Half of the cyclic group of order 4, on which the genus character is trivial.
    let half = "prime 2 0\ngenerators 1\nrelation 2 0 1 1\norder 2";
    assert_both_refuse(&with_classes("x^2 + 14", half, "classes 1 1000\nclass 2 1 1"), "cofactor");
    assert_both_accept(&with_classes("x^2 + 6", half, "classes 1 1000\nclass 2 1 1"), "1");
}

#[test]
fn a_class_too_many_or_a_wrong_structure_is_refused() {
    // Each relation is true, but is a power of one that is left out, up to a unit.
    for (polynomial, relation, order) in [
        ("x^2 + 6", "4 0 1 1 1 1", 4),
        ("x^2 + 6", "8 0 1 1 1 1 1 1", 6),
        ("x^2 - 2", "2 0 1 1", 2),
        ("x^2 - 2", "2 2 1 1", 2),
        ("x^3 - 2", "-2 2 0 1 1 1", 3),
    ] {
        let group = format!("prime 2 0\ngenerators 1\nrelation {relation}\norder {order}");
        let claim = format!("classes 1 1000\nclass {order} 1 1");
        assert_both_refuse(&with_classes(polynomial, &group, &claim), "subgroup");
    }
    let lines = Lines::of(CLASSES);
    let [first, second] = lines.all(&["class"])[..] else { panic!() };
    let (large, small) = (lines.numbers(first), lines.numbers(second));
    let of_order = |n: i128, line: &[i128]| [&[n], &line[1..]].concat();
    for classes in [
        vec![of_order(24, &large)],
        vec![large.clone()],
        vec![small.clone(), large.clone()],
        vec![large.clone(), of_order(2, &large)],
        vec![large.clone(), vec![2]],
        vec![of_order(12, &small), small.clone()],
        vec![large.clone(), small.clone(), vec![1]],
    ] {
        let mut forged = lines.clone();
        forged.0.drain(first..=second);
        classes.iter().rev().for_each(|numbers| forged.insert(first, "class", numbers));
        assert_both_refuse(&forged.text(), "subgroup");
    }
}

#[test]
fn a_damaged_file_is_refused_and_never_run() {
    let cut = CUBIC[..CUBIC.len() / 2].rsplit_once('\n').unwrap().0;
    for damaged in [
        "",
        "x^2 - 2\n",
        cut,
        &CUBIC.replace("end\n", ""),
        &CUBIC.repeat(2),
        &CUBIC.replace("certificate 1", "certificate 2"),
        &CUBIC.replace("torsion 2", "torsion 1+1"),
        &CUBIC.replace("torsion 2", "torsion +2"),
        &CUBIC.replace("torsion 2", "torsion 2 2"),
        &CUBIC.replace("torsion 2", "torsion print(\"run\")"),
        &CUBIC.replace("basis 1", "basis 0"),
    ] {
        assert_both_refuse(damaged, "format");
        assert!(!in_gp(damaged, "m").contains("run"));
    }
    assert_both_refuse(&Lines::of(CUBIC).with("hecke", &[16, 1, 101, 0]).text(), "bound");
    let mut quadratic_only = Lines::of(CUBIC).with("hecke", &[16]);
    quadratic_only.0[Lines::of(CUBIC).at("hecke")][0] = "cycles".into();
    assert_both_refuse(&quadratic_only.text(), "bound");
}

#[test]
fn an_oversized_certificate_is_refused_before_the_work() {
    let lines = Lines::of(CUBIC);
    let last_relation = CUBIC.lines().rfind(|line| line.starts_with("relation")).unwrap();
    for (oversized, cause) in [
        (lines.clone().with("index", &[1 << 50]).text(), "N is more than"),
        (lines.clone().with("hecke", &[1 << 20, 1, 150, 20]).text(), "M is more than"),
        (lines.clone().with("hecke", &[256, 65_000, 150, 20]).text(), "the power of z"),
        (lines.clone().with("polynomial", &[1; 5000]).text(), "lists more than"),
        (CUBIC.replace("order ", &format!("order {}", "9".repeat(30_000))), "digits"),
        (CUBIC.replace("unit\n", &format!("unit\n{}", "factor 1 1 0 0\n".repeat(3000))), "factors"),
        (CUBIC.replace("order ", &format!("{}order ", format!("{last_relation}\n").repeat(2000))), "too large"),
    ] {
        assert_refused(fed(&["verify", "-"], oversized), 3, &[cause]);
    }
}

/// A changed certificate may still be true, but only of the same group.
#[test]
fn no_mutation_crashes_the_checker_or_changes_what_it_proves() {
    let mut options = Options::default();
    options.threads = Some(1);
    let mut state = 17u64;
    let mut below = |bound: usize| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) as usize % bound
    };
    let rounds = std::env::var("FUNDUNIT_MUTATIONS").map_or(100, |rounds| rounds.parse().unwrap());
    let odd_words =
        ["0", "1", "-1", "2", "3", "4294967297", "18446744073709551616", "-", "", "1e9", "é", "\0", "#", "unit"];
    for certificate in STORED {
        let (lines, truth) = (Lines::of(certificate), fundunit::verify(certificate, &options).unwrap());
        let mut keywords: Vec<&str> = lines.0.iter().map(|words| words[0].as_str()).collect();
        keywords.dedup();
        let mut refused = 0;
        for round in 0..rounds {
            // Each kind of line is as likely as another.
            let kind = lines.all(&[keywords[below(keywords.len())]]);
            let (mut mutant, k) = (lines.clone(), kind[below(kind.len())]);
            let j = below(lines.0[k].len());
            match below(8) {
                0 => _ = mutant.0.remove(k),
                1 => mutant.0.insert(k, lines.0[k].clone()),
                2 => mutant.0.swap(k, k.saturating_sub(1 + below(3))),
                3 => _ = mutant.0[k].remove(j),
                4 => mutant.0[k].push(below(9).to_string()),
                5 => mutant.0[k][j] = odd_words[below(odd_words.len())].into(),
                _ => {
                    let value = lines.0[k][j].parse::<i128>().unwrap_or(0);
                    mutant.0[k][j] = [value + 1, value - 1, -value, 2 * value, value / 2][below(5)].to_string();
                }
            }
            let text = mutant.text();
            // A larger N or B is true, and only takes longer.
            if ["index", "classes"].contains(&lines.0[k][0].as_str()) && text.contains("4294967297") {
                continue;
            }
            let outcome = fundunit::verify(&text, &options);
            if let Ok(Some(classes)) = outcome.as_ref().map(|group| &group.class_group) {
                assert_eq!(classes.invariants, ["12", "2"], "{text}");
            }
            match &outcome {
                Ok(group) => assert_eq!(
                    (&group.regulator, group.torsion.order),
                    (&truth.regulator, truth.torsion.order),
                    "{text}"
                ),
                Err(Error::Input(_) | Error::Limit(_)) => refused += 1,
                Err(error) => panic!("{error}\n{text}"),
            }
            if round % 25 == 0 && !matches!(outcome, Err(Error::Limit(_))) {
                let printed = in_gp(&text, "\"accepted\"");
                assert_eq!(printed == "accepted", outcome.is_ok(), "{printed}\n{outcome:?}\n{text}");
            }
        }
        assert!(refused > rounds / 2 && refused < rounds);
    }
}

#[test]
fn a_batch_writes_one_for_each_row_into_a_folder() {
    let directory = tempfile::tempdir().unwrap();
    let (folder, log) = (directory.path().join("new/folder"), directory.path().join("log"));
    let words = ["batch", "-", "--certificate", folder.to_str().unwrap(), "--checkpoint", log.to_str().unwrap()];
    let list = "label,polynomial\n../a b,x^2 - 2\nbad,x^2 - 1\n../a b,x^2 - 3\n";
    assert_eq!(fed(&words, list).status.code(), Some(2));
    // A resumed batch goes on counting.
    assert_eq!(fed(&words, format!("{list}last,x^2 - 5\n")).status.code(), Some(2));
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 3);
    for (name, discriminant) in [("1-.._a_b.cert", "8"), ("3-.._a_b.cert", "12"), ("4-last.cert", "5")] {
        assert_eq!(json(&["verify", folder.join(name).to_str().unwrap()])["discriminant"], discriminant);
    }
    assert_refused(fed(&["batch", "-", "--checkpoint", log.to_str().unwrap()], list), 2, &["was written with"]);
}

#[test]
fn a_certificate_that_cannot_be_written_is_refused_at_once_and_replaces_no_other_file() {
    let directory = tempfile::tempdir().unwrap();
    let path = |name: &str| directory.path().join(name).to_str().unwrap().to_owned();
    std::fs::write(path("list"), "x^2 - 2\n").unwrap();
    let refused = |words: &[&str], file: &str, cause: &str| {
        assert_refused(fed(&[words, &["--certificate", file]].concat(), ""), 2, &[cause]);
    };
    refused(&["x^2 - 2"], &path("list"), "is not a certificate");
    refused(&["batch", &path("list")], &path("list"), "cannot write a certificate");
    refused(&["x^2 - 2"], &path("absent/file"), "cannot write a certificate");
    refused(&["x^2 - 2"], &path(""), "not a regular file");
    refused(&["x^2 - 2"], "-", "standard output");
    refused(&["x^2 - 2", "--no-proof"], &path("file"), "--no-proof");
    refused(&["plan", "x^2 - 2"], &path("file"), "goes with");
    refused(&["x^2 - 1"], &path("file"), "reducible");
    assert_eq!(std::fs::read_dir(&directory).unwrap().count(), 1);
    assert_eq!(text(&std::fs::read(path("list")).unwrap()), "x^2 - 2\n");
    for polynomial in ["x^2 - 2", "x^2 - 3"] {
        shown(&[polynomial, "--certificate", &path("file")]);
        assert!(shown(&["verify", &path("file")]).starts_with(&format!("polynomial    {polynomial}\n")));
    }
}
