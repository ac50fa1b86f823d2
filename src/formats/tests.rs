//! The readers on what people type, and on noise.

use super::expression::{integer, polynomial, product};
use super::subgroup::{self, Decimal};
use crate::Error;
use crate::arith::{Int, RatPoly};
use crate::field::tests::field;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

#[test]
fn every_spelling_gives_the_same_polynomial() {
    let spellings = [
        "x^3 - 2*x + 1",
        "x**3-2x+1",
        "T³ − 2T + 1",
        "y^{3} - 2 y + 1 = 0",
        r"$\alpha^3 - 2\,\alpha + \frac{2}{2}$",
        r"\left(t_{1} - 1\right) \cdot (t_{1}^2 + t_{1} - 1)",
        "[x - 1](x² + x – 1)",
        "x^3 = 2x - 1",
        "f(x) = x(x^2 - 2) + 1;",
        "pol := 1 + -2*z + z^3",
        "[1, -2, 0, 1]",
        "1,-2,0,1",
        "coeffs = (1; -2; 0; 1)",
        "\u{feff}ｘ＾３\u{a0}－ 2×x + 10^40/10^40",
        "-(-θ^3 + 2θ - 2^0)",
    ];
    for text in spellings {
        assert_eq!(polynomial(text).map(|f| f.to_string()), Ok("x^3 - 2*x + 1".into()), "{text}");
    }
    assert_eq!(polynomial("-x^2 + 2^3^2 - x/2").unwrap().to_string(), "-x^2 - 1/2*x + 512");
    assert_eq!(integer("10^40 + 1"), Ok(&Int::from(10).pow(40) + &Int::ONE));
}

#[test]
fn what_is_ambiguous_or_unreadable_is_named() {
    let cases = [
        ("x^2 +", "column 6: expected a number"),
        ("x^2 + (1", "column 9: expected `)`"),
        ("x^2 ? 1", "column 5: unexpected character `?`"),
        ("x^2 - 1 000", "column 9: expected an operator"),
        ("x^2 - 1,000", "comma"),
        ("x^2 - 1.5", "column 7: a decimal point"),
        ("x^2 - 1e5", "write 10^5"),
        ("1/2x^2 - 1", "column 4: a product like 1/2x"),
        ("x^2 - y", "column 7: a second variable `y`"),
        ("x3 - x - 1", "a second variable"),
        ("x2 - 2", "may be a variable or a power"),
        ("x^-1 + 2", "cannot divide"),
        ("x^(1/2) - 2", "expected an integer"),
        ("x^2 - 1/0", "division by zero"),
        ("x^2 = 1 = 2", "column 9"),
        ("", "column 1"),
    ];
    for (text, cause) in cases {
        assert!(
            matches!(polynomial(text), Err(Error::Input(message)) if message.contains(cause)),
            "{text}: {:?}",
            polynomial(text)
        );
    }
}

#[test]
fn sizes_past_the_limits_are_refused_before_they_are_built() {
    let nested = "(".repeat(100_000) + "x";
    let tower = "2^".repeat(100_000) + "2";
    for text in [
        "x^99999999999999999999",
        "x^2 - 9^9^9",
        "(x + 10^9999)^1999",
        "x^2 - 10^2100",
        "x^2 - 1/7^9^9",
        &nested,
        &tower,
    ] {
        assert!(matches!(polynomial(text), Err(Error::Limit(_))), "{}", super::excerpt(text));
    }
    assert!(matches!(Decimal::parse("1e999999999"), Err(Error::Limit(_))));
}

#[test]
fn a_product_is_not_multiplied_out() {
    let modulus = polynomial("x^2 - 2").unwrap();
    let factors = product("-((x + 1)^(10^30) / (x^2 - 3/2)^7)^-2 * Mod(x, x^2 - 2)", modulus.numerator()).unwrap();
    let shown: Vec<String> = factors.iter().map(|(f, e)| format!("{f}: {e}")).collect();
    assert_eq!(shown, ["x + 1: -2000000000000000000000000000000", "x^2 - 3/2: 14", "x: 1"]);
    assert!(product("Mod(x, x^2 - 3)", modulus.numerator()).is_err());
}

#[test]
fn decimals_know_their_last_place() {
    for (text, value, last_place) in
        [("-12.50", -12.5, -2), ("1.25 E3", 1250.0, 1), ("+.5e-2", 0.005, -3), ("−7", -7.0, 0)]
    {
        let decimal = Decimal::parse(text).unwrap();
        assert_eq!((decimal.value.to_f64(), decimal.last_place), (value, last_place));
    }
    assert!(["", ".", "1,5", "1.-5", "-.-5", "1e", "nan", "1.2.3"].iter().all(|text| Decimal::parse(text).is_err()));
}

fn noise() -> impl Strategy<Value = String> {
    let pieces = "x y 0 1 2 17 99999999999 + - * / ^ ** ( ) [ ] { } , ; = := . e ² ⁻ − \\ \\frac _ Mod $ \" # I \n \r \u{0} \u{fffd} é".split(' ');
    prop::collection::vec(prop::sample::select(pieces.chain([" "]).collect::<Vec<_>>()), 0..14)
        .prop_map(|pieces| pieces.concat())
}

proptest! {
    #![proptest_config(Config { cases: 20_000, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Config::default() })]

    #[test]
    fn noise_is_refused_or_read_as_something_that_prints_back(text in noise()) {
        if let Ok(f) = polynomial(&text) {
            prop_assert_eq!(polynomial(&f.to_string()), Ok(f));
        }
        static FIELD: std::sync::LazyLock<crate::field::Field> = std::sync::LazyLock::new(|| field(&[1, 0, 0, -2]));
        let quoted = serde_json::to_string(&text).unwrap();
        let json = format!(r#"{{"places": [1.26, {quoted}], "logs": [[{quoted}, 1]]}}"#);
        for error in [subgroup::products(&text, &FIELD).err(), subgroup::logs(&json, &FIELD).err(), Decimal::parse(&text).err()].into_iter().flatten() {
            prop_assert!(!matches!(error, Error::Internal(_)));
        }
    }

    #[test]
    fn printed_polynomials_are_read_back(coefficients in prop::collection::vec(-20..20i64, 0..6), denominator in 1..13i64) {
        let f = RatPoly::new(coefficients.into_iter().map(Int::from).collect(), Int::from(denominator));
        prop_assert_eq!(polynomial(&f.to_string()), Ok(f));
    }
}
