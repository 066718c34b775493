"""Other makers' boards as sources, through BrainFlow and LSL, with the core running on the host."""
