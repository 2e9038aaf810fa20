"""The normal form, the zero test and order reasoning."""
