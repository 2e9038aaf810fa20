"""Control problems whose criterion changes with the time and state from which it is seen."""
