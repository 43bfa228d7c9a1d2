// What an app could use to tell that it is traced. Each check runs in a document of its own, and
// gives a value that has to be the same with and without the agent.

/* global sleep, next, attempt, gc */

/** These are sent to the page as text, ahead of the checks. */
export const helpers = {
  sleep: (ms) => new Promise((resolve) => setTimeout(resolve, ms)),
  next: (target, type) =>
    new Promise((resolve) => target.addEventListener(type, resolve, { once: true })),
  frameNames: (error) => error.stack.replaceAll(location.origin, ''),
  attempt: (action) => {
    try {
      return action();
    } catch (error) {
      return `${error.name}: ${error.message}`;
    }
  },
};

export const listeners = {
  'listeners keep their identity and order'() {
    const log = [];
    const target = document.body;
    const note = function (event) {
      log.push([this === target, event.eventPhase, arguments.length]);
    };
    const object = { handleEvent: () => log.push('first') };
    const aborter = new AbortController();
    target.onclick = note;
    for (const options of [false, false, true, { capture: true }])
      target.addEventListener('click', note, options);
    target.addEventListener('click', object);
    target.addEventListener('click', () => log.push('once'), { once: true });
    target.addEventListener('click', () => log.push('signal'), { signal: aborter.signal });
    target.addEventListener('click', null);
    target.click();
    object.handleEvent = function () {
      log.push(this === object);
    };
    aborter.abort();
    target.removeEventListener('click', note, true);
    target.click();
    return [log, target.onclick === note];
  },
  'a handler can cancel its event, and be an attribute'() {
    document.body.innerHTML = '<a href="#x" onclick="window.ran = this.tagName; return false"></a>';
    const link = document.querySelector('a');
    const handler = link.onclick;
    link.click();
    link.onblur = 5;
    return [
      window.ran,
      location.hash,
      link.onclick === handler,
      String(link.onclick),
      link.outerHTML,
      link.onblur,
    ];
  },
  'a body shows the handlers of its window'() {
    const [first, second] = [() => {}, () => {}];
    window.onblur = window.onhashchange = first;
    document.body.onresize = second;
    return [
      document.body.onblur === first,
      document.body.onhashchange === first,
      onresize === second,
    ];
  },
  'a listener object is asked for its method when its turn comes, and may have none'() {
    const log = [];
    onerror = (message) => log.push(message) > 0;
    const methods = [undefined, null, 5, () => log.push('called')];
    const listener = {
      get handleEvent() {
        log.push('asked');
        return methods[0];
      },
    };
    addEventListener('x', listener);
    for (; methods.length > 0; methods.shift()) dispatchEvent(new Event('x'));
    return log;
  },
  'an inline handler is compiled when its turn comes'() {
    const log = [];
    onerror = () => log.push('error') > 0;
    document.body.innerHTML = '<p onclick="}"><b onclick="}"><i></i></b></p>';
    const [bold, italic] = document.querySelectorAll('b, i');
    italic.addEventListener('click', () => log.push('before'));
    italic.setAttribute('onclick', '}');
    italic.addEventListener('click', () => log.push('after'));
    bold.addEventListener('click', () => log.push('captured'), true);
    bold.addEventListener('click', (event) => event.stopPropagation());
    italic.dispatchEvent(new Event('click'));
    log.push('bubbling');
    italic.click();
    return log;
  },
  async 'timers of code take one id each, and the timers after them can be cleared'() {
    const log = (window.log = []);
    const ids = [
      setTimeout(() => log.push(0)),
      setTimeout('log.push(1)'),
      setTimeout('log.push(2)'),
      setTimeout(() => log.push(3)),
      setTimeout(() => log.push(4)),
      setInterval(() => (log.push(5), clearInterval(ids[5]))),
    ];
    clearTimeout(ids[0]);
    clearTimeout(ids[2]);
    clearInterval(`${ids[3]}`);
    await sleep(50);
    return [ids, log];
  },
  'options and dictionaries are read once'() {
    const log = [];
    const spy = (values) =>
      new Proxy(values, { get: (_, key) => (log.push(String(key)), values[key]) });
    addEventListener('x', () => {}, spy({}));
    const source = spy({
      start() {
        log.push(this === source);
      },
    });
    new ReadableStream(source);
    fetch({ toString: () => (log.push('url'), 'data.json') });
    document.body.setAttribute({ toString: () => (log.push('name'), 'id') }, 'x');
    return log;
  },
  'one function can be a listener in two windows'() {
    const other = document.body.appendChild(document.createElement('iframe')).contentWindow;
    let calls = 0;
    const count = () => calls++;
    other.EventTarget.prototype.addEventListener.call(document.body, 'x', count);
    document.body.addEventListener('x', count);
    document.body.dispatchEvent(new Event('x'));
    document.body.removeEventListener('x', count);
    document.body.dispatchEvent(new Event('x'));
    const { addEventListener } = other.EventTarget.prototype;
    other.frameElement.remove();
    addEventListener.call(document.body, 'y', count);
    document.body.dispatchEvent(new Event('y'));
    return calls;
  },
  async "a function that another window's timer calls enters by its own window"() {
    const frame = Object.assign(document.createElement('iframe'), { srcdoc: 'text' });
    await new Promise((loaded) => ((frame.onload = loaded), document.body.append(frame)));
    return new Promise((done) =>
      frame.contentWindow.setTimeout(() => {
        frame.contentDocument.open().close();
        done(frame.contentDocument.URL === document.URL);
      }),
    );
  },
  async 'timers pass their arguments and can be cleared'() {
    const log = [];
    clearTimeout(setTimeout(() => log.push('cleared')));
    cancelAnimationFrame(requestAnimationFrame(() => log.push('cancelled')));
    setTimeout((...args) => log.push(args), 0, 1, 2);
    setTimeout('window.fromText = 1');
    await sleep(50);
    return [log, window.fromText];
  },
  async 'onerror gets its five arguments'() {
    const reported = new Promise((resolve) => {
      onerror = (...args) => (resolve([args.length, args[0], args[2], args[4].message]), true);
    });
    setTimeout(() => {
      throw new RangeError('thrown');
    });
    return reported;
  },
  async 'an error of a built-in is reported where the app called it'() {
    const place = (url, line, column) => [url.replace(location.origin, ''), line, column];
    const handled = new Promise((resolve) => (onerror = (_, ...rest) => resolve(place(...rest))));
    setTimeout(() => document.body.appendChild(document));
    const { filename, lineno, colno } = await next(window, 'error');
    return [await handled, place(filename, lineno, colno)];
  },
};

