//! Hierarchical clustering by average linkage. Distances are given pair by pair: (0, 1), (0, 2), …, (1, 2), …

/// The clusters that are left when all that are no more than `reach` apart have been joined. Within each, the items
/// stand as the leaves of its dendrogram do, so that like ones are neighbours; earlier items come first where they can.
pub(crate) fn groups(count: usize, mut distances: Vec<f64>, reach: f64) -> Vec<Vec<usize>> {
    let dendrogram = kodama::linkage(&mut distances, count, kodama::Method::Average);
    let mut clusters: Vec<Vec<usize>> = (0..count).map(|item| vec![item]).collect();
    for step in dendrogram.steps().iter().take_while(|step| step.dissimilarity <= reach) {
        let mut parts = [step.cluster1, step.cluster2].map(|cluster| std::mem::take(&mut clusters[cluster]));
        parts.sort();
        clusters.push(parts.concat());
    }
    clusters.retain(|cluster| !cluster.is_empty());
    clusters.sort();
    clusters
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn points_on_a_line_fall_into_their_groups() {
        let places = [0.0f64, 10.0, 1.0, 12.0, 50.0];
        let distances = || (0..5).flat_map(|a| (a + 1..5).map(move |b| (places[a] - places[b]).abs())).collect();
        assert_eq!(groups(5, distances(), 3.0), [vec![0, 2], vec![1, 3], vec![4]]);
        assert_eq!(groups(5, distances(), f64::INFINITY), [[0, 2, 1, 3, 4]]);
        assert_eq!(groups(1, Vec::new(), 1.0), [[0]]);
    }
}
