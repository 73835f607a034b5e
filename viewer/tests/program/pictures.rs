//! Figures made with no display.

use std::path::Path;

use arborage::simulate::Kind;
use image::RgbImage;

use crate::{folder_with, viewer};

fn picture(folder: &Path, arguments: &str) -> RgbImage {
    let output = viewer(folder, &format!("{arguments} --size 640x480 --screenshot figure.png")).output().unwrap();
    assert!(output.status.success(), "{arguments}: {}", String::from_utf8_lossy(&output.stderr));
    image::open(folder.join("figure.png")).unwrap().to_rgb8()
}

#[test]
#[ignore = "needs a graphics adapter"]
fn needs_graphics_every_view_is_framed_and_unlike_the_others() {
    let (folder, mut seen) = (folder_with(Kind::Neurons), Vec::new());
    for view in ["member", "overlay", "side-by-side", "center", "consensus", "gold", "diagram", "star"] {
        let image = picture(folder.path(), &format!("cell --hide-image --view {view}"));
        // Between the title and the legend.
        let inked = || image.enumerate_pixels().filter(|(_, y, pixel)| (24..430).contains(y) && pixel.0 != [255; 3]);
        let (left, right) = (inked().map(|(x, ..)| x).min().unwrap(), inked().map(|(x, ..)| x).max().unwrap());
        assert!(
            image.dimensions() == (640, 480) && right - left > 320 && inked().count() > 2000 && !seen.contains(&image),
            "{view}"
        );
        seen.push(image);
    }
}

#[test]
#[ignore = "needs a graphics adapter"]
fn needs_graphics_the_legend_matches_the_pixels() {
    let folder = folder_with(Kind::FullAgreement);
    // A tree alone is consistent everywhere, so all of it has the colour at the legend's right end.
    for background in ["light", "dark"] {
        let image = picture(folder.path(), &format!("cell/tree-1.json --encoding lines --background {background}"));
        let expected = arborage::figure::ramp(1.0);
        let matches = |pixel: &image::Rgb<u8>| {
            pixel.0.iter().zip(expected).all(|(found, expected)| found.abs_diff(expected) <= 1)
        };
        let count = |rows: std::ops::Range<u32>| {
            image.enumerate_pixels().filter(|(_, y, pixel)| rows.contains(y) && matches(pixel)).count()
        };
        assert!(
            count(0..430) > 1000 && count(450..480) >= 10,
            "{background}: {} and {}",
            count(0..430),
            count(450..480)
        );
    }
}

#[test]
#[ignore = "needs a graphics adapter"]
fn needs_graphics_frames_show_each_step_and_a_picture_never_replaces_another_kind_of_file() {
    let folder = folder_with(Kind::PartialAgreement);
    assert!(
        viewer(folder.path(), "cell --member 6 --frames movie --steps 3 --size 320x240").status().unwrap().success()
    );
    let frames: Vec<_> =
        (0..=3).map(|step| std::fs::read(folder.path().join(format!("movie/frame-000{step}.png"))).unwrap()).collect();
    assert!(frames.windows(2).all(|pair| pair[0] != pair[1]));
    std::fs::write(folder.path().join("notes"), "mine").unwrap();
    assert_eq!(viewer(folder.path(), "cell --screenshot notes").output().unwrap().status.code(), Some(1));
}

#[test]
#[ignore = "needs a graphics adapter"]
fn needs_graphics_the_image_lies_under_the_cable_in_every_view_of_it() {
    let folder = folder_with(Kind::Neurons);
    // This member lacks branches, which only the image shows.
    let greys = |arguments: &str| {
        let image = picture(folder.path(), &format!("cell/tracer-6.swc --gold cell/truth/gold.swc {arguments}"));
        let is_grey = |[red, green, blue]: [u8; 3]| red == green && green == blue && (40..200).contains(&red);
        image.enumerate_pixels().filter(|(_, y, pixel)| (50..430).contains(y) && is_grey(pixel.0)).count()
    };
    let stack = "--image cell/image/stack.tif";
    for view in ["member", "overlay", "side-by-side", "center", "consensus", "gold", "overlay --look x"] {
        assert!(greys(&format!("{stack} --view {view}")) > 500, "{view}");
    }
    assert!(4 * greys(&format!("{stack} --slice 20")) < greys(stack));
}

#[test]
fn svg_needs_no_adapter_and_has_a_true_scale_bar_and_the_users_text_as_text() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a&b.swc"), "1 1 0 0 0 1 -1\n2 3 80 0 0 1 1\n3 3 80 30 0 1 2\n").unwrap();
    let mut command = viewer(folder.path(), "a&b.swc --view member --unit um --size 3000x2000 --screenshot a.svg");
    assert!(command.env("VK_DRIVER_FILES", "/absent").status().unwrap().success());
    let text = std::fs::read_to_string(folder.path().join("a.svg")).unwrap();
    let svg = roxmltree::Document::parse(&text).unwrap();
    let words =
        Vec::from_iter(svg.descendants().filter(|node| node.has_tag_name("text")).filter_map(|node| node.text()));
    let bar: f32 = words.iter().find_map(|words| words.strip_suffix(" µm")).unwrap().parse().unwrap();
    let widths = Vec::from_iter(svg.descendants().filter_map(|node| node.attribute("d")).map(|path| {
        let xs = path.split(['M', 'L']).filter_map(|point| point.split(' ').next()?.parse::<f32>().ok());
        xs.clone().fold(0.0, f32::max) - xs.fold(f32::MAX, f32::min)
    }));
    assert!(
        words.contains(&"1. a&b") && (widths[0] / widths[widths.len() - 1] - 80.0 / bar).abs() < 0.01,
        "{widths:?}"
    );
}

#[cfg(target_os = "linux")]
#[test]
fn no_display_no_adapter_and_bad_choices_get_a_message() {
    let folder = folder_with(Kind::Neurons);
    let no_drivers = [
        ("VK_ICD_FILENAMES", "/absent"),
        ("VK_DRIVER_FILES", "/absent"),
        ("__EGL_VENDOR_LIBRARY_FILENAMES", "/absent"),
    ];
    for (arguments, variables, code, expected) in [
        ("cell", &[][..], 1, "no display"),
        ("cell --screenshot a.png", &no_drivers[..], 1, "no graphics adapter"),
        ("absent.swc", &[], 1, "absent.swc: cannot be read"),
        ("cell/tracer-1.swc --view gold", &[], 2, "--gold"),
        ("cell --slice 9999", &[], 2, "--slice 9999: there are"),
        ("cell --member tracer", &[], 2, "does not name exactly one"),
    ] {
        let output = viewer(folder.path(), arguments).envs(variables.iter().copied()).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(code) && message.contains(expected) && !message.contains("panicked"),
            "{arguments}: {message}"
        );
    }
}

#[test]
fn a_picture_is_not_written_under_another_formats_name() {
    let folder = folder_with(Kind::Neurons);
    let output = viewer(folder.path(), "cell --screenshot figure.pdf").output().unwrap();
    assert!(
        output.status.code() == Some(2)
            && String::from_utf8_lossy(&output.stderr).contains("end the name in .png or .svg")
    );
    assert!(!folder.path().join("figure.pdf").exists());
}
