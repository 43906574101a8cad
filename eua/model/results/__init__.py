"""The figures of a `Result` and of a `Timeline`, and the words for them."""
