// The frame of the apps that leak resources. With ?fixed, each case runs as its twins instead.
import { fixed, view } from './shell.js';

export const kept = [];

/**
 * What `make` gives is kept for good. One twin keeps it too, but releases it. The other drops it
 * unreleased, unless it is of a kind that `outlives` its object.
 */
function hold(make, release, { outlives = false } = {}) {
  view(async (round) => {
    const resource = await make(round);
    if (fixed || !outlives) kept.push(resource);
    if (fixed && !outlives) await make(round);
    return () => release(resource);
  });
}

/** `cases` are functions that each make a resource, under the name that a report must blame. */
export function holdAll(release, cases, options) {
  for (const make of Object.values(cases)) hold(make, release, options);
}

export const outlives = { outlives: true };
export const close = (resource) => resource.close();

export function canvasOf(width, height, type = '2d') {
  const canvas = Object.assign(document.createElement('canvas'), { width, height });
  canvas.getContext(type);
  return canvas;
}

export function once(target, type) {
  return new Promise((resolve) => target.addEventListener(type, resolve, { once: true }));
}
