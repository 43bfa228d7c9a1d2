// Watches real input for `wcause init`, from a world of its own that the page cannot reach.
import { type Action, choose, clickOn, isField, isTyping, press, typeInto } from './actions';
import { factsOf } from './facts';
import { PANEL_TAG, showPanel } from './panel';

declare function wcauseRecord(message: string): void;

type Kind = 'action' | 'state' | 'loaded' | 'restart' | 'done';

const DRAG_DISTANCE = 12;
const STATE_DELAY_MS = 100;

let pressedAt: PointerEvent | undefined;
let typingInto: Element | undefined;
let keyIsDown = false;
let stateTimer = 0;

function send(kind: Kind, action?: Action): void {
  wcauseRecord(JSON.stringify({ kind, ...action, facts: factsOf(top!.document) }));
}

function warn(warning: string): void {
  wcauseRecord(JSON.stringify({ kind: 'warning', warning }));
}

function act(action: Action | undefined): void {
  if (!action) return;
  typingInto = undefined;
  send('action', action);
}

function type(target: Element, text: string): void {
  const isSecret = isField(target) && target.type === 'password';
  if (typingInto !== target) {
    act(typeInto(target, isSecret ? 'PASSWORD' : text));
    if (isSecret)
      warn('a password was not recorded: fill in PASSWORD, or log in once with --profile');
  } else if (!isSecret) {
    wcauseRecord(JSON.stringify({ kind: 'typing', typed: typeInto(target, text).typed }));
  }
  typingInto = target;
}

/** Hears real input to the app before the app does, so the facts are those of the state before. */
function listen<Type extends keyof WindowEventMap>(
  type: Type,
  handle: (target: Element, event: WindowEventMap[Type]) => void,
): void {
  const listener = (event: WindowEventMap[Type]): void => {
    const [target] = event.composedPath();
    const isOurs = (event.target as Element).localName === PANEL_TAG;
    if (event.isTrusted && !isOurs && target instanceof Element) handle(target, event);
  };
  addEventListener(type, listener, { capture: true, passive: true });
}

function watchPointer(): void {
  listen('pointerdown', (target, event) => {
    pressedAt = event;
    if (event.button !== 0) warn('only clicks with the main button were recorded');
    else if (!target.closest('select')) act(clickOn(target, event));
  });
  listen('pointerup', (_, event) => {
    const moved = pressedAt ? Math.hypot(event.x - pressedAt.x, event.y - pressedAt.y) : 0;
    if (moved > DRAG_DISTANCE) warn('a drag was recorded as a click where it began');
  });
  listen('dblclick', () => warn('a double click was recorded as two clicks'));
  listen('wheel', (target) => target.matches('canvas') && warn('the wheel was not recorded'));
}

function watchKeys(): void {
  listen('keydown', (target, event) => {
    if (target.closest('select') || event.isComposing) return;
    keyIsDown = isTyping(event);
    if (keyIsDown) type(target, event.key);
    else act(press(event));
  });
  listen('keyup', () => (keyIsDown = false));
  listen('compositionend', (target, event) => type(target, event.data));
  listen('beforeinput', (target, event) => {
    const isNew = /^insert(Text|FromPaste)$/.test(event.inputType) && !keyIsDown;
    if (isNew) type(target, event.data ?? event.dataTransfer?.getData('text/plain') ?? '');
  });
  // Programs that drive a browser choose an option with an event that is not trusted.
  addEventListener(
    'input',
    ({ target }) => target instanceof HTMLSelectElement && act(choose(target)),
    true,
  );
}

// The window may be closed at any moment, so the last state is always known.
function watchPage(): void {
  const report = (): void => {
    stateTimer ||= setTimeout(() => {
      stateTimer = 0;
      send('state');
    }, STATE_DELAY_MS);
  };
  const changes = { subtree: true, childList: true, attributes: true, characterData: true };
  new MutationObserver(report).observe(document, changes);
  addEventListener('blur', () => {
    const focused = document.activeElement;
    const isForeign = focused instanceof HTMLIFrameElement && !focused.contentDocument;
    if (isForeign) warn('input to a frame from another origin was not recorded');
  });
  addEventListener('DOMContentLoaded', () => {
    showPanel({ 'Start the loop here': () => send('restart'), Done: () => send('done') });
    send('loaded');
  });
}

function reachesTop(view: Window): boolean {
  return view === top || (!!view.frameElement && reachesTop(view.parent));
}

if (reachesTop(window)) {
  watchPointer();
  watchKeys();
}
if (window === top) watchPage();
