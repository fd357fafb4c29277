"""Sends alerts to their channels."""
