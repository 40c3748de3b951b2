"""The coordinator's view of every institution at once."""
