"""The catalogue served over SRU and Z39.50."""
