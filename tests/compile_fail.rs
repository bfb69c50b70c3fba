//! Each misuse of a macro gives one error, at the user's own tokens.

use std::fs;

#[test]
fn misuses_give_the_recorded_errors() {
    trybuild::TestCases::new().compile_fail("ui/*.rs");
}

#[test]
fn no_error_follows_from_another() {
    let paths = fs::read_dir("ui").unwrap().map(|entry| entry.unwrap().path());
    for path in paths.filter(|path| path.extension().is_some_and(|extension| extension == "stderr"))
    {
        let output = fs::read_to_string(&path).unwrap();
        let messages =
            output.lines().filter(|line| line.starts_with("error") || line.starts_with("warning"));
        assert_eq!(messages.count(), 1, "{}", path.display());
    }
}
