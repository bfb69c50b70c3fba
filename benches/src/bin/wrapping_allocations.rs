//! The allocations that they add. It is a program of its own, since counting slows each one down.

#[path = "wrapping/calls.rs"]
mod calls;

fn main() -> ioc_core::Result<()> {
    println!("| a call with | allocations added |\n|---|--:|");
    calls::each(|label, pair, method| {
        let [without, with] =
            pair.map(|rates| allocation_counter::measure(|| drop(method(rates))).count_total);
        println!("| {label} | {} |", with - without);
    })
}
