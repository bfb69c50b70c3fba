//! What does not stop the start, and `strict`.

use crate::support::*;

#[injectable(class = "Sum")]
struct Sum {
    #[value]
    text: String,
    #[value(default)]
    missing: Option<Arc<String>>,
}

fn with_xml(properties: &str, work: impl FnOnce(&dyn Fn() -> ContextBuilder)) {
    let text = format!("<beans>\n<bean id='sum' class='Sum'>\n{properties}</bean></beans>");
    let folder = folder(&[("a.xml", text)]);
    work(&|| empty().xml_file(folder.path().join("a.xml")));
}

#[test]
fn a_warning_is_logged_once_by_build_and_is_on_both_graphs() {
    with_xml("<property name='text' value='#{1 + 1}'/>", |builder| {
        assert_eq!(traced(|| warns(builder(), &["`#{..}`", "a.xml:3"])), "");
        let log = traced(|| {
            let context = builder().build().unwrap();
            assert_eq!(context.get::<Sum>().unwrap().text, "#{1 + 1}");
            assert_eq!(context.graph().clone().warnings()[0].location().unwrap().line(), 3);
        });
        assert_eq!(log.matches("plain text").count(), 1, "{log}");
    });
    with_xml("<property name='text'>\n<value>#{a}</value></property>", |builder| {
        warns(builder(), &["`<value>`", "a.xml:4"]);
    });
    with_xml("<property name='text' value='#fff {}'/>", |builder| is_clean(builder()));
}

#[test]
fn strict_puts_warnings_in_the_one_report() {
    with_xml(
        "<property name='text' value='#{a}'/><property name='missing' ref='no'/>",
        |builder| {
            assert_eq!(kinds(&builder().build().unwrap_err()), [ErrorKind::NoSuchBean]);
            let error = builder().strict(true).build().unwrap_err();
            assert_eq!(kinds(&error), [ErrorKind::NoSuchBean, ErrorKind::NoEffect]);
        },
    );
}
