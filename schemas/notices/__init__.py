"""The registry of notices: all that can block or qualify a verdict, each with its topic, sentence and remedy."""

from schemas import batch_checks
from schemas.codes import Blocks
from schemas.notices import on_cards, on_files, on_lives, on_models, on_operators, on_sources, on_tasks, on_verdicts
from schemas.notices.topic import PLACE, Notice, Topic, as_rows, gathered, how_many

__all__ = ["FAILED_CHECKS", "ON_RECORDS", "PLACE", "TOPICS", "Notice", "Topic", "as_rows", "gathered", "how_many"]

#: The notice of each batch check that blocks, by the check's name. One that holds the run leaves nothing to qualify.
FAILED_CHECKS = {
    check.name: Topic(check.name, check.sentence, check.remedy, Blocks.EXTENSION)
    for check in batch_checks.CHECKS
    if check.effect == batch_checks.Effect.BLOCK
}
#: Every declared notice, by the module that declares it.
TOPICS = {batch_checks: list(FAILED_CHECKS.values())} | {
    module: [each for each in vars(module).values() if isinstance(each, Topic)]
    for module in (on_files, on_sources, on_lives, on_models, on_operators, on_tasks, on_cards, on_verdicts)
}
_OF_THE_EVIDENCE = (on_tasks.STUDY_BLOCKS, on_tasks.ONSET_TOO_LATE, on_tasks.OVER_MANDATORY)
#: The topics that tell of a fault in the records, which a correction will end, and not of what the records show.
ON_RECORDS = frozenset(
    topic.name
    for topic in (
        *(each for module in (batch_checks, on_files, on_lives, on_tasks) for each in TOPICS[module]),
        *(on_cards.CARDS_LOST, on_cards.RESULTS_BLANK, on_verdicts.PART_UNKNOWN, on_verdicts.NO_AGES),
    )
    if topic.blocks and topic not in _OF_THE_EVIDENCE
)
