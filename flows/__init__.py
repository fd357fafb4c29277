"""Order and timing: the steps of a run, with and without Prefect."""
