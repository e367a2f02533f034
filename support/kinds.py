"""Every kind of error and note that a method gives. A doubt has the kind of its `Check`.

Each member equals its name in lower case, so `notice.kind == "set_aside"` holds. Programs test
those names, so a released one is never changed.
"""

from enum import StrEnum, auto


class NoticeKind(StrEnum):
    """The base of each closed list of kinds."""

    def __repr__(self) -> str:
        return repr(self.value)


class Fault(NoticeKind):
    """Why a method stopped."""

    BAD_BINS = auto()
    BAD_FIXED = auto()
    BAD_INPUT = auto()
    BAD_READ = auto()
    BAD_WEIGHT = auto()
    BAD_WIDTH = auto()
    CATCH_VARIES = auto()
    FEW_AGES = auto()
    FEW_FISH = auto()
    FEW_GROUPS = auto()
    L0_AND_T0 = auto()
    NEGATIVE_LENGTH = auto()
    NO_COLUMN = auto()
    NO_DISAGREEMENT = auto()
    NO_FISH = auto()
    NO_PEOPLE = auto()
    NO_POPULATION = auto()
    NO_PROFILE = auto()
    NO_REPEATS = auto()
    NO_SPREAD = auto()
    NO_TARGET = auto()
    NOT_A_NUMBER = auto()
    NOT_BINARY = auto()
    NOT_CONVERGED = auto()
    NOT_COUNTS = auto()
    NOT_ESTIMABLE = auto()
    ONE_KIND = auto()
    ONE_LENGTH = auto()
    ONE_TRIP = auto()
    OTHER_FISH = auto()
    OUTSIDE_CENSUSES = auto()
    PLUS_GROUP_TOO_OLD = auto()
    REPEATED_ROW = auto()
    RUNS_OFF = auto()
    THIN_DATA = auto()
    TOO_FEW_FISH = auto()
    TOO_LARGE = auto()
    UNKNOWN_CHOICE = auto()
    WHOLE_AGES = auto()


class Note(NoticeKind):
    """Something to know, which casts no doubt on the result."""

    BEYOND_LINF = auto()
    BLANK_STRATUM = auto()
    BOOTSTRAP_UNCONVERGED = auto()
    DOUBTFUL_CURVE = auto()
    EXTREME_WEIGHTS = auto()
    FEW_AGES = auto()
    LARGE_PLUS_GROUP = auto()
    LINF_BEYOND = auto()
    MODEL_NOT_FITTED = auto()
    NO_TRIP_ID = auto()
    READS_PAST_OLDEST = auto()
    RISING_CATCH = auto()
    SET_ASIDE = auto()
    UNCOVERED = auto()
    UNMATCHED_LIMITS = auto()
    ZERO_CATCH = auto()
    ZERO_WEIGHTS = auto()
