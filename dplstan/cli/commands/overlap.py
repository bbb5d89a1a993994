"""dplstan overlap: which items two samples share."""

from pathlib import Path
from typing import Any

import click

import dplstan as dpl

from ...base import display, files
from ...base.errors import InputError
from .. import options, output, reading


@options.command(example="table.tsv --metadata samples.tsv --group diet --plot overlap.pdf")
@click.argument("data", nargs=-1, required=True)
@options.option("--between", "The two samples, or two levels of --group.", nargs=2, metavar="A B")
@options.option("--metadata", "A table with a row for each sample.", metavar="FILE")
@options.option("--group", "Pool the samples of each level.", multiple=True, metavar="COLUMN")
@options.option(
    "--times",
    "Forecast at this multiple of the effort; RA,RB gives each sample its own. Repeatable. "
    "[default: 10]",
    multiple=True,
    metavar="R",
)
@options.plot("the similarities and the forecast")
@reading.options
@options.sampler
def overlap(
    data: tuple[str, ...],
    metadata: str | None,
    times: tuple[str, ...],
    plot: str | None,
    quiet: bool,
    as_json: bool,
    **given: Any,
) -> None:
    """Two samples: how alike are their populations, and what will they share?

    DATA is a table of samples, or two files with a sample each. The items must have names.
    """
    from ...api.overlap import efforts
    from ...reporting.study_findings import understood
    from ...sampling.storage import is_saved_fit

    stated, rest = reading.divide(given)
    asked = [efforts([text.split(",")])[0] for text in times or ["10"]]
    output.check_paths(figure=plot, inputs=(*data, metadata))
    if is_saved_fit(data[0]):
        raise InputError(f"{data[0]} is a saved fit. Give the data, or open it with dplstan.load.")
    study = dpl.read_study(data[0] if len(data) == 1 else list(data), metadata, **stated)
    if not quiet:
        output.tell("\n  ".join(understood(study)))
    fit = dpl.fit_overlap(study, progress=not quiet, **rest)
    document = {
        "samples": fit.samples,
        "observed": fit.observed,
        "population": fit.similarity().drop(columns="observed").to_dict("index"),
        "unseen_in": fit.unseen_in().to_dict("index"),
        "predictions": output.nested(fit.predict(times=asked)),
        "warnings": list(dict.fromkeys([*study.source.warnings, *study.warnings, *fit.warnings])),
        "seed": fit.seed,
        "ok": fit.ok,
    }
    if plot:
        from ...reporting.figures import Figure, render

        figure = Figure(figsize=(10, 4), layout="constrained")
        dpl.plots.overlap(fit, times=max(asked, key=sum), ax=figure.subplots(1, 2))
        files.write(plot, render(figure, Path(plot).suffix[1:]))
    output.emit(as_json, document, *_text(document), f"Wrote {plot}" if plot else "")


def _text(found: dict[str, Any]) -> list[str]:
    rows = {name: {"observed": display.number(v, 3)} for name, v in found["observed"].items()}
    for name, row in rows.items():
        for ahead in found["predictions"]:
            times = ahead["times"] if isinstance(ahead["times"], tuple) else [ahead["times"]]
            stats = {k: round(v) if name == "shared" else v for k, v in ahead[name].items()}
            row["at " + ", ".join(f"{one:g}x" for one in times)] = display.interval(stats)
        population = found["population"].get(name)
        row["populations"] = display.interval(population) if population else "-"
    unseen = [
        f"Share of the other population whose items {name!r} lacks: {display.interval(stats)}"
        for name, stats in found["unseen_in"].items()
    ]
    names = " and ".join(map(repr, found["samples"]))
    title = f"{names}: medians and 95% intervals (seed {found['seed']})"
    return [title, display.text_table(rows), "\n".join(unseen)]
