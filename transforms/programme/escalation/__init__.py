"""The case for a longer letter check. docs/reference/escalation.md states the rules."""
