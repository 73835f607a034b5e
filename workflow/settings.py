"""What the Snakefile needs to know: the command that the user asked for, and the neurons still to do."""
import csv
import hashlib
import io
import shlex
import subprocess
from collections.abc import Mapping, Sequence


def setting(name: str, default: str | None, config: Mapping[str, object], typed: Sequence[str]) -> str:
    """A setting as it was typed. Snakemake would read 2024_06_01 as a number, and {a} as a mapping."""
    for entry in reversed(typed):
        key, _, value = entry.partition("=")
        if key == name:
            # Snakemake takes one pair of quotes off, and puts them on when it passes a setting to a job.
            is_quoted = len(value) > 1 and value[0] == value[-1] and value[0] in "'\""
            return value[1:-1] if is_quoted and value[0] not in value[1:-1] else value
    stored = config.get(name, default)
    if not isinstance(stored, str):
        raise SystemExit(f"The setting {name} must be given, as text: in a configuration file, put it in quotes.")
    return stored


def batch_command(config: Mapping[str, object], typed: Sequence[str]) -> list[str]:
    """With `--algorithms` among the flags, there is no `study`."""
    program, output = setting("arborage", "arborage", config, typed), setting("output", "results", config, typed)
    flags = shlex.split(setting("flags", "", config, typed))
    has_algorithms = any(flag.partition("=")[0] == "--algorithms" for flag in flags)
    study = [] if has_algorithms else [setting("study", None, config, typed)]
    return [program, "batch", *study, f"--output={output}", *flags]


def as_written(cell: str) -> str:
    """Undoes the apostrophe that keeps a name such as =1+1 from running in a spreadsheet."""
    return cell[1:] if cell.startswith("'") and cell.lstrip("' ").startswith(tuple("=+-@")) else cell


def neurons(command: Sequence[str], *flags: str) -> dict[str, str]:
    """Each neuron's name, under a key that is safe in a path and a wildcard, and differs between commands."""
    listing = subprocess.run([*command, "--list", *flags], check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout
    names = [as_written(row["neuron"]) for row in csv.DictReader(io.StringIO(listing))]
    return {hashlib.sha256(repr((command, name)).encode()).hexdigest()[:16]: name for name in names}
