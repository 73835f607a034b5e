//! Merge trees of fields against flood fills, and each file format against the same small grid.

use std::io::Write;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use rand::RngExt;

use super::*;
use crate::options::Sweep;
use crate::testing::rng;

fn neighbours(field: &Field, cell: usize) -> impl Iterator<Item = usize> {
    (0..field.values.len()).filter(move |&other| (field.position(other) - field.position(cell)).norm_squared() == 1.0)
}

/// The cells that can be reached from `start` without rising above `level`.
fn flood(field: &Field, start: usize, level: f64) -> Vec<usize> {
    pathfinding::prelude::bfs_reach(start, |&cell| {
        neighbours(field, cell).filter(|&other| field.values[other] <= level)
    })
    .collect()
}

#[test]
fn leaves_are_the_minima_and_merge_where_floods_meet() {
    for seed in 0..24 {
        let (mut rng, size) = (rng(seed), [[9, 7, 1], [4, 4, 4]][seed as usize % 2]);
        // Few levels make plateaus common.
        let mut cell = || if rng.random_bool(0.05) { f64::NAN } else { rng.random_range(0..6).into() };
        let field = Field::on_unit_grid(size, (0..size.iter().product()).map(|_| cell()).collect());
        let mut warnings = Vec::new();
        let named = field.merge_tree(Sweep::Sublevel, 0.0, &mut warnings).unwrap();
        if !warnings.is_empty() {
            continue;
        }
        let starts_a_basin = |&cell: &usize| {
            flood(&field, cell, field.values[cell])
                .iter()
                .all(|&other| other >= cell && field.values[other] == field.values[cell])
        };
        let mut leaves: Vec<_> = named.tree.leaves().map(|leaf| (named.ids[leaf.index()].0 as usize, leaf)).collect();
        leaves.sort();
        assert_eq!(
            leaves.iter().map(|leaf| leaf.0).collect::<Vec<_>>(),
            (0..field.values.len()).filter(starts_a_basin).collect::<Vec<_>>()
        );
        for pair in leaves.windows(2) {
            let level = (0..6).map(f64::from).find(|&level| {
                level >= field.values[pair[0].0] && flood(&field, pair[0].0, level).contains(&pair[1].0)
            });
            let saddle = named.tree.ancestor(pair[0].1, pair[1].1);
            assert_eq!(
                (Some(named.tree.value(saddle)), Some(field.values[named.ids[saddle.index()].0 as usize])),
                (level, level)
            );
        }
    }
}

#[test]
fn pruning_superlevel_sets_and_islands() {
    let leaves = |values: &[f64], sweep, prune| {
        let tree = Field::on_unit_grid([values.len(), 1, 1], values.to_vec())
            .merge_tree(sweep, prune, &mut Vec::new())
            .unwrap()
            .tree;
        crate::base::statistics::ascending(tree.leaves().map(|leaf| tree.value(leaf)))
    };
    let profile = [0.0, 5.0, 4.0, 9.0, 1.0];
    assert_eq!(leaves(&profile, Sweep::Sublevel, 0.0), [0.0, 1.0, 4.0]);
    assert_eq!(leaves(&profile, Sweep::Sublevel, 2.0), [0.0, 1.0]);
    assert_eq!(leaves(&profile, Sweep::Superlevel, 0.0), [-9.0, -5.0]);
    assert_eq!(leaves(&[1.0, 3.0, f64::NAN, 2.0], Sweep::Sublevel, 0.0), [1.0, 2.0]);
}

const GRID: [f32; 6] = [1.0, 2.0, 3.0, 4.0, 5.5, -6.0];

fn npy(header: &str, data: impl Iterator<Item = u8>) -> Vec<u8> {
    let header = format!("{{{header}, }}\n");
    b"\x93NUMPY\x01\0"
        .iter()
        .copied()
        .chain((header.len() as u16).to_le_bytes())
        .chain(header.bytes())
        .chain(data)
        .collect()
}

