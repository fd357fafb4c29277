"""The case for a longer letter check. docs/escalation.md states the rules."""
