"""What a column's heading says: a field, and its unit, period, currency or direction."""
