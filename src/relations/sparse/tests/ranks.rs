//! Ranks made of threads must find what one process does.

use super::*;
use crate::control::{Crew, Observer};
use std::sync::{Arc, mpsc};

/// A channel to and from each rank. One that leaves early makes the others panic, where MPI would wait.
struct Channels {
    rank: usize,
    senders: Vec<mpsc::Sender<Vec<u64>>>,
    receivers: Mutex<Vec<mpsc::Receiver<Vec<u64>>>>,
}

impl Crew for Channels {
    fn rank(&self) -> usize {
        self.rank
    }

    fn size(&self) -> usize {
        self.senders.len()
    }

    fn exchange(&self, messages: Vec<Vec<u64>>) -> Vec<Vec<u64>> {
        self.senders.iter().zip(messages).for_each(|(sender, message)| sender.send(message).unwrap());
        self.receivers.lock().unwrap().iter().map(|receiver| receiver.recv().unwrap()).collect()
    }
}

fn on_ranks<T: Send>(size: usize, work: impl Fn(&Control) -> T + Sync) -> Vec<T> {
    let mut crews: Vec<Channels> =
        (0..size).map(|rank| Channels { rank, senders: Vec::new(), receivers: Mutex::default() }).collect();
    for (from, to) in (0..size).flat_map(|from| (0..size).map(move |to| (from, to))) {
        let (sender, receiver) = mpsc::channel();
        crews[from].senders.push(sender);
        crews[to].receivers.get_mut().unwrap().push(receiver);
    }
    let run = |crew: Channels| work(&Control { crew: Some(Arc::new(crew)), ..Control::default() });
    std::thread::scope(|scope| {
        let threads: Vec<_> = crews.into_iter().map(|crew| scope.spawn(|| run(crew))).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    })
}

#[test]
fn numbers_reach_every_rank_whole_and_in_order() {
    let words = |job: usize| (0..job).map(|k| [i16::MIN, -1, 0, i16::MAX, 7][(job + k) % 5]).collect::<Vec<_>>();
    let floats = |job: usize| vec![-0.1 * job as f64, f64::MIN_POSITIVE];
    for jobs in [0, 2, 10] {
        on_ranks(3, |control| {
            assert_eq!(control.share_numbers(jobs, words).unwrap(), (0..jobs).map(words).collect::<Vec<_>>());
            assert_eq!(control.share_numbers(jobs, floats).unwrap(), (0..jobs).map(floats).collect::<Vec<_>>());
        });
    }
}

#[test]
fn a_rank_without_its_numbers_fails_all_with_its_own_error() {
    let outcomes = on_ranks(3, |control| {
        control.gather_arrays(if control.rank() == 1 { Err(Error::limit("stopped")) } else { Ok(vec![vec![1.0]]) })
    });
    assert!(outcomes.iter().all(|outcome| matches!(outcome, Err(Error::Limit(cause)) if cause == "stopped")));
}

#[test]
fn the_bound_is_the_same_on_fewer_ranks_than_blocks_and_on_more() {
    let matrix = Rows::new(sparse(&thin_rows(260, 260, 7)), 260);
    let bound =
        |control: &Control| determinant_bound(&matrix, &matrix.transposed(), &|_| (), control).unwrap().log().to_f64();
    let alone = bound(&Control::default());
    for size in [2, 4] {
        assert_eq!(on_ranks(size, bound), vec![alone; size]);
    }
}

#[test]
fn every_rank_finds_the_order_and_one_alone_can_combine_rows() {
    for (n, spare, size) in [(2, 0, 4), (30, 3, 3)] {
        let mut rows = thin_rows(n + spare, n, 3);
        rows.iter_mut().for_each(|row| row[0] *= 6);
        let dense = Quotient::new(&rows, n, spare, &Control::default()).unwrap().ok().unwrap();
        on_ranks(size, |control| {
            let group = Quotient::of_sparse(sparse(&rows), n, spare, None, &|_, _| Ok(()), control);
            let group = group.unwrap().ok().unwrap();
            assert_eq!(group.order, dense.order);
            assert!(control.rank() != 1 || group.express(&exact(&rows, n)[0], control).unwrap().is_some());
        });
    }
}

/// Stops a run from some poll on.
struct StopAfter(Mutex<u32>);

impl Observer for StopAfter {
    fn observe(&self, _: Event) {}

    fn should_stop(&self) -> bool {
        let mut left = self.0.lock().unwrap();
        *left = left.saturating_sub(1);
        *left == 0
    }
}

#[test]
fn a_stop_or_a_failed_write_in_one_rank_reaches_all() {
    let mut rows = thin_rows(6, 4, 3);
    rows.iter_mut().for_each(|row| row[0] *= 6);
    let stops = |polls: u32, can_write: bool| {
        let outcomes = on_ranks(2, |control| {
            let (mut control, is_first) = (control.clone(), control.rank() == 0);
            control.observer = is_first.then(|| Arc::new(StopAfter(polls.into())) as Arc<dyn Observer>);
            let keep =
                |_: &Draft, _| if can_write || !is_first { Ok(()) } else { Err(Error::limit("the disk is full")) };
            Quotient::of_sparse(sparse(&rows), 4, 2, None, &keep, &control).map(drop)
        });
        match outcomes[..] {
            [Err(Error::Limit(_)), Err(Error::Limit(_))] => true,
            [Ok(()), Ok(())] => false,
            _ => panic!("{outcomes:?}"),
        }
    };
    assert!(stops(u32::MAX, false));
    assert!((1..).step_by(3).take_while(|&polls| stops(polls, true)).count() > 10);
}
