// Runs the scripts that the test asks for, and posts their results back.
const result = { values: {} };
try {
  const calls = await (await fetch('/calls.json')).json();
  for (const [script, argument] of Object.entries(calls)) {
    result.values[script] = await (await import(`./${script}.mjs`)).default(argument);
  }
} catch (error) {
  result.error = `${error}\n${error.stack}`;
}
await fetch('/result', { method: 'POST', body: JSON.stringify(result) });
