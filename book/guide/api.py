# %% [markdown]
# # From Python
#
# Every method takes a pandas DataFrame and the names of its columns, much as an R function takes `data=`. The examples here run
# on simulated fish whenever the book is built. The [reference](reference.md) has every argument.
# {nb-download}`Download this page as a notebook <api.ipynb>`.
#
# The public interface is what `import support` offers at its top level, and it stays compatible from release to release. Submodules
# such as `support.simulate` serve the book, and may change. Bad input raises `InputError`, or its subclass `FitError` when the data are
# too thin. Anything else that you should know comes as an `AgebookWarning`.

# %%
import support
from support.simulate.example import red_snapper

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
# ## Hindcast

# %%
from support.published import coastal_population
from support.simulate.catch import catches

model = support.fit_hindcast(
    catches(range(1981, 2001)), coastal_population(), pool={"MS/AL": ["MS", "AL"]}
)
print(f"Exponent {model.params['ln(people)']:.2f}, R² {model.rsquared:.2f}")
print(model.predict([1960, 1970, 1980]).round(-3).astype(int))

# %% [markdown]
# ## More cores
#
# Bootstraps run through joblib. They give the same result on any number of workers, and show a progress bar in a terminal.
#
# ```python
# fit.bootstrap(replicates=10_000, workers=4)
#
# with joblib.parallel_config(backend="dask"):  # with a dask.distributed Client open
#     fit.bootstrap(replicates=10_000)
# ```
