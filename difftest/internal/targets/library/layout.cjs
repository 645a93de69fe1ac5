// Formats policies with Rust Cedar, a line of JSON for each text. Its one argument is the folder of the WebAssembly build.
'use strict';
const cedar = require(process.argv[1]);

// Not readline, which also ends a line at U+2028.
let pending = '';
process.stdin.setEncoding('utf8').on('data', (chunk) => {
  const lines = (pending + chunk).split('\n');
  pending = lines.pop();
  for (const line of lines) {
    process.stdout.write(`${JSON.stringify(cedar.formatPolicies(JSON.parse(line)).formatted_policy ?? null)}\n`);
  }
});
