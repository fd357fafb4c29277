"""The cheapest acceptable task for each failure mode (Adhikari)."""
