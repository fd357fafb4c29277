"""One alert when a source stops giving rows, and one when it gives them again."""

from collections.abc import Iterator

from schemas.alerts import Alert, AlertKind
from schemas.wording import counted, sentence
from warehouse.extracts import Outcome, reads_in
from warehouse.store import Store

_READ = (Outcome.WHOLE, Outcome.INCREMENTAL)
_KEPT = (Outcome.FAILED, Outcome.EMPTY, Outcome.SHRUNK)


def source_alerts(store: Store, run_id: int) -> Iterator[Alert]:
    """Yield an alert for each source whose state differs from that in the run before."""
    earlier = reads_in(store, run_id - 1)
    for name, read in reads_in(store, run_id).items():
        before = earlier[name].outcome if name in earlier else None
        if read.outcome in _KEPT and before not in _KEPT:
            kept = f"Its extract of {read.read_at:%Y-%m-%d} counts meanwhile, and knows of nothing later."
            state = "not read" if read.outcome == Outcome.FAILED else read.outcome
            yield Alert(AlertKind.STALE_DATA, name, state, f"{sentence(read.problem or '')} {kept}")
        elif read.outcome == Outcome.REMOVED != before:
            yield Alert(AlertKind.STALE_DATA, name, read.outcome, sentence(read.problem or ""))
        elif read.outcome in _READ and before in (*_KEPT, Outcome.REMOVED):
            yield Alert(AlertKind.RUN_RECOVERED, name, "read again", f"It has {counted(read.rows_kept, 'row')}.")
