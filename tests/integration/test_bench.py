"""The benchmark's verdicts, on made-up measurements."""

import pytest

from bench.table import Table

SIZES = [100, 1000, 10000]


@pytest.mark.parametrize("turns, misses", [
    pytest.param([[5100, 6000, 15000]], 0, id="linear"),
    pytest.param([[5100, 6000, 19000]], 1, id="steeper, though a large fixed cost hides it"),
    pytest.param([[6100, 6000, 15000]], 1, id="negative below"),
    pytest.param([[5100, 6000, 5900]], 1, id="negative above"),
    pytest.param([[6100, 6000, 5900]], 1, id="both negative"),
    pytest.param([[6000, 6000, 15000]], 1, id="zero"),
    pytest.param([[5100, 6000, 15000]] * 2 + [[6100, 6000, 15000]], 1, id="one noisy turn")])
def test_the_cost_of_an_added_display(turns, misses):
    table = Table()
    table.added_cost("CPU", "us", SIZES, turns, most=1.3)
    assert table.misses == misses


@pytest.mark.parametrize("measured, beside", [(0, 5), (-1, 5), (5, 0), (-1, -5)])
def test_a_cost_of_nothing_meets_no_target(measured, beside):
    table = Table()
    table.ratio("walk", "us", measured, beside, most=1.3)
    assert table.misses == 1


@pytest.mark.parametrize("growth, misses", [(1.1, 0), (1.2, 1)])
def test_a_machine_that_slows_down_in_mid_turn_changes_no_verdict(growth, misses):
    slowness = [(1, 1), (1, 1), (2, 1), (2, 2), (2, 2)]
    table = Table()
    table.paired("walk", "us", [(80 * growth * large, 80 * small) for large, small in slowness],
                 most=1.15)
    assert table.misses == misses
