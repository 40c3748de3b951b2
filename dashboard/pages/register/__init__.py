"""The digitisation register: duplicates side by side, the search before scanning, and coordinators' decisions."""
