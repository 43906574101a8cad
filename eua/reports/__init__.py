"""A result as sentences, tables, maps and files."""
