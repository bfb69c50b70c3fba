//! Spring's bean files.

use ioc_core::xml::XmlBeanDefinitionReader;

use crate::definitions::Team;
use crate::support::*;

fn beans(attributes: &str, body: &str) -> String {
    let namespaces = ["p", "c", "util", "context", "aop"]
        .map(|name| format!(r#"xmlns:{name}="http://www.springframework.org/schema/{name}""#));
    format!(
        "<beans xmlns=\"http://www.springframework.org/schema/beans\" {} {attributes}>\n{body}\n</beans>",
        namespaces.join(" ")
    )
}

/// The first file is the one that is named.
fn start<B: AsRef<[u8]>>(
    builder: ContextBuilder,
    files: &[(&str, B)],
) -> ioc_core::Result<ApplicationContext> {
    let folder = folder(files);
    builder.xml_file(folder.path().join(files[0].0)).build()
}

fn one(body: &str) -> ioc_core::Result<ApplicationContext> {
    start(empty(), &[("a.xml", beans("", body))])
}

#[test]
fn shortcuts_collections_and_util() {
    let context = one(r#"
        <util:list id="tags"><value>a</value><value>b</value></util:list>
        <util:set id="rivals"><ref bean="b"/><ref bean="bee"/></util:set>
        <bean id="a" class="com.example.Team" c:_0=" A " p:tags-ref="tags" p:juniors-ref="rivals" p:rival-ref="b">
          <description>The first.</description>
          <meta key="league" value="1"/>
          <property name="scores"><props><prop key="x"> 1 </prop></props></property>
          <property name="byCity"><map><entry><key><value>Oslo</value></key><bean parent="b" p:size="2"/></entry></map></property>
          <property name="motto"><idref bean="b"/></property>
        </bean>
        <bean name="b bee" class="suite.definitions.Team">
          <constructor-arg type="int" value="5"/><constructor-arg value="B"/><property name="rival"><null/></property>
        </bean>
        <bean class="com.example.Team" p:name="x"/><bean parent="b"/><bean factory-bean="b" factory-method="reserves"/>"#)
    .unwrap();
    let a = context.get_named::<Team>("a").unwrap();
    assert_eq!(
        (&*a.name, a.tags.len(), a.juniors.len(), a.scores["x"], &*a.motto),
        ("A", 2, 1, 1, "b")
    );
    assert_eq!((&*a.by_city["Oslo"].name, a.by_city["Oslo"].size, a.juniors[0].size), ("B", 2, 5));
    assert_eq!(*context.get::<Vec<String>>().unwrap(), ["a", "b"]);
    assert_eq!(names(&context)[4..], ["com.example.Team#0", "b$child#0", "b$created#0"]);
    let definition = context.bean_definition("a").unwrap();
    assert_eq!(
        (definition.description(), definition.origin(), definition.location().unwrap().line()),
        (Some("The first."), BeanOrigin::Xml, 5)
    );
}

#[test]
fn defaults_profiles_imports_and_placeholders() {
    let main = beans(
        r#"default-lazy-init="true" default-init-method="warmUp" default-destroy-method="absent""#,
        r#"<import resource="${parts:parts}/*.xml"/>
           <context:property-placeholder location="a.properties,gone.properties" ignore-resource-not-found="true" properties-ref="local"/>
           <util:properties id="local"><prop key="size">5</prop><prop key="name">weak</prop></util:properties>
           <beans profile="!prod, eu"><bean id="a" class="com.example.Team" p:name="${name}" p:size="${size}" scope="${scope}"/></beans>"#,
    );
    let files = [
        ("a.xml", main),
        ("parts/b.xml", beans("", r#"<bean id="b" class="com.example.Team" p:name="B"/>"#)),
        ("a.properties", "name=A\nscope=x".into()),
    ];
    let context = start(empty().property("scope", "prototype"), &files).unwrap();
    let [a, b] = ["a", "b"].map(|name| {
        (context.get_named::<Team>(name).unwrap(), context.bean_definition(name).unwrap())
    });
    assert_eq!((&*a.0.name, a.0.size, a.1.is_lazy(), a.1.is_prototype()), ("A", 6, true, true));
    assert_eq!((b.0.size, b.1.is_lazy()), (0, false));
    assert!(!start(empty().profile("prod"), &files).unwrap().contains_bean("a"));
}

mod scanned {
    use super::*;

    #[service]
    pub(super) struct League(pub(super) Arc<Team>);

    #[controller]
    struct Admin;

    #[injectable]
    pub(super) struct Scout {
        pub(super) find_team: Provider<Team>,
        pub(super) league: Arc<League>,
    }
}

#[test]
fn annotated_and_xml_beans_inject_each_other() {
    let context = one(r#"
        <bean id="a" class="com.example.Team" p:name="A" primary="true"/>
        <context:component-scan base-package="suite.xml.scanned">
          <context:exclude-filter type="annotation" expression="org.springframework.stereotype.Controller"/>
        </context:component-scan>
        <bean id="b" class="com.example.Team" p:name="B" scope="prototype"/>
        <bean id="scout" class="suite::xml::scanned::Scout"><lookup-method name="findTeam" bean="b"/></bean>"#)
    .unwrap();
    assert_eq!(names(&context), ["a", "league", "b", "scout"]);
    let scout = context.get::<scanned::Scout>().unwrap();
    assert_eq!((&*scout.league.0.name, &*scout.find_team.get().unwrap().name), ("A", "B"));

    let by_pattern = r#"<context:component-scan base-package="suite.xml" use-default-filters="false">
        <context:include-filter type="regex" expression=".*\.Adm.n"/></context:component-scan>"#;
    assert_eq!(names(&one(by_pattern).unwrap()), ["admin"]);
}

#[test]
fn any_dress_reads_the_same() {
    let body = beans(
        "",
        "<!-- x --><bean id='a' class='com.example.Team' xml:lang='no'><property name='name'><value>&e;<![CDATA[<é>]]></value></property></bean>",
    );
    let document = |encoding: &str| {
        format!(
            "<?xml version='1.0' encoding='{encoding}'?>\r\n<!DOCTYPE beans PUBLIC '-//SPRING//DTD' 'http://example.invalid/a.dtd' [<!ENTITY e 'e'>]>\r\n{body}"
        )
    };
    let dresses = [
        format!("\u{feff}{}", document("UTF-8")).into_bytes(),
        format!("\n{}", document("UTF-8")).into_bytes(),
        document("ISO-8859-1").chars().map(|c| c as u8).collect(),
        utf16(&format!("\u{feff}{}", document("UTF-16")), u16::to_le_bytes),
        utf16(&document("UTF-16BE"), u16::to_be_bytes),
    ];
    for bytes in dresses {
        assert_eq!(
            start(empty(), &[("a.xml", bytes)]).unwrap().get::<Team>().unwrap().name,
            "e<é>"
        );
    }
}

#[test]
fn hostile_files_are_refused() {
    let with_entities = |entities: &str, body: &str| {
        start(
            empty(),
            &[
                (
                    "a.xml",
                    format!(
                        "<!DOCTYPE beans [{entities}]><beans><description>{body}</description></beans>"
                    ),
                ),
                ("secret", "x".into()),
            ],
        )
    };
    fails(
        with_entities("<!ENTITY e SYSTEM 'secret'>", "&e;"),
        ErrorKind::InvalidSource,
        &["a.xml:1"],
    );
    let laughs: String = (1..10)
        .map(|i| format!("<!ENTITY l{i} '{}'>", format!("&l{};", i - 1).repeat(10)))
        .collect();
    fails(
        with_entities(&format!("<!ENTITY l0 'lol'>{laughs}"), "&l9;"),
        ErrorKind::InvalidSource,
        &["limit"],
    );
    fails(
        with_entities(&format!("<!ENTITY e '{}'>", "x".repeat(50_000)), &"&e;".repeat(50_000)),
        ErrorKind::InvalidSource,
        &["limit"],
    );
    fails(
        one(&format!("{}{}", "<beans>".repeat(20_000), "</beans>".repeat(20_000))),
        ErrorKind::InvalidSource,
        &["limit"],
    );
    fails(
        one("<import resource='http://example.invalid/a.xml'/>"),
        ErrorKind::InvalidSource,
        &["nothing is ever fetched"],
    );

    let doubling: Vec<_> = (0..30)
        .map(|i| {
            (
                format!("{i}.xml"),
                format!(
                    "<beans>{}</beans>",
                    format!("<import resource='{}.xml'/>", i + 1).repeat(if i < 29 {
                        2
                    } else {
                        0
                    })
                ),
            )
        })
        .collect();
    let doubling: Vec<_> = doubling.iter().map(|(name, text)| (name.as_str(), text)).collect();
    assert_eq!(
        fails(start(empty(), &doubling), ErrorKind::InvalidSource, &["limit"]).problems().len(),
        1
    );
    fails(
        one(
            r#"<util:list id="l"><ref bean="l"/></util:list><bean class="com.example.Team" p:name="x" p:tags-ref="l"/>"#,
        ),
        ErrorKind::InvalidDefinition,
        &["holds itself"],
    );
}

#[test]
fn faults_are_reported_together() {
    let body = r#"<import resource="a.xml"/>
        <aop:config/>
        <bean id="a" clas="com.example.Team" abstract="yes" singleton="false"/>
        <bean id="b" class="com.example.Team" p:name="x">
          <property name="name" value="y"/>
          <property name="size" value="1" ref="a"/>
          <propery name="tags"/>
          <replaced-method name="close" replacer="a"><arg-type match="String"/></replaced-method>
        </bean>
        <bean id="b" class="com.example.Team"/>
        <alias name="x" alias="y"/><alias name="y" alias="x"/>"#;
    let folder = folder(&[("a.xml", beans("", body))]);
    let report = empty().xml_file(folder.path().join("a.xml")).validate().unwrap_err().to_string();
    crate::reports::snapshot(
        "xml",
        report.replace(&folder.path().join("").display().to_string(), ""),
    );
}

#[test]
fn the_reader_needs_no_types_and_changes_nothing_on_failure() {
    let folder = folder(&[(
        "a.xml",
        "<beans><bean id='a' class='no.Such'><replaced-method name='m' replacer='r'/></bean></beans>",
    )]);
    let mut registry = BeanDefinitionRegistry::new();
    assert_eq!(
        XmlBeanDefinitionReader::new(&mut registry).load_file(folder.path().join("a.xml")).unwrap(),
        1
    );
    fails(
        XmlBeanDefinitionReader::new(&mut registry).load_file(folder.path().join("a.xml")),
        ErrorKind::DuplicateBean,
        &["a.xml:1"],
    );
    assert!(
        registry.names().eq(["a"]) && registry.get("a").unwrap().type_name() == Some("no.Such")
    );
}

#[test]
fn a_properties_file_is_read_in_its_named_encoding() {
    let with = |attribute: &str, bytes: &[u8]| {
        let body = format!("<context:property-placeholder location='a.properties' {attribute}/>");
        let files = [("a.xml", beans("", &body).into_bytes()), ("a.properties", bytes.into())];
        start(empty().strict(true), &files)?.environment().resolve("${city}")
    };
    let russian = b"city=\xcc\xee\xf1\xea\xe2\xe0";
    assert_eq!(with("file-encoding='Cp1251'", russian).unwrap(), "Москва");
    assert_eq!(with("file-encoding='Cp1251'", "city=Москва".as_bytes()).unwrap(), "Москва");
    fails(with("", russian), ErrorKind::NoEffect, &["another code page"]);
}
