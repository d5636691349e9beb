"""A simulated study of several years for the stock models: the crews' records, the office's files, and the truth."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import tomli_w

from fieldapp.demo.simulation.chance import Chance
from fieldapp.demo.simulation.logbook import Entry, Logbook
from fieldapp.demo.simulation.office import office_file
from fieldapp.demo.simulation.season import SEED, YEAR
from fieldapp.demo.simulation.stocks_crews import Crews
from fieldapp.demo.simulation.stocks_river import EARLY_DAYS, LOCI, STOCKS, Fish, allele_frequencies, run_of, study_keys
from forms.catalogue import published_catalogue
from forms.tables import read_table
from forms.vial_register import label_text
from sync.loads.detections import import_detections
from sync.loads.kinds import LOADERS
from sync.loads.outcome import Files
from sync.store import Store

_Row = dict[str, object]
_BASELINE_FISH, _STRAYS_A_YEAR = 100, 2
_LOST, _NO_CALL = 0.02, 0.02
_GUIDED, _SURVEY_CV, _MISPLACED = 0.45, 0.15, 0.2


@dataclass(frozen=True)
class StocksTruth:
    run: dict[int, Counter[str]]
    """Fish past the index site, by year and stock."""
    harvest: dict[int, Counter[str]]
    vials: dict[str, tuple[int, Fish]]
    """The year and the fish that each vial's tissue is from."""
    lost_vials: list[str]
    stray_genotypes: list[str]


@dataclass(frozen=True)
class StocksStudy:
    study: str
    """The text of its study file."""
    entries: list[Entry]
    truth: StocksTruth
    office_files: dict[str, list[_Row]]
    """The rows of each kind of office load."""

    def write_study(self, folder: Path) -> Path:
        path = folder / "simulated-stocks.toml"
        path.write_text(self.study, encoding="utf-8")
        return path

    def load_office_files(self, central: Store, folder: Path) -> None:
        """Write the files in `folder`, and load them as the office would."""
        folder.mkdir(parents=True, exist_ok=True)
        for kind, rows in self.office_files.items():
            path = office_file(folder / f"simulated-stocks-{kind}.csv", rows)
            if kind in LOADERS:
                LOADERS[kind](central, Files([path]))
            else:
                import_detections(central, read_table(path))


def simulate_stocks(seed: int = SEED, last_year: int = YEAR, years: int = 3) -> StocksStudy:
    """The net takes every stock alike, at one rate all season, and tagging does not change what a fish does."""
    text, chance = tomli_w.dumps(study_keys()), Chance(f"stocks {seed} {last_year}")
    logbook, frequencies = Logbook(published_catalogue(text), seed), allele_frequencies(chance)
    truth = StocksTruth({}, {}, {}, [], [])
    files: dict[str, list[_Row]] = {
        kind: [] for kind in ("baseline", "genotypes", "detections", "harvests", "logbooks")
    }

    def copies(stock: str) -> list[int]:
        return [chance.happens(p) + chance.happens(p) for p in frequencies[stock]]

    for stock in STOCKS:
        names = (f"{stock}_{number + 1}" for number in range(_BASELINE_FISH))
        files["baseline"] += [_genotype(chance, name, copies(stock), stock.title()) for name in names]
    for year in range(last_year - years + 1, last_year + 1):
        fish = run_of(chance)
        truth.run[year] = Counter(one.stock for one in fish)
        truth.harvest[year] = Counter(one.stock for one in fish if one.area)
        crews = Crews(logbook, chance, year, fish)
        crews.work()
        genes = {one: copies(one.stock) for one in dict.fromkeys(crews.vials.values())}
        for label, one in crews.vials.items():
            truth.vials[label] = year, one
            if chance.happens(_LOST):
                truth.lost_vials.append(label)
            else:
                files["genotypes"].append(_genotype(chance, label, genes[one]))
        for number in range(_STRAYS_A_YEAR):
            truth.stray_genotypes.append(label := label_text(f"NET{year % 100:02}", 9_001 + number))
            files["genotypes"].append(_genotype(chance, label, copies("mainstem")))
        files["detections"] += crews.detections
        for kind, row in _reported_harvest(chance, year, fish):
            files[kind].append(row)
    return StocksStudy(text, sorted(logbook.entries, key=lambda entry: entry.values["date"]), truth, files)


def _genotype(chance: Chance, name: str, copies: list[int], group: str | None = None) -> _Row:
    """A row of a rubias table. A fish of the baseline has a reporting `group`."""
    row: _Row = {
        "sample_type": "reference" if group else "mixture",
        "repunit": group or "NA",
        "collection": name.rpartition("_")[0],
        "indiv": name,
    }
    for locus, count in zip(LOCI, copies, strict=True):
        row[locus], row[f"{locus}.1"] = ("NA", "NA") if chance.happens(_NO_CALL) else ("GG", "AG", "AA")[count]
    return row


def _reported_harvest(chance: Chance, year: int, fish: list[Fish]) -> Iterator[tuple[str, _Row]]:
    """The mail survey has the right total, but some of its anglers name the wrong area. The guides' logbooks do not."""
    for run, is_early in (("early", True), ("late", False)):
        kept = [one.area for one in fish if one.area and (one.ended < EARLY_DAYS) == is_early]
        total, upper = len(kept) * chance.wobble(_SURVEY_CV), kept.count("upper") / len(kept)
        upper += _MISPLACED * (1 - upper)
        for area, share in (("lower", 1 - upper), ("upper", upper)):
            stratum: _Row = {"year": year, "run": run, "area": area}
            harvest, se = round(total * share), round(_SURVEY_CV * total * share**0.5)
            yield "harvests", {"source": "mail_survey", **stratum, "harvest": harvest, "se": se}
            yield "logbooks", stratum | {"harvest": sum(chance.happens(_GUIDED) for _ in range(kept.count(area)))}
