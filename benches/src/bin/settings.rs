//! How binding grows with the number of keys, and what the worst files cost.

use std::collections::BTreeMap;
use std::hint::black_box;
use std::process::Command;
use std::time::{Duration, Instant};

use ioc_core::prelude::*;
use serde::Deserialize;
use serde::de::DeserializeOwned;

const USUAL: usize = 100;

#[derive(Deserialize)]
#[allow(dead_code, reason = "it is only bound")]
struct Pool {
    host: String,
    max_size: u8,
    timeout: Duration,
}

#[derive(Deserialize)]
struct Flat<T> {
    #[serde(flatten)]
    _inner: T,
}

#[derive(Deserialize)]
struct Pools<T> {
    #[serde(rename = "pools")]
    _pools: T,
}

#[derive(Deserialize)]
#[serde(tag = "kind")]
#[allow(dead_code, reason = "it is only bound")]
enum Tagged {
    Pool(Pool),
}

#[derive(Deserialize)]
#[serde(untagged)]
#[allow(dead_code, reason = "it is only bound")]
enum Untagged {
    Address(String),
    Pool(Pool),
}

fn pool(key: &str) -> String {
    format!("{key}.kind=pool\n{key}.host=1\n{key}.max-size=1\n{key}.timeout=1s\n")
}

/// The best of several times to load and bind, at each size, as multiples of the one before.
fn growth<T: DeserializeOwned>(label: &str, entry: fn(usize) -> String) {
    let [usual, ten, hundred] = [USUAL, 10 * USUAL, 100 * USUAL].map(|entries| {
        let text: String = (0..entries).map(entry).collect();
        let time = |_| {
            let began = Instant::now();
            let context = ApplicationContext::builder().config_text("a.properties", &text).build();
            black_box(context.unwrap().environment().bind::<T>("app").unwrap());
            began.elapsed().as_secs_f64()
        };
        (0..7).map(time).fold(f64::MAX, f64::min)
    });
    let each = usual / USUAL as f64 * 1e6;
    println!("| {label} | {each:.1} | {:.1} | {:.1} |", ten / usual, hundred / ten);
}

