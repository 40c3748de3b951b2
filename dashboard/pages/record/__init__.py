"""One record at a time: a stored one, one that is tried before it is sent, and disputes about warnings."""
