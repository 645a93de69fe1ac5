// Reads and writes the few parts of the WebAssembly binary format that the launcher needs.
'use strict';

const SECTION = { type: 1, import: 2, function: 3, table: 4, global: 6, export: 7, element: 9, code: 10 };
const KIND = { function: 0, table: 1, memory: 2, global: 3, tag: 4 };
const TYPE = { i32: 0x7f, i64: 0x7e, f32: 0x7d, f64: 0x7c, funcref: 0x70, externref: 0x6f };
// Of the comparisons, only greater is signed.
const OP = {
  unreachable: 0x00, block: 0x02, loop: 0x03, if: 0x04, else: 0x05, try: 0x06, catch: 0x07, end: 0x0b, branch: 0x0c, return: 0x0f,
  call: 0x10, callIndirect: 0x11, returnCall: 0x12, localGet: 0x20, localSet: 0x21, globalGet: 0x23, globalSet: 0x24,
  tableGet: 0x25, load: 0x28, load64: 0x29, load8: 0x2d, load16: 0x2f, store: 0x36, store64: 0x37, store8: 0x3a,
  store16: 0x3b, const32: 0x41, const64: 0x42, isZero: 0x45, eq: 0x46, below: 0x49, greater: 0x4a, atMost: 0x4d,
  add: 0x6a, sub: 0x6b, and: 0x71, or: 0x72, shiftLeft: 0x74, shiftRight: 0x76, xor64: 0x85, shiftRight64: 0x88,
  wrap: 0xa7, refTest: [0xfb, 0x14],
};
const NO_RESULT = 0x40;
const MAGIC = Buffer.from('\0asm\x01\0\0\0', 'latin1');

class Reader {
  constructor(bytes, at = 0) {
    Object.assign(this, { bytes, at });
  }

  take(count) {
    return this.bytes.subarray(this.at, (this.at += count));
  }

  byte() {
    return this.bytes[this.at++];
  }

  // Reads an LEB128 number. Signed ones come out right as long as they are not negative.
  number() {
    for (let n = 0, scale = 1; ; scale *= 128) {
      const byte = this.byte();
      n += (byte & 127) * scale;
      if (byte < 128) return n;
    }
  }

  name() {
    return this.take(this.number()).toString('latin1');
  }

  vector(readItem) {
    return Array.from({ length: this.number() }, () => readItem(this));
  }
}

// sections lists a module's sections: each one's id, the offset of its header, and its body.
function sections(wasm) {
  const found = [];
  for (const reader = new Reader(wasm, MAGIC.length); reader.at < wasm.length;) {
    found.push({ at: reader.at, id: reader.byte(), body: reader.take(reader.number()) });
  }
  return found;
}

// The writers return nested arrays of bytes, which toBuffer flattens.
const number = (n) => (n < 128 ? [n] : [(n & 127) | 128, ...number(n >>> 7)]);
const signed = (n) => (n >= -64n && n < 64n ? [Number(n & 127n)] : [Number(n & 127n) | 128, ...signed(n >> 7n)]);
const name = (text) => [number(text.length), ...Buffer.from(text, 'latin1')];
const vector = (items) => [number(items.length), items];
const functionType = (params, results) => [0x60, vector(params), vector(results)];
const toBuffer = (nested) => Buffer.from(nested.flat(Infinity));
const section = (id, body) => Buffer.concat([toBuffer([id, number(body.length)]), body]);

module.exports = {
  SECTION, KIND, TYPE, OP, NO_RESULT, MAGIC, Reader, sections, number, signed, name, vector, functionType, toBuffer, section,
};
