"""The sections of the monthly report. `onwing/reports/monthly.py` puts them in order, under a summary."""
