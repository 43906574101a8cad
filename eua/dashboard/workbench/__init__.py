"""The plan that every page looks at: its changes and goal, and the ways to alter them."""
