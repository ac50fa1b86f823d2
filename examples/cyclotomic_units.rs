//! The index of the cyclotomic units of Q(ζₚ) in all its units, which is the class number of the real
//! subfield.

use fundunit::{Options, Subgroup, certify};

fn main() -> fundunit::Result<()> {
    for p in [5, 7, 11, 13] {
        let polynomial = (0..p).map(|k| format!("x^{k}")).collect::<Vec<_>>().join(" + ").parse()?;
        let units: Vec<String> = (2..=p / 2).map(|k| format!("(x^{k} - 1) / (x - 1)")).collect();
        let group = certify(&polynomial, &Subgroup::from_units(&units.join("\n")), &Options::default())?;
        println!("p = {p}: index {}", group.proof.map(|proof| proof.index).unwrap_or_default());
    }
    Ok(())
}
