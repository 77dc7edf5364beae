"""What plays when no PC does: the player, patterns, palettes, shows and the button."""
