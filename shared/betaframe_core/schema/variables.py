"""Random variables and their correlation, as the study gives them."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from betaframe_core.schema.base import Block, Folded, Name, NonNegative, Number, Positive, key_error


class Distribution(Block):
    distribution: Annotated[Literal["normal", "lognormal", "gumbel", "uniform", "exponential"], Folded]
    mean: Number | None = None
    std: NonNegative | None = None
    cov: NonNegative | None = None
    lower: Number | None = None
    upper: Number | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        given = {key for key in ("mean", "std", "cov", "lower", "upper") if getattr(self, key) is not None}
        if self.distribution == "uniform" and given & {"lower", "upper"}:
            if given != {"lower", "upper"}:
                raise ValueError("a uniform variable takes lower and upper, or a mean with std or cov")
            if self.lower is not None and self.upper is not None and self.lower >= self.upper:
                raise key_error("upper", "must be greater than lower")
            return self
        if bound := given & {"lower", "upper"}:
            raise key_error(min(bound), "only a uniform variable takes bounds")
        if self.distribution == "exponential":
            if spread := given - {"mean"}:
                raise key_error(min(spread), "an exponential variable takes its mean alone")
        elif ("std" in given) == ("cov" in given):
            raise ValueError("give either std or cov" + (", not both" if "std" in given else ""))
        if self.mean is not None and self.mean <= 0 and self.distribution in ("lognormal", "exponential"):
            raise key_error("mean", f"must be positive: the distribution is {self.distribution}")
        if self.mean == 0 and self.cov is not None:
            raise key_error("cov", "means nothing when the mean is 0; give std")
        return self

    @property
    def has_mean(self) -> bool:
        return self.mean is not None or self.lower is not None

    def moments(self, default_mean: float = 1.0) -> tuple[float, float]:
        """The mean and the standard deviation."""
        if self.lower is not None and self.upper is not None:
            return (self.lower + self.upper) / 2, (self.upper - self.lower) / 12**0.5
        mean = default_mean if self.mean is None else self.mean
        if self.std is not None:
            return mean, self.std
        return mean, abs(mean) * (1.0 if self.cov is None else self.cov)


class Variable(Distribution):
    period: Positive | None = None

    @model_validator(mode="after")
    def _mean_given(self) -> Self:
        if not self.has_mean:
            raise ValueError("the key 'mean' is missing")
        return self


class Correlation(Block):
    between: list[Name] = Field(min_length=2)
    rho: Number

    @model_validator(mode="after")
    def _in_range(self) -> Self:
        if abs(self.rho) > 1:
            raise key_error("rho", f"a correlation lies between -1 and 1, so {self.rho:g} is impossible")
        return self


class Variables(Block):
    """The study's own variables: the part of it that the probability model is built from."""

    variables: dict[Name, Variable] = Field(default_factory=dict)
    correlations: list[Correlation] = Field(default_factory=list)
