"""A tree on a matplotlib axis, in the report's colours."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, Normalize
from numpy.typing import NDArray

from . import _core

_AXES = "xyz"
_COLOURS = ListedColormap(np.array([_core.colour(step / 255) for step in range(256)]) / 255)


def draw(
    ax: Axes | None,
    nodes: pd.DataFrame,
    shade: str,
    plane: str,
    behind: list[NDArray[np.float64]],
    questions: pd.DataFrame | None,
) -> Axes:
    """`shade` is the column of `nodes` that colours the edge above each."""
    if len(plane) != 2 or len(set(plane) & set(_AXES)) != 2:
        raise ValueError(f"`plane` must be two of x, y and z, and not {plane!r}")
    ax = ax or plt.subplots()[1]
    for segments in behind:
        ends = segments[:, :, [_AXES.index(axis) for axis in plane]]
        ax.add_collection(LineCollection(list(ends), colors="0.8", linewidths=0.7))

    points = nodes[list(plane)].to_numpy()
    parents = pd.Index(nodes["node_id"]).get_indexer(pd.Index(nodes["parent_id"]))
    has_parent = parents >= 0
    edges = np.stack([points[has_parent], points[parents[has_parent]]], axis=1)
    lines = LineCollection(list(edges), cmap=_COLOURS, norm=Normalize(0, 1), linewidths=1.5, capstyle="round")
    lines.set_array(nodes[shade].to_numpy()[has_parent])
    ax.add_collection(lines)
    ax.figure.colorbar(lines, ax=ax, label=shade, shrink=0.6)

    if questions is not None:
        places = questions[list(plane)].to_numpy(dtype=float)
        ax.scatter(places[:, 0], places[:, 1], s=120, facecolors="none", edgecolors="black", zorder=3)
        for rank, (right, up) in zip(questions["rank"], places, strict=True):
            ax.annotate(str(rank), (right, up), xytext=(7, 5), textcoords="offset points")
    ax.set(xlabel=plane[0], ylabel=plane[1], aspect="equal")
    ax.autoscale_view()
    return ax
