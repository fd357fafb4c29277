"""The run as a Prefect flow: its server, its schedule and its runner."""
