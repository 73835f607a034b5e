"""One neuron's reconstructions against each other, or against a gold standard."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import pandas as pd
from numpy.typing import ArrayLike

from . import _core, _images, _members
from ._calls import Progress, StrPath, flags, warn, working
from ._comparison import Comparison
from ._tables import answers_file, frame

Triple = Sequence[float]
Names = str | Sequence[str]
Unit = Literal["nm", "um", "mm"]

_PER_MICROMETRE = {"nm": 1e3, "um": 1.0, "mm": 1e-3}


def prepared(
    members: Any, gold: Any, options: dict[str, Any], *, gold_leads: bool
) -> tuple[list[_members.Member], _members.Member | None]:
    """Both in one unit, which goes into `options`."""
    given = _members.members(members, options["skip_bad"])
    reference = [] if gold is None else [_members.member(gold, None, "gold")]
    if any(isinstance(own, _members.Tree) for own in reference):
        raise TypeError("`gold` must be a neuron, and not a merge tree")
    # Where members differ, the first one's unit would make figures against the gold standard depend on their order.
    leaders = reference + given if gold_leads or _members.differ_in_unit(given) else given + reference
    micrometres = _members.first_unit(leaders)
    if micrometres is None:
        return given, next(iter(reference), None)
    options["unit"] = options["unit"] or "um"
    if options["scale"] is None:
        options["scale"] = micrometres * _PER_MICROMETRE[options["unit"]]
    converted = [_members.in_unit(own, micrometres) for own in given + reference]
    return converted[: len(given)], converted[-1] if reference else None


def compare(
    members: Any,
    gold: Any = None,
    *,
    answers: StrPath | pd.DataFrame | None = None,
    ignore_answers: bool = False,
    tolerance: float | None = None,
    gold_tolerance: float | None = None,
    join_gap: float | None = None,
    soma: Triple | None = None,
    scale: Triple | None = None,
    unit: Unit | None = None,
    types: str | int | Sequence[str | int] | None = None,
    prune: float | None = None,
    align: bool | None = None,
    parts: Literal["members", "pieces"] | None = None,
    strict: bool = False,
    skip_bad: bool = False,
    keep_outliers: bool = False,
    per_node: bool = False,
    sholl_step: float | None = None,
    metrics: Names | None = None,
    diadem_preset: int | None = None,
    diadem: Mapping[str, float | bool | str] | None = None,
    image: StrPath | ArrayLike | None = None,
    channel: int | None = None,
    voxel_size: Triple | None = None,
    flip_image: bool = False,
    invert_image: bool = False,
    no_image_vote: bool = False,
    export: Names | None = None,
    bundle: bool = False,
    method: Literal["robust", "paper"] | None = None,
    lambda_: float | None = None,
    delta: float | None = None,
    pivot: StrPath | None = None,
    labels: StrPath | None = None,
    ignore_labels: bool = False,
    field: str | None = None,
    superlevel: bool = False,
    threads: int | None = None,
    progress: Progress = None,
) -> Comparison:
    """Ranks reconstructions of one neuron, finds where they disagree, and builds their consensus.

    The keywords are the flags of `arborage compare`, and None stands for their defaults, which come from the data.

    Args:
        members: A folder, a navis NeuronList, or a list or a dict by name of paths, navis neurons, node DataFrames,
            N × 7 arrays or `MergeTree`s. Where navis neurons have units, all lengths are in micrometres, and all
            positions in the unit of the first, or of `gold` if they differ.
        gold: A reference tracing, in any of these forms. It has no vote.
        answers: A proofreader's answers and edits: a CSV file, `Comparison.questions` with its `answer` column filled
            in, or any DataFrame with the columns `answer` and `path`. A path is text, or an array of points.
        ignore_answers: Does not apply an `answers.csv` that lies beside the members.
        tolerance: Cable this close counts as the same. `gold_tolerance` is that against `gold`.
        join_gap: Fragments this close are joined.
        soma: Where every member is rooted.
        scale: The voxel size, by which coordinates are multiplied before anything is measured.
        unit: The unit of lengths. Members that state their own are converted to it.
        types: The parts to keep, such as "axon" or "dendrite".
        prune: Shorter branches are dropped.
        align: If None, a member that plainly lies in another frame is moved. False leaves it, and True also moves one
            that is only slightly off.
        parts: What the tracings within one file or archive are.
        strict: Refuses a member that needs a repair.
        skip_bad: Goes on without the members that cannot be used.
        keep_outliers: Keeps failed traces in the 1-center and the hot spots.
        per_node: Gives `Comparison.nodes`.
        sholl_step: The distance between the spheres of `Comparison.sholl`.
        metrics, diadem_preset, diadem: As for `score`, but with no metric unless one is named.
        image, channel, voxel_size: The microscope's picture: a path, or an array with the axes z, y, x. A stack votes.
            An array sets `bundle`, since a written report could not be opened again without it.
        flip_image, invert_image: The tracings count its rows from the bottom; its neurites are dark.
        no_image_vote: Only shows the image.
        export: The editors for which a written report has the questions, such as "napari".
        bundle: Has a written report include copies of its input files.
        method, lambda_, delta, pivot, labels: How members are labelled, and how local consistency is.
        ignore_labels, field, superlevel: For merge trees and scalar fields.
        threads: All cores if None. Results do not depend on it.
        progress: Whether to show a bar on long work, or a function that takes the share done and the present step.

    Raises:
        InputError: A member cannot be used. The message names it, the line or row from 1, and the cause.

    Warns:
        ArborageWarning: For each repair, and each reason to doubt the result.
    """
    options = dict(locals())
    for name in ("members", "gold", "answers", "threads", "progress"):
        del options[name]
    given, reference = prepared(members, gold, options, gold_leads=False)
    if saved := _images.saved(image):
        options |= {"image": saved.path, "bundle": True}
    sheet = None
    if isinstance(answers, pd.DataFrame):
        sheet = answers_file(answers)
    else:
        options["answers"] = answers
    with working(threads, progress) as work:
        analysis = _core.compare(given, reference, sheet, flags(options), work)
    result = Comparison(analysis, saved)
    warn(result.warnings)
    return result


def score(
    tracings: Any,
    gold: Any,
    *,
    metrics: Names | None = None,
    diadem_preset: int | None = None,
    diadem: Mapping[str, float | bool | str] | None = None,
    diadem_nodes: bool = False,
    tolerance: float | None = None,
    join_gap: float | None = None,
    scale: Triple | None = None,
    unit: Unit | None = None,
    types: str | int | Sequence[str | int] | None = None,
    align: bool | None = None,
    parts: Literal["members", "pieces"] | None = None,
    strict: bool = False,
    skip_bad: bool = False,
    threads: int | None = None,
    progress: Progress = None,
) -> pd.DataFrame:
    """Measures tracings against a gold standard, with no vote: the rows of `arborage score --csv`, without the means.

    Args:
        tracings: One, or several as for `compare`.
        gold: One, which may hold several neurons. Or a folder, whose files are paired with the tracings' by name.
        metrics: Some of "diadem", "fiber", "mes", "erl", "length", "critical" and "ssd", or "all". The first four if
            None.
        diadem_preset: The parameters of the DIADEM challenge's data set 1 to 6.
        diadem: Single parameters: "xy", "z", "z_scale", "xy_error", "z_error", "3d", "spur", "weights", "excess".
        diadem_nodes: Gives the forks and tips that DIADEM finds missed or in excess, in place of the scores.

    The other keywords, the exceptions and the warnings are those of `compare`.
    """
    options = dict(locals())
    for name in ("tracings", "gold", "diadem_nodes", "threads", "progress"):
        del options[name]
    given, reference = prepared(tracings, gold, options, gold_leads=True)
    if reference is None:
        raise TypeError("`gold` must be a neuron, and not None")
    options["metrics"] = "diadem" if diadem_nodes else metrics
    with working(threads, progress) as work:
        scores, unmatched, messages = _core.score(given, reference, flags(options), work)
    warn(messages)
    return frame(unmatched if diadem_nodes else scores)
