"""The kinds of office load, by the names that commands and screens give them."""

from sync.loads.ages import load_ages
from sync.loads.figures import load_harvests, load_logbooks, load_past_runs
from sync.loads.genetics import load_baseline, load_genotypes
from sync.loads.tags import load_tags

LOADERS = {
    "ages": load_ages,
    "genotypes": load_genotypes,
    "baseline": load_baseline,
    "tags": load_tags,
    "harvests": load_harvests,
    "logbooks": load_logbooks,
    "past-runs": load_past_runs,
}
