//! A cluster of threads, for tests.

use std::io;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use super::Cluster;
use super::team::MESSAGE_BYTES;

/// The kind of exchange, and a process's bytes.
type Message = (&'static str, Vec<u8>);

/// A thread that plays a process. An exchange that another does not meet fails, and does not hang.
struct Played {
    process: usize,
    to: Vec<Sender<Message>>,
    from: Vec<Mutex<Receiver<Message>>>,
}

impl Played {
    fn exchange(&self, kind: &'static str, bytes: &[u8]) -> Vec<Vec<u8>> {
        (self.to.iter()).for_each(|to| to.send((kind, bytes.to_vec())).unwrap());
        let receive = |from: &Mutex<Receiver<Message>>| {
            let waited = from.lock().unwrap().recv_timeout(Duration::from_secs(300));
            let (their_kind, theirs) = waited.expect("another process has left the job");
            assert_eq!((their_kind, theirs.len()), (kind, bytes.len()));
            theirs
        };
        self.from.iter().map(receive).collect()
    }
}

impl Cluster for Played {
    fn process(&self) -> usize {
        self.process
    }

    fn processes(&self) -> usize {
        self.to.len()
    }

    fn minimum(&self, word: u64) -> io::Result<u64> {
        let all = self.exchange("minimum", &word.to_be_bytes());
        let least = all.into_iter().min().unwrap();
        Ok(u64::from_be_bytes(least.try_into().unwrap()))
    }

    fn broadcast(&self, root: usize, bytes: &mut [u8]) -> io::Result<()> {
        assert!(bytes.len() <= MESSAGE_BYTES);
        let all = self.exchange("broadcast", bytes);
        bytes.copy_from_slice(&all[root]);
        Ok(())
    }
}

/// The results of `job` on so many played processes.
pub fn on_processes<T: Send>(count: usize, job: impl Fn(Arc<dyn Cluster>) -> T + Sync) -> Vec<T> {
    let alone = |process| Played {
        process,
        to: Vec::new(),
        from: Vec::new(),
    };
    let mut all = Vec::from_iter((0..count).map(alone));
    for (sender, receiver) in (0..count).flat_map(|s| (0..count).map(move |r| (s, r))) {
        let (to, from) = channel();
        all[sender].to.push(to);
        all[receiver].from.push(Mutex::new(from));
    }
    thread::scope(|scope| {
        let job = &job;
        let start = |played: Played| scope.spawn(move || job(Arc::new(played)));
        let running = Vec::from_iter(all.into_iter().map(start));
        Vec::from_iter(running.into_iter().map(|process| process.join().unwrap()))
    })
}
