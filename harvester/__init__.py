"""How records arrive, are kept and go out again."""
