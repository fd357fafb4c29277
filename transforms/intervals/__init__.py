"""From fitted models to intervals and verdicts."""