export const promises = {
  async 'microtasks keep their order'() {
    const log = [];
    const ticks = async (name, value) => {
      for (let i = 0; i < 3; i++) log.push(name, await value());
    };
    const target = new EventTarget();
    target.addEventListener('x', () => ticks('listener', () => 0));
    queueMicrotask(() => log.push('queued'));
    target.dispatchEvent(new Event('x'));
    await Promise.all([
      ticks('value', () => 1),
      ticks('promise', () => Promise.resolve(2)),
      ticks('nested', async () => Promise.resolve(3)),
      ticks('thenable', () => ({ then: (resolve) => resolve(4) })),
      ticks('all', () => Promise.all([5])),
      ticks('finally', () => Promise.resolve(6).finally(() => {})),
      ticks('browser', () => customElements.whenDefined('no').catch(() => 7)),
    ]);
    return log;
  },
  async 'the same rejections go unhandled'() {
    const log = [];
    const names = new Map();
    const named = (name, promise) => (names.set(promise, name), promise);
    const failure = () => Promise.reject(new Error());
    addEventListener('unhandledrejection', ({ promise }) => log.push(names.get(promise)));
    addEventListener('rejectionhandled', ({ promise }) => log.push(`late ${names.get(promise)}`));
    const late = named('plain', failure());
    named('browser', createImageBitmap(new Blob()));
    named(
      'derived',
      failure().then(() => {}),
    );
    named('same', Promise.resolve(failure()));
    named('all', Promise.all([failure(), failure()]));
    named('async', (async () => await failure())());
    named('handled', failure()).catch(() => {});
    const writer = new WritableStream().getWriter();
    named('closed', writer.closed);
    writer.releaseLock();
    for (let i = 0; i < 100 && log.length < 6; i++) await sleep(20);
    late.catch(() => {});
    await Promise.race([next(window, 'rejectionhandled'), sleep(2000)]);
    return log.sort();
  },
  async 'promises keep their class and identity'() {
    class Own extends Promise {}
    const own = Own.resolve(1);
    const reply = fetch('data.json');
    const other = Promise.resolve();
    other.constructor = Own;
    return [
      [own.then(), Own.all([own]), Own.race([1]), other.then()].map(
        (promise) => promise instanceof Own,
      ),
      await own,
      Object.keys(other),
      Promise.resolve(reply) === reply,
      Reflect.ownKeys(reply),
      Promise.prototype.constructor === Promise,
      document.fonts.ready === document.fonts.ready,
    ];
  },
};

