fn main() {
    #[cfg(feature = "misspelt")]
    prnitln!();
    match std::env::args().nth(1).as_deref() {
        Some("help") => println!("usage: app"),
        Some("wait") => loop {
            std::thread::park();
        },
        Some("xml") => drop(library::application().xml_file("config/beans.xml").build()),
        _ => drop(library::application().args(std::env::args_os()).build()),
    }
}
