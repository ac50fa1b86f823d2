//! Each guard of the checkers alone. A later one would refuse most forgeries by chance, so the cause is what is tested.

use super::*;

/// A true certificate with one prime, in a field of class number 1.
const SMALL: &str = "fundunit-certificate 1\npolynomial 1 -2 0 1\ndiscriminant 8\nramified 2\nbasis 1 1 0\nbasis 1 0 1\n\
                     torsion 2 -1 0\nwitnesses 3 7\nunit\nfactor 1 1 1\nprime 2 0\ngenerators 1\nrelation 0 1 1\norder 1\n\
                     friedman\nindex 10\nend\n";

#[track_caller]
fn assert_gp_refuses(certificate: &str, cause: &str) {
    let printed = in_gp(certificate, "\"accepted\"");
    assert!(printed.contains("fails at the step") && printed.contains(cause), "{printed}\n{certificate}");
}

#[track_caller]
fn assert_causes(certificate: &str, ours: &str, gps: &str) {
    assert_refused(fed(&["verify", "-", "--threads", "1"], certificate), 2, &[ours]);
    assert_gp_refuses(certificate, gps);
}

/// What a script prints that can call the GP checker's functions, and `setfield` to give them a field.
fn with_checker(script: &str) -> String {
    gp("", &format!("{CHECKER}\nsetfield(f) = Monic = f; Nf = nfinit(f);\n{script}\n"))
}

#[test]
fn each_false_line_is_refused_for_its_own_fault() {
    assert_both_accept(SMALL, "0.881373587019543025232609324980");
    for (from, to, cause) in [
        ("polynomial 1 -2", "polynomial 1 -1", "reducible"),
        ("ramified 2", "ramified 8", "not a ramified prime"),
        ("ramified 2", "ramified 2 2", "not a ramified prime"),
        ("witnesses 3 7", "witnesses 3 7 15", "witness is unfit"),
        ("factor 1 1 1", "factor 1 0 0", "factor is 0"),
        ("factor 1 1 1", "factor 2 0 1\nfactor 1 2 2", "partial product is not integral"),
        ("factor 1 1 1", "factor 1 2 1", "not a unit"),
        ("factor 1 1 1", "factor 1 1 0", "not independent"),
        ("prime 2 0", "prime 4 0", "number is not prime"),
        ("prime 2 0", "ideal 2 2 0", "ideal is not prime"),
        ("relation 0 1 1", "relation 0 0 1", "element is 0"),
        ("relation 0 1 1", "relation 0 3 1", "relation is false"),
        ("prime 2 0\ngenerators 1\nrelation 0 1 1", "prime 7 3\ngenerators 1\nrelation 3 1 1", "relation is false"),
        ("generators 1\nrelation 0 1 1", "prime 7 4\ngenerators 2\nrelation 2 3 2 1", "list of primes"),
        ("generators 1\nrelation 0 1 1", "generators 0\nrelation 2 0 1 1", "does not define"),
        (
            "generators 1\nrelation 0 1 1",
            "prime 7 4\ngenerators 0\nrelation 2 3 1 2\nrelation 3 1 2",
            "does not define",
        ),
        ("generators 1\nrelation 0 1 1", "generators 0", "too few relations"),
        ("friedman\nindex 10", "hecke 16 1 101 0\nindex -10", "may pass N"),
        ("friedman", "hecke 16 -16 300 0", "out of range"),
        ("friedman", "cycles 15", "out of range"),
    ] {
        let forged = SMALL.replace(from, to);
        assert_gp_refuses(&forged, cause);
        assert!(matches!(fundunit::verify(&forged, &Options::default()), Err(Error::Input(_))), "{forged}");
    }
    for (from, to, ours, gps) in [
        ("ramified 2", "ramified", "further prime factors", "further primes"),
        ("basis 1 1 0\nbasis 1 0 1", "basis 2 1 0\nbasis 1 0 2", "not integral", "basis is not integral"),
        ("discriminant 8", "discriminant -8", "another discriminant", "another discriminant"),
        ("witnesses 3 7", "witnesses 7", "witnesses do not show", "witnesses allow"),
        ("friedman", "hecke 16 16 50 0", "less than 101", "out of range"),
    ] {
        assert_causes(&SMALL.replace(from, to), ours, gps);
    }
    // Modulo 2, −1 is 1; and modulo 5 this polynomial has lost a factor.
    let lines = Lines::of(&written(&["5*x^2 + x + 1"]).1);
    for witness in [2, 5] {
        assert_causes(&lines.clone().with("witnesses", &[witness]).text(), "witness", "witness is unfit");
    }
    let imaginary = written(&["x^2 + 1"]).1.replace("friedman", "cycles 16");
    assert_causes(&imaginary, "real quadratic", "not real quadratic");
}

