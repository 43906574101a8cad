"""Turn a file's bytes into a table of text. The rest of `io` gives its columns meaning."""
