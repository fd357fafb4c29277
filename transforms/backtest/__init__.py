"""What Onwing would have said on past days, beside what followed."""
