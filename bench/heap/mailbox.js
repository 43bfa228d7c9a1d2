// A mail client's worth of objects, strings, closures and DOM, with one Map that leaks.
const words = ['budget', 'launch', 'review', 'minutes', 'invoice', 'travel', 'release', 'offer'];
const people = Array.from({ length: 2000 }, (_, i) => ({ name: `person ${i}`, sent: new Set() }));
const mails = [];
const previews = new Map();

class Mail {
  constructor(number) {
    this.subject = [words[number % 8], words[(number >> 3) % 8], number].join(' ');
    this.from = people[number % people.length];
    this.to = [1, 7].map((step) => people[(number * step + 1) % people.length]);
    this.inReplyTo = mails[(number * 7919) % (mails.length || 1)];
    this.flags = { read: number % 3 === 0, received: new Date(1.7e12 + number) };
    this.from.sent.add(this);
    if (number % 2 === 0) this.onChange = () => number;
  }
}

window.fill = (count) => {
  for (let i = 0; i < count; i++) mails.push(new Mail(i));
  document.body.innerHTML = '<div class="row"><b>from</b><span>subject</span></div>'.repeat(5000);
};

window.round = () => {
  for (let i = 0; i < 2000; i++)
    previews.set(`preview ${previews.size}`, { mail: mails[i], lines: [] });
};
