// Opens the report and goes back.
const shown = (selector) => document.querySelector(selector)?.hidden === false;

exports.url = 'index.html';
exports.loop = [
  { name: 'home', check: () => shown('#home'), next: () => wcause.click('#open') },
  { name: 'report', check: () => shown('#report'), next: () => wcause.click('#close') },
];
