import numpy as np
import pytest

from pvemu.emulator import InputError
from pvemu.emulator.optimisers import harmony_search, particle_swarm
from pvemu.emulator.optimisers.roots import VECTOR, rising_root

each_search = pytest.mark.parametrize("search", [particle_swarm, harmony_search])


def rastrigin(x):
    x = x - [1.5, -2.0, 0.5]
    return (x**2 + 10 - 10 * np.cos(2 * np.pi * x)).sum(axis=1)


@each_search
def test_finds_the_lowest_of_many_minima(search):
    found = search(rastrigin, [-5] * 3, [5] * 3, iterations=400)
    assert found.best == pytest.approx([1.5, -2.0, 0.5], abs=1e-4)
    assert len(found.history) == 401
    assert (np.diff(found.history) <= 0).all()
    assert found.history[-1] == found.cost


@each_search
def test_the_seed_decides(search):
    first, again, other = (search(rastrigin, [-5] * 3, [5] * 3, iterations=20, seed=seed) for seed in (1, 1, 2))
    assert np.array_equal(first.best, again.best)
    assert not np.array_equal(first.best, other.best)


@each_search
def test_keeps_to_its_bounds_and_passes_over_undefined_costs(search):
    def cost(x):
        assert ((x >= [-1, 2]) & (x <= [4, 3])).all()
        return np.sqrt(x[:, 0]) + x[:, 1]

    assert search(cost, [-1, 2], [4, 3], iterations=300).best == pytest.approx([0, 2], abs=1e-4)


@each_search
@pytest.mark.parametrize(("low", "high", "seed"), [([1], [0], 0), ([0], [np.inf], 0), ([0], [1], -1), ([0], [1], 0.5)])
def test_refuses_bad_bounds_and_seeds(search, low, high, seed):
    with pytest.raises(InputError):
        search(rastrigin, low, high, seed=seed)


def test_opposition_starts_no_worse():
    for seed in range(5):
        plain, opposed = (
            particle_swarm(rastrigin, [-5] * 3, [5] * 3, iterations=0, opposition=opposition, seed=seed).cost
            for opposition in (False, True)
        )
        assert opposed <= plain


def test_root_of_one_and_of_many_with_the_nearer_end_where_there_is_none():
    assert rising_root(lambda x: x**3 - 2, 0.0, 5.0, 1e-13) == pytest.approx(2 ** (1 / 3), rel=1e-12)
    cubes = np.array([-1.0, 8.0, 27.0, 1000.0])
    assert rising_root(lambda x: x**3 - cubes, 0.0, 5.0, 1e-12, VECTOR) == pytest.approx([0, 2, 3, 5])
