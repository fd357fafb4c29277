"""From each method's interval to a verdict, its reason and its notices."""
