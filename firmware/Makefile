# Builds the images that ship in images/. `make check` fails if they differ from what the source gives.
BUILD ?= ../build/firmware
ARDUINO ?= /usr/share/arduino

CORE := $(sort $(wildcard glove/src/*.c))
SOURCES := Makefile $(wildcard glove/src/*)
WARNINGS := -Wall -Wextra -Werror
STRICT := -std=c11 -pedantic -Wconversion -Wshadow -Wvla $(WARNINGS)
IMAGES := uno-pneumatic uno-stepper stm32-pneumatic stm32-tendon stm32-stepper
BUILT := $(IMAGES:%=$(BUILD)/%.hex)

.PHONY: images check
images: $(BUILT)
	cp $^ images/

check: $(BUILT)
	@for image in $(IMAGES); do cmp $(BUILD)/$$image.hex images/$$image.hex || \
	    { echo "firmware/images is out of date: run make -C firmware"; exit 1; }; done

# Arduino's own core is not free of warnings, so ours are looked for first, apart from it.
$(BUILD)/uno-%.hex: KIND = -DSTEPPER_GLOVE=$(if $(filter stepper,$*),1,0)
$(BUILD)/uno-%.hex: glove/glove.ino $(SOURCES)
	mkdir -p $(BUILD)/uno-$*
	avr-gcc -mmcu=atmega328p -Os $(STRICT) -nostdlib -r -o $(BUILD)/uno-$*.o $(CORE)
	avr-g++ -mmcu=atmega328p -Os -std=gnu++11 $(WARNINGS) $(KIND) -DF_CPU=16000000L -fsyntax-only -include Arduino.h \
	    $(addprefix -I$(ARDUINO)/hardware/arduino/avr/,cores/arduino variants/standard) -x c++ $<
	arduino-builder -compile -hardware $(ARDUINO)/hardware -hardware $(ARDUINO)-builder -tools /usr/bin \
	    -fqbn arduino:avr:uno '-prefs=compiler.cpp.extra_flags=-DDECIMAL_DIG=__DECIMAL_DIG__ $(KIND)' \
	    -build-path $(abspath $(BUILD)/uno-$*) $<
	tr -d '\r' < $(BUILD)/uno-$*/glove.ino.hex > $@

$(BUILD)/stm32-%.hex: $(wildcard stm32/*) $(SOURCES)
	mkdir -p $(BUILD)
	arm-none-eabi-gcc -mcpu=cortex-m3 -mthumb -Os -ffreestanding -nostdlib $(STRICT) -DDRIVE=$*_drive \
	    -ffunction-sections -fdata-sections -Wl,--gc-sections,--fatal-warnings -T stm32/link.ld \
	    -o $(BUILD)/stm32-$*.elf stm32/main.c stm32/startup.c $(CORE) -lgcc
	arm-none-eabi-objcopy -O ihex $(BUILD)/stm32-$*.elf $(BUILD)/stm32-$*.ihex
	tr -d '\r' < $(BUILD)/stm32-$*.ihex > $@
