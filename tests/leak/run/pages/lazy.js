// A module that is imported anew for each use, so that no script holds it.
const opened = [];

export function inLazyModule(item) {
  opened.push(item); // inLazyModule
}
