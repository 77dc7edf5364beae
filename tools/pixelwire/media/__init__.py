"""Files that can be played: reading them, keeping their pace, and turning them into stored shows."""
