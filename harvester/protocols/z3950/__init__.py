"""Z39.50 version 3: the codec, which the gateway shares, and the client."""
