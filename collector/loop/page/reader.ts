// Turns a loop script, CommonJS or ES module, into the text of a function that gives its exports.
// Every line and column stays where it was. It runs in a blank tab, where eval is allowed.

const EXPORT =
  /\bexport\s*(?:(default)\b|\{([^}]*)\}|(?=(?:const|let|var|function|async|class)\b))/g;
const IMPORT =
  /(?:^|[;}/])\s*(?:import\s*(?:[\w${*][^;]*?\bfrom\s*)?|export\s*[{*][^;]*?\bfrom\s*)['"]/m;
/** The one export statement of a bundle from esbuild, which comes last. */
const BUNDLE_EXPORT = /^export (?:(default) (?=\S+\(\);\s*(?![^]))|\{([^}]*)\};\s*(?![^]))/gm;

function wrap(body: string): string {
  return `function(exports,module,wcause,require){let $d;return(async function(){${body}\n}).call(exports)}`;
}

function compiles(body: string): boolean {
  try {
    new Function(`return ${wrap(body)}`);
    return true;
  } catch {
    return false;
  }
}

function withoutExports(source: string, exports: RegExpExecArray[]): string {
  for (const { 0: text, 1: isDefault, index } of exports) {
    const blank = text.replace(/[^\n]/g, ' ');
    const replacement = isDefault ? `;$d=${blank.slice(4)}` : `;${blank.slice(1)}`;
    source = source.slice(0, index) + replacement + source.slice(index + text.length);
  }
  return source;
}

/** Maps each exported name that `export { a as b }` makes to its local name. */
function aliases(exports: RegExpExecArray[]): Map<string, string> {
  const entries = exports.flatMap((match) => match[2]?.split(',') ?? []);
  const pairs = entries.map((entry) => entry.trim().split(/\s+as\s+/));
  return new Map(pairs.map(([local, exported]) => [exported ?? local, local]));
}

/** Only the engine knows all that a declaration exports, so the module is run once to ask it. */
async function exportedNames(source: string): Promise<string[]> {
  const code = `let wcause = {};${source}\n//# sourceURL=wcause://loop/loop-script`;
  return Object.keys(
    await import(URL.createObjectURL(new Blob([code], { type: 'text/javascript' }))),
  );
}

function returning(source: string, exports: RegExpExecArray[], names: string[]): string {
  const locals = aliases(exports);
  const members = names.map((name) => {
    const local = locals.get(name) ?? (name === 'default' ? '$d' : name);
    return name === 'default' ? `...${local}` : `${name}:${local}`;
  });
  return wrap(`${withoutExports(source, exports)}\n;return{${members.join()}}`);
}

/** Null for a script that imports, and so must be bundled. */
export async function readScript(saved: string): Promise<string | null> {
  const source = saved.replace(/^#!/, '//');
  if (compiles(source)) return wrap(source);

  const candidates = [...source.matchAll(EXPORT)];
  const stripped = withoutExports(source, candidates);
  if (!compiles(stripped)) return IMPORT.test(source) ? null : wrap(stripped);
  // A candidate inside a string or a comment does no harm when it is left in.
  const allBut = (kept: RegExpExecArray) => candidates.filter((other) => other !== kept);
  const exports = candidates.filter((kept) => !compiles(withoutExports(source, allBut(kept))));
  return returning(source, exports, await exportedNames(source));
}

/** It may be wrong, as about a comment. */
export function mayRequire(source: string): boolean {
  return /(?<![\w$.])require\s*\(\s*['"`]/.test(source);
}

export function readBundle(bundled: string): string {
  const source = bundled.replace(/^#!/, '//');
  const exports = [...source.matchAll(BUNDLE_EXPORT)];
  const names = exports[0]?.[1] ? ['default'] : [...aliases(exports).keys()].filter(Boolean);
  return names.length ? returning(source, exports, names) : wrap(withoutExports(source, exports));
}
