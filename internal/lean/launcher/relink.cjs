// Rewrites the sections of lean.wasm that come before its code. No function's body changes here.
//
// lean.wasm exports 200,000 symbols for its interpreter to look up, and every thread spends seconds
// wrapping them for JavaScript. Instead, each function gets a slot in the table, and a sorted list
// says which. The table and the stack pointer become imports, so that trampolines.cjs can share them.
'use strict';
const { SECTION, KIND, TYPE, MAGIC, Reader, sections, number, name, vector, toBuffer, section } = require('./binary.cjs');

function readImport(reader) {
  const entry = { from: reader.name(), name: reader.name(), kind: reader.byte() };
  if (entry.kind === KIND.global) reader.take(2);
  else if (entry.kind === KIND.memory) [reader.byte(), reader.number(), reader.number()];
  else reader.number();
  return entry;
}

const readExport = (reader) => ({ name: reader.name(), kind: reader.byte(), index: reader.number() });

// Every global of lean.wasm is an i32 that starts as a constant.
function readGlobal(reader) {
  const from = reader.at;
  reader.take(3);
  const value = reader.number();
  reader.byte();
  return { value, bytes: [...reader.bytes.subarray(from, reader.at)] };
}

// The table is filled by one segment, from slot 1.
const SEGMENT_HEADER = [1, 0, 0x41, 1, 0x0b];

function extend(body, items) {
  const reader = new Reader(body);
  const count = reader.number() + items.length;
  return Buffer.concat([toBuffer(number(count)), body.subarray(reader.at), toBuffer(items)]);
}

// relink returns the new head of the module, where the old one ends, and what the loader must know
// of it. Exports stay only if isUsed says that the loader needs them.
function relink(wasm, isUsed) {
  const all = sections(wasm);
  const body = (id) => all.find((s) => s.id === id).body;
  const imports = new Reader(body(SECTION.import)).vector(readImport);
  const exports = new Reader(body(SECTION.export)).vector(readExport);
  const globals = new Reader(body(SECTION.global)).vector(readGlobal);
  const table = new Reader(body(SECTION.element), SEGMENT_HEADER.length).vector((reader) => reader.number());
  const firstGlobal = imports.filter((entry) => entry.kind === KIND.global).length;

  const slots = new Map(table.map((index, i) => [index, i + 1]));
  function address({ kind, index }) {
    if (kind === KIND.global) return globals[index - firstGlobal].value;
    if (!slots.has(index)) slots.set(index, table.push(index));
    return slots.get(index);
  }
  const symbols = exports.filter((entry) => entry.kind !== KIND.table).map((entry) => `${entry.name} ${address(entry)}\n`);

  const imported = new Set(imports.map((entry) => entry.name));
  const kept = exports.filter((entry) => isUsed(entry.name) || imported.has(entry.name));
  // The stack pointer is the first global defined, so as the last one imported it keeps its index.
  const [stackPointer, ...otherGlobals] = globals;
  const rewritten = {
    [SECTION.import]: extend(body(SECTION.import), [
      [name('shared'), name('table'), KIND.table, TYPE.funcref, 0, number(table.length + 1)],
      [name('shared'), name('stackPointer'), KIND.global, TYPE.i32, 1],
    ]),
    [SECTION.table]: toBuffer(vector([])),
    [SECTION.global]: toBuffer(vector(otherGlobals.map((global) => global.bytes))),
    [SECTION.export]: toBuffer(vector(kept.map((entry) => [name(entry.name), entry.kind, number(entry.index)]))),
    [SECTION.element]: toBuffer([SEGMENT_HEADER, vector(table.map(number))]),
  };
  const codeAt = all.find((s) => s.id === SECTION.code).at;
  return {
    head: Buffer.concat([MAGIC, ...all.filter((s) => s.at < codeAt).map((s) => section(s.id, rewritten[s.id] ?? s.body))]),
    symbols: symbols.sort().join(''),
    invokes: [...imported].filter((entry) => entry.startsWith('invoke_')),
    layout: { codeAt, tableSize: table.length + 1, stackPointer: stackPointer.value },
  };
}

module.exports = { relink };
