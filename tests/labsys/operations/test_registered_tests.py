"""A test that is registered before it is run."""

from labsys.operations.conditions.new_tests import register_test
from labsys.operations.inbox import inbox

_PLANNED = {"specimen.material": "CW307G", "test.load": "5 N", "service.allowable_wear": "60 um"}


def test_only_a_typed_surface_makes_the_inbox_ask_for_the_models_inputs(bench):
    register_test(bench.context, "to be run", _PLANNED, "Ann")
    register_test(bench.context, "to predict", _PLANNED | {"surface.Sa": "1 um"}, "Ann")
    bench.sync()
    assert {item.sample for item in inbox(bench.context)} == {"to predict"}
