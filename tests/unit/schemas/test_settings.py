import re
import tomllib

import pytest

from onwing.templates import settings_text
from schemas.errors import OnwingError
from schemas.settings import Settings
from schemas.settings.file import parse_settings
from schemas.site import Site


def test_the_template_prunes_only_a_new_site_and_its_lines_work_once_uncommented(tmp_path):
    site = Site(tmp_path)
    assert tomllib.loads(settings_text(site)) == {"history": {"keep_runs": 90}}
    site.warehouse.touch()
    assert tomllib.loads(settings_text(site)) == {}
    active = parse_settings(tomllib.loads(re.sub(r"(?m)^#(?=\w)", "", settings_text(site))))
    assert (active.policy, active.lives, active.columns) == (
        Settings().policy,
        Settings().lives,
        {"removals": {"tail": "ACFT"}},
    )


@pytest.mark.parametrize(
    ("key", "value", "said"),
    [
        ("cron", "0 2 * *", "minute, hour, day, month and weekday"),
        ("cron", "0 25 * * *", "minute, hour"),
        ("cron", "0 2 31 2 *", "minute, hour"),
        ("timezone", "dublin", "such as Europe/Dublin"),
    ],
)
def test_a_schedule_that_could_never_fire_is_refused(key, value, said):
    with pytest.raises(OnwingError, match=said):
        parse_settings({"schedule": {key: value}})
