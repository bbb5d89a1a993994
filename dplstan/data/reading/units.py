"""Count observations with their sampling units and their order, however their rows lie."""

import tempfile
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import count, islice, pairwise
from math import lgamma, log
from typing import Any

import numpy as np

from ..spectrum import Spectrum
from ..validation import token_counts
from .ledger import Ledger
from .numbers import rough
from .options import TABLES, Report
from .plan import Plan
from .tally import Counts, histogram

# Rows of observations: their items (two for an edge), their weights if any, and their units.
Rows = tuple[Counts, Counts | None, Counts]

_IN_MEMORY = 2**22
_ROWS_A_PASS, _MOST_PASSES = 2**21, 32
_BATCH = 2**16


def numbering() -> defaultdict[Any, int]:
    """A mapping that numbers its keys from 0, as they are first looked up."""
    return defaultdict(count().__next__)


def numbered(labels: list[Any], numbers: defaultdict[Any, int]) -> Counts:
    """The number of each label."""
    return np.fromiter(map(numbers.__getitem__, labels), np.int64, len(labels))


def keep_units(spread: Counter[int], units: int, report: Report) -> None:
    """Report the incidence spectrum: `spread` has the number of items in each number of units."""
    if seen := {size: items for size, items in spread.items() if size}:
        report.by_unit = Spectrum(list(seen), list(seen.values()), units=units)


def count_in_order(tokens: Iterable[Any], report: Report) -> Counter[int]:
    """The spectrum of a sequence of Python objects, and its order."""
    ledger, numbers, stream = Ledger(by_unit=False, ordered=True), numbering(), iter(tokens)
    while batch := list(islice(stream, _BATCH)):
        token_counts(batch)  # refuses what is missing or cannot be a token
        ledger.add(numbered(batch, numbers))
    return ledger.conclude(report)


def count_texts(blocks: Iterator[tuple[int, Counts]], files: int, report: Report) -> Counter[int]:
    """The spectrum and the order of blocks of words, each with the number of its file."""
    ledger = Ledger(by_unit=files > 1, ordered=True)
    while batch := list(islice(blocks, 16)):  # short files one at a time would be slow
        numbers, keys = zip(*batch, strict=True)
        units = np.repeat(numbers, list(map(len, keys))) if files > 1 else None
        ledger.add(np.concatenate(keys), units=units)
    if files > 1:
        note_empty_units(files - int(np.count_nonzero(ledger.unit_sizes())), files, report)
    return ledger.conclude(report, files)


def count_units(
    batches: Iterable[Rows],
    report: Report,
    *,
    ordered: bool = False,
    units: Callable[[], int] | None = None,
    sorted_by: str = "",
) -> Counter[int]:
    """The pooled spectrum of rows whose units, numbered from 0, may come in any order.

    For the samples of a table, `units` gives their number once all rows are read, and the order of
    the data is that of the samples. Otherwise it is that of the rows. `sorted_by` says how the
    caller knows that this order is only a sort.
    """
    # A unit may come back in the last row, and a stream cannot be read again, so rows go to disk.
    with tempfile.SpooledTemporaryFile(_IN_MEMORY) as file:
        spool = _Spool(file, batches)
        if not spool.units:
            return Counter()
        scattered = not spool.together and units is None
        ledger = Ledger(by_unit=True, ordered=ordered and not scattered)
        for rows in spool if spool.together else spool.by_unit():
            ledger.add(*rows)
        if ordered:
            by_size = is_sorted(ledger.unit_sizes())
            ledger.sorted_by = sorted_by or "the units are in order of size" * by_size
        total = units() if units else spool.units
        result = ledger.conclude(report, total)
        note_empty_units(total - int(np.count_nonzero(ledger.unit_sizes())), total, report)
        if ordered and scattered:
            stream = Ledger(by_unit=False, ordered=True)
            for keys, weights, _ in spool:
                stream.add(keys, weights)
            stream.sorted_by = sorted_by
            stream.conclude(report)
            if report.order:
                report.notes.append("The units are interleaved, so the order is that of the rows.")
    return result


