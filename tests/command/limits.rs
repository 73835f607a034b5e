//! Odd input within the limits runs in 4 GB, and input past them is refused. `benches/speed.rs` times the same shapes.

use crate::support::{Lab, column};

#[cfg(target_os = "linux")]
#[path = "../../benches/shapes/mod.rs"]
mod shapes;

#[cfg(target_os = "linux")]
#[test]
fn extreme_shapes_run_within_the_memory_cap() {
    let lab = Lab::with_cell("--tips 10 --members 3");
    for (name, text) in shapes::extreme() {
        lab.write("odd.swc", text);
        let finished = lab.shell("ulimit -v 4000000; exec \"$0\" compare cell odd.swc --threads 2 -o out");
        assert_eq!(finished.code, Some(0), "{name}: {}", finished.err);
        let members = lab.table("out/members.csv");
        assert!(
            members[3].text("outlier") == "true"
                && column(&members, "mean_consistency").iter().all(|value| value.is_finite()),
            "{name}"
        );
        assert!(lab.read("out/report.html").len() < 4_000_000);
    }
}

#[test]
fn members_with_no_cable_at_all_give_finite_numbers() {
    let lab = Lab::new();
    (0..3).for_each(|member| lab.write(&format!("cell/{member}.swc"), format!("1 1 {member} 0 0 1 -1\n")));
    for method in ["robust", "paper"] {
        let members = lab.compare(&format!("cell --method {method} --gold ./cell/0.swc"));
        assert_eq!((column(&members, "interleaving_distance"), column(&members, "tips")), (vec![0.0; 2], vec![0.0; 2]));
        assert!(!lab.read("out/report.html").contains("NaN "));
    }
}

#[test]
fn input_past_a_limit_is_refused() {
    let lab = Lab::new();
    std::fs::File::create(lab.path("vast.swc")).unwrap().set_len(arborage::limits::MAX_BYTES + 1).unwrap();
    assert!(lab.fails("compare vast.swc -o out", 1).contains("vast.swc: is larger than the limit"));

    (0..=arborage::limits::MAX_MEMBERS).for_each(|member| lab.write(&format!("crowd/{member}.swc"), ""));
    assert!(lab.fails("compare crowd -o out", 1).contains("limit of 2000 members"));

    let tips = (0..=arborage::limits::MAX_MATCHED_LEAVES).map(|tip| format!("{} 3 {tip} 1 0 1 1\n", tip + 2));
    lab.write("star.swc", "1 1 0 0 0 1 -1\n".to_owned() + &tips.collect::<String>());
    assert!(lab.fails("compare star.swc --method paper -o out", 1).contains("try --prune"));
}
