"""The shipped STM32 images in unicorn, wired as docs/firmware.md says.

The peripherals are mocks, written from the same manual as the firmware. They work only when clocked and set up as they
expect, which catches an omission but not a misreading that both share.
"""

import ctypes
import importlib.util
import struct

from myoglove.actuators.images import image_path, read_image
from myoglove.actuators.protocol import TICK_MS
from myoglove.actuators.simulation.drive import Outputs
from tests.firmware.boards import Board
from tests.support import require

FLASH, SPARE, RAM, PERIPHERALS = 0x0800_0000, 0x0801_0000, 0x2000_0000, 0x4000_0000
TIM3, TIM4, IWDG, USART2 = 0x400, 0x800, 0x3000, 0x4400
GPIO, ADC1, TIM1, DMA1, RCC = 0x10000, 0x12400, 0x12C00, 0x20000, 0x21000
A, B, C = 0x800, 0xC00, 0x1000
CHANNELS = (0, 1, 4, 10, 11, 12, 13, 14, 15, 8, 9, 6, 7)
"""The ADC's, for the three EMG inputs and then the sensors."""
INSTRUCTIONS_PER_MS = 2000
"""Of 8000 cycles, which is slower than any Cortex-M3."""
BYTES_PER_MS = 11.52


class Stm32(Board):
    def __init__(self, kind):
        require(importlib.util.find_spec("unicorn"), "unicorn")
        import unicorn
        from unicorn import arm_const

        super().__init__()
        self._kind, self._registers = kind, arm_const
        self._image = read_image(image_path("stm32", kind))
        self._cpu = cpu = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB | unicorn.UC_MODE_MCLASS)
        cpu.ctl_set_cpu_model(arm_const.UC_CPU_ARM_CORTEX_M3)
        cpu.mem_map(FLASH, 128 << 10, unicorn.UC_PROT_READ | unicorn.UC_PROT_EXEC)
        cpu.mem_write(FLASH, self._image)
        cpu.mem_write(SPARE, b"\xfe\xe7")  # a branch to itself
        self._ram, self._low, self._high = (
            self._mapped(address, size)
            for address, size in ((RAM, 20 << 10), (PERIPHERALS, 0x5000), (PERIPHERALS + 0x12000, 0x10000))
        )
        self._low, self._high = self._low.cast("I"), self._high.cast("I")
        cpu.mmio_map(PERIPHERALS + GPIO, 0x2000, self._read_gpio, None, self._write_gpio, None)
        self._inbox, self._emergency = b"", False
        self._reset(cause=1 << 27)

    def tick(self, sensors, emergency, received):
        self._inbox += received
        self._emergency, self._steps, sent = emergency, [0] * 5, b""
        for _ in range(TICK_MS):
            self._scan(sensors)
            sent += self._serial()
            self._cpu.emu_start(self._pc | 1, 0, count=INSTRUCTIONS_PER_MS)
            self._pc = self._cpu.reg_read(self._registers.UC_ARM_REG_PC)
            self.scans += 1
        self._watchdog()
        return self._outputs(), sent

    def hang(self):
        self._pc = SPARE

    def _mapped(self, address, size):
        memory = (ctypes.c_char * size)()
        self._cpu.mem_map_ptr(address, size, 3, memory)
        return memoryview(memory).cast("B")

    def __getitem__(self, offset):
        return self._low[offset // 4] if offset < GPIO else self._high[(offset - 0x12000) // 4]

    def __setitem__(self, offset, value):
        (self._low if offset < GPIO else self._high)[(offset if offset < GPIO else offset - 0x12000) // 4] = value

    def _reset(self, cause):
        for block in (self._low, self._high):
            block.cast("B")[:] = bytes(block.nbytes)
        self._ram[:] = b"\xa5" * len(self._ram)
        self[RCC + 0x24] = cause
        self._gpio = {port + at: 0x44444444 * (at < 8) for port in (A, B, C) for at in (0, 4, 12)}
        self._lengths, self._unfed_ms, self._sending, self._line_time = {}, 0, 0, 0.0
        self._scanning = self._receiving = None
        stack, self._pc = struct.unpack_from("<II", self._image)
        self._cpu.reg_write(self._registers.UC_ARM_REG_SP, stack)

    def _watchdog(self):
        self._unfed_ms = 0 if self[IWDG] == 0xAAAA else self._unfed_ms + TICK_MS
        self[IWDG] = 0
        if self[IWDG + 8] and self._unfed_ms > (self[IWDG + 8] + 1) * (4 << self[IWDG + 4]) / 30:  # its slowest clock
            self._reset(cause=1 << 29)

    def _mode(self, port, pin):
        return self._gpio[port + pin // 8 * 4] >> pin % 8 * 4 & 15

    def _driven(self, port, pin):
        """The level of a plain output, or None for a pin that floats."""
        return self._gpio[port + 12] >> pin & 1 if self._mode(port, pin) in (1, 2, 3) else None

    def _read_gpio(self, _, offset, size, __):
        if offset == C + 8:  # an open contact reads high only through the pull-up
            return (self._emergency and self._mode(C, 9) == 8 and self._gpio[C + 12] >> 9 & 1) << 9
        return self._gpio[offset]

    def _write_gpio(self, _, offset, size, value, __):
        port = offset & ~0x3FF
        assert self[RCC + 0x18] & {A: 4, B: 8, C: 16}[port], "a port without its clock"
        if offset - port != 16:
            self._gpio[offset] = value
            return
        before = self._gpio[port + 12]
        self._gpio[port + 12] = after = before & ~(value >> 16) | value & 0xFFFF
        for n in range(5) if port == B and (after & ~before) >> 5 & 31 else ():
            if not before >> 5 + n & 1 and self._driven(B, 5 + n):
                self._steps[n] += 1 if self._driven(B, 11 + n) else -1

    def _channel(self, number, peripheral, mode):
        """Where a DMA channel's registers are, if it runs between memory and `peripheral`."""
        at = DMA1 + 8 + 20 * (number - 1)
        running = self[RCC + 0x14] & 1 and self[at] == mode and self[at + 8] == PERIPHERALS + peripheral
        return at if running else None

    def _store(self, at, data, width):
        length = self._lengths.setdefault(at, self[at + 4])
        start = self[at + 12] - RAM + (length - self[at + 4]) * width
        self._ram[start : start + len(data)] = data
        self[at + 4] = self[at + 4] - len(data) // width or length

    def _scanner(self):
        """The ADC's DMA channel and the inputs of a scan, if a timer starts one every millisecond."""
        self[ADC1 + 8] &= ~4  # calibrated
        timer = self[RCC + 0x1C] & 2 and self[TIM3] & 1 and self[TIM3 + 4] == 0x20
        triggered = self[RCC + 0x18] & 0x200 and self[ADC1 + 4] == 0x100 and self[ADC1 + 8] == 0x180101
        if not (timer and triggered and (at := self._channel(1, ADC1 + 0x4C, 0x5A1))):
            return None
        assert (self[TIM3 + 0x28] + 1) * (self[TIM3 + 0x2C] + 1) == 8000
        order = self[ADC1 + 0x34] | self[ADC1 + 0x30] << 30 | self[ADC1 + 0x2C] << 60
        return at, [CHANNELS.index(order >> 5 * n & 31) for n in range((order >> 80) + 1)]

    def _receiver(self):
        """The DMA channel that stores what arrives, if the serial port works."""
        set_up = (self[USART2 + 8], self[USART2 + 12], self[USART2 + 20]) == (69, 0x200C, 0xC0)
        wired = self[RCC + 0x1C] & 1 << 17 and self._mode(A, 2) > 8 and self._mode(A, 3) in (4, 8)
        return self._channel(6, USART2 + 4, 0xA1) if set_up and wired else None

    def _scan(self, sensors):
        self._scanning = self._scanning or self._scanner()
        if self._scanning:
            at, order = self._scanning
            inputs = [*self.emg_at(self.scans, 3), *sensors, *[0] * 9]
            self._store(at, struct.pack(f"<{len(order)}H", *[inputs[n] for n in order]), 2)

    def _serial(self):
        count = int(self._line_time + BYTES_PER_MS) - int(self._line_time)
        self._line_time += BYTES_PER_MS
        arriving, self._inbox = self._inbox[:count], self._inbox[count:]
        self._receiving = self._receiving or self._receiver()
        if not self._receiving:
            return b""
        for byte in arriving:
            self._store(self._receiving, bytes([byte]), 1)
        if not (self[DMA1 + 132] and (at := self._channel(7, USART2 + 4, 0x91))):
            return b""
        count, start = min(count, self[at + 4]), self[at + 12] - RAM + self._sending
        self[at + 4] -= count
        self._sending = self._sending + count if self[at + 4] else 0
        return bytes(self._ram[start : start + count])

    def _duty(self, n):
        timer, channel, pin = (TIM4, n, (B, 6 + n)) if n < 4 else (TIM1, 0, (A, 8))
        clocked = self[RCC + 0x1C] & 4 if n < 4 else self[RCC + 0x18] & 0x800 and self[TIM1 + 0x44] & 0x8000
        pwm = self[timer + 0x18 + channel // 2 * 4] >> channel % 2 * 8 & 0x73 == 0x60
        if not (clocked and pwm and self[timer] & 1 and self[timer + 0x20] >> 4 * channel & 3 == 1):
            return 0
        duty = 1000 * self[timer + 0x34 + 4 * channel] // (self[timer + 0x2C] + 1) * (self._mode(*pin) > 8)
        return duty if self._driven(B, 11 + n) else -duty

    def _outputs(self):
        if self._kind == "pneumatic":
            return Outputs(sum((self._driven(B, 11 + n) or 0) << n for n in range(5)))
        if self._kind == "stepper":
            return Outputs(int(self._driven(C, 8) == 0), self._steps)
        return Outputs(self._driven(C, 8) or 0, [self._duty(n) for n in range(5)])
