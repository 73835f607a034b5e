"""Starts the 3D viewer, which is a program of its own."""

import shutil
import subprocess
import sysconfig
import tempfile
from dataclasses import dataclass
from pathlib import Path

_PROGRAM = "arborage-view"
# A viewer that cannot open a window has said so within this many seconds.
_START = 1.0


@dataclass(frozen=True)
class Viewer:
    """An open window, and the report that it shows."""

    process: "subprocess.Popen[bytes]"
    folder: Path

    @property
    def answers(self) -> Path:
        """Where a review saves its answers, for `compare`."""
        return self.folder / "answers.csv"


def find_viewer() -> str:
    # A notebook's kernel often has its environment's programs off the PATH.
    program = shutil.which(_PROGRAM, path=sysconfig.get_path("scripts")) or shutil.which(_PROGRAM)
    if program is None:
        raise RuntimeError("the viewer is not installed; in Arborage's folder, run: pip install ./viewer")
    return program


def open_viewer(program: str, folder: Path, review: bool) -> Viewer:
    with tempfile.TemporaryFile() as errors:
        arguments = [program, "--quiet", *["--review"] * review, str(folder.absolute())]
        process = subprocess.Popen(arguments, stdin=subprocess.DEVNULL, stderr=errors)
        try:
            if process.wait(_START) != 0:
                errors.seek(0)
                raise RuntimeError(f"the viewer did not start: {errors.read().decode(errors='replace').strip()}")
        except subprocess.TimeoutExpired:
            pass
    return Viewer(process, folder)
