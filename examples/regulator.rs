//! Proves the regulator of each polynomial on the command line, showing the phases as they pass.
//!
//! `cargo run --release --example regulator -- 'x^3 - 199109'`

use fundunit::{Event, Observer, Options};
use std::sync::Arc;

struct Phases;

impl Observer for Phases {
    fn observe(&self, event: Event) {
        if let Event::Phase(phase) = event {
            eprintln!("  {phase:?}");
        }
    }
}

fn main() -> fundunit::Result<()> {
    let mut options = Options::default();
    options.digits = 50;
    options.observer = Some(Arc::new(Phases));
    let given: Vec<String> = std::env::args().skip(1).collect();
    for text in if given.is_empty() { vec!["x^3 - 199109".to_owned()] } else { given } {
        let group = fundunit::units(&text.parse()?, &options)?;
        println!("{}: rank {}, regulator {}", group.polynomial, group.rank, group.regulator);
    }
    Ok(())
}
