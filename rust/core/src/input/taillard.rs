//! Taillard's generator of random shops ("Benchmarks for basic scheduling problems", 1993).

/// Seeds lie strictly between 0 and this prime.
pub const MODULUS: u64 = (1 << 31) - 1;

struct Stream(u64);

impl Stream {
    fn draw(&mut self, low: usize, high: usize) -> usize {
        self.0 = self.0 % MODULUS * 16807 % MODULUS;
        low + (self.0 * (high - low + 1) as u64 / MODULUS) as usize
    }
}

/// Durations from 1 to 99, job after job.
pub fn durations(jobs: usize, machines: usize, seed: u64) -> Vec<i64> {
    let mut stream = Stream(seed);
    (0..jobs * machines).map(|_| stream.draw(1, 99) as i64).collect()
}

/// One permutation of the machines for each job, job after job.
pub fn routes(jobs: usize, machines: usize, seed: u64) -> Vec<i64> {
    let mut stream = Stream(seed);
    let mut routes = Vec::with_capacity(jobs * machines);
    for job in 0..jobs {
        routes.extend(0..machines as i64);
        let route = &mut routes[job * machines..];
        for place in 0..machines {
            route.swap(place, stream.draw(place, machines - 1));
        }
    }
    routes
}
