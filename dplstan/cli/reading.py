"""A command's DATA: the options that say how to read it, opening it, and what was understood."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import dplstan as dpl

from ..base.errors import InputError, capture_warnings
from .options import COUNT, given_only, group, option
from .output import tell

if TYPE_CHECKING:
    from ..data.spectrum import Spectrum

_NAMES = (
    *("format", "items", "samples", "counts", "drop", "keep", "where", "column", "sheet", "degree"),
    *("min_count", "incidence", "encoding", "decimal", "by", "unit_column", "metadata_sheet"),
)
_option = partial(option, heading="Reading DATA (a COLUMN is a name, or a number from 1)")
_column = partial(_option, multiple=True, metavar="COLUMN")
_name = partial(_option, multiple=True, metavar="NAME")
options = group(
    _option(
        "--format",
        "The kind of data: counts, spectrum, tokens, text, edges, matrix-market, items-by-samples "
        "or samples-by-items. By default it is detected.",
    ),
    _column("--items", "The column that names the items. Repeat it if several do together."),
    _column("--samples", "The column that names the samples, or none if no column does."),
    _column("--counts", "The column of counts, or none if each row is one observation."),
    _name("--drop", "Leave out the item or sample with this name. Repeatable."),
    _name("--keep", "Count this row or column, although it looks like a total. Repeatable."),
    _option(
        "--where",
        "Keep only the rows with this value. With != in place of =, leave them out. Repeatable.",
        multiple=True,
        metavar="COLUMN=VALUE",
    ),
    _option("--column", "Read only this sample, or count only this column.", metavar="NAME"),
    _option(
        "--sheet",
        "Which table to read: an Excel sheet, R object, .h5ad layer, 10x feature type, distance "
        "level or taxonomic rank.",
        metavar="NAME",
    ),
    _option(
        "--degree",
        "For a network, count each edge at its source (out), its target (in) or both (total). The "
        "default is out, unless the file says that the network is undirected.",
        type=click.Choice(["out", "in", "total"]),
    ),
    _option(
        "--min-count",
        "Drop the items seen less often than this, and fit the rest as a left-truncated list.",
        type=COUNT,
    ),
    _option(
        "--incidence",
        "Each count is the number of sampling units, out of T, that hold the item.",
        type=COUNT,
        metavar="T",
    ),
    _option("--encoding", "The encoding of a text file. By default it is detected."),
    _option("--decimal", "The decimal mark, . or , for a file in which 1.234 could be either."),
    _option("--by", "The old name of --items.", hidden=True),
    _option("--unit-column", "The old name of --samples.", hidden=True),
)


def divide(given: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The options that were set, as keywords: those for `read`, and the rest."""
    rest = given_only(given)
    reading = {name: rest.pop(name) for name in _NAMES if name in rest}
    return reading | ({"ordered": True} if rest.get("more") == "stream" else {}), rest


def facts(data: "Spectrum") -> dict[str, Any]:
    sizes = {"n": data.n, "k": data.k, "largest": data.largest, "least": int(data.sizes[0])}
    sizes["min_count"] = data.min_count
    found = {"units": (data.by_unit or data).units, "tool": data.source.tool or None}
    return sizes | data.source.to_dict() | found


def understood(data: "Spectrum") -> str:
    source, units = data.source, (data.by_unit or data).units
    how = f" as {source.format}" if source.format else ""
    how += f" ({source.tool})" if source.tool else ""
    how += f", column {source.column}" if source.column else ""
    cut = f", cut at {data.min_count:,}" if data.min_count > 1 else ""
    sizes = (
        f"n = {data.n:,} {'presences' if data.units else 'observations'} of K = {data.k:,} items"
    )
    sizes += (f" in {units:,} units" if units else "") + f", the largest {data.largest:,}"
    lines = [f"Read {source.name or 'the data'}{how}{cut}: {sizes}.", *source.notes]
    return "\n  ".join(lines)


def shown(data: "Spectrum") -> str:
    """What lets a reader see at once whether the right things were counted."""
    source, lines = data.source, []
    if source.commonest:
        items = ", ".join(f"{label!r:.60} {count:,}" for label, count in source.commonest)
        lines.append(f"Commonest: {items}")
    if source.samples:
        more = source.samples - len(source.first_samples)
        names = ", ".join(f"{name!r:.60}" for name in source.first_samples)
        lines.append(f"Samples:   {names} and {more:,} more" if more else f"Samples:   {names}")
    if source.layout:
        lines.append(f"Layout:    {source.layout}")
    return "\n".join(lines)


def read(data: str, reading: dict[str, Any], quiet: bool = False) -> Any:
    from ..sampling.storage import is_saved_fit

    if is_saved_fit(data):
        raise InputError(
            f"{data} is a saved fit. Only predict, diversity and report take one; give the data."
        )
    spectrum = dpl.read(data, **reading)
    if not quiet:
        tell(understood(spectrum))
    return spectrum


def many(data: tuple[str, ...], each_column: bool, reading: dict[str, Any]) -> Any:
    """The sources of a batch: the files, or every sample of each."""
    if not each_column:
        return list(data)
    if "ordered" in reading:
        raise InputError("A column of counts has no order, so --more stream cannot be used.")
    sources: dict[str, Any] = {}
    for path in data:
        try:
            with (
                capture_warnings()
            ):  # each sample carries the table's warnings, and the batch gives them
                samples = dpl.read_columns(path, **reading)
            sources |= {f"{path}: {k}" if len(data) > 1 else k: v for k, v in samples.items()}
        except InputError as error:
            sources[path] = error
    return sources


def inputs(data: tuple[str, ...], fit: Any) -> tuple[str, ...]:
    """DATA, and the data.json that was found beside CmdStan's files."""
    return data + (fit.data.source.paths if fit else ())


def saved_fit(data: tuple[str, ...], models: tuple[str, ...], given: dict[str, Any]) -> Any:
    """The fit that DATA holds, as dplstan saved it or CmdStan wrote it; None for data."""
    from ..api.importing import cmdstan_run
    from ..sampling.storage import is_saved_fit

    is_saved = len(data) == 1 and is_saved_fit(data[0])
    fit = dpl.load(data[0]) if is_saved else cmdstan_run(data, models[0] if models else None)
    if fit is None:
        return None
    if not isinstance(fit, dpl.Fit):
        raise InputError(
            f"{data[0]} is the fit of several samples. Give that of a study to dplstan study, and "
            "open that of an overlap with dplstan.load."
        )
    unused = [name for name in given if name not in ("seed", "engine", "cores", "ordered", "more")]
    unused += ["model"] if {Path(name).stem for name in models} - {fit.model} else []
    unused += ["more"] if given.get("more") not in (None, fit.settings.get("more", "pool")) else []
    if unused:
        raise InputError(
            f"{data[0]} is a saved {fit.model} fit, which --{unused[0].replace('_', '-')} cannot "
            "change. Leave the option out, or give the data."
        )
    return fit
