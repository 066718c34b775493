# Builds one native module. `cortexity firmware build` runs it with MPY_DIR, ARCH, MOD, SRC
# and DEFINES.
include $(MPY_DIR)/py/dynruntime.mk

# The module's linker has no thunks for Thumb's jump tables, and runtime.c must not call itself.
CFLAGS += -O2 $(DEFINES) -DCX_PLAIN_ONLY -fno-jump-tables -fno-tree-loop-distribute-patterns
