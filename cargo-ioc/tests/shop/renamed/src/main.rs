#[di::component(crate = di)]
struct Clock;

fn main() {
    println!("{} bean", di::ApplicationContext::scan().unwrap().bean_names().count());
}
