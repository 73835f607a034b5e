"""An image from memory, as the file that the library reads."""

import os
import tempfile
from pathlib import Path
from typing import Any

import numpy as np


class SavedImage:
    """An array in a temporary TIFF, which lasts as long as this object does."""

    def __init__(self, image: Any) -> None:
        import tifffile

        voxels = np.asarray(image)
        if voxels.dtype.kind not in "buif":
            raise TypeError(f"`image` must be a path or an array of numbers, and not of {voxels.dtype}")
        if voxels.ndim not in (2, 3) or voxels.size == 0:
            raise ValueError(f"`image` must have the axes z, y, x, or y, x; its shape is {voxels.shape}")
        is_read = voxels.dtype.kind in "ui" or voxels.dtype.kind == "f" and voxels.dtype.itemsize in (4, 8)
        kind = voxels.dtype.newbyteorder("=") if is_read else np.dtype("u1" if voxels.dtype.kind == "b" else "f4")
        self._folder = tempfile.TemporaryDirectory(prefix="arborage-")
        self.path = Path(self._folder.name) / "image.tif"
        # Slice by slice, so that an array that is mapped from a disk is never in memory as a whole.
        with tifffile.TiffWriter(self.path, bigtiff=voxels.size * kind.itemsize > 2**31) as file:
            for plane in voxels if voxels.ndim == 3 else [voxels]:
                file.write(plane.astype(kind), photometric="minisblack", metadata=None, contiguous=True)


def saved(image: Any) -> SavedImage | None:
    """None for a path, or for no image."""
    return None if image is None or isinstance(image, str | os.PathLike) else SavedImage(image)
