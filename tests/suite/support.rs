pub(crate) use std::sync::atomic::{AtomicU32, Ordering::SeqCst};
pub(crate) use std::sync::{Arc, Mutex};

pub(crate) use ioc_core::prelude::*;
use tempfile::TempDir;
use tracing_subscriber::fmt::format::FmtSpan;

/// A builder that scans the calling module, and does not see the process's variables.
macro_rules! here {
    () => {
        $crate::support::empty().scan_module(module_path!())
    };
}

pub(crate) fn empty() -> ContextBuilder {
    ApplicationContext::builder().env_vars::<&str, &str>([])
}

/// YAML files, of which later ones win, and variables.
pub(crate) fn yaml(files: &[&str], variables: &[(&str, &str)]) -> ContextBuilder {
    let builder = empty().env_vars(variables.iter().copied());
    (1..)
        .zip(files)
        .fold(builder, |builder, (n, text)| builder.config_text(format!("{n}.yaml"), *text))
}

/// Binds the prefix `app`.
pub(crate) fn bound<T: serde::de::DeserializeOwned>(
    builder: ContextBuilder,
) -> ioc_core::Result<T> {
    builder.build()?.environment().bind("app")
}

#[track_caller]
pub(crate) fn resolved(builder: ContextBuilder, text: &str) -> String {
    builder.build().unwrap().environment().resolve(text).unwrap()
}

#[derive(Debug, Default)]
pub(crate) struct Log(Mutex<Vec<String>>);

impl Log {
    pub(crate) fn add(&self, line: impl ToString) {
        self.0.lock().unwrap().push(line.to_string());
    }

    pub(crate) fn take(&self) -> Vec<String> {
        std::mem::take(&mut self.0.lock().unwrap())
    }
}

/// Adds a `Log` bean.
pub(crate) fn logged(builder: ContextBuilder) -> (ContextBuilder, Arc<Log>) {
    let log = Arc::<Log>::default();
    (builder.instance("log", Arc::clone(&log)), log)
}

/// Starts a context with a `Log` bean.
pub(crate) fn started(builder: ContextBuilder) -> (ApplicationContext, Arc<Log>) {
    let (builder, log) = logged(builder);
    (builder.build().unwrap(), log)
}

#[track_caller]
pub(crate) fn fails<T>(
    result: ioc_core::Result<T>,
    kind: ErrorKind,
    mentions: &[&str],
) -> ioc_core::Error {
    let Err(error) = result else { panic!("expected {kind:?}, but it worked") };
    assert_eq!(error.kind(), kind, "{error}");
    for words in mentions {
        assert!(error.to_string().contains(words), "`{words}` is missing from:\n{error}");
    }
    error
}

/// There is no fault, and exactly one warning.
#[track_caller]
pub(crate) fn warns(builder: ContextBuilder, mentions: &[&str]) {
    let graph = builder.validate().unwrap();
    let [warning] = graph.warnings() else { panic!("expected one of {:#?}", graph.warnings()) };
    for words in mentions {
        assert!(warning.to_string().contains(words), "`{words}` is missing from:\n{warning}");
    }
}

/// There is neither a fault nor a warning.
#[track_caller]
pub(crate) fn is_clean(builder: ContextBuilder) {
    builder.strict(true).validate().unwrap();
}

pub(crate) fn kinds(error: &ioc_core::Error) -> Vec<ErrorKind> {
    error.problems().iter().map(Problem::kind).collect()
}

pub(crate) fn names(context: &ApplicationContext) -> Vec<&str> {
    context.bean_names().collect()
}

pub(crate) fn folder<B: AsRef<[u8]>>(files: &[(&str, B)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }
    folder
}

pub(crate) fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

pub(crate) fn on_a_small_stack(work: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}

/// With a single subscriber in the process, tracing would cache another thread's lack of one.
fn keep_tracing_asking() {
    static SECOND: std::sync::OnceLock<tracing::Dispatch> = std::sync::OnceLock::new();
    SECOND.get_or_init(|| tracing_subscriber::registry().into());
}

/// Keeps this thread's warnings off standard error, for a test that provokes thousands.
pub(crate) fn without_warnings() -> tracing::subscriber::DefaultGuard {
    keep_tracing_asking();
    tracing::subscriber::set_default(tracing_subscriber::fmt().with_writer(std::io::sink).finish())
}

/// The warnings and spans of `work` on this thread.
pub(crate) fn traced(work: impl FnOnce()) -> String {
    keep_tracing_asking();
    let file = tempfile::NamedTempFile::new().unwrap();
    let subscriber = tracing_subscriber::fmt()
        .with_max_level(tracing::Level::DEBUG)
        .with_span_events(FmtSpan::NEW);
    tracing::subscriber::with_default(
        subscriber.with_writer(file.reopen().unwrap()).finish(),
        work,
    );
    std::fs::read_to_string(file).unwrap()
}

pub(crate) fn after(seconds: u64) -> tokio::time::Sleep {
    tokio::time::sleep(std::time::Duration::from_secs(seconds))
}
