"""What a column's cells say: numbers, amounts, angles, positions and times."""
