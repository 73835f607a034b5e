//! Files and folders as people have them, and `check`.

use std::path::PathBuf;

use crate::support::{Lab, column, in_project, rows};

/// Every form of the five-node neuron that can be read.
pub fn forms() -> Vec<PathBuf> {
    let folders = ["clean", "same-neuron", "repaired"].map(|folder| in_project("swc/tests/files").join(folder));
    folders.iter().flat_map(|folder| folder.read_dir().unwrap()).map(|entry| entry.unwrap().path()).collect()
}

pub fn copy_forms(lab: &Lab) {
    forms().iter().for_each(|path| {
        lab.write(&format!("forms/{}", path.file_name().unwrap().display()), std::fs::read(path).unwrap())
    });
}

#[test]
fn every_form_gives_the_clean_files_result() {
    let lab = Lab::new();
    copy_forms(&lab);
    for method in ["robust", "paper"] {
        let members = lab.compare(&format!("forms --method {method}"));
        assert_eq!(members.len(), forms().len());
        for name in ["tips", "cable_length", "score", "interleaving_distance", "mean_consistency"] {
            assert!(
                members.iter().all(|member| (member.number(name) - members[0].number(name)).abs() < 1e-6),
                "{method}: {name} {:?}",
                column(&members, name)
            );
        }
        assert_eq!((members[0].number("tips"), members[0].number("mean_consistency")), (3.0, 1.0));
    }
    assert!(lab.fails("compare forms --strict -o out", 1).contains("cycle.swc:1: --strict forbids"));
}

#[test]
fn fixed_files_are_standard_and_hold_the_same_cable() {
    let lab = Lab::new();
    copy_forms(&lab);
    let before = rows(&lab.ok("check forms --csv --fix -o fixed").out);
    let after = rows(&lab.ok("check fixed --csv").out);
    for name in ["trees", "cable_length"] {
        assert_eq!(column(&after, name), column(&before, name), "{name}");
    }
    assert!(after.iter().all(|row| row.text("status") == "ok"));
    assert!(lab.read("fixed/offset.swc").ends_with(&format!("from offset.swc\n{}", lab.read("forms/plain.swc"))));
    assert_eq!(lab.swc("fixed/soma-below-a-neurite.swc").nodes()[0].kind.0, 1);
    assert!(lab.fails("check forms --fix -o forms", 1).contains("it is an input"));
}

#[test]
fn check_lists_every_problem_of_every_file() {
    let lab = Lab::new();
    lab.write("in/a.swc", "1 1 0 0 0 1 -1\n2 3 x 0 0 1 1\n3 3 0 0 1\n");
    lab.write("in/b.swc", "1 1 0 0 0 1 -1\n2 3 3 4 0 1 1\n3 3 9 9 9 1 77\n");
    let text = lab.run("check in");
    assert!(
        text.code == Some(1)
            && ["a.swc:2: x is", "a.swc:3: has 5 of", "b.swc:3: the parent of node 3"]
                .iter()
                .all(|line| text.out.contains(line)),
        "{}",
        text.out
    );
    let table = rows(&lab.run("check in --csv").out);
    assert_eq!(
        ["status", "nodes", "trees", "tips", "cable_length"].map(|name| table[1].text(name)),
        ["warning", "3", "2", "1", "5.0"]
    );
    assert_eq!((table[0].text("status"), table[0].text("nodes")), ("error", ""));
}

#[test]
fn folders_may_hold_other_files_and_members_may_share_a_name() {
    let lab = Lab::with_cell("--tips 6 --members 3");
    for (index, folder) in ["ann", "bo", "cy"].into_iter().enumerate() {
        lab.write(&format!("{folder}/cell.swc"), lab.read(&format!("cell/tracer-{}.swc", index + 1)));
        ["._cell.swc", ".DS_Store", "notes.txt", "meta.json", "table.csv", "old/x.swc"]
            .iter()
            .for_each(|name| lab.write(&format!("{folder}/{name}"), "\0junk"));
    }
    assert_eq!(
        lab.compare("ann bo cy ann/cell.swc").iter().map(|row| row.text("name")).collect::<Vec<_>>(),
        ["ann/cell", "bo/cell", "cy/cell"]
    );
    // A report written among the members is not taken for more of them.
    (0..2).for_each(|_| _ = lab.ok("compare cell -o cell"));
    assert_eq!(lab.table("cell/members.csv").len(), 3);
}

#[test]
fn fixing_keeps_the_header_and_every_other_neurons_file() {
    let lab = Lab::new();
    let cell = |x: u32| format!("# Traced by the second lab, in nm\n1 1 0 0 0 1 -1\n2 3 {x} 0 0 1 1\n");
    for (folder, x) in [("first", 5), ("second", 7), ("first", 6)] {
        lab.write(&format!("{folder}/app2.swc"), cell(x));
        lab.ok(&format!("check {folder} --fix -o clean"));
    }
    lab.ok("simulate -o clean --members 1");
    assert_eq!(["app2", "app2-2"].map(|name| lab.swc(&format!("clean/{name}.swc")).cable_length()), [6.0, 7.0]);
    let expected = "# Traced by the second lab, in nm\n# Standard SWC from app2.swc\n1 1 0 0 0 1 -1\n2 3 6 0 0 1 1\n";
    assert_eq!(lab.read("clean/app2.swc"), expected);
}

#[test]
fn check_lists_faults_beside_repairs_in_every_format_and_says_where_it_stops() {
    let lab = Lab::new();
    let vertex = |id: u32| format!("{{\"id\": {id}, \"parent\": 9, \"value\": 0}}");
    lab.write("a.swc", "1 3 0 0 0 1 -1\n2 3 1 0 0 1 77\n3 3 nan 0 0 1 1\n");
    lab.write("b.json", format!("{{\"version\": 1, \"vertices\": [\n{},\n{}]}}", vertex(1), vertex(2)));
    lab.write("c.csv", "1,2\n3,four\n5\n");
    for file in ["a.swc", "b.json", "c.csv"] {
        let listed = lab.run(&format!("check {file}")).out;
        assert!([2, 3].iter().all(|line| listed.contains(&format!("{file}:{line}: "))), "{listed}");
    }
    lab.write("many.swc", "1 3 nan 0 0 1 -1\n".repeat(150));
    assert!(["", "--csv"].iter().all(|flag| lab.run(&format!("check many.swc {flag}")).out.contains("and 49 more")));
}

#[test]
fn a_node_table_in_csv_is_a_neuron() {
    let lab = Lab::new();
    lab.write("a.csv", ",node_id,label,x,y,z,radius,parent_id\n0,1,1,0,0,0,1,-1\n1,2,3,3,4,0,1,1\n");
    lab.write("b.swc", "1 1 0 0 0 1 -1\n2 3 3 4 0 1 1\n");
    assert_eq!(column(&lab.compare("a.csv b.swc"), "cable_length"), [5.0; 2]);
    lab.write("a.csv", "node_id,label,x,y,z,radius,parent_id\n1,1,0,0,0,1,\n2,3,3,4,0,1,\n");
    assert!(lab.ok("check a.csv").out.contains("no node has a parent"));
}
