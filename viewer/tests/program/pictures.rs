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
        let image = picture(folder.path(), &format!("cell --gold cell/truth/gold.swc --view {view}"));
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
    for (background, at) in [("light", 0.0), ("dark", 0.36)] {
        let image = picture(folder.path(), &format!("cell/tree-1.json --encoding lines --background {background}"));
        let expected = colorous::PLASMA.eval_continuous(at).into_array();
        let matches = |pixel: &image::Rgb<u8>| {
            pixel.0.iter().zip(expected).all(|(found, expected)| found.abs_diff(expected) <= 1)
        };
        let count = |rows: std::ops::Range<u32>| {
            image.enumerate_pixels().filter(|(_, y, pixel)| rows.contains(y) && matches(pixel)).count()
        };
        assert!(
            count(0..430) > 3000 && count(450..480) >= 10,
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
        ("cell --view gold", &[], 2, "--gold"),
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
    let output = viewer(folder.path(), "cell --screenshot figure.svg").output().unwrap();
    assert!(
        output.status.code() == Some(2) && String::from_utf8_lossy(&output.stderr).contains("end the name in .png")
    );
    assert!(!folder.path().join("figure.svg").exists());
}
