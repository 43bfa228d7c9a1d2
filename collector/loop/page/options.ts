// Checks the options that a loop script gives. A check throws a string that says what is wrong.

/** What an option's value must be: in words, and as a test. */
export type Rule = [wanted: string, holds: (value: unknown) => boolean];

export const NUMBER: Rule = ['a number', Number.isFinite];
export const BOOLEAN: Rule = ['true or false', (value) => typeof value === 'boolean'];

export function wholeUpTo(most: number): Rule {
  return [
    `a whole number from 1 to ${most}`,
    (value) => Number.isInteger(value) && Number(value) >= 1 && Number(value) <= most,
  ];
}

export function show(value: unknown): string {
  try {
    return typeof value === 'number' ? String(value) : (JSON.stringify(value) ?? String(value));
  } catch {
    return String(value);
  }
}

/** Letters added, dropped or changed on the way from one to the other. */
function distance(from: string, to: string): number {
  let row = Array.from({ length: to.length + 1 }, (_, at) => at);
  for (let i = 0; i < from.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < to.length; j++) {
      next.push(Math.min(next[j] + 1, row[j + 1] + 1, row[j] + Number(from[i] !== to[j])));
    }
    row = next;
  }
  return row[to.length];
}

/** The known name of which `name` may be a misspelling. */
export function likelyMeant(name: string, known: string[]): string | undefined {
  const most = name.length > 4 ? 2 : 1;
  const off = (other: string): number => distance(name.toLowerCase(), other.toLowerCase());
  return known.filter((other) => off(other) <= most).sort((a, b) => off(a) - off(b))[0];
}

export function checkOptions<Options>(given: unknown, rules: Record<string, Rule>): Options {
  const known = Object.keys(rules);
  if (given === undefined || given === null) return {} as Options;
  if (known.length === 0) throw `it takes no options, but got ${show(given)}`;
  if (typeof given !== 'object' || Array.isArray(given)) {
    throw `expected an object with ${known.join(', ')}, but got ${show(given)}`;
  }
  for (const [name, value] of Object.entries(given)) {
    if (!known.includes(name)) {
      const meant = likelyMeant(name, known);
      const hint = meant ? `did you mean \`${meant}\`?` : `there are ${known.join(', ')}`;
      throw `there is no option \`${name}\`; ${hint}`;
    }
    const [wanted, holds] = rules[name];
    if (value !== undefined && !holds(value)) {
      throw `\`${name}\` must be ${wanted}, not ${show(value)}`;
    }
  }
  return given as Options;
}