def pool_samples(
    blocks: Iterable[Counts], plan: Plan, ordered: bool, report: Report
) -> Counter[int]:
    """The pooled spectrum of a table that comes some rows at a time. Each sample is a unit."""
    in_rows, columns = plan.format == "samples-by-items", len(plan.values)
    sums, spread = np.zeros((2, columns), np.int64)
    # The spectra of the rows' totals, and of their numbers of cells above 0.
    totals, filled = Counter[int](), Counter[int]()

    def cells() -> Iterator[Rows]:
        for counts in blocks:
            if ordered:
                i, j = np.nonzero(counts)
                rows = i + totals.total()
                yield (j, counts[i, j], rows) if in_rows else (rows, counts[i, j], j)
            sums[:] += counts.sum(axis=0)
            spread[:] += np.count_nonzero(counts, axis=0)
            totals.update(histogram(counts.sum(axis=1)))
            filled.update(histogram(np.count_nonzero(counts, axis=1)))

    def samples() -> int:
        return totals.total() if in_rows else columns

    count_units(cells(), report, ordered=ordered, units=samples)
    if samples() == 1:
        report.by_unit = None
    else:
        note_pooling(samples(), plan.format, report)
        if not ordered:
            keep_units(histogram(spread) if in_rows else filled, samples(), report)
            note_empty_units(totals[0] if in_rows else int((sums == 0).sum()), samples(), report)
    return histogram(sums) if in_rows else totals


def note_pooling(samples: int, format: str, report: Report) -> None:
    """Say which way round a table was read."""
    item, other = ("row", TABLES[1]) if format == TABLES[0] else ("column", TABLES[0])
    turned = "" if report.tool else f"; --format {other} reads the table the other way round"
    report.notes.append(
        f"Pooled {samples:,} samples, with an item in each {item}. --column picks one{turned}."
    )


def note_presence(report: Report, *, pooled: bool) -> None:
    """Zeros and ones are good data by unit, but say nothing of one sample."""
    text = "The table holds only zeros and ones, so it seems to record presence, not abundance."
    if pooled:
        report.notes.append(text)
    else:
        report.warnings.append(f"{text} The models need the number of times each item was seen.")


def note_empty_units(empty: int, units: int, report: Report) -> None:
    """Say that units without an observation are still units."""
    if empty:
        report.notes.append(f"Units that hold nothing count as sampled: {empty:,} of {units:,}.")


def positive(keys: Counts, weights: Counts | None) -> tuple[Counts, Counts | None, Any]:
    """The rows in which something was seen, and an index that picks them."""
    if weights is None or weights.all():
        return keys, weights, slice(None)
    seen = weights > 0
    return keys[seen], weights[seen], seen


def is_sorted(values: Any) -> bool:
    """Whether numbers only rise or only fall, where fewer than one shuffle in 2,000 would."""
    steps = np.diff(values)
    if not ((steps >= 0).all() or (steps <= 0).all()):
        return False
    ties = np.unique(values, return_counts=True)[1]
    return lgamma(len(values) + 1) - sum(map(lgamma, ties + 1)) > log(4000)


def is_grouped(labels: list[str], *, numeric: bool) -> bool:
    """Whether labels are sorted, or each comes in one run."""
    runs = labels[:1] + [label for before, label in pairwise(labels) if label != before]
    distinct = len(set(runs))
    if len(labels) - distinct >= 5 and distinct > 1:
        return len(runs) - distinct <= (len(labels) - distinct) / 50
    return is_sorted(list(map(rough, runs))) if numeric else len(runs) > 6 and runs == sorted(runs)


class _Spool:
    """Rows kept in a file, to be gone through several times."""

    def __init__(self, file: Any, batches: Iterable[Rows]) -> None:
        self._file, self._weighted = file, list[bool]()
        self.units, self.together, self._rows, latest = 0, True, 0, 0
        for keys, weights, units in batches:
            self.units = max(self.units, int(units.max(initial=-1)) + 1)
            keys, weights, seen = positive(keys, weights)
            if len(keys):
                units = units[seen]
                self.together &= bool(latest <= units[0] and (units[1:] >= units[:-1]).all())
                latest, self._rows = units[-1], self._rows + len(keys)
                self._weighted.append(weights is not None)
                for array in (keys, units.astype(np.int32), weights):
                    if array is not None:
                        np.save(file, array)

    def __iter__(self) -> Iterator[Rows]:
        self._file.seek(0)
        for weighted in self._weighted:
            keys, units = np.load(self._file), np.load(self._file)
            yield keys, np.load(self._file) if weighted else None, units

    def by_unit(self) -> Iterator[Rows]:
        """The rows in order of unit. Each pass gathers some of the units, to spare memory."""
        passes = min(self._rows // _ROWS_A_PASS + 1, _MOST_PASSES)
        for low, high in pairwise(np.linspace(0, self.units, passes + 1).round()):
            parts = []
            for keys, weights, units in self:
                rows = (low <= units) & (units < high)
                weights = np.ones(len(keys), np.int64) if weights is None else weights
                parts.append((keys[rows], weights[rows], units[rows]))
            keys, weights, units = map(np.concatenate, zip(*parts, strict=True))
            order = np.argsort(units)
            for rows in np.split(order, range(_BATCH, order.size, _BATCH)):
                yield keys[rows], weights[rows], units[rows]
