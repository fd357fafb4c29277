"""What the dashboard and the reports say, as blocks that either can show."""
