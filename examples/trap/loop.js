// Opens and measures each picture.
const says = (pattern) => () => pattern.test(document.querySelector('#status')?.textContent);

exports.url = 'index.html';
exports.loop = [
  { name: 'start', check: says(/ready|measuring/), next: () => wcause.click('#heart') },
  { name: 'heart', check: says(/opened heart/), next: () => wcause.click('#measure') },
  { name: 'measured', check: says(/rows/), next: () => wcause.click('#arrow') },
  { name: 'arrow', check: says(/opened arrow/), next: () => wcause.click('#measure') },
];
