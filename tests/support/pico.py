"""The test's side of micropython/pico.py: chip models on a simulated clock."""

import os
import threading

BEFORE_WRAP_US = 2**30 - 400_000  # ticks_us wraps just after the ADC has started


class Pico:
    def __init__(self, bench, folder, pins):
        self.pins = pins
        self.bench, self.bus, self.listens_on = bench, None, None
        self.paths = [str(folder / name) for name in ("requests", "replies")]
        for path in self.paths:
            os.mkfifo(path)
        self.selected = None
        self.thread = threading.Thread(target=self._serve, daemon=True)
        self.thread.start()

    def _serve(self):
        asked, answers = (os.open(p, m) for p, m in zip(self.paths, (0, os.O_WRONLY), strict=True))
        while request := os.read(asked, 64):
            a, b, data = (
                int.from_bytes(request[1:4], "little"),
                request[4],
                request[6:][: request[5]],
            )
            try:
                os.write(answers, self._answer(request[0], a, b, data).ljust(64, b"\0"))
            except BrokenPipeError:
                break
        os.close(asked)
        os.close(answers)

    def _answer(self, what, a, b, data):
        bench = self.bench
        if what == 0:
            return b"\0" + ((bench.now_us() + BEFORE_WRAP_US) % 2**30).to_bytes(4, "little")
        if what == 8:
            return bytes([a == self.pins["marker"] and bench.marker()])
        if what == 1:
            bench.wait_us(a)
        elif what == 2:
            return self._set_pin(a, b)
        elif what == 3:
            self.listens_on = a if b else None
        elif what == 4:
            self.bus = a, b, list(data)
        elif what == 5:
            bench.chips[self.selected].check_bus(self.bus[1], self.bus[0])
            bench.wait_us(8e6 * len(data) / self.bus[0])
            return bytes([0, *map(bench.chips[self.selected].exchange, data)])
        else:
            try:
                return b"\0" + (
                    bench.i2c_write(a, data) or b"" if what == 6 else bench.i2c_read(a, len(data))
                )
            except OSError:
                return b"\1"
        return b""

    def _set_pin(self, pin, level):
        """The main loop sets the trigger on each turn, so there time passes and interrupts come."""
        if pin == self.pins["trigger"]:
            self.bench.trigger = bool(level)
            self.bench.rest(200e-6)
            return bytes([bool(self.bench.edges_us()) and self.listens_on == self.pins["drdy"]])
        if not level:
            self.selected = [self.pins["cs"], self.pins["cs2"]].index(pin)
            self.bench.chips[self.selected].select()
        elif self.selected is not None:
            self.bench.chips[self.selected].deselect()
            self.selected = None
        return b""
