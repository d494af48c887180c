"""From places and links, as users have them, to `Sites` and the delays between servers."""
