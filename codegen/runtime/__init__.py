"""What generated code runs on.

An exported module carries a copy of the definitions that it uses, so these files import only
each other, the standard library, numpy, scipy and mpmath, and no two define the same name.
"""
