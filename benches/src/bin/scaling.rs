//! How time and memory grow with size. Each row is a ratio within this run.

use std::hint::black_box;
use std::process::Command;
use std::sync::Arc;
use std::time::Instant;

use ioc_core::prelude::*;

const ROUNDS: usize = 11;

#[injectable]
struct Link {
    #[value(default)]
    _next: Option<Arc<Link>>,
}

/// Seconds, and the most bytes that were on the heap at once.
fn measure(work: &dyn Fn()) -> [f64; 2] {
    let began = Instant::now();
    let heap = allocation_counter::measure(work);
    [began.elapsed().as_secs_f64(), heap.bytes_max as f64]
}

/// `prepare` is not measured. The two sizes take turns, and each figure is a median.
fn compare<W: Fn()>(label: &str, sizes: [usize; 2], prepare: impl Fn(usize) -> W) {
    let works = sizes.map(prepare);
    // The allocator puts off part of freeing. Without a first run, each size would pay for the other.
    let warm = |work: &W| {
        work();
        measure(work)
    };
    report(label, sizes, || works.each_ref().map(warm));
}

fn report(label: &str, sizes: [usize; 2], round: impl Fn() -> [[f64; 2]; 2]) {
    let rounds: Vec<_> = (0..ROUNDS).map(|_| round()).collect();
    let [time, memory] = [0, 1].map(|figure| {
        let mut ratios: Vec<_> =
            rounds.iter().map(|[small, large]| large[figure] / small[figure]).collect();
        ratios.sort_by(f64::total_cmp);
        ratios[ROUNDS / 2]
    });
    println!("| {label} | {} ÷ {} | {time:.1} | {memory:.1} |", sizes[1], sizes[0]);
}

/// Each link is declared before the one that it holds, which makes the search as deep as it gets.
fn chain(length: usize) -> ContextBuilder {
    let link = |i: usize| {
        BeanDefinition::of::<Link>()
            .with_property("next", BeanValue::reference(format!("n{}", i + 1)))
    };
    let builder = (1..length).fold(ApplicationContext::builder(), |builder, i| {
        builder.definition(format!("n{i}"), link(i))
    });
    builder.definition(format!("n{length}"), BeanDefinition::of::<Link>())
}

fn start_and_drop(length: usize) {
    drop(chain(length).build().unwrap());
}

/// Runs this program again, to measure one chain.
fn in_a_new_process(length: usize) -> [f64; 2] {
    let child = Command::new(std::env::current_exe().unwrap()).arg(length.to_string()).output();
    let figures = String::from_utf8(child.unwrap().stdout).unwrap();
    let (seconds, bytes) = figures.split_once(' ').unwrap();
    [seconds, bytes].map(|figure| figure.trim().parse().unwrap())
}

/// Opens `scopes` scopes, in a context with that many request-scoped beans.
fn requests(beans: usize, scopes: usize) -> impl Fn() {
    let scoped = |builder: ContextBuilder, i| {
        builder.definition(
            format!("n{i}"),
            BeanDefinition::of::<Link>().with_scope("request").with_primary(i == 0),
        )
    };
    let context = (0..beans).fold(ApplicationContext::builder(), scoped).build().unwrap();
    move || {
        for _ in 0..scopes {
            let scope = context.enter_scope("request").unwrap();
            black_box(scope.get::<Link>().unwrap());
            scope.close().unwrap();
        }
    }
}

fn run() {
    if let Some(length) = std::env::args().nth(1) {
        let [seconds, bytes] = measure(&|| start_and_drop(length.parse().unwrap()));
        return println!("{seconds} {bytes}");
    }
    println!("| | sizes | time | peak heap |\n|---|--:|--:|--:|");
    let lengths = [10_000, 100_000];
    report("one chain of definitions: start and drop, in a new process", lengths, || {
        lengths.map(in_a_new_process)
    });
    compare("the same, repeated in one process", lengths, |length| move || start_and_drop(length));
    compare("a scope, by beans in the context", [100, 1_000], |beans| requests(beans, 50_000));
    compare("scopes one after another", [100_000, 1_000_000], |scopes| requests(100, scopes));
    compare("the graph in all five forms, by beans", [1_000, 10_000], |length| {
        let context = chain(length).build().unwrap();
        move || {
            let graph = context.graph();
            black_box([
                graph.to_string(),
                graph.to_dot(),
                graph.to_mermaid(),
                graph.to_json(),
                graph.to_html(),
            ]);
        }
    });
    type Line = fn(usize) -> String;
    let formats: [(&str, Line); 3] = [
        ("properties", |i| format!("app.key{i}=${{none:{i}}}\n")),
        ("toml", |i| format!("app.key{i} = '${{none:{i}}}'\n")),
        ("yaml", |i| format!("app.key{i}: '${{none:{i}}}'\n")),
    ];
    for (extension, line) in formats {
        compare(
            &format!("keys in a `.{extension}` file: load, read each, bind all"),
            [1_000, 10_000],
            |keys| {
                let file =
                    tempfile::Builder::new().suffix(&format!(".{extension}")).tempfile().unwrap();
                std::fs::write(&file, (0..keys).map(line).collect::<String>()).unwrap();
                move || {
                    let context = ApplicationContext::builder().config_file(&file).build().unwrap();
                    let environment = context.environment();
                    (0..keys).for_each(|i| {
                        assert_eq!(environment.get(&format!("app.key{i}")).unwrap(), Some(i))
                    });
                    assert_eq!(
                        environment
                            .bind::<std::collections::HashMap<String, usize>>("app")
                            .unwrap()
                            .len(),
                        keys
                    );
                }
            },
        );
    }
    compare("beans in an XML file: read and start", [1_000, 10_000], |beans| {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(
            &file,
            format!("<beans>\n{}</beans>", "<bean class='scaling.Link'/>\n".repeat(beans)),
        )
        .unwrap();
        move || drop(ApplicationContext::builder().xml_file(&file).build().unwrap())
    });
}

fn main() {
    // A small stack shows that none of this recurses.
    std::thread::Builder::new().stack_size(128 << 10).spawn(run).unwrap().join().unwrap();
}
