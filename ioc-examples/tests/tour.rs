//! The tour, run as a program.

use std::process::Command;

/// Its standard output, or if it fails its standard error.
fn tour(arguments: &[&str]) -> Result<String, String> {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in [
        ("a.txt", &b"one\r\nthe Caf\xe9 is open"[..]),
        ("open.md", b"\xff\xfeh\0i\0"),
        ("c.txt", b"open"),
        ("d.bin", b"open\0"),
    ] {
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    let output = Command::new(env!("CARGO_BIN_EXE_tour"))
        .arg(folder.path())
        .args(arguments)
        .env("TOUR_SEARCH_LIMIT", "2")
        .output()
        .unwrap();
    let [out, error] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    if output.status.success() { Ok(out) } else { Err(error) }
}

#[test]
fn indexes_searches_and_lists_its_beans() {
    let out = tour(&["café", "open"]).unwrap();
    assert!(out.contains("3 text files") && out.contains("1 other files"), "{out}");
    assert!(
        out.contains(
            "the best 2 for \"café open\"\nopen.md:1: hi\na.txt:2: the [Café] is [open]\n"
        ),
        "{out}"
    );
    assert!(out.contains(r#"#[component] #[subcommand(name = "search")]"#), "{out}");
    assert!(tour(&["open", "--search.limit=3"]).unwrap().contains("the best 3"));
}

#[test]
fn needs_no_file_of_its_own_and_takes_words_as_text() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.txt"), "a dependency cycle").unwrap();
    let output =
        Command::new(env!("CARGO_BIN_EXE_tour")).current_dir(folder.path()).output().unwrap();
    assert!(String::from_utf8(output.stdout).unwrap().contains("a.txt:1: a [dependency] [cycle]"));
    assert!(tour(&[r"${a} \${b}"]).unwrap().contains(r"${a} \\${b}"));
}

#[test]
fn explains_itself() {
    assert!(
        tour(&["--explain", "plain_highlighter"])
            .unwrap()
            .contains("stands back for `bracket_highlighter`")
    );
    assert!(tour(&["--graph", "dot"]).unwrap().starts_with("digraph"));
    assert!(tour(&["--graph=html"]).unwrap().contains("duration_us\": "));
}

#[test]
fn reports_bad_input() {
    assert!(
        tour(&["--search.limit=many"]).unwrap_err().contains("cannot convert `many` to `usize`")
    );
    assert!(tour(&["--graph", "png"]).unwrap_err().contains("unknown format"));
    assert!(tour(&["--help"]).unwrap_err().contains("usage:"));
}
