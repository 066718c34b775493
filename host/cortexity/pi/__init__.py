"""The Raspberry Pi port: the firmware core and the C drivers, over Linux's buses."""
