"""The grammar of the `% symcalc:` comments, which builds the model."""
