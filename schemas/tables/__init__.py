"""Every frame that passes between stages. A test holds the warehouse to these, and the manual lists them."""

from schemas.tables import cards, life_data, operators, programme, reliability, results, studies, watch
from schemas.tables.table import Table

__all__ = ["TABLES", "Table"]

TABLES = [
    each
    for module in (life_data, operators, programme, cards, results, reliability, studies, watch)
    for each in vars(module).values()
    if isinstance(each, Table)
]
