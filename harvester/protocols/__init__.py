"""SRU, Z39.50, OAI-PMH and folders: the wire alone, with no database."""
