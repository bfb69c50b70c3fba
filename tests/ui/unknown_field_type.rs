use ioc_core::prelude::*;

#[service]
struct Signup {
    mailer: std::sync::Arc<Mailr>,
}

fn main() {}
