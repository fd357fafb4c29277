"""The registry of notices: all that can block or qualify a verdict, each with its topic, sentence and remedy."""

from schemas.notices import on_files, on_lives, on_models, on_tasks, on_verdicts
from schemas.notices.topic import PLACE, Notice, Topic, as_rows, gathered, how_many

__all__ = ["PLACE", "TOPICS", "Notice", "Topic", "as_rows", "gathered", "how_many"]

#: Every declared notice, by the module that declares it.
TOPICS = {
    module: [each for each in vars(module).values() if isinstance(each, Topic)]
    for module in (on_files, on_lives, on_models, on_tasks, on_verdicts)
}
