"""The columns of each kind of file. `schemas.catalogue` gathers them."""
