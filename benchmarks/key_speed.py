"""Time a key on a million simulated lengths in 500 strata, beside a pandas count of those rows."""

import timeit
from functools import partial

import numpy as np

from agebook.simulate.fish import triggerfish, triggerfish_ages
from support import age_length_key
from support.errors import collected

if __name__ == "__main__":
    rng = np.random.default_rng(0)
    fish = triggerfish(1_000_000, triggerfish_ages())
    fish["year"] = rng.integers(1975, 2025, len(fish))
    fish["fleet"] = rng.choice(list("ABCDEFGHIJ"), len(fish))
    by = ["fleet", "year"]

    def count():
        return fish.groupby([*by, fish["length"] // 25]).size()

    for name, own in {"One pooled key": None, "A key for each stratum": by}.items():
        calls = [partial(age_length_key(fish.head(50_000), by=own).apply, fish, by), count]
        with collected():
            ours, theirs = np.array(
                [[timeit.timeit(c, number=1) for c in calls] for _ in range(5)]
            ).T
        print(
            f"{name}: {np.median(ours) * 1e3:.0f} ms, "
            f"{np.median(ours / theirs):.1f} times the count's {np.median(theirs) * 1e3:.0f} ms"
        )