#[test]
fn each_false_class_is_refused_for_its_own_fault() {
    // In Q(√−6), 13 is inert and the prime over 2 has the order 2.
    let group = "prime 2 0\nideal 13 13 0\ngenerators 1\nrelation 13 0 2\nrelation 2 0 1 1\norder 2";
    let template = with_classes("x^2 + 6", group, "classes 1 1000\nCLASSES");
    assert_both_accept(&template.replace("CLASSES", "class 2 1 1"), "1");
    for (classes, ours, gps) in [
        ("class 2 1 1\nclass 1 1 2", "not a chain", "no chain"),
        ("class 2 1 1\nclass 3 1 2", "not a chain", "no chain"),
        ("class 422 1 1", "product of the invariants", "not a basis"),
        ("class 2 1 2", "do not generate", "not a basis"),
        ("class 2 1 3", "larger than the order", "generator is unfit"),
        ("class 2 1 1 2 1", "degree over 1", "generator is unfit"),
    ] {
        assert_causes(&template.replace("CLASSES", classes), ours, gps);
    }
    // The group of Q(√−14) is cyclic. The prime over 3 generates it, and the one over 2 is its square.
    let group = "prime 3 1\nprime 2 0\ngenerators 1\nrelation 2 1 1 1 2\nrelation 2 0 2 2\norder 4";
    let template = with_classes("x^2 + 14", group, "classes 1 1000\nCLASSES");
    assert_both_accept(&template.replace("CLASSES", "class 4 2 1 1 1"), "1");
    assert_causes(&template.replace("CLASSES", "class 2 1 1\nclass 2 2 1"), "not have its order", "not a basis");
}

/// Here J = 2, and the bound shows just J < 3.
#[test]
fn a_kernel_of_order_n_itself_is_found() {
    let claim = "relation 2 0 1 1\norder 2\ncycles 16\nindex 2\nclasses 1 1000\nclass 2 1 1";
    let forged = SMALL.replace("relation 0 1 1\norder 1\nfriedman\nindex 10", claim);
    assert_causes(&forged, "order 2 seems to be principal", "order 2 seems to be principal");
}

/// (1 + i)² is a square only up to the root of unity.
#[test]
fn a_root_of_unity_does_not_disguise_a_principal_ideal() {
    let group = "prime 2 1\ngenerators 1\nrelation 2 0 1 1\norder 2";
    let forged = with_classes("x^2 + 1", group, "classes 1 1000\nclass 2 1 1");
    assert_causes(&forged, "order 2 seems to be principal", "order 2 seems to be principal");
}

/// With π = 3 + √2, the relations π√2 and 4π give √2 the order 3. Only the right exponents show its cube to be a cube.
#[test]
fn a_principal_ideal_that_takes_several_relations_is_found() {
    for generators in [1, 2] {
        let group = format!("prime 7 4\ngenerators {generators}\nrelation 2 3 1 2\nrelation 12 4 1 1 1 1 2\norder 3");
        let forged = SMALL.replace("generators 1\nrelation 0 1 1\norder 1", &group);
        let forged = forged.replace("index 10", "index 20\nclasses 1 1000\nclass 3 1 1");
        assert_causes(&forged, "order 3 seems to be principal", "order 3 seems to be principal");
    }
}

/// Each case is a polynomial, the primes under S, the order, and the least index that a proper subgroup could have.
#[test]
fn gp_rules_out_small_indices_only_by_whole_genera_or_orbits() {
    let cases = "[[x^2 + 14, [2], 2, 2], [x^2 + 14, [3], 4, 3], [x^2 - 3, [], 1, 3], [x^2 + 5, [], 1, 2], \
                 [x^2 + 5, [11], 1, 2], [x^2 + 21, [3, 7], 2, 2], [x^3 - 3*x - 1, [], 4, 3], [x^3 - 3*x - 1, [], 2, 2], \
                 [x^3 - 2, [], 1, 2], [x^5 + 20*x + 16, [], 1, 2], [x^4 + 1, [], 1, 2]]";
    let least = "leastindex([idealprimedec(Nf, p)[1] | p <- c[2]], c[3], factor(abs(Nf.disc))[, 1]~)";
    assert_eq!(with_checker(&format!("foreach ({cases}, c, setfield(c[1]); if ({least} != c[4], print(c)))")), "");
}

