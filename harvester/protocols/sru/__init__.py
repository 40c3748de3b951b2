"""SRU 1.1, 1.2 and 2.0: the vocabulary, which the gateway shares, and the client."""
