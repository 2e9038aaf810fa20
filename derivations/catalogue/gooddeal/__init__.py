"""Price bounds that rule out deals with too high a Sharpe ratio."""
