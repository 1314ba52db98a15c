from importlib import import_module
from pathlib import Path

from tiebout.warnings.registry import KINDS


def test_every_serious_or_grave_code_has_a_case_that_fires_and_one_that_does_not():
    modules = [import_module(path.stem) for path in Path(__file__).parent.glob("test_*_warnings.py")]
    paired = {pair.code for module in modules for pair in module.PAIRS}
    assert {code for code, kind in KINDS.items() if kind.severity != "minor"} - paired == set()
    # A table that no test runs would otherwise count.
    for module in modules:
        for test in (module.test_it_fires, module.test_it_stays_quiet):
            assert test.pytestmark[0].args[1] is module.PAIRS
