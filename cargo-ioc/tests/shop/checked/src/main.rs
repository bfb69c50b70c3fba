fn main() {
    library::application().build().unwrap();
}
