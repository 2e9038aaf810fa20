"""Two default times with a joint density."""
