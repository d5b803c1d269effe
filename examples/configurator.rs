//! A product configurator: `gringo model.lp | cargo run --example configurator -- a 'not b'`.
//!
//! It compiles the model once. After each choice on the command line, it says how many products are left, and which options
//! that choice has decided. At the end it draws one of the remaining products at random.

use aspcount::{Assumption, BigUint, Options, Result, Selection, Subject};

fn main() -> Result<()> {
    let model = Subject::read(std::io::stdin().lock())?;
    let mut products = model.compile(&Selection::shown(), &Options::default())?;
    println!("{} products", products.count()?);

    let mut decided = Vec::new();
    for choice in std::env::args().skip(1) {
        products = products.assuming(&[Assumption::parse(&choice)])?;
        let marginals = products.marginals()?;
        println!("{} products with {choice}", marginals.total);
        for (option, number) in marginals.atoms {
            let is_needed = number == marginals.total;
            if (is_needed || number == BigUint::ZERO) && !decided.contains(&option) {
                println!(
                    "  {} is {}",
                    String::from_utf8_lossy(&option),
                    if is_needed { "needed" } else { "ruled out" }
                );
                decided.push(option);
            }
        }
    }
    if let Some(product) = products.samples(1)?.next() {
        println!("for example: {}", String::from_utf8_lossy(&product?.join(&b' ')));
    }
    Ok(())
}
