"""Read exported blocks back as the models would. Nothing here uses the package."""

import numpy as np
from scipy.stats import norm


def lines(path):
    """Each line's numbers and the comment after them. Any other text would stop the model."""
    for line in path.read_text(encoding="utf-8").splitlines():
        numbers, _, label = line.partition("#")
        if numbers.strip():
            yield np.array(numbers.split(), dtype=float), label.strip()


def labelled(path, label):
    return [numbers for numbers, own in lines(path) if own.split(":")[0] == label]


class Synthesis:
    """Stock Synthesis's biology, from the numbers of a control file in the order of reading."""

    def __init__(self, numbers, first_bin, oldest, sexes=1, whole=True):
        stream, self.first_bin = iter(numbers), first_bin

        def take(count):
            return np.array([next(stream) for _ in range(count)])

        if whole:
            assert take(1) == 3
            self.m = [take(oldest + 1) for _ in range(sexes)]
        model, self.amin, amax, _, placeholder, added, self.pattern = take(7)
        assert (model, amax, placeholder, added) == (1, 999, 0, 0)
        if whole:
            self.maturity_option, self.first_mature = take(2)
        self.parameters = []
        for count in [9, 7][:sexes] if whole else [5] * sexes:
            low, high, initial = take(14 * count).reshape(count, 14).T[:3]
            assert ((low < initial) & (initial < high)).all()
            self.parameters.append(initial)
        assert next(stream, None) is None

    @classmethod
    def read(cls, folder, whole=True):
        data = folder / "data.txt"
        first, oldest, sexes = (
            labelled(data, label)[0][0]
            for label in ("lower edge of the first bin", "Nages", "Nsexes")
        )
        numbers = np.concatenate([numbers for numbers, _ in lines(folder / "control.txt")])
        return cls(numbers, first, int(oldest), int(sexes), whole)

    def length(self, age, sex=0):
        age, (start, linf, k) = np.asarray(age), self.parameters[sex][:3]
        assert start > self.first_bin
        line = self.first_bin + (start - self.first_bin) * age / (self.amin or 1)
        return np.where(
            age < self.amin, line, linf + (start - linf) * np.exp(k * (self.amin - age))
        )

    def sd(self, age, sex=0):
        length, (start, linf, _, young, old) = self.length(age, sex), self.parameters[sex][:5]
        spread = np.interp(length, [start, linf], [young, old])
        return {0: spread * length, 2: spread, 4: length * np.expm1(spread**2) ** 0.5}[self.pattern]

    def weight(self, age, sex=0):
        """Over the normal spread of lengths at each age."""
        z = norm.ppf((np.arange(4000) + 0.5) / 4000)[:, None]
        a, b = self.parameters[sex][5:7]
        return (a * (self.length(age, sex) + self.sd(age, sex) * z) ** b).mean(axis=0)

    def mature(self, x):
        midpoint, slope = self.parameters[0][7:9]
        young = (self.maturity_option == 2) & (np.asarray(x) < self.first_mature)
        return np.where(young, 0, 1 / (1 + np.exp(slope * (np.asarray(x) - midpoint))))


def misread(means, sds, bins):
    """The chance of each age bin (columns) at each true age (rows)."""
    edges = np.r_[-np.inf, bins[1:], np.inf]
    return np.diff(norm.cdf(edges, np.c_[means], np.c_[sds]))