fn vti(attributes: &str, array: &str, appended: &[u8]) -> Vec<u8> {
    let start = format!(
        "<?xml version=\"1.0\"?><VTKFile type=\"ImageData\" {attributes}><ImageData Origin=\"0 0 0\" Spacing=\"1 1 1\">\
         <Piece Extent=\"0 2 0 1 0 0\"><PointData><DataArray type=\"Float32\" Name=\"f\" {array}</DataArray></PointData></Piece></ImageData>"
    );
    [start.as_bytes(), appended, b"</VTKFile>"].concat()
}

#[test]
fn every_format_gives_the_same_grid() {
    let raw: Vec<u8> = GRID.iter().flat_map(|value| value.to_le_bytes()).collect();
    let counted = [&24u32.to_le_bytes()[..], &raw].concat();
    let mut packer = flate2::write::ZlibEncoder::new(Vec::new(), Default::default());
    packer.write_all(&raw).unwrap();
    let packed = packer.finish().unwrap();
    let sizes: Vec<u8> = [1, 24, 24, packed.len() as u64].iter().flat_map(|size| size.to_le_bytes()).collect();
    let zlib = format!(
        "<AppendedData encoding=\"base64\">\n _{}{}\n</AppendedData>",
        BASE64_STANDARD.encode(sizes),
        BASE64_STANDARD.encode(packed)
    );
    let expected = Field::on_unit_grid([3, 2, 1], GRID.map(f64::from).to_vec());
    let mut own = Vec::new();
    expected.write_npy(&mut own).unwrap();
    let files = [
        own,
        b"1,2,3\n4,5.5,-6\n".to_vec(),
        b"Title,,\n,,\n1,2,3\n4,5.5,-6\n".to_vec(),
        b",0,1,2\n0,1,2,3\n1,4,5.5,-6\n".to_vec(),
        b"\xef\xbb\xbfa;b;c\r\n1;2;3\r\n4;5,5;-6\r\n\r\n".to_vec(),
        b"# comment\n1 2 3\n4\t5.5\t-6".to_vec(),
        npy("'descr': '<f4', 'fortran_order': False, 'shape': (2, 3)", raw.iter().copied()),
        npy(
            "'descr': '>f8', 'fortran_order': True, 'shape': (2, 3)",
            [0, 3, 1, 4, 2, 5].into_iter().flat_map(|cell| f64::from(GRID[cell]).to_be_bytes()),
        ),
        vti("", "format=\"ascii\">1 2 3\n4 5.5 -6", b""),
        [0xff, 0xfe]
            .into_iter()
            .chain(vti("", ">1 2 3 4 5.5 -6", b"").into_iter().flat_map(|byte| [byte, 0]))
            .collect(),
        vti("", &format!("format=\"binary\">\n {}\n", BASE64_STANDARD.encode(&counted)), b""),
        vti(
            "",
            "format=\"appended\" offset=\"0\">",
            &[b"<AppendedData encoding=\"raw\">_", &counted[..], b"</AppendedData>"].concat(),
        ),
        vti(
            "header_type=\"UInt64\" compressor=\"vtkZLibDataCompressor\"",
            "format=\"appended\" offset=\"0\">",
            zlib.as_bytes(),
        ),
    ];
    for (index, bytes) in files.iter().enumerate() {
        assert_eq!(Field::from_bytes(bytes, None).as_ref(), Ok(&expected), "form {index}");
    }
}

