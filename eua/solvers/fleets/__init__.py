"""One set of servers for many situations: failures, or the steps of a day."""
