"""Labels are numbered as a dict would number them, whatever the width of their keys."""

import numpy as np
import pytest

from dplstan.io.counting.labels import Numbering


@pytest.mark.parametrize(
    "first", [["a", "b"], ["nine long"], ["a label of five words of eight bytes"], ["too long" * 9]]
)
def test_numbers_agree_with_a_dict(first):
    rng, numbering, known = np.random.default_rng(1), Numbering(), {}

    def labels(letters):
        places = (rng.integers(len(letters), size=size) for size in rng.integers(40, size=1500))
        return ["".join(letters[i] for i in row) for row in places]

    for batch in (first, [], [""], *map(labels, ["ab", "a\0", "aé語\udc80", "ab"])):
        assert numbering(batch).tolist() == [known.setdefault(x, len(known)) for x in batch]
