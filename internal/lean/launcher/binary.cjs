// Reads and writes the few parts of the WebAssembly binary format that the launcher needs.
'use strict';

const SECTION = { type: 1, import: 2, function: 3, table: 4, global: 6, export: 7, element: 9, code: 10 };
const KIND = { function: 0, table: 1, memory: 2, global: 3, tag: 4 };
const TYPE = { i32: 0x7f, i64: 0x7e, f32: 0x7d, f64: 0x7c, funcref: 0x70, externref: 0x6f };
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
const name = (text) => [number(text.length), ...Buffer.from(text, 'latin1')];
const vector = (items) => [number(items.length), items];
const toBuffer = (nested) => Buffer.from(nested.flat(Infinity));
const section = (id, body) => Buffer.concat([toBuffer([id, number(body.length)]), body]);

module.exports = { SECTION, KIND, TYPE, MAGIC, Reader, sections, number, name, vector, toBuffer, section };
