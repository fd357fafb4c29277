"""`onwing import`: what each export is, where it goes in the inbox, and the settings that it needs."""
