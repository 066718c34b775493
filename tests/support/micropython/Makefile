# Builds $(BUILD)/micropython.elf from the interpreter in $(MPY_DIR).
include $(MPY_DIR)/py/mkenv.mk
include $(TOP)/py/py.mk

CC = arm-none-eabi-gcc
CPP = $(CC) -E
CFLAGS += -I. -I$(TOP) -I$(BUILD) -std=gnu99 -DNDEBUG -mthumb -mcpu=cortex-m4 \
	-mfpu=fpv4-sp-d16 -mfloat-abi=hard
OBJ = $(PY_CORE_O) $(BUILD)/main.o

$(BUILD)/micropython.elf: $(OBJ)
	$(CC) $(CFLAGS) --specs=rdimon.specs -Wl,--section-start=.vectors=0 $^ -lm -o $@

lint: $(BUILD)/main.o
	$(TIDY) --quiet main.c -- --target=armv7em-none-eabi -DNDEBUG -I. -isystem$(TOP) \
		-isystem$(BUILD) -isystem$(dir $(shell $(CC) -print-file-name=libc.a))../include

include $(TOP)/py/mkrules.mk