fn repeat(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

type Contents = fn() -> String;

/// Each with its format. The limits are to stop them, or they are just within the limits.
const FILES: [(&str, &str, Contents); 18] = [
    ("100,000 keys, each in a table of its own", "toml", || {
        repeat(100_000, |n| format!("[a.t{n}]\nkey = 'value'\n"))
    }),
    ("149,000 tables and 50,000 items", "toml", || {
        repeat(149_000, |n| format!("t{n}.k = 1\n")) + &format!("l = [{}]", "1,".repeat(50_000))
    }),
    ("nothing but dotted keys", "toml", || {
        repeat(400_000, |n| format!("t{n}{} = 1\n", ".a".repeat(30)))
    }),
    ("nothing but line ends", "toml", || "\n".repeat(32 << 20)),
    ("2.8 million tokens", "toml", || repeat(349_000, |n| format!("k{n} = 1 # remark\n"))),
    ("349,000 long keys", "json", || {
        format!("{{{}\"z\":1}}", repeat(349_000, |n| format!("\"{n:030}\":\"{n:030}\",")))
    }),
    ("one long key over a list", "json", || {
        format!("{{\"{}\":[{}1]}}", "k".repeat(68_000), "1,".repeat(34_000))
    }),
    ("one long key over a table", "json", || {
        format!(
            "{{\"{}\":{{{}\"z\":1}}}}",
            "k".repeat(68_000),
            repeat(9_000, |n| format!("\"{n}\":1,"))
        )
    }),
    ("16 million items", "json", || format!("{{\"a\":[{}1]}}", "1,".repeat(16_000_000))),
    ("a million tables", "json", || {
        format!("{{\"a\":[{}1]}}", "{\"a\":{\"a\":{\"a\":1}}},".repeat(249_000))
    }),
    ("40 documents of aliases", "yaml", || {
        let tens = |name| [name; 10].join(",");
        format!(
            "---\na: &a [{}]\nb: &b [{}]\nc: &c [{}]\nd: &d [{}]\ne: [{}]\n",
            tens("1"),
            tens("*a"),
            tens("*b"),
            tens("*c"),
            tens("*d")
        )
        .repeat(40)
    }),
    ("aliases just within the limit", "yaml", || {
        format!("a: &a [{}1]\nb: [{}1]", "1,".repeat(20_000), "*a,".repeat(16))
    }),
    ("990,000 items in brackets", "yaml", || format!("a: [[{}1]]", "1,".repeat(990_000))),
    ("8 million items on lines", "yaml", || format!("a:\n{}", "- 1\n".repeat(8_000_000))),
    ("250 documents of placeholders", "yaml", || {
        repeat(250, |d| format!("---\nv: 1\n{}", repeat(1_390, |n| format!("k{d}x{n}: ${{v}}\n"))))
    }),
    ("349,000 keys", "properties", || repeat(349_000, |n| format!("app.{n:030}={n:030}\n"))),
    ("copies of a long value", "properties", || {
        format!("v={}\n{}", "x".repeat(1 << 20), repeat(100_000, |n| format!("k{n}=${{v}}\n")))
    }),
    ("keys 64 levels deep", "properties", || {
        repeat(5_400, |n| format!("k{n}{}=1\n", ".a".repeat(63)))
    }),
];

/// Loads a file and binds all of it. The figures are those of this whole process.
fn read(path: &str) {
    let began = Instant::now();
    let context = ApplicationContext::builder().config_file(path).build();
    let bound = context.and_then(|context| context.environment().bind::<serde_json::Value>(""));
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
    let megabytes = peak.trim().trim_end_matches(" kB").parse::<f64>().unwrap() * 1024.0 / 1e6;
    let outcome = match bound {
        Ok(_) => "read",
        Err(error) if error.to_string().contains("limit") => "refused",
        Err(error) => panic!("{error}"),
    };
    println!("{outcome} | {megabytes:.0} | {:.1} |", began.elapsed().as_secs_f64());
}

fn main() {
    if let Some(path) = std::env::args().nth(1) {
        return read(&path);
    }
    println!(
        "| entries of | µs each, at {USUAL} | 1,000 ÷ 100 | 10,000 ÷ 1,000 |\n|---|--:|--:|--:|"
    );
    type Map<V> = BTreeMap<String, V>;
    let number = |n| format!("app.k{n}={n}\n");
    let listed = |n| pool(&format!("app[{n}]"));
    let named = |n| pool(&format!("app.p{n}"));
    growth::<Map<u32>>("a map of numbers", number);
    growth::<Map<Map<String>>>("a map of maps with dotted keys", |n| {
        format!("app.m{n}.a.b=1\napp.m{n}.a=2\n")
    });
    growth::<Map<Pool>>("a map of structs", named);
    growth::<Vec<Pool>>("a list of structs", listed);
    growth::<Flat<Map<String>>>("a flattened map of numbers, as text", number);
    growth::<Flat<Map<Pool>>>("a flattened map of structs", named);
    growth::<Flat<Pools<Vec<Pool>>>>("a list in a flattened struct", |n| {
        pool(&format!("app.pools[{n}]"))
    });
    growth::<Vec<Flat<Option<Pool>>>>("a list of flattened options", listed);
    growth::<Vec<Tagged>>("a list of tagged enums", listed);
    growth::<Map<Untagged>>("a map of untagged enums", named);
    growth::<serde_json::Value>("an untyped value", named);

    println!("\n| file | | peak MB | s |\n|---|---|--:|--:|");
    for (label, format, text) in FILES {
        let file = tempfile::Builder::new().suffix(&format!(".{format}")).tempfile().unwrap();
        std::fs::write(&file, text()).unwrap();
        let child =
            Command::new(std::env::current_exe().unwrap()).arg(file.path()).output().unwrap();
        assert!(child.status.success(), "{label}: {}", String::from_utf8_lossy(&child.stderr));
        print!("| `.{format}`: {label} | {}", String::from_utf8_lossy(&child.stdout));
    }
}
