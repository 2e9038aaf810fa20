"""General results of stochastic calculus."""