export const messages = {
  async 'a window’s message keeps its data, source and ports'() {
    const frame = Object.assign(document.createElement('iframe'), { src: 'echo.html' });
    await next(document.body.appendChild(frame), 'load');
    frame.contentWindow.postMessage([1, { a: undefined }], '*', [new MessageChannel().port1]);
    const { data, source, origin } = await next(window, 'message');
    return [data, source === frame.contentWindow, origin === location.origin];
  },
  async 'a frame of another site sends nothing more'() {
    const log = [];
    addEventListener('message', ({ data }) => log.push(data), true);
    const src = location.href.replace('127.0.0.1', 'localhost').replace(/[^/]*$/, 'echo.html');
    const frame = Object.assign(document.createElement('iframe'), { src });
    await next(document.body.appendChild(frame), 'load');
    frame.contentWindow.postMessage('hello', '*');
    await next(window, 'message');
    await sleep(50);
    return log;
  },
  async 'a worker gets and sends values as they are'() {
    const worker = new Worker('echo.js?query');
    const buffer = new ArrayBuffer(8);
    const log = [];
    for (const value of [undefined, null, 0, 'text', [], [['a']], new Date(0), { buffer }]) {
      worker.postMessage(value, { transfer: value?.buffer ? [buffer] : [] });
      const event = await next(worker, 'message');
      log.push([
        Object.prototype.toString.call(event.data.data),
        event.data,
        event.data === event.data,
      ]);
    }
    return [log, buffer.byteLength, new MessageEvent('message', { data: [1] }).data];
  },
  async 'an audio worklet gets values as they are'() {
    const context = new OfflineAudioContext(1, 128, 8000);
    await context.audioWorklet.addModule('processor.js');
    const { port } = new AudioWorkletNode(context, 'echo');
    port.start();
    port.postMessage({ gain: 1 });
    return (await next(port, 'message')).data;
  },
};

export const windows = {
  'the page has the focus'() {
    const log = [top.document.hasFocus()];
    const field = document.body.appendChild(document.createElement('input'));
    field.onfocus = field.onblur = ({ type }) => log.push(type);
    field.focus();
    field.blur();
    return log;
  },
  async 'service workers can be used in a frame that was touched early, and in a pop-up'() {
    const told = () => new Promise((resolve) => (window.tell = resolve));
    const frame = Object.assign(document.createElement('iframe'), { src: 'registrations.html' });
    document.body.appendChild(frame).contentWindow.addEventListener('load', () => {});
    const inFrame = await told();
    const popUp = open('registrations.html');
    const inPopUp = await told();
    popUp.close();
    return [inFrame, inPopUp];
  },
};

export const memory = {
  async 'what the app lets go of is collected'() {
    const references = {};
    const held = (name, value = {}) => ((references[name] = new WeakRef(value)), value);
    const closure = (value) => () => value;
    const use = async () => {
      const listener = held('listener', () => {});
      addEventListener('x', listener);
      removeEventListener('x', listener);
      addEventListener('y', closure(held('once')), { once: true });
      dispatchEvent(held('event', new Event('y')));
      const element = held('element', document.createElement('img'));
      element.onerror = element.onclick = sleep;
      element.click();
      element.src = 'missing.png';
      await next(element, 'error');
      clearInterval(setInterval(closure(held('interval')), 1000));
      held('promise', new Promise(() => {})).then(closure(held('reaction')));
      await Promise.all([held('value'), held('response', await fetch('data.json')).json()]);
      held('error', new Error());
      const frame = document.body.appendChild(document.createElement('iframe'));
      held('frame', frame.contentDocument);
      frame.contentWindow.addEventListener('x', () => {});
      frame.remove();
    };
    await use();
    const alive = () => Object.keys(references).filter((name) => references[name].deref());
    for (let i = 0; i < 6 && alive().length > 0; i++)
      (await sleep(20), await gc({ type: 'major', execution: 'async' }));
    return alive();
  },
};

/** These run under a policy that allows only the site's own scripts, and demands Trusted Types. */
export const policies = {
  async 'no policy is violated or lifted'() {
    const log = [];
    addEventListener('securitypolicyviolation', ({ violatedDirective }) =>
      log.push(violatedDirective),
    );
    const policy = trustedTypes.createPolicy('app', {
      createHTML: (html) => html,
      createScriptURL: (url) => url,
    });
    document.body.innerHTML = policy.createHTML('<img src="dot.svg">');
    await next(document.body.firstChild, 'load');
    const worker = new Worker(policy.createScriptURL('echo.js'));
    worker.postMessage(1);
    log.push((await next(worker, 'message')).data.data);
    log.push(
      attempt(() => (document.body.innerHTML = '<img>')),
      attempt(() => setTimeout('0')),
    );
    while (log.length < 5) await sleep(20);
    await sleep(100);
    return log;
  },
};
