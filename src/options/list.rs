//! The options that have a flag of their own name, each declared once.
//!
//! From an entry come the field of [`Options`](super::Options) with its default, the flag of the programs and so Python's
//! keyword, the value in `summary.json`, and the flag's name in messages.

/// Calls the macro `$each` with all entries. One is `field: type = default; flag type, "help", [clap's arguments];`.
macro_rules! with_options {
    ($each:ident) => {
        $each! {
            /// Robust for neurons unless given. Merge trees and fields always use the paper's.
            method: Option<Method> = None;
            flag Option<Method>, "How members are labelled [default: robust for neurons; trees and fields always use paper]",
                [value_enum, help_heading = "Analysis"];

            /// The share of tree distance in the matching cost; the rest is Euclidean.
            lambda: f64 = 0.5;
            flag Option<f64>, "Share of tree distance in the matching cost; 0 is Euclidean alone [default: 0.5]",
                [value_name = "SHARE", allow_negative_numbers = true, help_heading = "Analysis"];

            /// How local consistency is, as a share of the 1-center's height. If not given, it is 8 tolerances under
            /// the robust method, and 0.05 under the paper's.
            delta: Option<f64> = None;
            flag Option<f64>, "How local consistency is, as a share of the 1-center's height [default: 8 tolerances; paper: 0.05]",
                [value_name = "SHARE", allow_negative_numbers = true, help_heading = "Analysis"];

            /// The member to label against, in place of the consensus or the one with the most leaves.
            pivot: Option<PathBuf> = None;
            flag Option<PathBuf>, "Label against this member, not against the consensus or the one with the most leaves",
                [value_name = "FILE", help_heading = "Analysis"];

            /// Branches shorter than this, or of less persistence, are dropped.
            prune: f64 = 0.0;
            flag Option<f64>, "Drop branches shorter than this, or extrema of less persistence",
                [value_name = "LENGTH", allow_negative_numbers = true, help_heading = "Analysis"];

            /// Goes on without the files that cannot be read.
            skip_bad: bool = false;
            flag bool, "Go on without the files that cannot be read",
                [help_heading = "Analysis"];

            /// A reference tracing to measure against. It takes no part in the vote.
            gold: Option<PathBuf> = None;
            flag Option<PathBuf>, "Also measure against this reference tracing, which takes no part in the vote",
                [value_name = "FILE", help_heading = "Neurons"];

            /// Where all members are rooted.
            soma: Option<Point> = None;
            flag Option<Point>, "Root every member here, in the files' coordinates [default: where most members have it]",
                [value_name = "X,Y,Z", value_parser = point, allow_hyphen_values = true, help_heading = "Neurons"];

            /// Cable this close to other cable is the same cable.
            tolerance: Option<f64> = None;
            flag Option<f64>, "Cable this close counts as the same [default: from the members' scatter and shape]",
                [value_name = "T", allow_negative_numbers = true, help_heading = "Neurons"];

            /// The tolerance for measuring against `gold`. If not given, it is `tolerance`, or else comes from that file alone.
            gold_tolerance: Option<f64> = None;
            flag Option<f64>, "The same, against the gold standard [default: --tolerance, or else from the gold file]",
                [value_name = "T", allow_negative_numbers = true, help_heading = "Neurons"];

            /// Fragments this close are joined.
            join_gap: Option<f64> = None;
            flag Option<f64>, "Join fragments this close [default: 2.5 tolerances]",
                [value_name = "G", allow_negative_numbers = true, help_heading = "Neurons"];

            /// Multiplies x, y and z before anything is measured. Unless it is all 1, it replaces a voxel size that a file states.
            scale: [f64; 3] = [1.0; 3];
            flag Option<[f64; 3]>, "Voxel size: multiply the coordinates by these before measuring",
                [value_name = "X,Y,Z", value_parser = three_numbers, allow_hyphen_values = true, help_heading = "Neurons"];

            /// The unit of lengths. A file that states its own is converted to it, and `scale` then acts only on the others.
            unit: Option<Unit> = None;
            flag Option<Unit>, "The unit of lengths; files that state their own are converted to it [default: the files']",
                [value_enum, hide_possible_values = true, value_name = "nm|um|mm", help_heading = "Neurons"];

            /// The parts of the cell to keep; all if empty.
            types: Vec<NodeType> = Vec::new();
            flag Vec<Part>, "Keep only these parts: axon, dendrite, basal, apical, undefined, or SWC type numbers",
                [value_name = "LIST", value_delimiter = ',', value_parser = part, help_heading = "Neurons"];

            /// What the tracings within one file are. A gold standard's are always taken together.
            parts: Option<Parts> = None;
            flag Option<Parts>, "What the tracings within one file or archive are [default: the likelier]",
                [value_enum, help_heading = "Neurons"];

            /// Also moves a file that is only slightly off. One that plainly lies in another frame is moved anyway.
            align: bool = false;
            flag bool, "Also move a file that is only slightly shifted or scaled",
                [help_heading = "Neurons"];

            /// Leaves a file where it is, though a shift, scales, flips or swapped axes would lay it on the others.
            no_align: bool = false;
            flag bool, "Leave a file or an image that lies in another frame as it is",
                [conflicts_with = "align", help_heading = "Neurons"];

            /// Keeps outliers in the 1-center.
            keep_outliers: bool = false;
            flag bool, "Keep failed traces in the 1-center and the hot spots",
                [help_heading = "Neurons"];

            /// Has the report include `nodes.csv`, with a confidence for each node of each member.
            per_node: bool = false;
            flag bool, "Also write nodes.csv: the chance that each node lies on this neuron and is joined rightly",
                [help_heading = "Neurons"];

            /// The distance between Sholl's spheres.
            sholl_step: Option<f64> = None;
            flag Option<f64>, "The distance between Sholl's spheres [default: a twentieth of the neuron's reach]",
                [value_name = "R", allow_negative_numbers = true, help_heading = "Neurons"];

            /// Refuses a file that needs a repair.
            strict: bool = false;
            flag bool, "Refuse a file that needs a repair",
                [help_heading = "Neurons"];

            /// Has [`gather_answers`](crate::report::gather_answers) leave out the answers that were not named.
            ignore_answers: bool = false;
            flag bool, "Do not apply the answers.csv that lies beside the members or in the report",
                [help_heading = "Review"];

            /// The microscope's picture: a TIFF stack or a folder of slices, which votes, or one projection, which is only shown.
            image: Option<PathBuf> = None;
            flag Option<PathBuf>, "The microscope's picture: a TIFF stack or a folder of slices, which votes, or one projection",
                [value_name = "PATH", help_heading = "Review"];

            /// The image's channel, from 1. With none, the one that fits the tracings is taken.
            channel: Option<usize> = None;
            flag Option<usize>, "The image's channel, from 1 [default: the one that fits the tracings]",
                [value_name = "N", help_heading = "Review"];

            /// The size of the image's voxels, in the coordinates of the tracings' files.
            voxel_size: Option<[f64; 3]> = None;
            flag Option<[f64; 3]>, "A voxel's size in the tracings' coordinates [default: the file's, or 1,1,1 if that fits better]",
                [value_name = "X,Y,Z", value_parser = three_numbers, allow_hyphen_values = true, help_heading = "Review"];

            /// The tracings count the image's rows from the bottom, as Vaa3D does.
            flip_image: bool = false;
            flag bool, "The tracings count the image's rows from the bottom, as Vaa3D's do [default: if they fit only so]",
                [help_heading = "Review"];

            /// The image has dark neurites on a bright ground.
            invert_image: bool = false;
            flag bool, "The image has dark neurites on a bright ground [default: if the tracings fit only so]",
                [help_heading = "Review"];

            /// Only shows the image, and leaves the consensus and the scores to the tracings.
            no_image_vote: bool = false;
            flag bool, "Only show the image; leave the consensus and the scores to the tracings",
                [help_heading = "Review"];

            /// Has the report include the questions and hot spots for these programs.
            export: Vec<Editor> = Vec::new();
            flag Vec<Editor>, "Also write the questions and hot spots for these editors",
                [value_name = "LIST", value_enum, value_delimiter = ',', ignore_case = true, help_heading = "Review"];

            /// Has the report include copies of the members, the gold standard and the image.
            bundle: bool = false;
            flag bool, "Copy the members, the gold standard and the image into the report, so that it can be handed on",
                [help_heading = "Review"];

            /// Discards the labels that merge trees come with.
            ignore_labels: bool = false;
            flag bool, "Discard the labels in JSON trees, and match leaves by position",
                [help_heading = "Merge trees and scalar fields"];

            /// The array to take from a `.vti` file.
            field: Option<String> = None;
            flag Option<String>, "The array to take from .vti files",
                [value_name = "NAME", help_heading = "Merge trees and scalar fields"];
        }
    };
}
pub(crate) use with_options;
