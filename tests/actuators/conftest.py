import pytest

from tests.actuators.bench import Bench


@pytest.fixture
def make_bench():
    benches = []

    def make(setup, **table):
        benches.append(Bench(setup, **table))
        return benches[-1]

    yield make
    for bench in benches:
        bench.board.close()


@pytest.fixture
def bench(setup, make_bench):
    return make_bench(setup)
