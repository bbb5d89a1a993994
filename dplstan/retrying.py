"""How a run that is not ok is repeated, and when to stop."""

from dataclasses import replace

import numpy as np

from . import seeds
from .diagnostics import MIN_ESS
from .engines import Run
from .likelihood import compress
from .posterior import Posterior


def _step_cost(result: Posterior) -> float:
    """The rough cost of one gradient, in microseconds of one core."""
    data, spec = result.data, result._spec
    if result.settings["likelihood"] == "augmented":
        return 20 + data.k / 10  # these slow runs are allowed several times the others' work
    rows = len(compress(data, spec.panel_ratio).sizes)
    if not spec.augmented:  # closed forms, or the mixtures, which are allowed more work too
        return 20 + rows / 2 + 50 * (data.min_count > 1)
    # A wide posterior has two frames and a long grid.
    return (
        90 + 150 * (data.min_count > 1) + rows * (5 if np.log(result.draws["u"]).std() > 0.4 else 1)
    )


class Budget:
    """The work left for repeats. It counts gradients, not seconds, so that seeds reproduce."""

    def __init__(self, first: Run) -> None:
        self.first = first
        self.left = 8e7 * max(first.chains * first.draws / 2000, 1)

    def next_run(self, last: Run, result: Posterior | None) -> Run | None:
        """A more careful run, to be thinned back to the draws asked for; None to stop."""
        longer = replace(last, seed=seeds.derive(last.seed, "again"))
        careful = replace(
            longer,
            warmup=max(last.warmup, 250),
            adapt_delta=min(1 - (1 - last.adapt_delta) / 6, max(last.adapt_delta, 0.999)),
            max_depth=min(last.max_depth + 1, 10),
        )
        if result is None:
            return careful
        if result.ok or result.draws["sigma"].size <= MIN_ESS:
            return None
        ess = min(min(stats["ess_bulk"], stats["ess_tail"]) for stats in result._summary.values())
        ess, steps = np.nan_to_num(ess) + 1, result.sample_stats["n_leapfrog"].mean()
        if ess < 20 and last is not self.first:
            return None  # the chains are stuck, and more of the same will not free them
        if result.divergences:
            run, steps = careful, 2 * steps
        else:  # a longer run would find the rare divergence, so it takes slightly smaller steps
            run, steps = replace(longer, adapt_delta=max(last.adapt_delta, 0.93)), 1.3 * steps
        if ess < 100:  # the program's frames do not suit this posterior; let Stan rescale them
            run = replace(careful, adapt_delta=run.adapt_delta, metric="diag_e")
        iteration = steps * _step_cost(result) * run.chains
        wanted = last.draws * np.clip(2 * MIN_ESS / ess, 1, 4) / self.first.draws
        thin = int(min(np.ceil(wanted), (self.left / iteration - run.warmup) / self.first.draws))
        if thin < 1:
            return None
        self.left -= iteration * (run.warmup + thin * self.first.draws)
        return replace(run, draws=thin * self.first.draws)
