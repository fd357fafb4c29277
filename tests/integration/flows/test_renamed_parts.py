"""A part that only gets another name is said to, and not to have lost or gained failures."""

from tests.support import PARTS, REMOVALS


def test_a_new_family_or_part_number_is_named_as_the_cause(site):
    def causes():
        sql = "select cause, message from input_changes where run_id = (select max(run_id) from runs)"
        return [row for row in site.ask(sql) if row[0] != "file"]

    in_a_family = "part_number,aircraft_type,quantity_per_aircraft,family\nP,T,1,F"
    site.run()
    site.run(parts=in_a_family)
    assert causes() == [("renamed", "1 part with a new name, or joined by another: F")]
    more = REMOVALS + "    P,B,2,2024-02-10,unscheduled"
    site.run(parts=PARTS, removals=more)
    assert [cause for cause, _ in causes()] == ["new_failures", "new_records", "renamed"]
    site.run(reload=True, parts=PARTS.replace("P,", "Q,"), removals=more.replace("P,", "Q,"))
    assert causes() == [("renamed", "1 part with a new name, or joined by another: Q")]
