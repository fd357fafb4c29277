"""The flow that a Prefect runner or worker imports for a scheduled run."""

from onwing._imports import own_packages
from onwing.version import __version__

with own_packages():
    from flows.prefect.nightly import deployed_flow
    from onwing.reports.writing import write_nightly

nightly = deployed_flow(__version__, write_nightly)
