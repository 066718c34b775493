"""One self-contained page about a recording or a study."""
