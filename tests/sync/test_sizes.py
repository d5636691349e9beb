"""What a sync costs on a metered link."""

import pytest

from tests.benchmarks.traffic import FISH_A_DAY, add_batches, bytes_of_a_day, bytes_of_an_idle_sync


@pytest.mark.parametrize("send_only", [False, True])
def test_a_sync_with_nothing_new_does_not_grow_with_batches_or_devices(project, central, tablet, send_only):
    url = project.serve()
    add_batches(central, devices=2, seasons=1, batches_each=2)
    few = bytes_of_an_idle_sync(tablet, url, send_only=send_only)
    add_batches(central, devices=20, seasons=1, batches_each=5)
    add_batches(central, devices=1, seasons=1, batches_each=130)
    assert 0 < bytes_of_an_idle_sync(tablet, url, send_only=send_only) <= few + 10


def test_a_day_of_fish_typed_one_by_one_costs_at_most_150_bytes_each(tablet):
    assert bytes_of_a_day(tablet) <= 150 * FISH_A_DAY
