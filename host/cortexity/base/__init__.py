"""What all other packages share: channels, events, argument checks and safe writing."""
