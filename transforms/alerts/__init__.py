"""From one run to the next: what changed and why, and what of it a person should hear."""
