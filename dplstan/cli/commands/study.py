"""dplstan study: many samples, and whether their groups differ."""

import shlex
from functools import partial
from typing import TYPE_CHECKING, Any

import click

import dplstan as dpl

from ...base import display, files
from ...base.errors import InputError, capture_warnings, warn
from ...base.messages import printable
from .. import options, output, reading

if TYPE_CHECKING:
    from ...reporting.study_findings import Overview

_MOST_PRINTED = 40  # samples
_MOST_ITEMS = 10
_FORECAST = ("times", "n", "units", "k", "coverage")
_groups = partial(options.option, heading="Groups", metavar="COLUMN")
_files = partial(options.option, heading="Files to write", metavar="FILE")


@options.command(example="table.qza --metadata sample-metadata.tsv --group BodySite -o study.html")
@click.argument("data", nargs=-1, required=True)
@_groups("--metadata", "A table with a row for each sample.", metavar="FILE")
@_groups("--metadata-sheet", "The sheet of a workbook that holds the metadata.", metavar="NAME")
@_groups(
    "--group",
    "Compare the groups in this column. A column of numbers gives a trend instead; end its name "
    "with :levels or :number to choose. Repeat the option to compare combinations.",
    multiple=True,
)
@_groups(
    "--adjust",
    "Allow for this column, such as a block, an age or a subject who was sampled several times. "
    "Repeatable.",
    multiple=True,
)
@_groups("--average", "Average the samples that share this, such as a cage, into one replicate.")
@_groups("--against", "Compare the other groups with this one.", metavar="LEVEL")
@_groups(
    "--n",
    "Rarefy the samples to this size, and leave out smaller ones. [default: the smallest sample's "
    "size, after dropping samples under a quarter of the lowest group median]",
    type=options.COUNT,
    metavar="N",
)
@options.option(
    "--item-name", "What to call the items, in the plural, such as species.", metavar="WORD"
)
@options.option(
    "--times",
    "Forecast each sample at this multiple of its effort. Repeatable. [default: 2 and 10]",
    multiple=True,
    type=click.FloatRange(0, min_open=True),
    metavar="R",
)
@options.option(
    "--no-fit",
    "Only compare the groups, without each sample's coverage, entropy and forecasts.",
    is_flag=True,
)
@click.option("--output", "-o", "path", metavar="FILE", help="Write the report, as one HTML page.")
@_files("--csv", "A table with a row for each sample.")
@_files("--figures", "Each figure of the report, as PDF.", metavar="DIR")
@_files(
    "--tables", "Each table of the report as CSV, and the distances between samples.", metavar="DIR"
)
@_files("--save", "The fit, which may then be given as DATA.")
@options.jobs
@reading.options
@options.sampler
@click.pass_obj
def study(
    arguments: list[str],
    data: tuple[str, ...],
    times: tuple[float, ...],
    no_fit: bool,
    path: str | None,
    csv: str | None,
    figures: str | None,
    tables: str | None,
    save: str | None,
    jobs: int,
    quiet: bool,
    as_json: bool,
    **given: Any,
) -> int:
    """Many samples: what is each like, and do their groups differ?

    Groups are compared in diversity and in composition, with all samples rarefied to one size.

    DATA is a table of samples, a folder or several files with a sample each, or a saved fit of a
    study.
    """
    from ...api.study_fit import fitted_study_of
    from ...base import seeds
    from ...reporting.study_findings import DESIGN, Overview, understood

    design = {name: given.pop(name) for name in DESIGN}
    metadata = given.pop("metadata")
    stated, rest = reading.divide(given)
    if (figures or tables) and not path:
        raise InputError("--figures and --tables save the parts of a report: name it with -o.")
    if no_fit and (save or times):
        raise InputError("--save and --times need a fit. Leave out --no-fit.")
    output.check_paths(path, csv, save, inputs=(*data, metadata))
    if path:
        from ...reporting import study_page as report
        from ...reporting.page import Page

        page = Page(path, figures, tables=tables, inputs=(*data, metadata), others=(csv, save))
        page.check(report.TABLES)

    fit = _saved_fit(data, stated | rest | ({"metadata": metadata} if metadata else {}))
    source = data[0] if len(data) == 1 else list(data)
    named = [*design["group"], *design["adjust"], *filter(None, [design["average"]])]
    samples = fit.study if fit else dpl.read_study(source, metadata, covariates=named, **stated)
    if not quiet:
        output.tell("\n  ".join(understood(samples)))
    seed = rest.get("seed", fit.seed if fit else 1 if no_fit else seeds.as_integer(None))
    found = Overview(samples, seed=seed, **design)
    warn(*found.diagnostics)
    _print_comparison(found, as_json, quiet or no_fit)

    if not no_fit:
        if not fit:
            with capture_warnings():
                fit = dpl.fit_study(samples, jobs=jobs, progress=not quiet, **rest | {"seed": seed})
            arguments = arguments if "seed" in rest else [*arguments, "--seed", str(seed)]
        if save:
            fit.save(save)
        found.add(fitted_study_of(fit), times, not quiet, curves=bool(path))
        warn(*found.diagnostics)
    if path:
        report.write(found, page, shlex.join(["dplstan", *arguments]), not quiet)
    if csv:
        _write_table(found.table(), csv)
    text = "\n\n".join(_each_sample(found))
    if written := [*filter(None, [path, csv, save])]:
        text += f"\n\nWrote {display.listing(written)}"
    output.emit(as_json, _document(found) | {"report": path} if as_json else {}, f"\n{text}")
    return 0


