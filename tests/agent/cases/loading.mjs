// Causal cases: how apps load their libraries, in code that calls no hook, or calls its first late.

const addScript = (properties) => `document.head.append(make('script', { ${properties} }))`;
const addModule = addScript(`type: 'module', src: 'CASE.js'`);
/** Runs `code` in a bystander, soon after the cause. */
const rival = (code) => `setTimeout(() => { mark('rival'); ${code}; }, 5)`;
const unrelated = ['rival'];

export const imports = {
  'import-before-any-hook': {
    files: {
      'CASE.js': `await import('./CASE-lib.js?delay=150'); EFFECT()`,
      'CASE-lib.js': 'export {};',
      'CASE-other.js': '',
    },
    cause: `${rival(`import('./CASE-other.js?delay=30').then(() => {})`)}; ${addModule}`,
    unrelated,
  },
  'module-imported-before-any-hook': {
    files: {
      'CASE.js': `await import('./CASE-lib.js?delay=150')`,
      'CASE-lib.js': `await fetch('data.json'); EFFECT()`,
      'CASE-other.js': '',
    },
    cause: `${rival(`import('./CASE-other.js?delay=30')`)}; ${addModule}`,
    unrelated,
  },
  'import-in-an-inline-handler': {
    html: `<img id="CASE" onload="import('./CASE.js?delay=150').then(() => {})">`,
    files: { 'CASE.js': 'EFFECT()' },
    cause: `${rival('')}; document.getElementById('CASE').src = 'dot.svg?CASE'`,
    unrelated,
  },
  'import-in-a-worker': {
    files: {
      'CASE.js': `await import('./CASE-lib.js'); postMessage(0)`,
      'CASE-lib.js': 'export {};',
    },
    cause: `new Worker('CASE.js', { type: 'module' }).onmessage = effect`,
  },
  'import-of-a-loaded-module': {
    files: { 'CASE.js': 'export {};' },
    setup: `import('./CASE.js').then(() => mark('rival'))`,
    cause: `await sleep(50); await import('./CASE.js'); effect()`,
    unrelated,
  },
  'import-with-two-waiters': {
    files: { 'CASE.js': 'export {};' },
    setup: `import('./CASE.js')`,
    cause: `const module = import('./CASE.js'); module.then(() => mark('rival')); module.then(effect)`,
    unrelated,
  },
  'import-awaited-by-another': {
    files: { 'CASE.js': 'export {};' },
    setup: `let module; const id = setInterval(async () =>
              module && (clearInterval(id), mark('waiter'), await module, effect()), 5)`,
    // Just after another module has arrived, a request may be for one of that module's imports.
    cause: `await sleep(300); module = import('./CASE.js?delay=400')`,
    through: ['waiter'],
  },
  'import-beside-one-that-nobody-awaits': {
    files: { 'CASE.js': 'export {};', 'CASE-other.js': 'export {};' },
    setup: `let began; const id = setInterval(() => began && (clearInterval(id), mark('rival'),
              import('./CASE-other.js?delay=60')), 5)`,
    cause: `began = true; await sleep(30); await import('./CASE.js?delay=60'); effect()`,
    unrelated,
  },
  'all-of-several-imports': {
    files: { 'CASE.js': 'export {};', 'CASE-loud.js': `performance.mark('CASE:module')` },
    cause: `${rival('')}; await Promise.all([import('./CASE.js?delay=30'), import('./CASE-loud.js')]); effect()`,
    through: ['module'],
    unrelated,
    edge: 'join',
  },
};

/** The promise of a loader, which a chunk settles by calling the function that is left for it. */
const loading = `const loading = new Promise((resolve) => (window['CASE'] = resolve))`;
const chunk = addScript(`src: 'CASE.js?delay=30'`);

/** Loads a frame that runs `script`, and then has `html` parsed. */
const parsed = (script, html, expected) => ({
  files: { 'CASE.html': `<body><script>${script}</script>${html}<script></script>` },
  cause: `document.body.append(make('iframe', { src: 'CASE.html' }))`,
  ...expected,
});

const customElement = (member) =>
  parsed(
    `performance.mark('CASE:definer'); customElements.define('x-y', class extends HTMLElement {
       ${member.replace('REPORT', 'setTimeout(() => parent.EFFECT())')} })`,
    '<x-y></x-y>',
    { unrelated: ['definer'] },
  );

export const silentCode = {
  'silent-script-settles': {
    files: { 'CASE.js': `window['CASE']()` },
    setup: `${loading}; loading.then(() => mark('other')); loading.then(effect)`,
    cause: `${rival('')}; ${chunk}`,
    unrelated: ['rival', 'other'],
  },
  'silent-script-settles-a-join': {
    files: { 'CASE.js': `window['CASE']()` },
    setup: `${loading}; Promise.all([loading]).then(effect)`,
    cause: `${rival('')}; ${chunk}`,
    unrelated,
  },
  'script-settles-before-any-hook': {
    files: { 'CASE.js': `window['CASE'](); performance.mark('CASE:script')` },
    setup: `${loading}; loading.then(effect)`,
    cause: `${rival('')}; ${chunk}`,
    through: ['script'],
    unrelated,
  },
  'module-settles-before-any-hook': {
    files: { 'CASE.js': `window['CASE'](); performance.mark('CASE:script')` },
    setup: `${loading}; loading.then(effect)`,
    cause: addModule,
    through: ['script'],
  },
  'silent-script-mutates': {
    html: `<p id="CASE"></p>`,
    files: { 'CASE.js': `document.getElementById('CASE').title = 'changed'` },
    setup: `new MutationObserver(effect).observe(document.getElementById('CASE'), { attributes: true })`,
    cause: `${rival('')}; ${chunk}`,
    unrelated,
  },
  'parser-mutates': parsed(
    `performance.mark('CASE:observer');
     new MutationObserver(() => document.querySelector('hr') && parent.EFFECT())
       .observe(document, { childList: true, subtree: true })`,
    '<hr>',
    { through: ['observer'], notTriggers: ['observer'] },
  ),
  'parser-constructs-an-element': customElement(`constructor() { super(); REPORT; }`),
  'parser-connects-an-element': customElement(`connectedCallback() { REPORT; }`),
  'silent-inline-handler-settles': {
    html: `<img id="CASE" onload="window['CASE']()">`,
    setup: `${loading}; loading.then(effect)`,
    cause: `${rival('')}; document.getElementById('CASE').src = 'dot.svg?delay=30'`,
    unrelated,
  },
};
