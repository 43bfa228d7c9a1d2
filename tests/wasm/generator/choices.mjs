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
    const given = this.given?.[this.tape.length];
    const choice = (this.given ? (typeof given === 'number' ? given : 0) : this.random()) % count;
    this.tape.push(choice);
    return choice;
  }

  /** Keeps the choices of `make` on a tape of their own, which can shrink and leave the rest be. */
  nested(make) {
    const { given, tape } = this;
    if (given) this.given = Array.isArray(given[tape.length]) ? given[tape.length] : [];
    tape.push((this.tape = []));
    const made = make();
    Object.assign(this, { given, tape });
    return made;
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

/** Shrinks one list of a tape. `fails` takes what would stand in its place. */
async function shrinkList(list, fails) {
  const attempt = async (shorter) => (await fails(shorter)) && (list = shorter);
  if (list.length === 0 || (await attempt([]))) return list;
  const parts = () => [...list.keys()].filter((i) => Array.isArray(list[i]));
  for (let size = parts().length >> 1; size >= 1; size >>= 1) {
    for (let end = parts().length; end >= size; end -= size) {
      const cut = new Set(parts().slice(end - size, end));
      await attempt(list.filter((_, i) => !cut.has(i)));
    }
  }
  for (const i of parts()) {
    list = list.with(i, await shrinkList(list[i], (part) => fails(list.with(i, part))));
  }
  for (const i of list.keys()) if (list[i] > 0) await attempt(list.with(i, 0));
  return list;
}

/**
 * Gives a short tape on which `fails` still holds. Every tape makes a valid module, so cutting steps
 * out of it never leaves the type system, as cutting instructions would.
 */
export async function shrink(tape, fails, tries = 3000) {
  for (let before; before !== JSON.stringify(tape);) {
    before = JSON.stringify(tape);
    tape = await shrinkList(tape, (shorter) => tries-- > 0 && fails(shorter));
  }
  return tape;
}
