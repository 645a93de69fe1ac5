// Pasted in front of Emscripten's loader, whose variables these functions use. Each thread runs it.

var STACK_MB = 64;

// The files that prepare.cjs wrote lie beside the loader.
function readPrepared(file) {
  return require('fs').readFileSync(require('path').join(require('path').dirname(__filename), file));
}

// Adds what relink.cjs made into imports, and swaps in the trampolines.
function withSharedImports(imports) {
  const layout = JSON.parse(readPrepared('layout.json'));
  const shared = {
    table: new WebAssembly.Table({ element: 'anyfunc', initial: layout.tableSize }),
    stackPointer: new WebAssembly.Global({ value: 'i32', mutable: true }, layout.stackPointer),
    exception: WebAssembly.JSTag,
    caught(error) {
      if (typeof error !== 'number') throw error; // a C++ exception is its address
      _setThrew(1, 0);
    },
  };
  const trampolines = new WebAssembly.Instance(new WebAssembly.Module(readPrepared('trampolines.wasm')), { ...imports, shared });
  return { ...imports, shared, env: { ...imports.env, ...trampolines.exports } };
}

var symbolList;

// A binary search of the lines "name address". Every thread finds the same address, so dlsym never
// has to synchronise them.
function findSymbol(name) {
  symbolList ??= readPrepared('symbols.txt');
  const wanted = `${name} `;
  for (let low = 0, high = symbolList.length; low < high;) {
    const middle = (low + high) >> 1;
    const start = middle === 0 ? 0 : symbolList.lastIndexOf(10, middle - 1) + 1;
    const end = symbolList.indexOf(10, start);
    const line = symbolList.latin1Slice(start, end);
    if (line.startsWith(wanted)) return Number(line.slice(wanted.length));
    if (line < wanted) low = end + 1;
    else high = start;
  }
  return 0;
}

// main() runs on a thread of its own, which leaves the event loop free to serve file calls at once.
function startMainThread(args) {
  for (const entry of fs.readdirSync('/', { withFileTypes: true })) {
    if (!entry.isDirectory() || entry.name === 'proc') continue;
    // Emscripten keeps its own /dev, but a cache may well be in /dev/shm.
    const root = entry.name === 'dev' ? '/dev/shm' : `/${entry.name}`;
    if (!fs.existsSync(root)) continue;
    FS.mkdirTree(root);
    FS.mount(NODEFS, { root }, root);
  }
  FS.chdir(process.cwd());
  const words = [args.length + 1, ...['lean', ...args].map((arg) => stringToNewUTF8(arg)), 0];
  const [block, attr, thread] = [words.length * 4, 64, 4].map((size) => _malloc(size));
  growMemViews();
  HEAPU32.set(words, block >> 2);
  wasmExports['pthread_attr_init'](attr);
  wasmExports['pthread_attr_setstacksize'](attr, STACK_MB << 20);
  wasmExports['pthread_create'](thread, attr, 0, block);
  runtimeKeepalivePush();
}

function runMainThread(block) {
  growMemViews();
  const program = process.env.LEAN_PROGRAM;
  const status = program ? runProgram(program) : _main(HEAPU32[block >> 2], block + 4);
  _fflush(0);
  exitJS(status);
}

function runProgram(file) {
  const lean = { table: wasmTable, memory: wasmMemory, findSymbol, newCString: stringToNewUTF8 };
  return require('./program.cjs').run(fs.readFileSync(file, 'utf8'), lean);
}

// Standard streams go straight to the host, as bytes, from whichever thread uses them.
function transfer(fd, iov, count, doneAt) {
  growMemViews();
  const chunks = Array.from({ length: count }, (_, i) => HEAPU32.subarray((iov >> 2) + 2 * i))
    .map(([at, size]) => HEAPU8.subarray(at, at + size))
    .filter((chunk) => chunk.length > 0);
  if (fd === 0) {
    HEAPU32[doneAt >> 2] = untilReady(() => fs.readSync(0, chunks[0]));
    return 0;
  }
  const bytes = Buffer.concat(chunks);
  const isBuildTrace = fd === 2 && /^(\[DEBUG:|  - .*\.olean|  mainModule\? = )/.test(bytes.toString());
  for (let sent = 0; !isBuildTrace && sent < bytes.length;) sent += untilReady(() => fs.writeSync(fd, bytes, sent));
  HEAPU32[doneAt >> 2] = bytes.length;
  return 0;
}

function untilReady(call) {
  for (;;) {
    try {
      return call();
    } catch (error) {
      if (error.code !== 'EAGAIN') throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 0.1);
    }
  }
}
