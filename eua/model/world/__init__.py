"""What an `Instance` is made of: its checked fields, and the edits that change them."""
