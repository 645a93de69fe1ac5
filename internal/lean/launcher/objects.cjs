// Lean's objects, as WebAssembly instructions. Lean's C back end gets these from its header lean.h.
//
// An odd word is a small number, shifted left. Any other points to a reference count, two unused
// bytes, the number of fields, a tag, and then the fields. A count of 0 never changes. A negative one
// marks an object that threads may share; a translated program has one thread.
'use strict';
const { OP, TYPE, NO_RESULT, number, signed } = require('./binary.cjs');

const AT = { count: 0, header: 4, tag: 7, fields: 8 };
const CLOSURE = { tag: 245, code: 8, arity: 12, args: 16, maxArity: 16 };
const WORD = 4;
const LARGEST_SMALL_NUMBER = 2n ** 31n - 1n;

// For each type of Lean's: that of WebAssembly, and the instructions that load and store it.
const word = { wasm: TYPE.i32, load: OP.load, store: OP.store };
const TYPES = {
  u8: { wasm: TYPE.i32, load: OP.load8, store: OP.store8, isScalar: true },
  u16: { wasm: TYPE.i32, load: OP.load16, store: OP.store16, isScalar: true },
  u32: { ...word, isScalar: true, boxSize: 4 },
  usize: { ...word, isScalar: true, boxSize: 4 },
  u64: { wasm: TYPE.i64, load: OP.load64, store: OP.store64, isScalar: true, boxSize: 8 },
  object: word,
  erased: word,
  void: word,
};

function typeOf(name) {
  if (!TYPES[name]) throw new Error('a floating-point number cannot be translated');
  return TYPES[name];
}

const i32 = (n) => [OP.const32, signed(BigInt.asIntN(32, BigInt(n)))];
const i64 = (n) => [OP.const64, signed(BigInt.asIntN(64, BigInt(n)))];
const small = (n) => i32(2n * BigInt(n) + 1n);
const get = (local) => [OP.localGet, number(local)];
const set = (local, value) => [value, OP.localSet, number(local)];
const load = (object, at, op = OP.load) => [object, op, 0, number(at)];
const store = (object, at, value, op = OP.store) => [object, value, op, 0, number(at)];
const when = (test, ...then) => [test, OP.if, NO_RESULT, then, OP.end];
const either = (test, yes, no) => [test, OP.if, TYPE.i32, yes, OP.else, no, OP.end];
const isSmall = (object) => [object, i32(1), OP.and];
const isExclusive = (object) => [load(object, AT.count), i32(1), OP.eq];
const field = (i) => AT.fields + WORD * i;

// helpers returns the functions that translated code calls, given how to call a helper and a function
// of Lean's runtime.
function helpers(helper, runtime) {
  const [object, second, scratch] = [get(0), get(1), get(2)];
  const define = (params, results, ...code) => ({ params, results, locals: [TYPE.i32, TYPE.i32], code });
  const { i32: I } = TYPE;
  const boxes = Object.entries(TYPES).filter(([, type]) => type.boxSize).flatMap(([name, type]) => [
    [`box ${name}`, define([type.wasm], [I],
      set(1, allocate(helper, 0, 0, type.boxSize)), store(second, AT.fields, get(0), type.store), second)],
    [`consume ${name}`, define([I], [type.wasm], load(object, AT.fields, type.load), helper('dec', object))],
  ]);
  return {
    // Takes a size in bytes and the second word of the header.
    allocate: define([I, I], [I],
      set(2, runtime('mi_malloc', [I], [I], get(0))), when([scratch, OP.isZero], OP.unreachable),
      store(scratch, AT.count, i32(1)), store(scratch, AT.header, second), scratch),
    free: define([I], [], runtime('mi_free', [I], [], object)),
    inc: define([I, I], [],
      when(isSmall(object), OP.return), set(2, load(object, AT.count)),
      when([scratch, i32(0), OP.greater], store(object, AT.count, [scratch, second, OP.add]), OP.return),
      when(scratch, store(object, AT.count, [scratch, second, OP.sub]))),
    dec: define([I], [],
      when(isSmall(object), OP.return), set(2, load(object, AT.count)),
      when([scratch, i32(1), OP.greater], store(object, AT.count, [scratch, i32(1), OP.sub]), OP.return),
      when(scratch, runtime('lean_dec_ref_cold', [I], [], object))),
    tag: define([I], [I], either(isSmall(object), [object, i32(1), OP.shiftRight], load(object, AT.tag, OP.load8))),
    // This runtime's String.toList ends its list with an object on the heap where `[]` is a small number.
    // Nothing would ever free it, and over a night that comes to gigabytes.
    endList: define([I], [I],
      when([helper('tag', object), OP.isZero], helper('dec', object), small(0), OP.return),
      set(1, object), OP.loop, NO_RESULT,
      set(2, load(second, field(1))),
      when([helper('tag', scratch), OP.isZero], helper('dec', scratch), store(second, field(1), small(0)), object, OP.return),
      set(1, scratch), OP.branch, 0, OP.end, OP.unreachable),
    ...Object.fromEntries(boxes),
  };
}

function allocate(helper, tag, fields, scalarBytes) {
  const size = Math.ceil((field(fields) + scalarBytes) / 8) * 8;
  return helper('allocate', i32(size), i32(tag * 2 ** 24 + fields * 2 ** 16));
}

function box(helper, type, value) {
  if (!typeOf(type).isScalar) return value;
  return typeOf(type).boxSize ? helper(`box ${type}`, value) : [value, i32(1), OP.shiftLeft, i32(1), OP.or];
}

function unbox(type, object) {
  return typeOf(type).boxSize ? load(object, AT.fields, typeOf(type).load) : [object, i32(1), OP.shiftRight];
}

// consume is unbox for an object that is not needed afterwards, and that may be no box at all.
function consume(helper, type, object) {
  if (!typeOf(type).isScalar) return object;
  return typeOf(type).boxSize ? helper(`consume ${type}`, object) : unbox(type, object);
}

module.exports = {
  AT, CLOSURE, WORD, LARGEST_SMALL_NUMBER, typeOf, i32, i64, small, get, set, load, store, when, either,
  isSmall, isExclusive, field, helpers, allocate, box, unbox, consume,
};
