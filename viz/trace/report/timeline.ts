// Lets the pointer and the keyboard move about the timeline.
import { byId, inTime, oncePerFrame, onKeys } from './dom';
import { AXIS_HEIGHT, itemAt, LANE_HEIGHT, lanes, setView, timeAt, traceEnd, view } from './lanes';
import { contexts, events, isMine } from './model';
import { paint } from './paint';
import { choose, on, seek, state } from './state';

const MOST_LANES_IN_VIEW = 8;
const ZOOM_STEP = 2;
const LEAST_DRAG = 4;

const scroller = byId('lanes');
const canvas = scroller.querySelector('canvas')!;
let matched: Uint8Array | undefined;

const repaint = oncePerFrame(() => {
  view.scroll = scroller.scrollTop;
  paint(canvas, matched);
});

function show(fixed: number, at: number, span: number): void {
  setView(fixed, at, span);
  repaint();
}

const isInView = (time: number): boolean => time >= view.from && time <= view.from + view.span;

function zoom(factor: number, around?: number): void {
  const chosen = events.start(state.chosen ?? -1);
  const fixed = around ?? (isInView(chosen) ? chosen : view.from + view.span / 2);
  show(fixed, (fixed - view.from) / view.span, view.span / factor);
}

const fitAll = (): void => show(0, 0, 2 * traceEnd);

function fitChain(): void {
  if (state.chosen === undefined) return;
  const from = events.start(state.chain[0].first);
  const to = events.start(state.chosen) + events.duration(state.chosen);
  show((from + to) / 2, 0.5, (to - from) * 1.15);
}

function revealChosen(): void {
  const start = events.start(state.chosen!);
  const top = events.context(state.chosen!) * LANE_HEIGHT;
  const lowest = top + LANE_HEIGHT + AXIS_HEIGHT - scroller.clientHeight;
  scroller.scrollTop = Math.min(top, Math.max(lowest, scroller.scrollTop));
  if (!isInView(start)) setView(start, 0.5, view.span);
  repaint();
}

function stopsIn(lane: number): number[] {
  const { items } = lanes[lane];
  return state.onlyMine ? items.filter((event) => isMine(event) || event === state.chosen) : items;
}

function stepAlong(steps: number): void {
  if (state.chosen === undefined) return;
  const items = stopsIn(events.context(state.chosen));
  choose(items[seek(items, state.chosen) + steps], 'step');
}

function stepAcross(direction: number): void {
  if (state.chosen === undefined) return;
  let lane = events.context(state.chosen) + direction;
  while (lane >= 0 && lane < contexts.length && stopsIn(lane).length === 0) lane += direction;
  if (lane < 0 || lane >= contexts.length) return;
  const items = stopsIn(lane);
  choose(items[seek(items, events.start(state.chosen), events.start)] ?? items.at(-1), 'step');
}

function installPointer(): void {
  let drag: { x: number; from: number; hasMoved: boolean } | undefined;
  canvas.addEventListener('pointerdown', (down) => {
    drag = { x: down.offsetX, from: view.from, hasMoved: false };
    canvas.setPointerCapture(down.pointerId);
  });
  canvas.addEventListener('pointermove', ({ offsetX, offsetY }) => {
    if (drag && (drag.hasMoved ||= Math.abs(offsetX - drag.x) >= LEAST_DRAG))
      return show(drag.from - ((offsetX - drag.x) / view.width) * view.span, 0, view.span);
    const found = itemAt(offsetX, offsetY);
    canvas.style.cursor = found ? 'pointer' : 'grab';
    canvas.title = found
      ? `${found.lane.title(found.item)}, ${inTime(found.lane.duration(found.item))}`
      : '';
  });
  canvas.addEventListener('pointerup', ({ offsetX, offsetY }) => {
    const found = drag?.hasMoved ? undefined : itemAt(offsetX, offsetY);
    drag = undefined;
    choose(found?.lane.event(found.item), 'jump');
  });
  canvas.addEventListener('pointercancel', () => (drag = undefined));
  canvas.addEventListener(
    'wheel',
    (wheel) => {
      // A wheel alone is left to scroll the page.
      if (wheel.ctrlKey || wheel.metaKey) zoom(2 ** (-wheel.deltaY / 150), timeAt(wheel.offsetX));
      else if (Math.abs(wheel.deltaX) <= Math.abs(wheel.deltaY)) return;
      else show(timeAt(view.left + wheel.deltaX), 0, view.span);
      wheel.preventDefault();
    },
    { passive: false },
  );
}

export function installTimeline(): void {
  const heightOf = (count: number): string => `${AXIS_HEIGHT + count * LANE_HEIGHT}px`;
  byId('lanes-height').style.height = heightOf(lanes.length);
  scroller.style.height = canvas.style.height = heightOf(
    Math.min(lanes.length, MOST_LANES_IN_VIEW),
  );

  const zoomIn = (): void => zoom(ZOOM_STEP);
  const zoomOut = (): void => zoom(1 / ZOOM_STEP);
  const buttons = {
    'zoom-in': zoomIn,
    'zoom-out': zoomOut,
    'zoom-chain': fitChain,
    'zoom-all': fitAll,
  };
  for (const [id, press] of Object.entries(buttons)) byId(id).addEventListener('click', press);
  onKeys(document.body, { '+': zoomIn, '=': zoomIn, '-': zoomOut, '0': fitAll });
  onKeys(canvas, {
    ArrowLeft: () => stepAlong(-1),
    ArrowRight: () => stepAlong(1),
    ArrowUp: () => stepAcross(-1),
    ArrowDown: () => stepAcross(1),
  });
  installPointer();

  scroller.addEventListener('scroll', repaint);
  new ResizeObserver(repaint).observe(canvas);
  matchMedia('(prefers-color-scheme: dark)').addEventListener('change', repaint);
  on('choice', revealChosen);
  on('search', () => {
    matched = state.matches.length < events.length ? new Uint8Array(events.length) : undefined;
    if (matched) for (const event of state.matches) matched[event] = 1;
    repaint();
  });
  fitAll();
}
