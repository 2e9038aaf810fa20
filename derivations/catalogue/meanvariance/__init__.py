"""Mean-variance portfolios and the prices of defaultable claims that they imply."""
