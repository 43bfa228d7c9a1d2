// A sales report on sql.js. It leaks the rows of every report, unless the URL ends with ?fixed.
/* global initSqlJs */
const fixed = new URLSearchParams(location.search).has('fixed');
const PRODUCTS = ['Kettle', 'Lamp', 'Desk', 'Chair', 'Shelf'];

function show(view) {
  for (const section of document.querySelectorAll('section')) section.hidden = section.id !== view;
}

function createDatabase(SQL) {
  const db = new SQL.Database();
  db.run('CREATE TABLE orders (id INTEGER PRIMARY KEY, product TEXT, amount INTEGER)');
  const orders = Array.from({ length: 500 }, (_, i) => `('${PRODUCTS[i % 5]}', ${(i * i) % 211})`);
  db.run(`INSERT INTO orders (product, amount) VALUES ${orders.join()}`);
  return db;
}

function drawTotals(rows) {
  const totals = new Map();
  for (const [, product, amount] of rows) totals.set(product, (totals.get(product) ?? 0) + amount);
  const table = document.querySelector('#totals');
  table.replaceChildren();
  for (const cells of totals) {
    const row = table.insertRow();
    for (const text of cells) row.insertCell().textContent = text;
  }
}

function createQueries(db) {
  const cache = new Map();
  return function cachedQuery(sql) {
    // The leak: a key with the time in it is never asked for again.
    const key = fixed ? sql : `${sql} at ${performance.now()}`;
    if (!cache.has(key)) cache.set(key, db.exec(sql)[0].values);
    return cache.get(key);
  };
}

async function start() {
  const SQL = await initSqlJs({ locateFile: (file) => `node_modules/sql.js/dist/${file}` });
  const query = createQueries(createDatabase(SQL));

  document.querySelector('#open').addEventListener('click', function openReport() {
    setTimeout(function loadReport() {
      drawTotals(query('SELECT id, product, amount FROM orders'));
      show('report');
      performance.mark('report-shown');
    });
  });
  document.querySelector('#close').addEventListener('click', () => show('home'));
  show('home');
}

start();
