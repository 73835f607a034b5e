"""Loads every SWC and CSV file below a folder in navis, MorphIO and pandas, and prints how many there were."""
import sys
from pathlib import Path

import morphio
import navis
import numpy
import pandas

morphio.set_maximum_warnings(0)
folder = Path(sys.argv[1])
neurons, tables = sorted(folder.rglob("*.swc")), sorted(folder.rglob("*.csv"))
for path in neurons:
    rows = [line for line in path.read_text().splitlines() if not line.startswith("#")]
    assert navis.read_swc(path).n_nodes == len(rows), path
    morphio.Morphology(path)
for path in tables:
    table = pandas.read_csv(path)
    assert isinstance(table.index, pandas.RangeIndex), f"{path} has rows longer than its header"
    assert not numpy.isinf(table.select_dtypes("number")).any().any(), path
print(len(neurons) + len(tables))
