"""`onwing show --task`: the blocks of a task's page, without its charts."""

import sys
from collections.abc import Iterator

from onwing.cli.alerts import print_failure
from onwing.cli.blocks import print_blocks, print_heading
from onwing.cli.terminal import console
from onwing.pages import after_changes, cards, costs, demonstration, life_records, model, operators, removals, task
from onwing.pages.blocks import Block, Heading, Note, Tone
from onwing.pages.snapshot import Snapshot, snapshot_of
from onwing.pages.subject import subjects_of
from onwing.pages.task_cards import cards_of
from onwing.phrases import part_on_type
from schemas.site import Site
from schemas.wording import Row, listed


def _evidence(snapshot: Snapshot, limits: list[Row]) -> Iterator[Block]:
    """Yield each limit's cards and methods, then the model and removals of each limit's first part, once."""
    on_cards = [own for limit in limits if (own := cards_of(snapshot, limit))]
    for own in on_cards:
        yield from (Heading(f"{task.name_of(own.limit)}: task cards"), *cards.in_short(own, own is on_cards[0]))
    deciding = []
    for limit in limits:
        if subjects := subjects_of(snapshot, limit):
            subject, *others = subjects
            deciding.append(subject)
            yield Heading(f"{task.name_of(limit)}: {subject.name}")
            if others:
                names = listed([each.name for each in others])
                decides = "This part decides. " * subject.decides
                yield Note(f"{decides}The evidence pack (onwing report --task) also has {names}.", Tone.QUIET)
            yield from (
                *model.methods(subject),
                *demonstration.of_a_part(subject, in_short=True),
                *costs.effects(subject),
            )
    for subject in {(each.name, each.clock): each for each in deciding}.values():
        yield from (Heading(f"Model of {subject.name}, in {subject.clock}"), model.figures(subject))
        yield from (*model.checks(subject), *life_records.totals(subject))
    yield from operators.of_task(snapshot, limits, most=0)
    for part in dict.fromkeys((each.part_number, each.aircraft_type) for each in deciding):
        if blocks := [*removals.figures(snapshot, part), *removals.short_lives(snapshot, part)]:
            yield from (Heading(f"Removals of {part_on_type(*part)}"), *blocks)


def show_task(site: Site, name: str) -> None:
    """Print a task's verdicts and their reasons, and then the evidence for them."""
    out = console()
    print_failure(out, site)
    with snapshot_of(site) as snapshot:
        limits = task.limits_of(snapshot, name.strip())
        print_heading(out, snapshot.run)
        print_blocks(out, [task.heading(snapshot, limits), *task.verdicts(snapshot, limits)])
        out.print()
        print_blocks(out, [*task.review(snapshot, limits), *_evidence(snapshot, limits)], sys.maxsize)
        print_blocks(out, after_changes.of_a_task(snapshot, limits[0]["task"]))
