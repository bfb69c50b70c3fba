fn main() {
    ioc_core::check_in_build_script(library::application());
}
