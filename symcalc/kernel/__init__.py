"""Facts, and the only code that makes them."""
