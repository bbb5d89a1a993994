"""dplstan simulate: data from a model."""

from typing import Any

import click

import dplstan as dpl

from ...base import files
from ...models.parameters import ALL_PARAMETERS
from .. import options, output

_PARAMETERS = {
    one.name: click.option(f"--{one.name}", type=float, help=one.help) for one in ALL_PARAMETERS
}


@options.command(example="gbfry --n 1e5 --sigma 0.2 --tau 2 --eta 500 --seed 1")
@click.argument("model")
@click.option(
    "--n", required=True, type=options.COUNT, help="The number of observations, or of edges."
)
@options.group(*_PARAMETERS.values())
@click.option("--c", type=float, help="The paper's scale c, for gbfry and beta_prime. [default: 1]")
@click.option("--zeta", type=float, help="The exponential tilt, for ggp. [default: 1]")
@click.option("--edges", is_flag=True, help="Print the edges of a multigraph, as source,target.")
@click.option("--output", "-o", "path", metavar="FILE", help="Write here instead of printing.")
@options.seed
@options.as_json
def simulate(
    model: str, n: int, edges: bool, path: str | None, seed: int | None, as_json: bool, **given: Any
) -> None:
    """Simulate from MODEL. It prints how many items have each count, as CSV."""
    from ...models.catalogue import get_model

    process = get_model(model).process_from(options.given_only(given))
    output.check_paths(path, inputs=())
    if edges:
        pairs = dpl.simulate_multigraph(process, n, seed=seed).tolist()
        document = {"n": n, "edges": pairs}
        text = "source,target\n" + "".join(f"{source},{target}\n" for source, target in pairs)
    else:
        data = dpl.simulate(process, n, seed=seed)
        document = {
            "n": n,
            "k": data.k,
            "sizes": data.sizes.tolist(),
            "clusters": data.clusters.tolist(),
        }
        text = data.to_csv()
    if path:
        files.write(path, text)
    if as_json or not path:
        output.emit(as_json, document, text.rstrip("\n"))
