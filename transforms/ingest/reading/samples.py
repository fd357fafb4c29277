"""Reads a table of lives or of repairs for a single fit. One bad row refuses it: a fit has no rejected rows."""

import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import polars as pl

from schemas.errors import OnwingError, refusal
from schemas.inputs.columns import Kind, plain
from schemas.inputs.contracts import breaches
from schemas.inputs.samples import EVENT_TABLE, LIFE_TABLE, SAMPLE_KINDS, TIME_TABLE
from schemas.settings.reading import FileSettings, InboxSettings
from schemas.wording import listed
from transforms.arrays.batch import Samples
from transforms.ingest.reading.formats.sheets import Sheet
from transforms.ingest.reading.formats.size_limits import SizeLimits
from transforms.ingest.reading.formats.sources import open_sheets
from transforms.ingest.reading.headers import find_header
from transforms.ingest.reading.other_columns import questions_on
from transforms.ingest.reading.places import missing_from
from transforms.ingest.reading.questions import Answer, Question, UnreadColumnsError
from transforms.ingest.reading.sheet_choice import read_tables
from transforms.ingest.reading.signs import SAYS_NO, SAYS_YES, TEXT
from transforms.ingest.reading.table import Table, on_unread
from transforms.ingest.reading.typed import typed_cells, with_complaints
from transforms.ingest.reading.vocabulary import Vocabulary

col = pl.col
#: How other programs write that an interval has no end, and no beginning.
_OPEN_ENDS = {"upper": r"(?i)^(\+?(inf(inity)?|∞)|\*)$", "lower": r"(?i)^(-(inf(inity)?|∞)|\*)$"}
_FAILED, _SURVIVED = r"(?i)^(f|fail(ed|ure)?)$", r"(?i)^([sc]|susp(en(ded|sion))?|censored|survived|running|end)$"
#: Under these, some programs write 1 for a failure and others for a survivor.
_EITHER_WAY = ("censor", "cens", "censoring", "state")
#: More failures than this in one row of repairs are a mistake.
_MOST_AT_ONE_AGE = 10_000


def _refuse_first(rows: pl.DataFrame, file: str, reason: pl.Expr) -> None:
    for line, text in rows.select("line", reason).drop_nulls().head(1).iter_rows():
        raise OnwingError(f"{file}, line {line}: {text}.")


def _refuse_any(questions: Sequence[Question], file: str) -> None:
    """Raise one error with all the questions, and their answers as options of `onwing fit` and `onwing.fit`."""

    def option(answer: Answer) -> str:
        if ignored := answer.settings.get("ignore"):
            return f"--ignore {shlex.quote(ignored[-1])} (in Python, ignore={ignored!r}) to {answer.words}"
        ((name, header),) = (columns := answer.settings["columns"]).items()
        return f"--column {name}={shlex.quote(header)} (in Python, columns={columns!r}) to {answer.words}"

    def in_words(question: Question) -> str:
        start = f"Either {question.remedy}, or give" if question.remedy else "Give"
        return str(
            refusal(file, question.cause, f"{start} {', or '.join(map(option, question.answers))}", question.line)
        )

    if questions:
        raise UnreadColumnsError("\n".join(map(in_words, questions)), questions)


def _failed(rows: pl.DataFrame, table: Table, name: str, rules: FileSettings) -> pl.Series:
    """Return whether each row is a failure, by the column `event` or `censored`."""
    heading, cells = table.headings[name], rows.select("line", text=name)
    # Beside T, an F is false.
    failure = TEXT.str.contains(_FAILED) & ~(TEXT.str.to_lowercase() == "t").any()
    in_letters = pl.when(failure).then(True).when(TEXT.str.contains(_SURVIVED)).then(False)
    as_flag = pl.when(SAYS_YES & (TEXT != "-1")).then(name == "event").when(SAYS_NO).then(name != "event")
    if name not in rules.columns and plain(heading.name) in _EITHER_WAY:
        for line, text in cells.filter(in_letters.is_null(), as_flag.is_not_null()).head(1).iter_rows():
            ways = (("event", "a failure"), ("censored", "a survivor"))
            answers = (Answer(f"read 1 as {what}", {"columns": {ours: heading.label}}) for ours, what in ways)
            cause = f"'{text}' under '{heading.label}' may mean a failure or a survivor"
            _refuse_any([Question(heading.label, line, cause, tuple(answers))], table.place)
    failed = pl.coalesce(in_letters, as_flag)
    wrong = pl.format(
        "{} '{}' is not known; write F for a failure and S for a survivor", pl.lit(name), TEXT.fill_null("")
    )
    _refuse_first(cells, table.place, pl.when(failed.is_null()).then(wrong))
    return cells.select(failed).to_series()


def _with_ends(rows: pl.DataFrame, table: Table, kind: Kind, rules: FileSettings) -> tuple[pl.DataFrame, list[str]]:
    """Return the rows with whether each `failed`, and lives with their `lower` and `upper`, and remarks."""
    if kind is LIFE_TABLE:
        early = col("lower").is_null() & col("upper").is_not_null()
        lines = rows.filter(early)["line"]
        remarks = [f"has no lower on line {listed(lines)}, read as a failure at some age before upper"]
        lower = pl.when(early).then(col("entry").fill_null(0)).otherwise("lower")
        return rows.with_columns(lower=lower, failed=col("upper").is_not_null()), remarks if lines.len() else []
    first, *second = (_failed(rows, table, name, rules) for name in ("event", "censored") if name in table.headings)
    for other in second:
        why = "event and censored disagree; correct one of them"
        _refuse_first(rows, table.place, pl.when(pl.lit(first != other)).then(pl.lit(why)))
    rows = rows.with_columns(failed=first)
    return rows.with_columns(lower="time", upper=pl.when("failed").then("time")) if kind is TIME_TABLE else rows, []


