"""A timeline as sentences, a table and a map that plays."""
