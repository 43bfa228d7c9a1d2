// Records the files that the user chooses or drops. The collector asks DevTools for their paths.
import { type Action, call } from './actions';
import { type Place, placeOfElement, placeWithin } from './places';
import { latestPress } from './pointer';
import { act, amend, listen } from './steps';

/** Stands in a step's code for the paths; collector/recorder/steps.c has it too. */
const PATHS = '\x01';

const given: File[] = [];
const watched = new WeakSet<HTMLInputElement>();
/** The step whose click opened a file chooser. */
let opener: Action | undefined;

function upload(place: Place, list: FileList, drop?: 'true'): Action {
  const files = [...list].map((file) => ({ name: file.name, index: given.push(file) - 1 }));
  return { ...call('upload', place, [PATHS], { drop }), files };
}

function onChosen(input: HTMLInputElement): void {
  const press = latestPress();
  if (!input.files?.length) return;
  if (press && press.action === opener) {
    amend(upload(press.place, input.files));
  } else if (input.isConnected) {
    const place = placeOfElement(input);
    act(upload({ ...place, ready: `find(${place.target})` }, input.files));
  }
}

/** The collector calls it when a chooser opens: the events of a detached input reach no window. */
function onChooser(input: HTMLInputElement): void {
  if (input.isConnected) return;
  opener = latestPress()?.action;
  if (watched.has(input)) return;
  watched.add(input);
  input.addEventListener('input', () => input.isConnected || onChosen(input));
  onChosen(input);
}

export function watchFiles(): void {
  Object.assign(globalThis, { wcauseFiles: given, wcauseOnChooser: onChooser });
  // Apps click their hidden inputs with events that are not trusted.
  const onInput = (type: string, handle: (input: HTMLInputElement) => void): void => {
    const listener = (event: Event): void => {
      const [target] = event.composedPath();
      if (target instanceof HTMLInputElement && target.type === 'file') handle(target);
    };
    addEventListener(type, listener, true);
  };
  onInput('click', () => (opener = latestPress()?.action));
  onInput('input', onChosen);

  // An image that is dragged within the page comes as a file too.
  let isFromPage = false;
  listen('dragstart', () => (isFromPage = true));
  listen('dragend', () => (isFromPage = false));
  listen('drop', (target, event) => {
    const files = event.dataTransfer?.files;
    if (files?.length && !isFromPage && !target.matches('input[type=file]')) {
      act(upload(placeWithin(target, event), files, 'true'));
    }
  });
}
