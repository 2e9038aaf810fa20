"""Computation in a concrete model, independent of the kernel's rules.

A term is first put in *explicit form*: an ordinary formula in integrals against independent
Brownian motions and Poisson processes, with every comparison of times settled. That form is then
averaged, differentiated, or read along a path. Whatever cannot be done raises `Undecided`.
"""
