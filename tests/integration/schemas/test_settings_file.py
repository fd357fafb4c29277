"""onwing.toml as a file on disk."""

import pytest

from schemas.errors import OnwingError
from schemas.settings.file import load_settings


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            "\nrecord_start = 2020-01-01",
            r"onwing.toml, line 2: unknown setting record_start. Did you mean records_start",
        ),
        ("[policy]\nrecords_start = 2020-01-01", r"line 2: .*above the first \[section\]"),
        ("margin = 0.1", r"under \[policy\]"),
        ("records_start = 2020", "write a date"),
        ("[policy]\nmargin = 10", "line 2: policy.margin is not valid"),
        ("[policy]\nmax_step = nan", "policy.max_step"),
        ("[policy]\nrequired_reliability = { 4 = 0.9 }", "the categories are"),
        ('[policy]\nopen_sources = ["ad"]', "AD is mandatory"),
        ('[columns.removals]\ntale = "ACFT"', "'tale' is no column of removals"),
        ("alerts.stale_days = 9\n[alerts]\nurls = []", "line 2.*keep a section's settings together"),
        ("policy.margin = 0\npolicy.margin = 0.1\n", "line 2.*Give each setting once"),
        ("records_start = 01/02/2020", "not valid TOML.*line 1"),
    ],
)
def test_a_wrong_setting_is_named(tmp_path, text, words):
    (tmp_path / "onwing.toml").write_text(text)
    with pytest.raises(OnwingError, match=words):
        load_settings(tmp_path / "onwing.toml")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_settings_saved_by_notepad(tmp_path, encoding):
    (tmp_path / "onwing.toml").write_text("[policy]\r\nrequired_reliability = { 6 = 0.85 }", encoding=encoding)
    assert load_settings(tmp_path / "onwing.toml").policy.required_reliability == {
        5: 0.9,
        6: 0.85,
        7: 0.7,
        8: 0.9,
        9: 0.7,
    }
