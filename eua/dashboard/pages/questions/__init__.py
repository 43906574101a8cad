"""One module for each question that the What if and Compare pages answer."""
