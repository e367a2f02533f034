"""Time a key on a million simulated lengths in 500 strata, beside a pandas count of those rows."""

import timeit

import numpy as np

from support import age_length_key
from support.errors import collected
from support.simulate.fish import triggerfish, triggerfish_ages

if __name__ == "__main__":
    rng = np.random.default_rng(0)
    fish = triggerfish(1_000_000, triggerfish_ages())
    fish["year"] = rng.integers(1975, 2025, len(fish))
    fish["fleet"] = rng.choice(list("ABCDEFGHIJ"), len(fish))
    by = ["fleet", "year"]

    def best(call):
        return min(timeit.repeat(call, number=1, repeat=7))

    count = best(lambda: fish.groupby([*by, fish["length"] // 25]).size())
    for name, own in {"One pooled key": None, "A key for each stratum": by}.items():
        key = age_length_key(fish.head(50_000), by=own)
        with collected():
            ours = best(lambda key=key: key.apply(fish, by))
        print(
            f"{name}: {ours * 1e3:.0f} ms, {ours / count:.1f} "
            f"times the count's {count * 1e3:.0f} ms"
        )