#[test]
fn faults_are_named() {
    let two_arrays = vti(
        "",
        "format=\"ascii\">1 2 3 4 5 6</DataArray><DataArray type=\"Int8\" Name=\"g\" format=\"ascii\">1 2",
        b"",
    );
    assert_eq!(Field::from_bytes(&two_arrays, Some("g")).unwrap_err().cause, "has 2 values for 6 cells");
    for (bytes, expected) in [
        (two_arrays, "has several arrays; choose one with `field`: f, g"),
        (b"1,2\n3\n".to_vec(), "line 2: has 1 cells, and the rows above it 2"),
        (b"1,2\n3,four\n".to_vec(), "line 2: \"four\" is not a number"),
        (b"#DIV/0!,2\n3,4\n".to_vec(), "line 1: \"#DIV/0!\" is not a number"),
        (b"nan,nan\n".to_vec(), "has no cell with a finite value"),
        (
            npy("'descr': '<f4', 'fortran_order': False, 'shape': (2, 3)", [0; 9].into_iter()),
            "ends before its last cell",
        ),
        (
            npy("'descr': '<f4', 'fortran_order': False, 'shape': (99999, 99999)", [].into_iter()),
            "has more than the limit",
        ),
        (npy("'descr': '<c8', 'fortran_order': False, 'shape': (1, 1)", [0; 8].into_iter()), "holds '<c8'"),
    ] {
        let message = Field::from_bytes(&bytes, None).unwrap_err().to_string();
        assert!(message.starts_with(expected), "{message}");
    }
}

#[test]
fn packed_files_read_like_plain_ones() {
    let mut array = Vec::new();
    Field::on_unit_grid([3, 2, 1], GRID.map(f64::from).to_vec()).write_npy(&mut array).unwrap();
    for plain in [array, vti("", "format=\"ascii\">1 2 3 4 5 6", b"")] {
        let mut packer = flate2::write::GzEncoder::new(Vec::new(), Default::default());
        packer.write_all(&plain).unwrap();
        assert_eq!(
            Field::from_bytes(&packer.finish().unwrap(), None).unwrap(),
            Field::from_bytes(&plain, None).unwrap()
        );
    }
}

/// A turned image of 3 × 2 points, which starts one step from its origin.
fn turned_image(data: &str) -> Field {
    let text = format!(
        "<VTKFile><ImageData Origin='10 0 7' Spacing='2 1 1' Direction='0 -1 0 1 0 0 0 0 1'>\
         <Piece Extent='1 3 0 1 0 0'>{data}</Piece></ImageData></VTKFile>"
    );
    Field::from_bytes(text.as_bytes(), None).unwrap()
}

#[test]
fn vtk_images_are_turned_and_blanked_as_they_say() {
    let array = |name: &str, values: &str| format!("<DataArray Name='{name}'>{values}</DataArray>");
    let shown = |field: &Field| field.values.iter().map(|value| value.is_finite()).collect::<Vec<_>>();
    // A duplicate, marked 1, is still there.
    let ghosts = array("vtkGhostType", "2 1 0 0 0 0");
    let points = turned_image(&format!("<PointData>{}{ghosts}</PointData>", array("f", "1 2 3 4 5 6")));
    assert_eq!(
        (points.position(5), shown(&points)),
        (Point::new(9.0, 6.0, 7.0), vec![false, true, true, true, true, true])
    );

    let cells = turned_image(&format!("<PointData>{ghosts}</PointData><CellData>{}</CellData>", array("f", "1 2")));
    assert_eq!((cells.position(1), shown(&cells)), (Point::new(9.5, 5.0, 7.0), vec![false, true]));
    let cells = turned_image(&format!("<CellData>{}{}</CellData>", array("f", "1 2"), array("vtkGhostType", "0 32")));
    assert_eq!(shown(&cells), [true, false]);
}

#[test]
fn numbered_rows_and_columns_are_dropped_or_doubted() {
    for (text, size, warnings) in [
        ("0,1,2\n9.5,9.5,9.5\n", [3, 1, 1], 1),
        ("0,1,2\n9,9,9\n", [3, 2, 1], 1),
        ("0,5.5\n1,6.5\n2,4.5\n", [2, 3, 1], 1),
        (",a,b\n0,5,6\n1,7,8\n", [2, 2, 1], 0),
    ] {
        let mut found = Vec::new();
        let field = Field::parse(text.as_bytes(), Format::Csv, None, &mut found).unwrap();
        assert_eq!((field.size, found.len()), (size, warnings), "{text}");
    }
}
