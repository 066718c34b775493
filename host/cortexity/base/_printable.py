def printable(text: str) -> str:
    """Labels come from files and devices, and must not steer a terminal or break an SVG."""
    return "".join(char if char.isprintable() else "?" for char in text)
