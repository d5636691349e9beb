"""What a metered link pays for a sync with nothing new, and for a day's fish."""

from tests.benchmarks.measuring import BYTES, Figure, Unit
from tests.benchmarks.traffic import FISH_A_DAY, add_batches, bytes_of_a_day, bytes_of_an_idle_sync


def measure(bench):
    with bench.project() as project:
        tablet, url = project.device("tablet"), project.serve()
        add_batches(project.central, devices=10, seasons=1, batches_each=10)
        few = bytes_of_an_idle_sync(tablet, url)
        add_batches(project.central, devices=198, seasons=10, batches_each=5)
        many = bytes_of_an_idle_sync(tablet, url)
        yield Figure("A sync with nothing new, after 10,000 batches against 100", many, few, 2, BYTES)
    with bench.project() as project:
        size = bytes_of_a_day(project.device("tablet"))
        yield Figure("A day's batch, in bytes a fish", size, FISH_A_DAY, 150, BYTES, Unit("fish"))
