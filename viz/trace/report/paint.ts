// Paints the timeline. The work is bounded by its pixels, however many events lie under each.
import { moment } from './dom';
import { AXIS_HEIGHT, type Lane, LANE_HEIGHT, lanes, view, xOf, yOf } from './lanes';
import { events, TONES } from './model';
import { state } from './state';

const BAR_TOP = 5;
const BAR_HEIGHT = LANE_HEIGHT - 2 * BAR_TOP;
const THINNEST = 2;
const WIDE_ENOUGH_FOR_TEXT = 44;
const TICK_SPACING = 110;

type Pen = CanvasRenderingContext2D;
type Colours = (name: string) => string;

function fillTextWithin(pen: Pen, text: string, x: number, y: number, width: number): void {
  pen.save();
  pen.beginPath();
  pen.rect(x, y - LANE_HEIGHT / 2, width, LANE_HEIGHT);
  pen.clip();
  pen.fillText(text, x, y);
  pen.restore();
}

function paintWideBar(pen: Pen, colour: Colours, lane: Lane, item: number, y: number): void {
  const left = Math.max(xOf(lane.start(item)), view.left - 1);
  const width =
    Math.min(xOf(lane.start(item) + lane.duration(item)), view.left + view.width) - left;
  pen.fillStyle = colour('card');
  pen.fillRect(left - 1, y, width + 1, BAR_HEIGHT);
  pen.fillStyle = colour(`tone-${TONES[lane.tone(item)]}`);
  pen.fillRect(left, y, width, BAR_HEIGHT);
  pen.fillStyle = colour('card');
  if (width >= WIDE_ENOUGH_FOR_TEXT)
    fillTextWithin(pen, lane.title(item), left + 4, y + BAR_HEIGHT / 2, width - 8);
}

/** Bars too thin to tell apart share a pixel, which takes the most telling of their tones. */
function paintBars(
  pen: Pen,
  colour: Colours,
  lane: Lane,
  y: number,
  isShown: (event: number) => boolean,
): void {
  const pixels = new Uint8Array(Math.ceil(view.width));
  const scale = view.width / view.span;
  for (const item of lane.items) {
    const x = (lane.start(item) - view.from) * scale;
    const width = lane.duration(item) * scale;
    if (x > view.width || x + width < 0 || !isShown(lane.event(item))) continue;
    if (width > 2 * THINNEST) paintWideBar(pen, colour, lane, item, y);
    else pixels[Math.floor(x)] = Math.max(pixels[Math.floor(x)], lane.tone(item) + 1);
  }
  TONES.forEach((tone, index) => {
    pen.fillStyle = colour(`tone-${tone}`);
    pixels.forEach(
      (shown, x) => shown === index + 1 && pen.fillRect(view.left + x, y, THINNEST, BAR_HEIGHT),
    );
  });
}

function paintLane(pen: Pen, colour: Colours, index: number, matched?: Uint8Array): void {
  const y = yOf(index);
  pen.fillStyle = colour('line');
  if (lanes[index].name) pen.fillRect(0, y, view.left + view.width, 1);
  pen.globalAlpha = matched ? 0.2 : 1;
  paintBars(pen, colour, lanes[index], y + BAR_TOP, () => true);
  pen.globalAlpha = 1;
  if (matched) paintBars(pen, colour, lanes[index], y + BAR_TOP, (event) => matched[event] === 1);
}

const pointOf = (event: number): [number, number] => [
  Math.max(-1e5, Math.min(xOf(events.start(event)) + 1, 1e5)),
  yOf(events.context(event)) + LANE_HEIGHT / 2,
];

function paintChain(pen: Pen, colour: Colours, chosen: number): void {
  const points = state.chain
    .flatMap(({ first, event }) => (first === event ? [event] : [first, event]))
    .map(pointOf);
  pen.strokeStyle = pen.fillStyle = colour('text');
  pen.lineWidth = 1.25;
  points.forEach(([x, y], i) => {
    const [fromX, fromY] = points[Math.max(0, i - 1)];
    const lift = fromY === y ? Math.min(26, (x - fromX) / 2) : 0;
    pen.beginPath();
    pen.moveTo(fromX, fromY);
    pen.quadraticCurveTo((fromX + x) / 2, (fromY + y) / 2 - lift, x, y);
    pen.stroke();
    pen.beginPath();
    pen.arc(x, y, 3, 0, 2 * Math.PI);
    pen.fill();
  });
  const [x, y] = pointOf(chosen);
  const width = Math.min(xOf(events.start(chosen) + events.duration(chosen)), 1e5) - x;
  pen.lineWidth = 2;
  pen.strokeRect(x - 4, y - BAR_HEIGHT / 2 - 2, Math.max(width, 1) + 7, BAR_HEIGHT + 4);
}

function ticks(): { time: number; text: string }[] {
  const least = (view.span / view.width) * TICK_SPACING;
  const power = 10 ** Math.floor(Math.log10(least));
  const step = [1, 2, 5, 10].find((factor) => factor * power >= least)! * power;
  const decimals = Math.max(0, 6 - Math.floor(Math.log10(step)));
  const first = Math.max(0, Math.ceil(view.from / step));
  return Array.from({ length: (view.from + view.span) / step - first + 1 }, (_, i) => {
    const time = (first + i) * step;
    return { time, text: moment(time, decimals) };
  });
}

export function paint(canvas: HTMLCanvasElement, matched?: Uint8Array): void {
  const { clientWidth: width, clientHeight: height } = canvas;
  const style = getComputedStyle(canvas);
  const known = new Map<string, string>();
  const colour: Colours = (name) =>
    known.get(name) ?? known.set(name, style.getPropertyValue(`--${name}`)).get(name)!;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  view.left = Math.min(170, width / 4);
  view.width = Math.max(1, width - view.left);

  const pen = canvas.getContext('2d')!;
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = `12px ${style.fontFamily}`;
  pen.textBaseline = 'middle';
  pen.fillStyle = colour('line');
  for (const { time } of ticks()) pen.fillRect(Math.round(xOf(time)), 0, 1, height);
  const inView = [...lanes.keys()].filter((lane) => yOf(lane) > -LANE_HEIGHT && yOf(lane) < height);
  for (const lane of inView) paintLane(pen, colour, lane, matched);
  if (state.chosen !== undefined) paintChain(pen, colour, state.chosen);

  pen.fillStyle = colour('card');
  pen.fillRect(0, 0, view.left, height);
  pen.fillStyle = colour('text');
  for (const lane of inView)
    fillTextWithin(pen, lanes[lane].name, 14, yOf(lane) + LANE_HEIGHT / 2, view.left - 22);
  pen.fillStyle = colour('card');
  pen.fillRect(0, 0, width, AXIS_HEIGHT - 4);
  pen.fillStyle = colour('faint');
  for (const { time, text } of ticks()) pen.fillText(text, xOf(time), 10);
}
