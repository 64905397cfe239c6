from tests.interface import current, released


def test_no_released_command_flag_route_or_python_name_has_gone():
    assert released()
    assert sorted(released() - current()) == []