/// The twins are the formulas of the specification, with every prime power where it is. The bounds have too much
/// to spare for the true h·R/w to miss a small term.
#[test]
fn gps_upper_bounds_are_just_above_their_twins() {
    let script = r#"default(realprecision, 19);
        b(z) = (psi((z + 1) / 2) - psi(z / 2)) / 2;
        G(y) = if (y < 1, 1 + (1 - y) * (b(1 + y) - b(2 - y)), 1 / y);
        census(X) = [[n, isprimepower(n, &p), vecsum([P.f | P <- idealprimedec(Nf, p), isprimepower(n) % P.f == 0])] \
            | n <- [2..X - 1], isprimepower(n)];
        {byformula(X) = my([r1, r2] = Nf.sign, d = r1 + 2 * r2, L = log(X), D = abs(Nf.disc));
            my(P = vecsum([v[3] / v[2] * (1 / v[1] - log(v[1]) / L * G(log(v[1]) / L) / (v[1] + 1)) | v <- census(X)]));
            my(kernel = u -> d / sinh(u) + r1 / (1 + cosh(u)), A = log(D) - d * (Euler + log(4 * Pi)) - r1);
            my(B = intnumgauss(u = 0, L, (log(4) - G(u / L)) * kernel(u)) + log(4) * 2 * (d + r1) / (X - 1));
            exp(P + d / X + 1.06086 - Euler + (A * log(4) + B) / (4 * L)) * sqrt(D) / (L * 2^r1 * (2 * Pi)^r2)}
        {bycounting(X) = my([r1, r2] = Nf.sign, d = r1 + 2 * r2, known = census(X), nodes = [2 + I * j / 5 | j <- [0..99]]);
            my(values = [(Pi^(-s / 2) * gamma(s / 2) / 2)^r1 * ((2 * Pi)^-s * gamma(s))^r2 * zeta(s)^d
                / exp(vecsum([(d - v[3]) / v[2] * v[1]^-s | v <- known])) | s <- nodes]);
            values[1] /= 2;
            vecmin([real(values * [exp(s * (u + log(abs(Nf.disc)) / 2)) | s <- nodes]~) / (5 * Pi) / expm1(u) | u <- [1..18] / 4])}
        {foreach ([[x^2 + 23, 26], [x^3 - 2 * 31^3, 40], [x^4 - 10*x^2 + 1, 17]], c,
            setfield(c[1]);
            my(X = c[2], deficits = vector(1000), masses = deficits);
            tally(~deficits, ~masses, 0, 16);
            tally(~deficits, ~masses, 16, X);
            my(ratios = [explicitbound(masses, X) / byformula(X), upperbound(deficits) / bycounting(X)]);
            if (vecmin(ratios) < 1 || ratios[1] > 1.01 || ratios[2] > 1.001 || upperbound(deficits, 10^9) < bycounting(X), print(c, ratios)))}"#;
    assert_eq!(with_checker(script), "");
}

/// The twin does not assume that a factor falls, but takes the larger of its values at the ends of a cell.
#[test]
fn gp_takes_each_cell_of_the_integral_over_the_places_at_its_most() {
    let script = "L = log(16); h = L / 96; most(f, j) = max(f((j + 1e-9) * h), f((j + 1) * h));
        slope(u) = (log(4) - testfunction(u / L)) / u;
        kernel(j) = 3 * most(u -> u / sinh(u), j) + 2 * most(u -> u, j) * most(u -> 1 / (1 + cosh(u)), j);
        print(abs(h * sum(j = 0, 95, most(slope, j) * kernel(j)) + log(4) * 10 / 15 - placesintegral(3, 2, 16)) < 1e-9)";
    assert_eq!(with_checker(script), "1");
}

/// A deficit W at the number 1 only scales the sum by e^−W. The rest is the allowance, W/2^19 of each node or more.
#[test]
fn gp_allows_for_sharing_a_deficit_between_two_entries() {
    let script = "setfield(x^2 + 23); print(upperbound([2^13]) * exp(2^13) / upperbound([0]) > 1 + 2^-6)";
    assert_eq!(with_checker(script), "1");
}

#[test]
fn gp_counts_no_inert_prime_in_a_cycle_and_divides_by_each_denominator() {
    let script = "setfield(x^2 - 1000001); print(cyclesbound(idealprimedec(Nf, 3), 16) == cyclesbound([], 16), \
                  unitresidues([matrix(1, 2)], [2, 3, 5, 7]) == [(2 / 5)^2 * 3 / 7])";
    assert_eq!(with_checker(script), "11");
}

/// More generators than one block of the substitution has.
#[test]
fn gp_substitutes_in_every_block() {
    let script = "unit(k) = vectorv(130, i, i == k);
        print(substitute([[1, 131], [130, 132]], [[65, 129, 131], [64, 131, 132]], 130) \
            == Mat([unit(1) - unit(65) - unit(129), unit(130) - unit(64) + unit(65) + unit(129)]))";
    assert_eq!(with_checker(script), "1");
}
