"""A file a topic: its settings, its run, its typed result, its checks and its headline."""

from agebook.study.topic import Topic
from agebook.study.topics.ageing_error import AgeingError
from agebook.study.topics.catch_at_age import CatchAtAge
from agebook.study.topics.comparison import Comparison
from agebook.study.topics.design_effects import DesignEffects
from agebook.study.topics.expansion import Expansion
from agebook.study.topics.growth import Growth
from agebook.study.topics.hindcast import Hindcast
from agebook.study.topics.key import Key
from agebook.study.topics.length_at_age import LengthAtAge
from agebook.study.topics.length_types import LengthTypes
from agebook.study.topics.maturity import Maturity, ProportionMale
from agebook.study.topics.mortality import Mortality
from agebook.study.topics.natural_mortality import NaturalMortality
from agebook.study.topics.reweighting import Reweighting
from agebook.study.topics.weight import Weight
from agebook.study.topics.weight_at_age import WeightAtAge

#: In the order of a report's pages. The order of the run follows from what each is made from.
TOPICS: list[type[Topic]] = [
    Growth,
    LengthAtAge,
    Expansion,
    Key,
    CatchAtAge,
    Mortality,
    DesignEffects,
    Comparison,
    Reweighting,
    Hindcast,
    AgeingError,
    Weight,
    WeightAtAge,
    LengthTypes,
    Maturity,
    ProportionMale,
    NaturalMortality,
]
