"""Altair charts, which the dashboard draws in the browser and the reports as SVG."""
