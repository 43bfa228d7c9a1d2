// Probes on the calls that hand something to the browser: listeners, timers, observers and nodes.
import { addNote, type Handover, onFinish } from './notes';
import { prototypeOf, spyOn } from './spy';

const OBSERVERS = [
  'IntersectionObserver',
  'MutationObserver',
  'PerformanceObserver',
  'ReportingObserver',
  'ResizeObserver',
];

const INSERTIONS: Record<string, string[]> = {
  CharacterData: ['after', 'before', 'replaceWith'],
  DocumentFragment: ['append', 'prepend', 'replaceChildren'],
  Element: [
    'after',
    'append',
    'before',
    'innerHTML',
    'insertAdjacentElement',
    'insertAdjacentHTML',
    'insertAdjacentText',
    'outerHTML',
    'prepend',
    'replaceChildren',
    'replaceWith',
  ],
  HTMLSelectElement: ['add'],
  HTMLTableElement: ['insertRow'],
  HTMLTableRowElement: ['insertCell'],
  HTMLTableSectionElement: ['insertRow'],
  Node: ['appendChild', 'insertBefore', 'replaceChild'],
  Range: ['insertNode'],
  ShadowRoot: ['innerHTML'],
};

function noteHandover(handover: Handover, isLive: () => boolean, detail?: string): void {
  addNote({ action: 'added', isLive, detail }, handover);
}

// A listener that was removed is no longer under its leak root, so removals need no probe.
function watchListeners(): void {
  spyOn(prototypeOf('EventTarget'), 'addEventListener', (target, [type, item]) =>
    noteHandover({ item, target }, () => true, String(type)),
  );
  spyOn(prototypeOf('MediaQueryList'), 'addListener', (target, [item]) =>
    noteHandover({ item, target }, () => true, 'change'),
  );
}

/** One function may serve both a timer that is cleared and one that is not. */
function watchTimers(starters: string[], stoppers: string[]): void {
  const cleared = new Set<unknown>();
  for (const name of starters) {
    spyOn(globalThis, name, (_, [item], id) => {
      const isLive = (): boolean => !cleared.has(id);
      if (name === 'setInterval') noteHandover({ item }, isLive);
      else addNote({ action: 'scheduled', isLive }, { item, once: true });
    });
  }
  for (const name of stoppers) spyOn(globalThis, name, (_, [id]) => cleared.add(id));
}

function watchObservers(): void {
  for (const name of OBSERVERS) {
    const disconnected = new WeakSet<object>();
    spyOn(prototypeOf(name), 'observe', (item) => {
      disconnected.delete(item);
      noteHandover({ item }, () => !disconnected.has(item));
    });
    spyOn(prototypeOf(name), 'disconnect', (item) => disconnected.add(item));
  }
}

export function watchCallbacks(): void {
  watchListeners();
  watchTimers(['setInterval', 'setTimeout'], ['clearInterval', 'clearTimeout']);
  watchTimers(['requestAnimationFrame'], ['cancelAnimationFrame']);
  watchObservers();
}

/** Notes who adds nodes to the DOM. An observer tells what a call did; the call gives the stack. */
export function watchInsertions(): void {
  const observer = new MutationObserver(() => {});
  onFinish(() => observer.disconnect());
  const observeTree = (self: Node | Range): void => {
    const node = self instanceof Range ? self.startContainer : self;
    if (node.isConnected) observer.observe(node.getRootNode(), { childList: true, subtree: true });
  };
  const noteInsertions = (): void => {
    for (const { addedNodes } of observer.takeRecords()) {
      addedNodes.forEach((item) => noteHandover({ item }, () => true));
    }
  };
  for (const [className, names] of Object.entries(INSERTIONS)) {
    for (const name of names) spyOn(prototypeOf(className), name, noteInsertions, observeTree);
  }
}
