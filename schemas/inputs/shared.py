"""The columns and spellings that several kinds have."""

from schemas.codes import HOURS_PER_DAY, MOST_CYCLES_PER_DAY
from schemas.inputs.columns import Column, Type, spellings

MOST_PER_DAY = {"FH": HOURS_PER_DAY, "FC": MOST_CYCLES_PER_DAY}
TAIL = Column(
    "tail",
    Type.TEXT,
    "The aircraft's registration or fleet number",
    required=True,
    aliases=("registration",),
    fallbacks=spellings(
        "A/C Reg, aircraft registration, A/C registration, aircraft reg, ac_registr, REG, reg no, registration number,"
        "tail number, tail no, tailnum, aircraft tail, A/C tail, A/C, aircraft, ACFT, aircraft id, AIN"
    ),
)
PART_NUMBER = Column(
    "part_number",
    Type.TEXT,
    "The part number",
    required=True,
    aliases=("P/N", "part no"),
    fallbacks=spellings("part nr, part num, MPN, PNR, component P/N, component part number, part"),
)
SERIAL_NUMBER = Column(
    "serial_number",
    Type.TEXT,
    "The unit's serial number",
    aliases=("S/N", "serial no"),
    fallbacks=spellings("serial nr, serial, SER, part serial number, component S/N"),
)
POSITION = Column(
    "position",
    Type.TEXT,
    "Where on the aircraft, if it carries several",
    fallbacks=spellings("pos, posn, CPI, position code, FIN"),
)
TASK = Column(
    "task",
    Type.TEXT,
    "The task number",
    required=True,
    aliases=("task number", "task no"),
    fallbacks=spellings(
        "MPD task number, MPD task no, MPD task, MPD item number, MPD item, MPD number, MPD no, MPD ref,"
        "task reference, task ref, task id"
    ),
)
ATA_HEADERS = spellings("ATA code, ATA chapter, ATA no, ATA ref, ATA system, JASC, JASC code, chapter, system code")
TYPES = spellings("A/C type, ACFT type, aircraft model, A/C model, AMC, fleet type")
COUNTER_HOURS = spellings("TAH, CTH, total aircraft hours, total airframe hours, aircraft total hours, A/C TSN, TTAF")
COUNTER_CYCLES = spellings("TAC, CTY, total aircraft cycles, total airframe cycles, aircraft total cycles, A/C CSN")


def minutes_of(hours: str, name: str, *fallbacks: str) -> Column:
    """Return the column that holds the minutes, where the column `hours` has only the whole hours."""
    meaning = f"The minutes, where {hours} has whole hours"
    return Column(name, Type.NUMBER, meaning, "minutes", fallbacks=fallbacks, minutes_of=hours)
