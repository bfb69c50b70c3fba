//! `#[scheduled]`. The changes of summer time are tested beside the calendar.

use tokio::time::Instant;

use crate::support::*;

mod fixed {
    use super::*;

    #[component]
    struct Jobs(Arc<Log>, #[init(Instant::now())] Instant, #[value("${takes}")] u64);

    #[component]
    impl Jobs {
        async fn run(&self, name: &str) {
            self.0.add(format!("{name}{}", self.1.elapsed().as_secs()));
            after(self.2).await;
        }

        #[scheduled(fixed_rate = "10s")]
        async fn rate(&self) {
            self.run("r").await;
            std::panic::resume_unwind(Box::new("it goes on"));
        }

        #[scheduled(fixed_delay = "10s", initial_delay = "1s")]
        async fn delay(&self) -> Result<(), BoxError> {
            self.run("d").await;
            Err("it goes on".into())
        }
    }

    #[tokio::test(start_paused = true)]
    async fn runs_never_overlap_and_missed_ones_are_not_made_up() {
        for (takes, expected) in [(3, "r0 d1 r10 d14 r20 d27 r30"), (14, "r0 d1 r20 d25")] {
            let (builder, log) = logged(here!().property("takes", takes));
            builder.run_until(after(35)).await.unwrap();
            assert_eq!(log.take().join(" "), expected);
        }
    }
}

mod settings {
    use super::*;

    #[component]
    struct Jobs(Arc<Log>);

    #[component]
    impl Jobs {
        #[scheduled(cron = "${cron:-}", zone = "${zone:}")]
        fn by_calendar(&self) {
            self.0.add(format!("{:?}", std::thread::current().id()));
        }

        #[scheduled(fixed_rate = "${rate:1h}", initial_delay = "1h")]
        async fn by_rate(&self, _: Shutdown) {}
    }

    #[tokio::test(start_paused = true)]
    async fn a_synchronous_one_runs_on_another_thread_and_follows_a_paused_clock() {
        let (builder, log) = logged(here!().property("cron", "*/10 * * * *"));
        builder.run_until(after(3 * 600)).await.unwrap();
        let threads = log.take();
        assert!(
            (2..=3).contains(&threads.len())
                && !threads.contains(&format!("{:?}", std::thread::current().id())),
            "{threads:?}"
        );
    }

    #[test]
    fn a_bad_one_is_in_the_report() {
        for (key, value, words) in [
            ("cron", "0 61 * * *", "`0 61 * * *`: its hour cannot be `61`"),
            ("cron", "0 0 0 * SMARCH *", "its month cannot be `SMARCH`"),
            ("cron", "0 0 0 30 2 *", "no day ever"),
            ("cron", "0 0 0 1 1 * 2030", "cron expression"),
            ("cron", "", "cron expression"),
            ("zone", "Europe/Olso", "`Europe/Oslo`"),
            ("rate", "0s", "period of zero"),
            ("rate", "soon", "`rate` comes from"),
        ] {
            let error = logged(here!().property(key, value)).0.validate().unwrap_err();
            assert!(error.to_string().contains(words), "{error}");
            assert_eq!(
                (error.problems().len(), error.problems()[0].location().unwrap().file()),
                (1, file!())
            );
        }
    }

    #[test]
    fn the_graph_shows_them_as_written() {
        let graph = logged(here!().property("rate", "77s")).0.validate().unwrap();
        assert!(
            graph.explain("by_rate").unwrap().contains(
                r#"schedule: fixed_rate = "${rate:1h}", initial_delay = "1h" → `by_rate`"#
            )
        );
        assert!(
            graph.to_json().contains(r#""kind": "schedule""#) && !graph.to_html().contains("77s")
        );
    }
}
