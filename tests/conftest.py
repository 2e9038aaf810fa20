"""The tests run in a process that is set up as that of the command."""

import pytest

from derivations.tuning import tune, with_a_deep_stack

tune()


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    run = item.runtest
    item.runtest = lambda: with_a_deep_stack(run)
