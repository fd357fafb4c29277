import tomllib
from importlib.metadata import metadata

from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet

from tests.support import ROOT


def test_no_python_is_admitted_that_a_dependency_refuses():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    admitted = list(SpecifierSet(project["requires-python"]).filter(f"3.{minor}.9" for minor in range(8, 30)))
    for name in (Requirement(each).name for each in project["dependencies"]):
        assert list(SpecifierSet(metadata(name)["Requires-Python"] or "").filter(admitted)) == admitted, name
