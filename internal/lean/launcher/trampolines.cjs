// Builds a WebAssembly module with Emscripten's invoke_* functions.
//
// Lean's C++ (the interpreter and the kernel) makes each call that might throw through one of them.
// As shipped they are JavaScript, and crossing the boundary twice costs more than most calls do.
// These do the same: call a slot of the table, and on an exception restore the stack and report it.
// A few callers declare their callee wrongly, which only JavaScript forgives: those take the old way.
'use strict';
const { SECTION, KIND, TYPE, OP, NO_RESULT, MAGIC, number, signed, name, vector, functionType, toBuffer, section } = require('./binary.cjs');

// A signature has a letter for the result, then one for each parameter.
const LETTER = { v: [], i: [TYPE.i32], j: [TYPE.i64], f: [TYPE.f32], d: [TYPE.f64] };
const ZERO = { v: [], i: [0x41, 0], j: [0x42, 0], f: [0x43, Array(4).fill(0)], d: [0x44, Array(8).fill(0)] };

// Function 0 is `caught`; then come the JavaScript invokes, then their trampolines.
function trampoline(invoke, i, invokes) {
  const [result, ...letters] = invoke.slice('invoke_'.length);
  const params = letters.map((letter) => LETTER[letter]);
  const [calleeType, ownType] = [1 + 2 * i, 2 + 2 * i];
  const savedStack = params.length + 1;
  const args = params.map((_, p) => [OP.localGet, p + 1]);
  const code = toBuffer([
    vector([[1, TYPE.i32]]),
    [OP.localGet, 0, OP.tableGet, 0, OP.refTest, signed(BigInt(calleeType)), OP.isZero],
    [OP.if, NO_RESULT, OP.localGet, 0, args, OP.call, number(1 + i), OP.return, OP.end],
    [OP.globalGet, 0, OP.localSet, savedStack],
    [OP.try, LETTER[result][0] ?? NO_RESULT],
    [args, OP.localGet, 0, OP.callIndirect, number(calleeType), 0],
    [OP.catch, 0, OP.localGet, savedStack, OP.globalSet, 0, OP.call, 0, ZERO[result]],
    [OP.end, OP.end],
  ]);
  return {
    types: [functionType(params, LETTER[result]), functionType([TYPE.i32, ...params], LETTER[result])],
    import: [name('env'), name(invoke), KIND.function, number(ownType)],
    declaration: number(ownType),
    export: [name(invoke), KIND.function, number(1 + invokes.length + i)],
    code: vector([...code]),
  };
}

function trampolines(invokes) {
  const all = invokes.map(trampoline);
  const shared = (field, ...description) => [name('shared'), name(field), description];
  const parts = [
    [SECTION.type, [functionType([TYPE.externref], []), ...all.flatMap((t) => t.types)]],
    [SECTION.import, [
      shared('caught', KIND.function, 0),
      shared('exception', KIND.tag, 0, 0),
      shared('table', KIND.table, TYPE.funcref, 0, 0),
      shared('stackPointer', KIND.global, TYPE.i32, 1),
      ...all.map((t) => t.import),
    ]],
    [SECTION.function, all.map((t) => t.declaration)],
    [SECTION.export, all.map((t) => t.export)],
    [SECTION.code, all.map((t) => t.code)],
  ];
  return Buffer.concat([MAGIC, ...parts.map(([id, items]) => section(id, toBuffer(vector(items))))]);
}

module.exports = { trampolines };
