// A frame with or without the agent, so that one page can compare the two, and read the records.
const agent = await (await fetch('/agent.js')).text();

const [STRING, WARNING, EXPORT_CALLS, IMPORT_CALLS] = [1, 5, 48, 49];

/** The agent's settings under each command. */
export const MODES = { calls: {}, heap: { heap: {} }, replay: { replay: {} } };

/** Replay declines a module whose memory is shared, and then its calls are still counted. */
const isDeclined = (text) => text.includes('its memory is shared between threads');
const isFault = (text) => /untouched|be rewritten|hook for/.test(text) && !isDeclined(text);

class Records {
  strings = [''];
  warnings = [];
  calls = {};

  /** A large batch comes in pieces, each as "#OFFSET SIZE BASE64". */
  receive(message) {
    if (message[0] !== '#') return this.read(Uint8Array.fromBase64(message));
    const [offset, size, base64] = message.slice(1).split(' ');
    const piece = Uint8Array.fromBase64(base64);
    if (offset === '0') this.batch = new Uint8Array(Number(size));
    this.batch.set(piece, Number(offset));
    if (Number(offset) + piece.length === this.batch.length) this.read(this.batch);
  }

  read(bytes) {
    let at = 0;
    const number = () => (bytes[at] < 128 ? bytes[at++] : bytes[at++] - 128 + 128 * number());
    const text = (size = number()) => new TextDecoder().decode(bytes.subarray(at, at + size));
    for (number(), number(); at < bytes.length;) {
      const [type, size] = [number(), number()];
      const end = at + size;
      if (type === STRING) this.strings.push(text());
      if (type === WARNING) this.warnings.push(text());
      if (type === EXPORT_CALLS || type === IMPORT_CALLS) {
        const [, , name, calls] = [number(), number(), this.strings[number()], number()];
        this.calls[name] = (this.calls[name] ?? 0) + calls;
      }
      at = end;
    }
  }
}

/** `mode` is a key of MODES, or undefined for no agent. `take()` gives what is new since last time. */
export async function openRealm(mode) {
  const frame = Object.assign(document.createElement('iframe'), { src: '/realm.html' });
  await new Promise((resolve) =>
    Object.assign(document.body.appendChild(frame), { onload: resolve }),
  );
  const scope = frame.contentWindow;
  const records = new Records();
  let control;
  if (mode) {
    scope.sink = (batch) => records.receive(batch);
    const config = JSON.stringify({ binding: 'sink', ...MODES[mode] });
    const start = `(function (WCAUSE_CONFIG) { ${agent}; return bundle.control; })(${config})`;
    control = scope.eval(`${start}\n//# sourceURL=wcause://agent`);
  }
  const take = async () => {
    await control?.call('flush');
    const { calls, warnings } = records;
    Object.assign(records, { calls: {}, warnings: [] });
    return { calls, faults: warnings.filter(isFault) };
  };
  return {
    scope,
    take,
    load: (url) => scope.eval(`import('${url}')`),
    close: () => frame.remove(),
  };
}
