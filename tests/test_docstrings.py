import doctest
import importlib
import pkgutil

import pytest

MODULES = [
    module.name
    for package in ("coding", "protocol", "server", "client", "cli")
    for module in pkgutil.walk_packages(
        importlib.import_module(f"codedcache.{package}").__path__, f"codedcache.{package}."
    )
    if not module.name.endswith("__main__")
]


def test_the_examples_in_docstrings_run():
    results = [doctest.testmod(importlib.import_module(name)) for name in MODULES]
    assert sum(result.attempted for result in results) > 20
    assert sum(result.failed for result in results) == 0


@pytest.mark.parametrize("package", ["coding", "protocol", "server", "client"])
def test_every_public_name_exists(package):
    module = importlib.import_module(f"codedcache.{package}")
    assert module.__all__
    assert [name for name in module.__all__ if not hasattr(module, name)] == []