def _lives(rows: pl.DataFrame) -> Samples:
    lower, upper = rows["lower"], rows["upper"]
    return Samples.single(upper.fill_null(lower), rows["failed"], rows["entry"].fill_null(0), rows["count"], lower)


def _repairs(rows: pl.DataFrame, file: str) -> tuple[pl.DataFrame, list[str]]:
    """Return a row for each failure and each system's end, and remarks. With no end at all, each ends at a failure."""
    remarks = []
    if rows["failed"].all():
        last = rows.sort("age", "line").unique("system", keep="last", maintain_order=True)
        remarks.append("has no row with event 0, so each system is taken as observed until its last failure")
        rows = pl.concat([rows, last.with_columns(failed=False, count=1.0)])
    ends = (col("count") * ~col("failed")).sum().over("system").cast(pl.Int64)
    end = col("age").filter(~col("failed")).max().over("system")
    _refuse_first(
        rows,
        file,
        pl.when(ends != 1)
        .then(pl.format("system '{}' has {} rows with event 0; give it one, at its last age seen", "system", ends))
        .when(col("age") > end)
        .then(pl.format("system '{}' fails after its observation ends; correct the age of either", "system"))
        .when(col("count") > _MOST_AT_ONE_AGE)
        .then(pl.lit(f"count is over {_MOST_AT_ONE_AGE:,} failures of one system at one age; check the value")),
    )
    return rows.with_columns(nth=pl.int_ranges(col("count").cast(pl.Int64))).explode("nth"), remarks


def _kind_of(sheets: Sequence[Sheet], rules: FileSettings) -> Kind:
    def merit(kind: Kind) -> tuple[bool, int]:
        names = max((find_header(sheet, Vocabulary(kind, rules)).names for sheet in sheets), key=len)
        # The other layouts have headers such as `hours`, of which one alone shows nothing.
        return not missing_from(names, kind), len(names) - (kind is not LIFE_TABLE)

    return max(SAMPLE_KINDS, key=merit)


def _rules(columns: Mapping[str, str], ignore: Iterable[str]) -> FileSettings:
    known = dict.fromkeys(name for kind in SAMPLE_KINDS for name in kind.readable)
    if unknown := [name for name in columns if name not in known]:
        raise OnwingError(f"'{unknown[0]}' is no column of a fit. Name one of {', '.join(known)}.")
    return FileSettings(ignore=list(ignore)).model_copy(update={"columns": dict(columns)})


def read_sample(
    data: bytes, file: str, columns: Mapping[str, str] | None = None, ignore: Iterable[str] = ()
) -> tuple[Samples, pl.Series | None, tuple[str, ...]]:
    """Return the sample, each row's system if it is one of repairs, and remarks on how it was read.

    `columns` gives the file's header for any of our columns, and `ignore` the headers that mean nothing.
    """
    rules = _rules(columns or {}, ignore)
    sheets, on_opening = open_sheets(data, file, SizeLimits(file, InboxSettings()), rules.encoding)
    kind = _kind_of(sheets, rules)
    (table, *others), on_sheets = read_tables(sheets, file, kind, rules)
    if others:
        raise refusal(file, "several sheets have data to fit", "Save each as a file of its own")
    for name, header in rules.columns.items():
        if name not in table.headings or not table.headings[name].is_called(header):
            remedy = f"Name one of the file's headers, for one of {', '.join(kind.readable)}"
            raise refusal(file, f"'{header}' cannot be read as {name}", remedy)
    if kind is LIFE_TABLE:
        ends = (pl.when(~col(name).str.contains(pattern)).then(name) for name, pattern in _OPEN_ENDS.items())
        table = replace(table, cells=table.cells.with_columns(ends))
    rows = with_complaints(typed_cells(table, kind, rules, file)[0], kind, file)
    if rows.is_empty():
        raise refusal(file, "there are no rows below the header", "Add the lives to be fitted")
    _refuse_first(rows, file, col("reason"))
    rows, on_ends = _with_ends(rows, table, kind, rules)
    _refuse_first(rows, file, pl.lit(breaches(kind, rows)))
    _refuse_any(questions_on(rows, table, rules), file)
    if (rows := rows.with_columns(col("count").fill_null(1)).filter(col("count") > 0)).is_empty():
        raise refusal(file, "every count is 0", "Add the lives to be fitted")
    remarks = (*on_opening, *on_sheets, *table.remarks, *on_unread(table), *on_ends)
    if kind is not EVENT_TABLE:
        return _lives(rows), None, remarks
    rows, on_repairs = _repairs(rows, file)
    # A failure adds no exposure of its own: its system's one row from zero to the end holds it all.
    sample = Samples.single(rows["age"], rows["failed"], rows["age"] * rows["failed"])
    return sample, rows["system"], (*remarks, *on_repairs)
