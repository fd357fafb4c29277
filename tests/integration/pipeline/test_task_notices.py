"""The view `task_notices` says what holds each verdict back, and what would release it."""

import onwing
from schemas.notices import TOPICS, on_cards
from tests.support import REMOVALS


def test_each_verdict_that_is_held_back_has_one_deciding_notice_which_its_reason_quotes(demo):
    limits = onwing.query(
        demo,
        """
        select verdict, reason, list(message) filter (decides) as deciding
        from task_limits left join task_notices as notices
            on (notices.task, notices.applies_to) = (task_limits.task, task_limits.applies_to)
            and notices.clock is not distinct from task_limits.clock
        group by task_limits.task, task_limits.applies_to, task_limits.clock, verdict, reason
        """,
    )
    assert {"watch", "sample", "locked", "insufficient_data", "not_analysed", "extend"} <= set(limits["verdict"])
    for verdict, reason, deciding in limits.iter_rows():
        if verdict in ("shorten", "extend", "change_task", "keep"):
            assert not deciding, reason
        else:
            assert len(deciding) == 1 and deciding[0].lower() in reason.lower(), reason


def test_every_topic_is_declared_and_no_extended_limit_has_a_blocking_notice(demo):
    rows = onwing.query(demo, "from task_notices")
    assert set(rows["topic"]) <= {topic.name for topics in TOPICS.values() for topic in topics}
    assert not rows.drop_nulls("blocks")["remedy"].has_nulls()
    extended = onwing.query(demo, "select task, applies_to, clock from task_limits where verdict = 'extend'")
    assert extended.height and rows.drop_nulls("blocks").join(extended, on=extended.columns).is_empty()


def test_it_has_the_notices_on_each_part_and_those_on_the_task_once(site):
    site.run(
        parts="part_number,aircraft_type,quantity_per_aircraft\nP,T,1\nQ,T,1",
        removals=REMOVALS + "    Q,A,2,soon,unscheduled",
        mpd="task,task_type,interval,fec,source,part_number\n1,DET,500 FH OR ENG CNG,6,MRB,P;Q",
    )
    assert site.ask(
        "select topic, part_number, blocks, decides, remedy from task_notices where topic <> 'rejected_share'"
    ) == [
        ("not_demonstrated", "P", "any_change", True, "wait for more service"),
        ("limit_unread", None, "extension", False, "write each limit in FH, FC or calendar time"),
        ("no_removal_on_record", "Q", "extension", False, on_cards.NO_REMOVAL_ON_RECORD.remedy),
        ("rejected_removals", "Q", "extension", False, "correct them"),
    ]
