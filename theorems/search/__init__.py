"""Proof search. It proposes steps and the kernel checks them, so nothing here is trusted."""
