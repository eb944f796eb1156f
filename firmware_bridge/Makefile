# make          the three images, with gcc-arm-none-eabi
# make test     the core on a simulated network, with the host's C compiler alone
# make flash IMAGE=node DEVICE=3 [CHANNEL=80] [ANTENNA_DELAY=16436]

BUILD ?= build
CROSS ?= arm-none-eabi-
SANITIZE ?= -fsanitize=address,undefined -fno-sanitize-recover=all

WARNINGS := -std=c11 -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wvla -Wmissing-prototypes -Werror
HEADERS := $(wildcard core/*.h nrf51/*.h sim/*.h tests/*.h) Makefile
CORE := $(wildcard core/*.c)

.PHONY: images test flash clean
.SECONDARY:
.DELETE_ON_ERROR:

# Images

IMAGES := node coordinator rangefinder
ARM := -mcpu=cortex-m0 -mthumb -O2 -g -ffreestanding -ffunction-sections -fdata-sections
# The second flag keeps memcpy from being compiled into a call to itself.
ARM_COMPILE := -Wstack-usage=1024 -fno-tree-loop-distribute-patterns -Icore
arm = $(patsubst %.c,$(BUILD)/arm/%.o,$(1))

images: $(IMAGES:%=$(BUILD)/%.hex)
	@$(CROSS)size $(IMAGES:%=$(BUILD)/%.elf)

$(BUILD)/node.elf: $(call arm,nrf51/inputs.c nrf51/twi.c nrf51/motor.c)
$(BUILD)/coordinator.elf: $(call arm,nrf51/uart.c)
$(BUILD)/rangefinder.elf: $(call arm,nrf51/inputs.c nrf51/spi.c)

$(BUILD)/%.elf: $(call arm,nrf51/main_%.c nrf51/startup.c nrf51/board.c nrf51/radio.c $(CORE)) nrf51/nrf51822.ld
	@$(CROSS)gcc $(ARM) -nostdlib -T nrf51/nrf51822.ld -Wl,--gc-sections,--fatal-warnings $(filter %.o,$^) -lgcc -o $@

$(BUILD)/%.hex: $(BUILD)/%.elf
	@$(CROSS)objcopy -O ihex $< $@

$(BUILD)/arm/%.o: %.c $(HEADERS)
	@mkdir -p $(@D)
	@$(CROSS)gcc $(WARNINGS) $(ARM) $(ARM_COMPILE) -c $< -o $@

# The simulated network

host = $(patsubst %.c,$(BUILD)/host/%.o,$(1))
# On recent Linux kernels a randomly placed program can land on memory that older sanitizers claim.
HOST_LINK := $(if $(filter Linux,$(shell uname)),-no-pie)
SIMULATOR := $(call host,$(CORE) $(filter-out sim/walk.c,$(wildcard sim/*.c)))

test: $(BUILD)/test_parts $(BUILD)/test_network
	@$(abspath $(BUILD))/test_parts
	@$(abspath $(BUILD))/test_network

$(BUILD)/test_parts: $(call host,tests/test_parts.c)
$(BUILD)/test_network: $(call host,tests/test_network.c tests/observer.c)
$(BUILD)/walk: $(call host,sim/walk.c)

$(BUILD)/test_parts $(BUILD)/test_network $(BUILD)/walk: $(SIMULATOR)
	@$(CC) $(SANITIZE) $(HOST_LINK) $^ -lm -o $@

$(BUILD)/host/%.o: %.c $(HEADERS)
	@mkdir -p $(@D)
	@$(CC) $(WARNINGS) -O1 -g $(SANITIZE) -Icore -Isim -c $< -o $@

# Flashing. The three settings go into the first words of UICR.

PROBE ?= cmsis-dap
CHANNEL ?= 80
ANTENNA_DELAY ?= 16436
DEVICES_node := 0 1 2 3 4 5 6
DEVICES_rangefinder := 7 8

ifneq ($(filter flash,$(MAKECMDGOALS)),)
$(if $(filter $(IMAGE),$(IMAGES)),,$(error Set IMAGE to one of: $(IMAGES)))
ifneq ($(IMAGE),coordinator)
$(if $(filter $(DEVICE),$(DEVICES_$(IMAGE))),,$(error Set DEVICE to one of: $(DEVICES_$(IMAGE))))
endif
$(if $(filter $(CHANNEL),$(shell seq 2 82)),,$(error Set CHANNEL to a number from 2 to 82))
endif

flash: $(BUILD)/$(IMAGE).hex
	openocd -f interface/$(PROBE).cfg -c "transport select swd" -f target/nrf51.cfg \
	  -c "init; reset halt; nrf51 mass_erase; flash write_image $<; verify_image $<" \
	  -c "flash fillw 0x10001080 $(or $(DEVICE),0) 1; flash fillw 0x10001084 $(CHANNEL) 1" \
	  -c "flash fillw 0x10001088 $(ANTENNA_DELAY) 1; reset run; shutdown"

clean:
	rm -rf $(BUILD)
