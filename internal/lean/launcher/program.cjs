// Runs a Lean program without the interpreter, which is many times slower: its functions become a
// WebAssembly module that shares lean.wasm's memory and calls its runtime and library.
'use strict';
const { SECTION, KIND, OP, TYPE, MAGIC, number, name, vector, functionType, toBuffer, section } = require('./binary.cjs');
const { AT, CLOSURE, WORD, typeOf, i32, get, load, when, helpers, box, consume } = require('./objects.cjs');
const { translate } = require('./translate.cjs');

// These are single instructions. Through the library, each operand would be boxed on the heap.
const INSTRUCTIONS = new Map(Object.entries({
  lean_uint32_dec_eq: OP.eq, lean_uint32_dec_le: OP.atMost,
  lean_usize_dec_eq: OP.eq, lean_usize_dec_lt: OP.below, lean_usize_add: OP.add, lean_usize_sub: OP.sub, lean_usize_land: OP.and,
  lean_uint64_xor: OP.xor64, lean_uint64_shift_right: OP.shiftRight64, lean_uint64_to_usize: OP.wrap,
}));

// A Linker numbers the functions of the module and says how to reach each declaration.
// lean is { table, memory, findSymbol, newCString }.
class Linker {
  constructor(decls, lean) {
    this.lean = lean;
    this.decls = new Map(decls.map((decl) => [decl.name, decl]));
    this.imports = new Map(); // by symbol
    this.functions = new Map(); // by name
    this.indexes = new Map(); // by name
    this.constants = []; // the types of the globals
    this.closures = new Map(); // from a name to its slot in the table
    this.helper = (helper, ...args) => [args, OP.call, this.indexOf(`helper ${helper}`)];
    this.runtime = this.runtime.bind(this);

    for (const [helper, definition] of Object.entries(helpers(this.helper, this.runtime))) this.functions.set(`helper ${helper}`, definition);
    for (const decl of decls.filter((d) => d.body)) {
      this.functions.set(decl.name, translate(decl, this));
      if (decl.params.length === 0) this.functions.set(`constant ${decl.name}`, this.constant(decl));
    }
  }

  // Imports are numbered first, so a function's index is an array that write fills in.
  indexOf(fn) {
    if (!this.indexes.has(fn)) this.indexes.set(fn, []);
    return this.indexes.get(fn);
  }

  address(symbol) {
    const address = this.lean.findSymbol(symbol);
    if (!address) throw new Error(`lean.wasm has no symbol ${symbol}`);
    return address;
  }

  native(symbol) {
    return this.lean.table.get(this.address(symbol));
  }

  // Instantiating the module checks the types against those in lean.wasm.
  runtime(symbol, params, results, ...args) {
    if (!this.imports.has(symbol)) this.imports.set(symbol, { params, results, index: this.imports.size });
    return [args, OP.call, number(this.imports.get(symbol).index)];
  }

  // A constant is computed when it is first used, and then lives for ever.
  constant(decl) {
    const { wasm, isScalar } = typeOf(decl.type);
    const [done, value] = [TYPE.i32, wasm].map((type) => number(this.constants.push(type) - 1));
    const keep = isScalar ? [] : this.runtime('lean_mark_persistent', [TYPE.i32], [], [OP.globalGet, value]);
    const compute = [OP.call, this.indexOf(decl.name), OP.globalSet, value, keep, i32(1), OP.globalSet, done];
    return { params: [], results: [wasm], locals: [], code: [when([OP.globalGet, done, OP.isZero], compute), OP.globalGet, value] };
  }

  call(fn, args) {
    const decl = this.decls.get(fn);
    if (decl.body) return [args, OP.call, this.indexOf(args.length === 0 ? `constant ${fn}` : fn)];
    if (args.length === 0) return load(i32(this.address(decl.symbol)), 0, typeOf(decl.type).load);
    if (INSTRUCTIONS.has(decl.symbol)) return [args, INSTRUCTIONS.get(decl.symbol)];

    // As in C, a function is not passed the state token, nor one of the runtime what Lean has erased.
    const isPassed = (_, i) => decl.params[i][1] !== 'void' && !(decl.isExtern && decl.params[i][1] === 'erased');
    const params = decl.params.filter(isPassed).map(([, type]) => typeOf(type).wasm);
    if (decl.symbol && this.lean.findSymbol(decl.symbol) && this.native(decl.symbol).length === params.length) {
      const result = this.runtime(decl.symbol, params, [typeOf(decl.type).wasm], args.filter(isPassed));
      return decl.symbol === 'lean_string_data' ? this.helper('endList', result) : result;
    }
    // What is inline in lean.h has only its boxed version, which takes objects and owns them all.
    const boxed = decl.params.map(([, type, isBorrowed], i) => [
      isBorrowed && !typeOf(type).isScalar ? this.helper('inc', args[i], i32(1)) : [], box(this.helper, type, args[i]),
    ]);
    return consume(this.helper, decl.type, this.runtime(decl.boxedSymbol, args.map(() => TYPE.i32), [TYPE.i32], boxed));
  }

