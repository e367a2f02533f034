"""A file a topic: its settings, its run, its typed result, its checks and its headline."""

from support.study.topic import Topic
from support.study.topics.ageing_error import AgeingError
from support.study.topics.comparison import Comparison
from support.study.topics.design_effects import DesignEffects
from support.study.topics.growth import Growth
from support.study.topics.hindcast import Hindcast
from support.study.topics.key import Key
from support.study.topics.length_at_age import LengthAtAge
from support.study.topics.length_types import LengthTypes
from support.study.topics.maturity import Maturity, ProportionMale
from support.study.topics.mortality import Mortality
from support.study.topics.natural_mortality import NaturalMortality
from support.study.topics.reweighting import Reweighting
from support.study.topics.weight import Weight
from support.study.topics.weight_at_age import WeightAtAge

#: In the order of a report's pages. The order of the run follows from what each is made from.
TOPICS: list[type[Topic]] = [
    Growth,
    LengthAtAge,
    Key,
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
