"""Declarations, and what follows from them by inspection."""
