"""Stan gives the same draws for the same program, data and seed, so each run is made only once."""

import hashlib
import json
import pickle

from filelock import FileLock

from dplstan.sampling.engines.embedded import sample as really_sample


def remembered(folder):
    """The embedded engine's `sample`, with its results kept in a folder that all workers share."""

    def sample(source, data, run, advance):
        asked = json.dumps([source, data, vars(run) | {"cores": None}])
        path = folder / hashlib.sha256(asked.encode()).hexdigest()
        with FileLock(f"{path}.lock"):
            if not path.exists():
                path.write_bytes(pickle.dumps(really_sample(source, data, run, advance)))
            return pickle.loads(path.read_bytes())

    return sample
