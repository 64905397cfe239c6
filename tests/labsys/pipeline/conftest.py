import pytest


@pytest.fixture
def bench(bench):
    bench.typeset = False
    return bench
