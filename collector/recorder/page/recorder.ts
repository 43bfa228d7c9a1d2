// Watches real input for `wcause init`, from a world of its own that the page cannot reach.
import { type Action, choose, isField, isTyping, press, typeInto } from './actions';
import { watchFiles } from './files';
import { noteChange, watchHover } from './hover';
import { showPanel } from './panel';
import { watchPointer } from './pointer';
import { act, latestAction, listen, post, send, warn } from './steps';

const STATE_DELAY_MS = 100;

let typing: { into: Element; action: Action } | undefined;
let keyIsDown = false;
let stateTimer = 0;

function type(target: Element, text: string): void {
  const isSecret = isField(target) && target.type === 'password';
  if (typing?.into !== target || typing.action !== latestAction()) {
    typing = { into: target, action: typeInto(target, isSecret ? 'PASSWORD' : text) };
    act(typing.action);
    if (isSecret)
      warn('a password was not recorded: fill in PASSWORD, or log in once with --profile');
  } else if (!isSecret) {
    post({ kind: 'typing', typed: typeInto(target, text).typed });
  }
}

function watchKeys(): void {
  listen('keydown', (target, event) => {
    if (target.closest('select') || event.isComposing) return;
    keyIsDown = isTyping(event);
    const action = keyIsDown ? undefined : press(event);
    if (keyIsDown) type(target, event.key);
    else if (action) act(action);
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
      noteChange();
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
  watchHover();
  watchFiles();
  watchKeys();
}
if (window === top) watchPage();
