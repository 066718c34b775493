// An RP2040, by rp2040js, in lockstep with simulation/_pico.py. Each side writes a line of JSON and
// waits for the other's. Times are in µs. The host plays the ADC, and the far end of USB.
const fs = require("node:fs");
const { ConsoleLogger, GPIOPinState, LogLevel, Simulator, USBCDC } = require("rp2040js");

const TURN_US = 4000;
const CYCLE_NS = 8;
const incoming = Buffer.alloc(1 << 16);

function ask(event, ...details) {
  fs.writeSync(1, JSON.stringify([event, clock.micros, ...details]) + "\n");
  let line = "";
  while (!line.endsWith("\n")) {
    const size = fs.readSync(0, incoming);
    if (size === 0) process.exit();
    line += incoming.toString("ascii", 0, size);
  }
  return JSON.parse(line);
}

const { rp2040, clock } = new Simulator();
const { rom, flash, pins } = ask("boot");
rp2040.logger = new ConsoleLogger(LogLevel.Error, false);
rp2040.loadBootrom(Uint32Array.from(rom));
rp2040.flash.set(fs.readFileSync(flash));
rp2040.core.PC = 0x10000000;

// As a real host does, we answer a read only once we have something to send.
const usb = new USBCDC(rp2040.usbCtrl);
const received = [];
const sent = [];
let awaited = null;
usb.onSerialData = (data) => sent.push(...data);
rp2040.usbCtrl.onEndpointRead = (endpoint, size) => {
  if (endpoint === usb.outEndpoint) awaited = size;
  deliver();
};
function deliver() {
  if (awaited !== null && received.length > 0) {
    const packet = Uint8Array.from(received.splice(0, awaited));
    awaited = null;
    rp2040.usbCtrl.endpointReadDone(usb.outEndpoint, packet);
  }
}

const dataReady = rp2040.gpio[pins.drdy];
const edge = clock.createAlarm(() => {
  dataReady.setInputValue(false);
  dataReady.setInputValue(true);
  expectEdge(ask("edge"));
});
function expectEdge(at) {
  edge.cancel();
  if (at !== null) edge.schedule(Math.max(at * 1000 - clock.nanos, 0));
}
dataReady.setInputValue(true);

const spi = rp2040.spi[pins.spi];
const SPI_FUNCTION = 1;
let selected = false;
rp2040.gpio[pins.cs].addListener((state) => {
  if (selected !== (state === GPIOPinState.Low)) {
    selected = !selected;
    expectEdge(ask(selected ? "select" : "deselect"));
  }
});
let sending = 0;
const byteEnd = clock.createAlarm(() => {
  const wired = [pins.sclk, pins.mosi, pins.miso].every(
    (pin) => rp2040.gpio[pin].functionSelect === SPI_FUNCTION,
  );
  const heard = selected && wired;
  spi.completeTransmit(heard ? ask("byte", sending, spi.spiMode, spi.clockFrequency) : 0xff);
});
spi.onTransmit = (byte) => {
  sending = byte;
  byteEnd.schedule(8e9 / spi.clockFrequency);
};

// Cycles in the interpreter, and in the native modules. Those are the only code in RAM that is no
// copy of a part of the interpreter's image.
const RAM = 0x20000000;
const FILES_AT = 0xa0000;
const PAGE = 256;
const cycles = [0, 0];
const interpreter = Buffer.from(rp2040.flash.subarray(0, FILES_AT));
const owners = new Int8Array(rp2040.sram.length / PAGE).fill(-1);
function ownerOf(address) {
  if (address < RAM) return 0;
  const at = address - RAM;
  const page = Math.floor(at / PAGE);
  if (owners[page] < 0) owners[page] = interpreter.includes(rp2040.sram.subarray(at, at + 32)) ? 0 : 1;
  return owners[page];
}
function execute(core) {
  const owner = ownerOf(core.PC);
  const taken = core.executeInstruction();
  cycles[owner] += taken;
  return taken;
}

let turnIsOver = false;
const turnEnd = clock.createAlarm(() => (turnIsOver = true));
for (;;) {
  for (const byte of ask("usb", sent.splice(0), cycles)) received.push(byte);
  deliver();
  turnIsOver = false;
  turnEnd.schedule(TURN_US * 1000);
  while (!turnIsOver) {
    const { core } = rp2040;
    clock.tick(core.waiting ? clock.nanosToNextAlarm : execute(core) * CYCLE_NS);
  }
}
