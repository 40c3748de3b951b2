"""What SRU and Z39.50 have in common: a search, and then paging over its result by position."""
