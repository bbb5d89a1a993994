"""Time `dpl.read` on large files, each in a fresh process, and give its peak memory.

Usage: python benchmarks/reading.py [ROWS] [KIND ...]

Items follow Zipf's law with exponent 1 over a million distinct labels. The wide table has ROWS
cells: 50 samples, an item in each column, and about a third of the cells above 0. Needs Linux or
macOS.
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import TextIO

import numpy as np

LABELS = 10**6
BATCH = 10**5
SAMPLES = 50

# For each kind: a header, and a line made from two labels and the number of the row.
KINDS: dict[str, tuple[str, Callable[[int, int, int], str]]] = {
    "tokens": ("", lambda a, b, row: f"w{a}\n"),
    "long-tokens": ("", lambda a, b, row: f"Species_name_{a}\n"),
    "sequences": ("", lambda a, b, row: f"{'ACGT' * 10}{a}\n"),
    "text": ("", lambda a, b, row: spelled(a) + (" " if row % 12 else ".\n")),
    "edges": ("", lambda a, b, row: f"{a}\t{b}\n"),
    "weighted-edges": ("source,target,weight\n", lambda a, b, row: f"{a},{b},{row % 3 + 1}\n"),
    "quoted-edges": ('"from","to","weight"\n', lambda a, b, row: f'"u{a}","u{b}",{row % 3 + 1}\n'),
    "frequency-list": ("word,count\n", lambda a, b, row: f"w{row},{LABELS // a}\n"),
    "ordered-tokens": ("", lambda a, b, row: f"w{a}\n"),
    "records": ("day,item\n", lambda a, b, row: f"{row // 10**4},w{a}\n"),
    "interleaved": ("user,item\n", lambda a, b, row: f"{b % 1000},w{a}\n"),
}
OPTIONS = {
    "ordered-tokens": {"ordered": True},
    "records": {"samples": "day", "ordered": True},
    "interleaved": {"samples": "user"},
}
# Linux carries ru_maxrss over from the parent process, but not VmHWM.
MEASURE = """
import json, pathlib, re, resource, sys, time, dplstan
data = dplstan.read(sys.argv[1], **json.loads(sys.argv[2]))
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
if sys.platform == "linux":
    status = pathlib.Path("/proc/self/status").read_text()
    peak = 1024 * int(re.search(r"VmHWM:\\s*(\\d+)", status)[1])
print(f"K = {data.k:>11,} {time.process_time():6.1f} s {peak / 1e6:5.0f} MB")
"""
_LETTERS = str.maketrans("0123456789", "etaoinshrd")


def spelled(label: int) -> str:
    return str(label).translate(_LETTERS)


def write_rows(file: TextIO, kind: str, rows: int) -> None:
    header, line = KINDS[kind]
    rng = np.random.default_rng(1)
    file.write(header)
    for start in range(0, rows, BATCH):
        numbers = range(start, min(start + BATCH, rows))
        first, second = (LABELS ** rng.random((2, len(numbers)))).astype(int).tolist()
        file.write("".join(map(line, first, second, numbers)))


def write_wide(file: TextIO, cells: int) -> None:
    rng, items = np.random.default_rng(1), cells // SAMPLES
    means = rng.lognormal(-1.5, 2, items)
    print("sample", *(f"otu{j}" for j in range(items)), sep=",", file=file)
    for sample in range(SAMPLES):
        print(f"s{sample},", ",".join(map(str, rng.poisson(means).tolist())), sep="", file=file)


def main(rows: str = "1e7", *kinds: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "data"
        for kind in kinds or [*KINDS, "wide"]:
            with path.open("w") as file:
                if kind == "wide":
                    write_wide(file, int(float(rows)))
                else:
                    write_rows(file, kind, int(float(rows)))
            print(f"{kind:15} {path.stat().st_size / 1e6:5.0f} MB on disk, ", end="", flush=True)
            arguments = [MEASURE, path, json.dumps(OPTIONS.get(kind, {}))]
            subprocess.run([sys.executable, "-W", "ignore", "-c", *arguments], check=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
