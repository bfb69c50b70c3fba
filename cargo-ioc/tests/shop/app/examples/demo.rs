fn main() {
    drop(library::application().profile("dev").build());
}
