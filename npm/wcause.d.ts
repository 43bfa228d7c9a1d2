// Types for loop scripts: the `wcause` object that their steps use, and what they export.

/** In CSS pixels. */
export type Point = readonly [x: number, y: number] | { x: number; y: number };

/**
 * Where input goes: a CSS selector, an element, or a point of the viewport. A selector enters open
 * shadow roots by itself, and ` >>> ` steps into one shadow root or same-origin frame.
 */
export type Target = string | Element | Point;

export type Button = 'left' | 'middle' | 'right' | 'back' | 'forward';
export type Modifier = 'Alt' | 'Control' | 'Meta' | 'Shift';

export interface PointerOptions {
  /** Keys to hold down meanwhile. */
  modifiers?: readonly Modifier[];
  /** From the element's top left corner. The default is its middle. */
  position?: Point;
}

export interface ClickOptions extends PointerOptions {
  button?: Button;
  /** 2 is a double click. */
  clickCount?: number;
}

export interface WheelOptions extends PointerOptions {
  /** Pixels to the right. */
  deltaX?: number;
  /** Pixels down. */
  deltaY?: number;
}

export interface DragOptions {
  button?: Button;
  modifiers?: readonly Modifier[];
  /** From the top left corner of the element where the drag starts. */
  sourcePosition?: Point;
  /** From the top left corner of the element where it ends. */
  targetPosition?: Point;
  /** Places to pass on the way. */
  via?: readonly Target[];
  /** How many moves lead to each place. The default is 8. */
  steps?: number;
}

export interface UploadOptions {
  /** Drop the files on the target, as from a file manager. */
  drop?: boolean;
}

/** Real input. Calls that are not awaited still happen in order, before the step ends. */
export interface Wcause {
  click(target: Target, options?: ClickOptions): Promise<void>;
  click(x: number, y: number, options?: ClickOptions): Promise<void>;
  dblclick(target: Target, options?: Omit<ClickOptions, 'clickCount'>): Promise<void>;
  dblclick(x: number, y: number, options?: Omit<ClickOptions, 'clickCount'>): Promise<void>;
  hover(target: Target, options?: PointerOptions): Promise<void>;
  hover(x: number, y: number, options?: PointerOptions): Promise<void>;
  wheel(target: Target, options: WheelOptions): Promise<void>;
  wheel(x: number, y: number, options: WheelOptions): Promise<void>;
  wheel(target: Target, deltaX: number, deltaY: number): Promise<void>;

  /** Presses, moves and lets go. On a draggable element, that is HTML drag and drop. */
  drag(from: Target, to: Target, options?: DragOptions): Promise<void>;
  drag(
    fromX: number,
    fromY: number,
    toX: number,
    toY: number,
    options?: DragOptions,
  ): Promise<void>;

  /**
   * Gives files to a file input, or to the chooser that a click on the target opens. Each path is
   * relative to the script's folder, and must be written out in the script as one string.
   */
  upload(target: Target, paths: string | readonly string[], options?: UploadOptions): Promise<void>;

  /** Presses a key for each character. */
  type(text: string): Promise<void>;

  /** Presses a key, named as `KeyboardEvent.key` names it, or a chord such as `Control+z`. */
  press(key: string): Promise<void>;

  /** The element that input to this selector would go to. */
  find<Found extends Element = HTMLElement>(selector: string): Found | null;

  /**
   * Only in a page under `wcause leak --attach`, where another program drives and there is no loop
   * script. Call it in the starting state. It measures, and says whether another round is wanted.
   */
  round(): Promise<boolean>;
}

export interface Step {
  name?: string;
  /** Polled until it is truthy. It may be async, and may throw while the page is not ready. */
  check(): unknown;
  /** Takes the app to the next step's state. It may be async. */
  next(): unknown;
}

export interface Viewport {
  width: number;
  height: number;
  deviceScaleFactor?: number;
  /** Lay the page out as a phone does, by its `<meta name="viewport">`. */
  isMobile?: boolean;
}

/** What a loop script exports. Times are in milliseconds. */
export interface LoopScript {
  /** The page: a URL, or a path from the script's folder. */
  url?: string;
  /** The steps of one round, which ends where it began. */
  loop: readonly Step[];
  /** Steps that run once, first. */
  login?: readonly Step[];
  /** Steps that run once, after `login`. */
  setup?: readonly Step[];
  viewport?: Viewport;
  /** How many rounds to run. */
  iterations?: number;
  /** For any one wait. */
  timeout?: number;
  /** A fixed wait between a `check` and its `next`, in place of waiting for the page to settle. */
  postCheckSleep?: number;
  postNextSleep?: number;
  postLoginSleep?: number;
}

declare global {
  const wcause: Wcause;
}
