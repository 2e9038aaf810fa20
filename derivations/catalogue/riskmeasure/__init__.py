"""Risk measures of the cash flows of bonds."""
