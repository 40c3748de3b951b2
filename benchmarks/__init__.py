"""Measures Svod against its peers and its targets, on invented records. Needs Linux, Zebra, YAZ and marcvalidate."""
