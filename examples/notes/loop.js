// Opens the note and closes it.
const shown = (selector) => document.querySelector(selector)?.hidden === false;

exports.url = 'index.html';
exports.loop = [
  { name: 'closed', check: () => shown('#open'), next: () => wcause.click('#open') },
  { name: 'open', check: () => shown('#note'), next: () => wcause.click('#close') },
];
