//! SWC files that are within the limits, but as unlike a neuron as can be.

fn swc(nodes: usize, node: impl Fn(usize) -> ([f64; 3], bool)) -> String {
    let line = |row: usize| {
        let ([x, y, z], is_linked) = node(row);
        format!("{} 3 {x} {y} {z} 1 {}\n", row + 1, if is_linked && row > 0 { row as i64 } else { -1 })
    };
    (0..nodes).map(line).collect()
}

pub fn extreme() -> [(&'static str, String); 5] {
    let scattered = |row: usize| [7919, 104_729, 1_299_709].map(|prime| (row * prime % 200_003) as f64 / 1000.0);
    [
        ("a point 1e15 away", swc(50, |row| ([if row == 49 { 1e15 } else { row as f64 }, 0.0, 0.0], true))),
        ("a chain of a million nodes", swc(1_000_000, |row| ([row as f64, 0.0, 0.0], true))),
        ("200,000 nodes on one spot", swc(200_000, |_| ([1.0; 3], true))),
        ("200,000 lone roots on one spot", swc(200_000, |_| ([1.0; 3], false))),
        ("200,000 lone roots", swc(200_000, |row| (scattered(row), false))),
    ]
}
