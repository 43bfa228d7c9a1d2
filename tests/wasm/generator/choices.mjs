// The random choices behind a generated module, kept on a tape so that they can be shrunk.

export class Choices {
  /** From a seed, or from the `tape` of an earlier run. Past a tape's end every choice is 0. */
  constructor(source) {
    this.given = Array.isArray(source) ? source : undefined;
    this.state = this.given ? 0 : Math.imul(source + 1, 0x2c1b3c6d);
    this.tape = [];
  }

  random() {
    this.state = (this.state + 0x9e3779b9) | 0;
    let bits = Math.imul(this.state ^ (this.state >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return (bits ^ (bits >>> 16)) >>> 0;
  }

  /** Callers make 0 the simplest choice. */
  below(count) {
    const choice = (this.given ? (this.given[this.tape.length] ?? 0) : this.random()) % count;
    this.tape.push(choice);
    return choice;
  }

  oneIn(count) {
    return this.below(count) === count - 1;
  }

  /** Undefined if there are no items. */
  pick(items) {
    return items.length > 0 ? items[this.below(items.length)] : undefined;
  }

  /** From none up to `most` items. */
  some(most, make) {
    return Array.from({ length: this.below(most + 1) }, (_, i) => make(i));
  }
}

/**
 * Gives a short tape on which `fails` still holds. Every tape makes a valid module, so cutting and
 * zeroing parts of it never leaves the type system, as cutting instructions would.
 */
export async function shrink(tape, fails, tries = 3000) {
  const edits = [
    (at, size) => [...tape.slice(0, at), ...tape.slice(at + size)],
    (at, size) => tape.map((choice, i) => (i >= at && i < at + size ? 0 : choice)),
  ];
  for (let before; before !== tape && tries > 0; ) {
    before = tape;
    for (let size = 2 ** Math.floor(Math.log2(tape.length)); size >= 1; size /= 2) {
      for (let at = Math.max(0, tape.length - size); at >= 0 && tries > 0; at -= size) {
        for (const edit of edits) {
          const shorter = edit(at, size);
          if (`${shorter}` !== `${tape}` && tries-- > 0 && (await fails(shorter))) tape = shorter;
        }
      }
    }
  }
  return tape;
}
