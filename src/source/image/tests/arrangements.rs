//! Slices, channels and times, in each order of pages and files.

use super::*;

fn described(description: &str) -> Style {
    Style { description: description.into(), ..Style::default() }
}

/// Two channels at two times, with the axes of `order` from the fastest. The later time has other values.
fn pages(order: &str) -> Vec<Page<'static>> {
    let mut places = Vec::from_iter((0..SIZE[2] * 4).map(|at| [at / 4, at / 2 % 2, at % 2]));
    places.sort_by_key(|place| Vec::from_iter(order.chars().rev().map(|axis| place["ZCT".find(axis).unwrap()])));
    places.into_iter().map(|[z, channel, time]| page(z, channel + 5 * time)).collect()
}

fn ome(order: &str, times: usize, within: &str) -> Style {
    described(&format!(
        "<OME><Image><Pixels DimensionOrder='XY{order}' SizeZ='11' SizeC='2' SizeT='{times}'>{within}</Pixels></Image></OME>"
    ))
}

#[test]
fn every_order_of_ome_imagej_and_tifffile_shows_the_first_time() {
    let disk = Disk::new();
    let mut cases = vec![("CZT", described("ImageJ=1.5\nimages=44\nchannels=2\nslices=11\nframes=2"))];
    for order in ["CZT", "CTZ", "ZCT", "ZTC", "TCZ", "TZC"] {
        let axes = String::from_iter(order.chars().rev());
        let shape = Vec::from_iter(axes.chars().map(|axis| if axis == 'Z' { 11 } else { 2 }).chain([17, 23]));
        let shaped = described(&format!(r#"{{"shape": {shape:?}, "axes": "{axes}YX"}}"#));
        cases.extend([(order, ome(order, 2, "")), (order, ome(order, 2, "<TiffData/>")), (order, shaped)]);
    }
    for (order, style) in cases {
        let warnings = assert_has_channels(&disk.write("a.tif", &style, &pages(order)), 2);
        assert_eq!(warnings, "has 2 time points, of which the first is shown", "{style:?}");
    }
}

#[test]
fn unnamed_axes_scanimage_and_stacks_that_were_written_page_by_page() {
    let (disk, by_slice) = (Disk::new(), &pages("CZT")[..22]);
    let unnamed = disk.write("a.tif", &described(r#"{"shape": [11, 2, 17, 23]}"#), by_slice);
    assert!(assert_has_channels(&unnamed, 2).contains("taken as ZCYX"));
    assert_has_channels(&disk.write("a.tif", &described("SI.hChannels.channelSave = [1;3]"), by_slice), 2);
    for description in [r#"{"shape": [17, 23]}"#, "ImageJ=1.5"] {
        assert_eq!(assert_has_channels(&disk.write("a.tif", &described(description), &slices(0)), 1), "");
    }
    let misnamed =
        disk.write("a.tif", &described("ImageJ=1.11a\nimages=22\nchannels=11\nslices=2"), &pages("ZCT")[..22]);
    assert!(assert_has_channels(&misnamed, 2).contains("its 11 channels are taken for slices"));
    let frames = open(&disk.write("a.tif", &described("ImageJ=1.5\nimages=11\nframes=11"), &slices(0)), None).unwrap();
    assert!(frames.is_projection() && frames.stack.layout.warnings[0].cause.contains("if they are slices"));
}

#[test]
fn one_header_for_all_pages_and_thumbnails_among_them() {
    let disk = Disk::new();
    let file = disk.0.path().join("a.tif");
    std::fs::write(&file, described("ImageJ=1.5\nimages=11\nslices=11").file(&slices(0), 1)).unwrap();
    assert_has_channels(&file, 1);
    for (is_thumbnail, said) in [(true, ""), (false, "its pages of another size are passed over: 11 of 22")] {
        let small = |z| Page { sides: [4, 3], is_thumbnail, ..page(z, 3) };
        let pages = Vec::from_iter((0..SIZE[2]).flat_map(|z| [small(z), page(z, 0)]));
        assert_eq!(assert_has_channels(&disk.write("a.tif", &Style::default(), &pages), 1), said);
    }
}

#[test]
fn ome_may_put_its_planes_on_any_page_of_any_file() {
    let disk = Disk::new();
    let plane = |at: usize| {
        format!(
            "<TiffData IFD='{}' FirstC='{}' FirstZ='{}'><UUID FileName='old.tif'/></TiffData>",
            21 - at,
            at / 11,
            at % 11
        )
    };
    let backward = Vec::from_iter(pages("ZCT").into_iter().take(22).rev());
    assert_has_channels(
        &disk.write("renamed.tif", &ome("CZT", 1, &String::from_iter((0..22).map(plane))), &backward),
        2,
    );

    let disk = Disk::new();
    let run = |channel| {
        format!("<TiffData IFD='0' FirstC='{channel}' PlaneCount='11'><UUID FileName='{channel}.tif'/></TiffData>")
    };
    let files = [0, 1]
        .map(|channel| disk.write(&format!("{channel}.tif"), &ome("ZCT", 1, &(run(0) + &run(1))), &slices(channel)));
    for path in [&files[0], &files[1], disk.0.path()] {
        assert_eq!(assert_has_channels(path, 2), "");
    }
    std::fs::remove_file(&files[1]).unwrap();
    let alone = open(&files[0], None).unwrap();
    assert!(alone.stack.layout.warnings[0].cause.starts_with("names 1.tif"));
    assert_shows(&alone, |voxel| level(voxel, 0));
}

#[test]
fn a_folders_names_tell_slices_channels_and_what_is_neither() {
    type Name = fn(usize, usize) -> String;
    let cases: [(Name, usize, &str); 9] = [
        (|z, _| format!("z{}", z + 1), 1, ""),
        (|z, _| format!("z {} um, clock {}", z as f64 * 0.5, 90 - z), 1, ""),
        (|z, _| format!("{}", z * z * z), 1, "not numbered evenly"),
        (|z, _| format!("{}", z + 40), 1, "numbered 40, and is taken to lie at z = 0"),
        (|z, channel| format!("S1_z{z:03}_ch{channel:02}"), 2, ""),
        (|z, channel| format!("s_C{:03}Z{:06}", channel + 1, 20 * z), 2, ""),
        (|z, channel| format!("{}_{z}", [488, 561][channel]), 2, ""),
        (|z, channel| format!("{}-{z}", ["green", "red"][channel]), 2, ""),
        (|z, _| char::from(b'a' + z as u8).into(), 1, "no common form"),
    ];
    for (name, channels, said) in cases {
        let disk = Disk::new();
        for (z, channel) in (0..SIZE[2]).flat_map(|z| (0..channels).map(move |channel| (z, channel))) {
            disk.write(&format!("{}.tif", name(z, channel)), &Style::default(), &[page(z, channel)]);
        }
        let warnings = assert_has_channels(disk.0.path(), channels);
        assert!(warnings.contains(said) && warnings.is_empty() == said.is_empty(), "{}: {warnings}", name(1, 0));
    }
    for names in [["C1-cell", "C2-cell"], ["green", "red"]] {
        let disk = Disk::new();
        (0..2).for_each(|channel| {
            _ = disk.write(&format!("{}.tif", names[channel]), &Style::default(), &slices(channel))
        });
        assert_eq!(assert_has_channels(disk.0.path(), 2), "");
    }
}

#[test]
fn a_missing_slice_is_named_and_moves_no_other_and_strays_are_passed_over() {
    let disk = Disk::new();
    for z in (0..SIZE[2]).filter(|&z| z != 6) {
        disk.write(&format!("a_t1_z{z}.tif"), &Style::default(), &[page(z, 0)]);
    }
    for stray in ["MAX_a.tif", "overview.tif", "a_t2_z0.tif"] {
        disk.write(stray, &Style::default(), &[page(0, 4)]);
    }
    let image = open(disk.0.path(), None).unwrap();
    assert_shows(&image, |voxel| if voxel[2] == 6 { 0 } else { level(voxel, 0) });
    assert_eq!(
        Vec::from_iter(image.stack.layout.warnings.iter().map(|warning| warning.cause.as_str())),
        [
            "a file is missing for the slice numbered 6, which is left dark",
            "passed over, as no slices of this stack: MAX_a.tif, a_t2_z0.tif, overview.tif"
        ]
    );

    let disk = Disk::new();
    ["1.tif", "2.tif"].into_iter().for_each(|name| _ = disk.write(name, &Style::default(), &slices(0)));
    assert!(open(disk.0.path(), None).unwrap_err().cause.contains("is a stack by itself"));
}
