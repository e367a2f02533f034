# %% [markdown]
# # From Python
#
# Every method takes a pandas DataFrame and the names of its columns, much as an R function takes `data=`. The examples here run
# on simulated fish whenever the book is built. The [reference](reference.md) has every argument.
# {nb-download}`Download this page as a notebook <api.ipynb>`.
#
# The public interface is what `import support` offers at its top level, with `support.plot` and `agebook.run_study`. It stays
# compatible from release to release. Other submodules, such as `agebook.simulate`, serve the book, and may change. Bad input raises `InputError`, or its subclass `FitError` when the data are
# too thin. Anything else that you should know comes as an `AgebookWarning`.

# %%
import support
from agebook.simulate.example import red_snapper, with_life_history

fish = red_snapper(n_trips=300, seed=1)  # simulated; use pandas.read_csv for your own
aged = fish.dropna(subset="age")
print(aged.tail(3).to_string(index=False))

# %% [markdown]
# ## Growth

# %%
fit = support.fit_growth(
    fish, age="age", length="length", min_size="min_size", cluster="trip"
)
print(fit.summary())

# %%
print(fit.conf_int(method="profile").round(3))
print(fit.bootstrap(replicates=200, seed=0).head(3).round(3))

# %%
print(fit.bands([2, 5, 10]).round(1))
print(f"Landed at age 2 under a 508 mm limit: {fit.predict_landings(2, 508):.0f} mm")

# %%
print(
    support.compare_growth(aged, by="sex", min_size="min_size", cluster="trip").round(3)
)

# %% [markdown]
# ## Length-at-age

# %%
landed = aged.query("fleet != 'survey' and min_size == 508")
table = support.length_at_age(landed, age="calendar_age", plus_group=15)
filled = support.fill_length_at_age(table, curve=fit, min_size=508)
print(filled[["n", "mean", "filled_mean", "mean_source"]].head(3).round(1))

# %% [markdown]
# ## The key, and mortality

# %%
key = support.age_length_key(fish, age="calendar_age", bin_width=100, plus_group=12)
ages = key.apply(fish, by="fleet")
print(ages.query("fleet == 'survey'").head(3).round(3).to_string(index=False))

catch = ages.query("fleet == 'survey'").set_index("age")["number"]
curve = support.catch_curve(catch, method="regression", plus_group=12)
print(f"Z = {curve.z:.3f} (SE {curve.se:.3f})")

# %% [markdown]
# ## Design effects

# %%
print(support.design_effect(fish, cluster="trip", by="fleet").round(2).to_string())

# %% [markdown]
# ## Ageing error, weight, maturity and natural mortality

# %%
more = with_life_history(fish)  # simulated weights, stages and repeat reads
reads = more[["read1", "read2"]]
print(
    support.reader_agreement(reads)[["n", "agreement", "acv", "bowker_p"]]
    .round(2)
    .to_string()
)
print(support.fit_ageing_error(reads, form="constant_cv").sd([2, 5, 10]).round(2))

# %%
line = support.fit_weight(more, length="length", weight="weight", cluster="trip")
print(f"b = {line.params['b']:.2f}; a 500 mm fish averages {line.predict(500):.0f} g")

more["mature"] = more["maturity"].map({"immature": 0, "ripe": 1, "resting": 1})
ogive = support.fit_maturity(more, x="length", mature="mature", cluster="trip")
print(ogive.table().round(3))

# %%
target = support.constant_mortality(max_age=51).loc["hamel_cope", "m"]
print(
    support.natural_mortality(fit, [1, 2, 5], target, over=(4, 51)).round(3).to_string()
)

# %% [markdown]
# ## Hindcast

# %%
from agebook.published import coastal_population
from agebook.simulate.catch import catches

model = support.fit_hindcast(
    catches(range(1981, 2001)), coastal_population(), pool={"MS/AL": ["MS", "AL"]}
)
print(f"Exponent {model.params['ln(people)']:.2f}, R² {model.rsquared:.2f}")
print(
    model.predict([1960, 1970, 1980])[["catch_mean", "lower", "upper"]]
    .round(-3)
    .astype(int)
)

# %% [markdown]
# ## Figures
#
# `support.plot` has a function for each kind of result. Each returns a matplotlib figure, or draws in your own if you give `ax=`.
#
# ```python
# from support import plot
#
# plot.growth(fit).savefig("growth.png")
#
# figure, (left, right) = matplotlib.pyplot.subplots(1, 2)
# plot.key(key, ax=left)
# plot.maturity(ogive, x="Length (mm)", ax=right)
# ```
#
# ## A whole study
#
# `run_study` does what `agebook tables` does, and writes nothing. `only` names the topics that you want.

# %%
from agebook import run_study
from agebook.published import EXAMPLE_STUDY

results = run_study(EXAMPLE_STUDY, only=["weight"])  # or the path of your study.yml
print(results.verdict("weight"), results["weight"].fit)
print(results.tables["weight"][["parameter", "estimate", "se"]].head(2).round(3))

# %% [markdown]
# ## Notices
#
# Each error and warning carries a `notice`. Test its `kind`, since its words may change. Its `settings` are the arguments that carry out
# its remedy. [The catalogue of checks](checks.ipynb) lists every kind that can set a verdict.

# %%
import warnings

slipped = more.dropna(subset="weight").head(100).astype({"weight": float})
slipped.loc[slipped["length"].idxmax(), "weight"] /= 1000  # one weight in kg

with warnings.catch_warnings(record=True) as caught:
    support.fit_weight(slipped)
notice = caught[0].message.notice
print(notice.kind, notice.weight, notice.settings)

# %% [markdown]
# ## More cores
#
# Bootstraps run through joblib. They give the same result on any number of workers.
#
# ```python
# fit.bootstrap(replicates=10_000, workers=4)
#
# with joblib.parallel_config(backend="dask"):  # with a dask.distributed Client open
#     fit.bootstrap(replicates=10_000)
# ```
