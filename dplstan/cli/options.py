"""Groups of options that several commands share. Nothing here may import numpy."""

from collections.abc import Callable
from dataclasses import fields, replace
from decimal import Decimal, InvalidOperation
from typing import Any

import click

from ..models.priors import PRESETS, Priors

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]
MODEL_HELP = (
    "gbfry, beta_prime, ggp, pitman_yor, stable, ggp_pareto, ggp_generalized_pareto, "
    "ggp_inverse_gamma or flexible."
)


class _Count(click.ParamType):  # type: ignore[type-arg, unused-ignore]
    """A positive whole number, which may be written 1e6 or 1_000_000."""

    name = "count"

    def convert(self, value: Any, param: Any, ctx: Any) -> int:
        try:
            number = Decimal(value)
            if 1 <= number < 10**30 and number == int(number):
                return int(number)
        except InvalidOperation:
            pass
        self.fail(f"{value!r} is not a whole number of 1 or more, such as 5000 or 1e6.", param, ctx)


COUNT = _Count()
SHARE = click.FloatRange(0, 1, min_open=True, max_open=True)


def group(*options: Decorator) -> Decorator:
    def apply(command: Callable[..., Any]) -> Callable[..., Any]:
        for option in reversed(options):
            command = option(command)
        return command

    return apply


def option(flag: str, help: str, **settings: Any) -> Decorator:
    return click.option(flag, help=help, **settings)


program = group(
    option("--priors", "A set of priors. [default: default]", type=click.Choice(list(PRESETS))),
    option(
        "--prior", "Change one prior, as in log_eta=0,1.", multiple=True, metavar="NAME=MEAN,SD"
    ),
    option("--likelihood", "[default: marginal]", type=click.Choice(["marginal", "augmented"])),
    option(
        "--psi",
        "grid is faster. [default: integrate_1d]",
        type=click.Choice(["integrate_1d", "grid"]),
    ),
)
seed = option("--seed", "Makes the result reproducible.", type=click.IntRange(min=0))
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
sampling = group(
    program,
    option(
        "--engine",
        "auto takes CmdStan for what `dplstan compile` has compiled, and otherwise embedded, "
        "which needs no compiler. [default: auto]",
        type=click.Choice(["auto", "cmdstan", "embedded"]),
    ),
    option("--chains", "[default: 4]", type=COUNT),
    option("--draws", "For each chain. [default: 500]", type=COUNT),
    option("--warmup", "For each chain. [default: 100]", type=COUNT),
    option("--adapt-delta", "[default: 0.85; 0.97 for flexible]", type=float),
    option("--retries", "Of a run that is not ok. [default: 3]", type=click.IntRange(min=0)),
    option("--cores", "Chains at once. [default: one a processor]", type=COUNT),
    seed,
    click.option("--quiet", "-q", is_flag=True, help="Show no progress."),
    as_json,
)


def models(default: str) -> Decorator:
    help = f"Repeat for several. [default: {default}] {MODEL_HELP}"
    return click.option("--model", "models", multiple=True, help=help)


def plot(what: str) -> Decorator:
    return option("--plot", f"Save {what}, as .pdf, .svg or .png.", metavar="FILE")


replicates = option(
    "--replicates",
    "For each model's KS; 0 leaves it out.",
    type=click.IntRange(min=0),
    default=100,
    show_default=True,
)
csv = option("--csv", "Also write the table here.", metavar="FILE")
many = group(
    option("--each-column", "Treat every sample of a table as a data set.", is_flag=True),
    option(
        "--jobs", "Workers for many data sets. [default: one a processor]", type=int, default=-1
    ),
    csv,
)
more = option(
    "--more",
    "Where further data come from: the same pool, new units like these, or the rest of this "
    "stream. [default: stream for a text, units for a folder of texts and for incidence data, "
    "and otherwise pool]",
    type=click.Choice(["pool", "units", "stream"]),
)
forecasting = group(
    more,
    option("--total", "For a cut list: the true number of observations.", type=COUNT),
    option(
        "--backtest/--no-backtest",
        "Test the forecast on a part of the data. [default: on]",
        default=True,
    ),
)


def given_only(given: dict[str, Any]) -> dict[str, Any]:
    """The options that were set, as keywords."""
    rest = {name: value for name, value in given.items() if value not in (None, ())}
    for text in rest.pop("prior", ()):
        name, _, value = text.partition("=")
        names = [field.name for field in fields(Priors)]
        if name not in names or value.count(",") != 1:
            raise click.UsageError(
                f"--prior takes NAME=MEAN,SD, not {text!r}. The names are {', '.join(names)}."
            )
        base = rest.get("priors", "default")
        rest["priors"] = replace(PRESETS.get(base, base), **{name: value.split(",")})
    return rest
