// What each package does in the benchmark. These run in the page, and load the package themselves.

const script = (src) =>
  new Promise((onload) =>
    document.head.append(Object.assign(document.createElement('script'), { src, onload })),
  );
const later = () => new Promise((resume) => setTimeout(resume));

async function sqlite() {
  await script('node_modules/sql.js/dist/sql-wasm.js');
  const SQL = await window.initSqlJs({ locateFile: (name) => `node_modules/sql.js/dist/${name}` });
  const database = new SQL.Database();
  database.run(
    'create table sales (id integer primary key, item text, price real); create index by_item on sales (item)',
  );
  const insert = database.prepare('insert into sales (item, price) values (?, ?)');
  for (let batch = 0; batch < 15; batch++) {
    database.run('begin');
    for (let i = 0; i < 3000; i++) insert.run([`item ${(i * 7919 + batch) % 5000}`, i / 8]);
    database.run('commit');
    database.exec(
      "select item, sum(price) from sales where item like '%7%' group by 1 order by 2 desc limit 50",
    );
    await later();
  }
  return database;
}

async function svg() {
  const { initWasm, Resvg } = await import('./node_modules/@resvg/resvg-wasm/index.mjs');
  await initWasm(fetch('node_modules/@resvg/resvg-wasm/index_bg.wasm'));
  for (let picture = 0; picture < 4; picture++) {
    const shape = (_, i) =>
      `<circle cx="${(i * 37 + picture) % 600}" cy="${(i * 91) % 600}" r="${10 + (i % 40)}" fill="hsl(${i},70%,50%)" fill-opacity=".6" stroke="#000"/>`;
    const shapes = Array.from({ length: 200 }, shape).join('');
    const document = new Resvg(
      `<svg xmlns="http://www.w3.org/2000/svg" width="600" height="600">${shapes}</svg>`,
    );
    document.render().asPng();
    document.free();
    await later();
  }
}

async function regularExpressions() {
  await script('node_modules/vscode-oniguruma/release/main.js');
  const { onig } = window;
  await onig.loadWASM(await fetch('node_modules/vscode-oniguruma/release/onig.wasm'));
  const patterns = [
    '\\b(function|return|const|var|if|else)\\b',
    '"(?:[^"\\\\]|\\\\.)*"',
    '\\d+(\\.\\d+)?',
    '[A-Za-z_]\\w*(?=\\()',
  ];
  const scanner = new onig.OnigScanner(patterns);
  const source = await (await fetch('node_modules/wasmoon/dist/index.js')).text();
  for (let pass = 0; pass < 8; pass++) {
    for (const line of source.split('\n')) {
      const text = new onig.OnigString(line.slice(0, 400));
      for (let at = 0, match; (match = scanner.findNextMatchSync(text, at));)
        at = match.captureIndices[0].end;
      text.dispose();
    }
    await later();
  }
  return scanner;
}

async function webp() {
  const { defaultOptions } = await import('./node_modules/@jsquash/webp/meta.js');
  const codec = await (
    await import('./node_modules/@jsquash/webp/codec/enc/webp_enc_simd.js')
  ).default();
  const SIDE = 640;
  for (let picture = 0; picture < 4; picture++) {
    const pixels = new Uint8Array(4 * SIDE * SIDE);
    for (let i = 0; i < pixels.length; i++)
      pixels[i] = i % 4 === 3 ? 255 : ((i >> 4) ^ (i / 9000)) * (1 + (i % 4)) + picture;
    codec.encode(pixels, SIDE, SIDE, defaultOptions);
    await later();
  }
  return codec;
}

async function lua() {
  await script('node_modules/wasmoon/dist/index.js');
  const engine = await new window.wasmoon.LuaFactory(
    'node_modules/wasmoon/dist/glue.wasm',
  ).createEngine();
  engine.global.set('scale', (value) => value * 3);
  for (let run = 0; run < 5; run++) {
    await engine.doString(`
      local rows = {}
      for i = 1, 20000 do rows[i] = { key = tostring(i * 7919 % 10007), weight = i % 50 == 0 and scale(i) or i } end
      table.sort(rows, function(a, b) return a.key < b.key end)
      assert(not pcall(error, 'expected'))`);
    await later();
  }
  return engine;
}

export const WORKLOADS = {
  'sql.js': sqlite,
  '@resvg/resvg-wasm': svg,
  'vscode-oniguruma': regularExpressions,
  '@jsquash/webp': webp,
  wasmoon: lua,
};

/** Times each from before its package loads, so that rewriting and compiling count. */
export async function main() {
  const times = {};
  window.kept = [];
  for (const [name, run] of Object.entries(WORKLOADS)) {
    const start = performance.now();
    window.kept.push(await run());
    times[name] = performance.now() - start;
  }
  await fetch('report', { method: 'POST', body: JSON.stringify(times) });
  performance.mark('done');
}
