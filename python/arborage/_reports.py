"""Where a result's files come from, once the analysis that made them is gone."""

import json
import zlib
from pathlib import Path

from . import _core
from ._calls import StrPath
from ._tables import Columns

# A report lists its own files in this one, each perhaps with a tab and a digest.
_LIST = ".arborage"


class Stored:
    """A report's files in memory, packed. It answers as `_core.Analysis` does, and can be pickled."""

    def __init__(
        self, files: dict[str, bytes], account: str, warnings: list[str], segments: list[tuple[str, bytes]]
    ) -> None:
        self._files = {name: zlib.compress(content, 1) for name, content in files.items()}
        self._account = account
        self._warnings = warnings
        self._segments = segments

    @classmethod
    def of(cls, analysis: _core.Analysis) -> "Stored":
        files = {name: analysis.file_bytes(name) or b"" for name in analysis.file_names()}
        return cls(files, analysis.account(), analysis.warnings(), analysis.segments())

    @classmethod
    def read(cls, folder: Path) -> "Stored":
        names = [line.partition("\t")[0] for line in (folder / _LIST).read_text(encoding="utf-8").splitlines()]
        files = {name: (folder / name).read_bytes() for name in names if not name.startswith(".")}
        summary = json.loads(files["summary.json"])
        warnings = [f"skipped {message}" for message in summary["skipped"]] + summary["warnings"]
        return cls(files, f"The report in {folder}", warnings, [])

    def warnings(self) -> list[str]:
        return self._warnings

    def account(self) -> str:
        return self._account

    def segments(self) -> list[tuple[str, bytes]]:
        return self._segments

    def file_names(self) -> list[str]:
        return list(self._files)

    def file_bytes(self, name: str) -> bytes | None:
        return zlib.decompress(self._files[name]) if name in self._files else None

    def table(self, name: str) -> Columns | None:
        content = self.file_bytes(name)
        return None if content is None else _core.parse_table(name, content)

    def write(self, folder: StrPath) -> list[str]:
        return _core.write_files([(name, zlib.decompress(packed)) for name, packed in self._files.items()], folder)