def _saved_fit(data: tuple[str, ...], given: dict[str, Any]) -> Any:
    from ...sampling.storage import is_saved_fit

    if len(data) > 1 or not is_saved_fit(data[0]):
        return None
    fit = dpl.load(data[0])
    if not isinstance(fit, dpl.StudyFit):
        what = "one data set" if isinstance(fit, dpl.Fit) else "an overlap"
        raise InputError(f"{data[0]} is the fit of {what}. Give a table of samples.")
    if unused := [name for name in given if name not in ("seed", "engine", "cores")]:
        raise InputError(
            f"{data[0]} is a saved fit, which --{unused[0].replace('_', '-')} cannot change. Leave "
            "the option out, or give the data."
        )
    return fit


def _write_table(table: Any, path: str) -> None:
    def escaped(cell: Any) -> Any:
        return printable(cell) if isinstance(cell, str) else cell

    if files.descriptor(path) is not None:  # it may be a terminal
        table = table.map(escaped).rename(columns=escaped)
    files.write(path, display.to_csv(table))


def _columns(rows: list[dict[str, str]]) -> str:
    escaped = ({printable(k): printable(v) for k, v in row.items()} for row in rows)
    return display.columns(escaped) if rows else ""


def _print_comparison(found: "Overview", as_json: bool, quiet: bool) -> None:
    """It needs no fit, so it is not kept waiting for one."""
    from ...studies.groups import wording

    if as_json:
        if found.contrast and not quiet:
            output.tell("\n".join(found.comparison()))
        return
    items = wording.item_rows(found.composition, _MOST_ITEMS) if found.composition else []
    output.emit(
        False,
        {},
        _columns(found.group_rows()),
        _columns(wording.rows(found.contrast) if found.contrast else []),
        *map(display.wrap, found.comparison()),
        _columns(items),
        "\n".join(map(display.wrap, found.notes())),
    )


def _each_sample(found: "Overview") -> list[str]:
    if (samples := len(found.study.samples)) <= _MOST_PRINTED:
        table = _columns(found.sample_rows(brief=True))
    else:
        table = f"--csv, -o and --json give a row for each of the {samples:,} samples."
    return [table, *map(display.wrap, found.completeness())]


def _document(found: "Overview") -> dict[str, Any]:
    contrast, composition, group, samples = found.contrast, found.composition, found.group, []
    test, places = None, {}
    if composition:
        coordinates, shares = composition.ordination
        test = composition.test._asdict() | {"common_size": composition.size, "axes": list(shares)}
        places = dict(zip(composition.design.samples, coordinates.tolist(), strict=True))
    at_size = found.at_size.to_dict("index")
    for record in found.records():
        name = record["sample"]
        sample = display.nest({k: v for k, v in record.items() if not k.startswith("rarefied_")})
        del sample["common_size"]
        ahead = map(display.nest, found.forecasts.get(name, []))
        sample["at_common_size"] = at_size.get(name)
        sample["ordination"] = places.get(name)
        sample["predictions"] = [{k: one[k] for k in _FORECAST if k in one} for one in ahead]
        samples.append(sample)
    return {
        "findings": found.sentences(),
        "group": group and group.name,
        "group_type": group and ("levels" if group.levels else "quantity"),
        "group_range": [group.values.min(), group.values.max()]
        if group and not group.levels
        else None,
        "groups": {level: len(names) for level, names in found.members().items()},
        "common_size": found.size,
        "left_out": list(found.left_out),
        "why_left_out": found.left_out,
        "contrasts": contrast.ratios().to_dict("records") if contrast else [],
        "composition": test,
        "differing_items": composition.items.to_dict("records") if composition else None,
        "method": found.method(),
        "samples": samples,
        "notes": found.notes(),
        "warnings": found.warnings,
        "seed": found.fit and found.fit.seed,
        "ok": found.ok,
    }
