"""One institution: what to fix first, its trend, its error list and the files to take away."""
