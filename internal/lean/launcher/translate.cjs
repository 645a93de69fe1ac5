// Translates one function, as export.lean prints it, into WebAssembly: statement for statement, with
// no optimization of its own. Lean's compiler has already done all of that, reference counts included.
'use strict';
const { OP, TYPE, NO_RESULT, number } = require('./binary.cjs');
const {
  AT, CLOSURE, WORD, LARGEST_SMALL_NUMBER, typeOf, i32, i64, small, get, set, load, store, when, either,
  isSmall, isExclusive, field, allocate, box, unbox,
} = require('./objects.cjs');

// translate returns the function's locals and code. program.cjs describes the linker.
function translate(decl, linker) {
  const { helper } = linker;
  const locals = [];
  const localOf = new Map();
  const declare = (x, type) => localOf.set(x, locals.push(typeOf(type).wasm) - 1);
  const value = (x) => (x === null ? small(0) : get(localOf.get(x)));
  const assign = (x, code) => set(localOf.get(x), code);
  const fill = (x, args, at = AT.fields) => args.map((arg, i) => store(value(x), at + WORD * i, value(arg)));
  const construct = ([tag, fields, words, bytes]) => allocate(helper, tag, fields, WORD * words + bytes);
  const setTag = (x, tag) => store(value(x), AT.tag, i32(tag), OP.store8);
  const scalar = (type, n) => (typeOf(type).wasm === TYPE.i64 ? i64(n) : i32(n));

  // Each gives the variable z, of the given type, its value.
  const expressions = {
    ctor(z, type, ctor, args) {
      const [tag, ...sizes] = ctor;
      if (sizes.some(Boolean)) return [assign(z, construct(ctor)), fill(z, args)];
      return assign(z, typeOf(type).isScalar ? scalar(type, tag) : small(tag));
    },
    reset(z, type, fields, x) {
      const release = (_, i) => [helper('dec', load(value(x), field(i))), store(value(x), field(i), small(0))];
      return assign(z, either(isExclusive(value(x)),
        [Array.from({ length: fields }, release), value(x)], [helper('dec', value(x)), small(0)]));
    },
    reuse: (z, type, x, ctor, retag, args) => [
      assign(z, either(isSmall(value(x)), construct(ctor), [retag ? setTag(x, ctor[0]) : [], value(x)])), fill(z, args),
    ],
    proj: (z, type, i, x) => assign(z, load(value(x), field(i))),
    sproj: (z, type, i, offset, x) => assign(z, load(value(x), field(i) + offset, typeOf(type).load)),
    call: (z, type, name, args) => assign(z, linker.call(name, args.map(value))),
    closure(z, type, name, args) {
      const { slot, arity } = linker.closureCode(name);
      return [
        assign(z, allocate(helper, CLOSURE.tag, 0, CLOSURE.args - AT.fields + WORD * args.length)),
        store(value(z), CLOSURE.code, i32(slot)), store(value(z), CLOSURE.arity, i32(arity + args.length * 2 ** 16)),
        fill(z, args, CLOSURE.args),
      ];
    },
    apply(z, type, f, args) {
      const operands = [f, ...args];
      return assign(z, linker.runtime(`lean_apply_${args.length}`, operands.map(() => TYPE.i32), [TYPE.i32], operands.map(value)));
    },
    box: (z, type, from, x) => assign(z, box(helper, from, value(x))),
    unbox: (z, type, x) => assign(z, unbox(type, value(x))),
    number(z, type, digits) {
      if (typeOf(type).isScalar) return assign(z, scalar(type, digits));
      return assign(z, BigInt(digits) <= LARGEST_SMALL_NUMBER ? small(digits) : i32(linker.bigNumber(digits)));
    },
    string: (z, type, text) => assign(z, i32(linker.string(text))),
    isShared: (z, type, x) => assign(z, [isExclusive(value(x)), OP.isZero]),
  };

  // blocks lists the enclosing blocks, innermost first: a join point, or null for a branch of a case.
  const statements = {
    let(blocks, z, type, [form, ...parts]) {
      declare(z, type);
      return expressions[form](z, type, ...parts);
    },
    set: (blocks, x, i, y) => store(value(x), field(i), value(y)),
    setTag: (blocks, x, tag) => setTag(x, tag),
    sset: (blocks, x, i, offset, y, type) => store(value(x), field(i) + offset, value(y), typeOf(type).store),
    inc: (blocks, x, n) => helper('inc', value(x), i32(n)),
    dec: (blocks, x) => helper('dec', value(x)),
    del: (blocks, x) => helper('free', value(x)),
    join(blocks, id, params, target, rest) {
      params.forEach(([x, type]) => declare(x, type));
      return [OP.block, NO_RESULT, body([{ id, params }, ...blocks], rest), OP.end, body(blocks, target)];
    },
    jump(blocks, id, args) {
      const depth = blocks.findIndex((block) => block?.id === id);
      return [args.map(value), blocks[depth].params.map(([x]) => assign(x, [])).reverse(), OP.branch, number(depth)];
    },
    case(blocks, x, type, branches) {
      const tag = typeOf(type).isScalar ? value(x) : helper('tag', value(x));
      return branches.map(([wanted, code], i) => (wanted === null || i === branches.length - 1
        ? body(blocks, code) : when([tag, i32(wanted), OP.eq], body([null, ...blocks], code))));
    },
    return: (blocks, x) => [value(x), OP.return],
    // A loop is a function that ends by calling itself, which must not use up the stack.
    tailCall: (blocks, args) => [args.map(value), OP.returnCall, linker.indexOf(decl.name)],
    unreachable: () => OP.unreachable,
  };

  function body(blocks, code) {
    const [[first, z, , call] = [], [second, result] = []] = code.slice(-2);
    const isTailCall = first === 'let' && call[0] === 'call' && call[1] === decl.name && second === 'return' && result === z;
    const rewritten = isTailCall ? [...code.slice(0, -2), ['tailCall', call[2]]] : code;
    return rewritten.map(([form, ...parts]) => statements[form](blocks, ...parts));
  }

  decl.params.forEach(([x, type]) => declare(x, type));
  const code = [body([], decl.body), OP.unreachable];
  return { params: locals.slice(0, decl.params.length), results: [typeOf(decl.type).wasm], locals: locals.slice(decl.params.length), code };
}

module.exports = { translate };
