// Causal cases: attributes, injected HTML, inline handlers, scripts and modules.

const box = `const box = document.body.appendChild(make('div'))`;
const image = '<img src="dot.svg?CASE" onload="run()">';
const run = `window.run = effect`;

export const elements = {
  'image-attribute': {
    setup: `const image = make('img', { onload: effect })`,
    cause: `image.setAttribute('SRC', 'dot.svg?CASE')`,
  },
  'image-attribute-node': {
    setup: `const image = make('img', { onload: effect }); const src = document.createAttribute('src')`,
    cause: `src.value = 'dot.svg?CASE'; image.setAttributeNode(src)`,
  },
  'image-srcset': {
    setup: `const image = make('img', { onload: effect })`,
    cause: `image.srcset = 'dot.svg?CASE 1x'`,
  },
  'inner-html': { setup: box, cause: `${run}; box.innerHTML = '${image}'` },
  'inner-html-detached': {
    setup: `const box = make('div')`,
    cause: `${run}; box.innerHTML = '${image}'`,
  },
  'outer-html': { setup: box, cause: `${run}; box.outerHTML = '<p>${image}</p>'` },
  'adjacent-html': { setup: box, cause: `${run}; box.insertAdjacentHTML('afterend', '${image}')` },
  'shadow-html': {
    setup: `${box}; const shadow = box.attachShadow({ mode: 'open' }); shadow.addEventListener('load', effect, true)`,
    cause: `shadow.innerHTML = '<img src="dot.svg?CASE">'`,
  },
  'cloned-template': {
    html: `<template id="CASE"><p><img src="dot.svg?CASE"></p></template>`,
    setup: `${box}; box.addEventListener('load', effect, true)`,
    cause: `box.append(document.getElementById('CASE').content.cloneNode(true))`,
  },
  'contextual-fragment': {
    files: { 'CASE.js': 'EFFECT()' },
    setup: `const fragment = new Range().createContextualFragment('<script src="CASE.js"><\\/script>')`,
    cause: `document.body.append(fragment)`,
  },
  'inline-handler-clicked': {
    html: `<p onclick="EFFECT()"><b id="CASE"></b></p>`,
    cause: `document.getElementById('CASE').click()`,
  },
  'inline-handler-dispatched': {
    setup: `const field = make('input'); field.setAttribute('oninput', "EFFECT()")`,
    cause: `field.dispatchEvent(new Event('input'))`,
  },
  'inline-handler-of-parsed-element': {
    html: `<img id="CASE" onload="EFFECT()">`,
    cause: `document.getElementById('CASE').src = 'dot.svg?CASE'`,
  },
  'written-script': {
    files: { 'CASE.js': `performance.mark('CASE:written'); parent.EFFECT()` },
    setup: `const frame = document.body.appendChild(make('iframe'))`,
    cause: `frame.contentDocument.write('<script src="CASE.js"><\\/script>'); frame.contentDocument.close()`,
    through: ['written'],
  },
};

const addModule = (properties) =>
  `document.head.append(make('script', { type: 'module', ${properties} }))`;

export const modules = {
  'module-added': { files: { 'CASE.js': 'EFFECT()' }, cause: addModule(`src: 'CASE.js'`) },
  'inline-module-added': { cause: addModule(`text: "EFFECT()"`) },
  'import-of-added-module': {
    files: { 'CASE.js': `import './CASE-part.js';`, 'CASE-part.js': 'EFFECT()' },
    cause: addModule(`src: 'CASE.js'`),
  },
  'dynamic-import': { files: { 'CASE.js': 'EFFECT()' }, cause: `import('./CASE.js?delay=10')` },
  'import-of-imported-module': {
    files: { 'CASE.js': `import './CASE-part.js?delay=10';`, 'CASE-part.js': 'EFFECT()' },
    cause: `import('./CASE.js')`,
  },
  'awaited-import': {
    files: { 'CASE.js': `performance.mark('CASE:module')` },
    cause: `await import('./CASE.js?delay=10'); effect()`,
    through: ['module'],
  },
  'awaited-import-of-silent-module': {
    files: { 'CASE.js': 'export {};' },
    cause: `await import('./CASE.js'); effect()`,
  },
  'failed-import': { cause: `import('./missing.js').catch(effect)` },
  'import-of-blob': {
    setup: `const url = URL.createObjectURL(new Blob(["EFFECT()"], { type: 'text/javascript' }))`,
    cause: `await import(url)`,
  },
  'import-of-one-in-a-series': {
    files: { 'CASE.js': '', 'CASE-last.js': 'EFFECT()' },
    // The page's many timers may use up the waits for a tick of the clock, so this one takes its own.
    cause: `for (let i = 0; i < 20; i++) { await import('./CASE.js?' + i); await sleep(0); }
      const spin = () => { for (const end = performance.now() + 0.5; performance.now() < end; ); };
      spin(), import('./CASE-last.js'), spin()`,
  },
  'top-level-await': {
    files: { 'CASE.js': `await fetch('data.json'); EFFECT()` },
    cause: `import('./CASE.js')`,
  },
};