  closureCode(fn) {
    const decl = this.decls.get(fn);
    const arity = decl.params.length;
    if (!decl.body) return { arity, slot: this.lean.findSymbol(decl.boxedSymbol) || this.address(decl.symbol) };
    if (!this.closures.has(fn)) this.closures.set(fn, this.lean.table.length + this.closures.size);
    // The runtime passes more arguments than this in an array.
    const spread = decl.params.map((_, i) => load(get(0), WORD * i));
    this.functions.set(`closure ${fn}`, arity > CLOSURE.maxArity
      ? { params: [TYPE.i32], results: [TYPE.i32], locals: [], code: this.call(fn, spread) }
      : { params: spread.map(() => TYPE.i32), results: [TYPE.i32], locals: [], code: this.call(fn, spread.map((_, i) => get(i))) });
    return { arity, slot: this.closures.get(fn) };
  }

  forEver(object) {
    this.native('lean_mark_persistent')(object);
    return object;
  }

  bigNumber(digits) {
    return this.forEver(this.native('lean_cstr_to_nat')(this.lean.newCString(digits)));
  }

  string(text) {
    return this.forEver(this.native('lean_mk_string_from_bytes')(this.lean.newCString(text), Buffer.byteLength(text)));
  }

  write() {
    const [imports, functions] = [[...this.imports], [...this.functions]];
    functions.forEach(([fn], i) => this.indexOf(fn).push(number(imports.length + i)));
    const exported = ['main', ...[...this.closures.keys()].map((fn) => `closure ${fn}`)];
    const memory = [name('lean'), name('memory'), KIND.memory, 3, 0, number(65536)]; // shared, of any size
    const zero = (type) => [type === TYPE.i64 ? OP.const64 : OP.const32, 0, OP.end];
    const sized = (bytes) => [number(bytes.length), [...bytes]];
    const parts = [
      [SECTION.type, [...imports, ...functions].map(([, f]) => functionType(f.params, f.results))],
      [SECTION.import, [...imports.map(([symbol], i) => [name('lean'), name(symbol), KIND.function, number(i)]), memory]],
      [SECTION.function, functions.map((_, i) => number(imports.length + i))],
      [SECTION.global, this.constants.map((type) => [type, 1, zero(type)])],
      [SECTION.export, exported.map((fn, i) => [name(`${i}`), KIND.function, this.indexOf(fn)])],
      [SECTION.code, functions.map(([, f]) => sized(toBuffer([vector(f.locals.map((type) => [1, type])), f.code, OP.end])))],
    ];
    return Buffer.concat([MAGIC, ...parts.map(([id, items]) => section(id, toBuffer(vector(items))))]);
  }

  // instantiate returns the program's main.
  instantiate() {
    const { table, memory } = this.lean;
    const lean = { ...Object.fromEntries([...this.imports.keys()].map((symbol) => [symbol, this.native(symbol)])), memory };
    const [main, ...closures] = Object.values(new WebAssembly.Instance(new WebAssembly.Module(this.write()), { lean }).exports);
    const first = table.grow(closures.length);
    closures.forEach((closure, i) => table.set(first + i, closure));
    return main;
  }
}

// run does what the C main of a Lean program does, for a `main : IO Unit`, and returns the exit status.
function run(listing, lean) {
  const native = (symbol) => lean.table.get(lean.findSymbol(symbol));
  native('lean_initialize')();
  native('lean_io_mark_end_initialization')();
  const main = new Linker(listing.trim().split('\n').map((line) => JSON.parse(line)), lean).instantiate();
  const result = main(1);
  if (new Uint8Array(lean.memory.buffer)[result + AT.tag] === 0) return 0;
  native('lean_io_result_show_error')(result);
  return 1;
}

module.exports = { run };
