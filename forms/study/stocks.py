"""A river's spawning stocks, and the netting and fisheries that sample them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, model_validator

from forms.study.periods import Range, Section
from forms.tables import column_key
from forms.wording import did_you_mean

if TYPE_CHECKING:
    from forms.study.model import Study

_Name = Annotated[str, Field(min_length=1)]
_Positive = Annotated[float, Field(gt=0)]


class Gamma(Section):
    """A prior on one over a variance, in strata."""

    shape: _Positive
    rate: _Positive


class Weir(Section):
    site: _Name
    coverage: Literal["full", "partial"] = "full"
    cv: _Positive = 0.05
    drainages_above: tuple[_Name, ...] = ()
    station: _Name | None = None

    @model_validator(mode="after")
    def _tags_can_be_placed(self) -> Self:
        if self.coverage == "partial" and not (self.drainages_above or self.station):
            raise ValueError("is partial, so it needs drainages_above or a station to tell which radio tags passed it")
        return self


class Stock(Section):
    """Its own name stands in for drainages or a group that is not given."""

    reporting_groups: tuple[_Name, ...] = ()
    drainages: tuple[_Name, ...] = ()
    weir: Weir | None = None
    timing_group: _Name | None = None
    timing_mean: float | None = None
    spread_group: _Name = "all"
    spread: Gamma | None = None
    harvest_group: _Name | None = None

    def waters(self, name: str) -> tuple[str, ...]:
        return (*(self.drainages or (name,)), *(self.weir.drainages_above if self.weir else ()))


class Peak(Section):
    mean: float
    sd: _Positive = 10


class HarvestArea(Section):
    source: Literal["creel", "mail_survey"] = "creel"
    survey_areas: tuple[_Name, ...] = ()
    locations: tuple[_Name, ...] = ()
    river_miles: Range | None = None
    above_index: float = Field(1, ge=0, le=1)
    strata: _Name | None = None
    spread: Gamma | None = None
    shift: Gamma | None = None
    timing: dict[str, Peak] = {}


class Netting(Section):
    river_mile: float | None = None
    index_sites: tuple[_Name, ...] = ()
    sample_sites: tuple[_Name, ...] = ()
    upriver_sites: tuple[_Name, ...] = ()
    upriver_miles: Range | None = None
    upriver_station: _Name | None = None
    sonar_site: _Name | None = None


def stock_mistakes(study: "Study") -> Iterator[str]:
    """What no one table shows by itself."""
    stocks, netting = study.stocks, study.netting
    yield from _shared({f"stocks.{n}.reporting_groups": (n, *s.reporting_groups) for n, s in stocks.items()})
    yield from _shared({f"stocks.{n}.drainages": s.waters(n) for n, s in stocks.items()})
    yield from _shared({f"stocks.{n}.weir.site": [s.weir.site] for n, s in stocks.items() if s.weir})
    kinds = ("index_sites", "sample_sites", "upriver_sites")
    yield from _shared({f"netting.{kind}": getattr(netting, kind) for kind in kinds})
    for group, prior in (("timing_group", "timing_mean"), ("spread_group", "spread")):
        firsts: dict[str, str] = {}
        for name, stock in stocks.items():
            if getattr(stock, prior) is not None:
                first = firsts.setdefault(getattr(stock, group) or name, name)
                if getattr(stocks[first], prior) != getattr(stock, prior):
                    yield f"stocks.{name}.{prior} differs from that of {first}, which is in the same {group}."
    stations = {f"stocks.{n}.weir.station": s.weir.station for n, s in stocks.items() if s.weir}
    for key, station in (stations | {"netting.upriver_station": netting.upriver_station}).items():
        if station and station.casefold() not in map(str.casefold, study.stations):
            yield f"{key} is {station}, which is not under [stations].{did_you_mean(station, study.stations)}"
    yield from _area_mistakes(study)


def _area_mistakes(study: "Study") -> Iterator[str]:
    areas = study.harvest_areas
    groups = {stock.timing_group or name for name, stock in study.stocks.items()}
    yield from _shared({f"harvest_areas.{name}.locations": area.locations for name, area in areas.items()})
    by_mail = {name: area for name, area in areas.items() if area.source == "mail_survey"}
    yield from _shared({f"harvest_areas.{n}.survey_areas": area.survey_areas or (n,) for n, area in by_mail.items()})
    if len(by_creel := [name for name in areas if name not in by_mail]) > 1:
        yield f"harvest_areas.{by_creel[1]}.source is creel, but the creel's one estimate is that of {by_creel[0]}."
    for name, area in areas.items():
        key = f"harvest_areas.{name}"
        if area.strata and area.strata not in study.strata:
            nearest = did_you_mean(area.strata, study.strata)
            yield f"{key}.strata is {area.strata}, which is not under [strata].{nearest}"
        for group in (group for group in area.timing if groups and group not in groups):
            yield f"{key}.timing.{group} is not the timing_group of any stock.{did_you_mean(group, sorted(groups))}"


def _shared(lists: Mapping[str, Iterable[str]]) -> Iterator[str]:
    owners = defaultdict(list)
    for key, names in lists.items():
        for plain, name in {column_key(name): name for name in names}.items():
            owners[plain].append(key)
            if len(owners[plain]) > 1:
                yield f"{key} has {name}, which {owners[plain][0]} has too."
